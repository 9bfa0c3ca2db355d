"""Run every example and every snippet of the manual, and check what they claim."""

import re
import shutil

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from .helpers import ROOT, run_python, shared

pytestmark = pytest.mark.slow
EXAMPLES = ROOT / "examples"
SNIPPET = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
OUTPUT = re.compile(r"^```text\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if SNIPPET.search(page.read_text(encoding="utf-8"))
]
DRAWING = sorted(
    {path.stem for path in EXAMPLES.glob("[!_]*.py")}
    - {"digits", "scenes", "case_study"}
)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_snippets_run_in_order_and_print_what_it_shows(page, tmp_path):
    script, text = tmp_path / "snippets.py", page.read_text(encoding="utf-8")
    script.write_text("\n".join(SNIPPET.findall(text)), encoding="utf-8")
    shutil.copytree(EXAMPLES / "data", tmp_path / "examples" / "data")
    printed = run_python("-W", "error::UserWarning", script, cwd=tmp_path)
    for output in OUTPUT.findall(text):
        assert " ".join(output.split()) in " ".join(printed.split())


@pytest.mark.parametrize("name", DRAWING)
def test_an_example_draws_its_figure(name, tmp_path):
    run_python(EXAMPLES / f"{name}.py", cwd=tmp_path)
    assert (tmp_path / "figures" / f"{name}.png").stat().st_size > 10_000
    gallery = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    assert f"examples/{name}.py" in gallery


def demo(name):
    printed = run_python(EXAMPLES / f"{name}.py")
    return list(map(float, re.findall(r"([\d.]+)%$", printed, re.MULTILINE)))


def test_the_demos_show_the_gain():
    plain, generalized, union, oriented = demo("digits")
    assert plain + 20 < generalized < union - 5
    assert oriented > 98.5
    plain, generalized, union = demo("scenes")
    assert plain < 35
    assert generalized > 90
    assert union > 97


def scores(*arguments):
    """Return the tuned and the untuned score of each row of the case study."""
    printed = run_python(EXAMPLES / "case_study.py", *arguments)
    pattern = r"^\| (\w+) \| (.+) \| ([\d.]+) ± [\d.]+ \| ([\d.]+) \|"
    rows = re.findall(pattern, printed, re.MULTILINE)
    return {(data, method): (float(a), float(b)) for data, method, a, b in rows}


def test_the_case_study_needs_no_folder():
    found = scores("--quick", "--methods", "plain", "persistence", "union", "signed")
    assert len(found) == 2 * 4
    assert (
        found["scenes", "statistics and outline"] > found["scenes", "plain landscapes"]
    )


def test_the_case_study_runs_on_textures_tissue_and_crystals():
    sets = "textures", "lung", "volume"
    methods = "persistence", "classical", "porous"
    found = scores(shared("data"), "--quick", "--sets", *sets, "--methods", *methods)
    assert len(found) == 7


@pytest.mark.parametrize(
    ("name", "method", "least"),
    [
        ("mpeg7", "union", 97.5),
        ("cells", "union", 74),
        ("digits", "union", 96),
        ("digits", "oriented", 99),
        ("textures", "statistics", 92),
    ],
)
def test_untuned_accuracy_on_real_data(name, method, least, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    from _methods import candidates
    from _tasks import FILES, load
    from case_study import folds

    task = load(name, FILES[name] and shared("data"))
    forests = {key: task.columns[key] for key in {"forest", "dark"} & {*task.columns}}
    model = make_pipeline(candidates(method, task.kind)[0], SVC(C=10))
    cv = folds(task, np.arange(len(task.y)), 5, seed=0)
    table = task._replace(columns=forests).table()
    assert 100 * cross_val_score(model, table, task.y, cv=cv).mean() >= least


def test_the_benchmark_command_prints_a_table():
    printed = run_python(ROOT / "benchmarks" / "run.py", "functionals")
    assert "| `HoleStatistics()`, from the points |" in printed
