"""Run every example and every snippet of the manual, and check what they claim."""

import re
import runpy
import shutil
import sys

import pytest

from .helpers import ROOT, run_python, shared

pytestmark = pytest.mark.slow
EXAMPLES = ROOT / "examples"
SNIPPET = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
OUTPUT = re.compile(r"^```text\n(.*?)^```", re.MULTILINE | re.DOTALL)


def starts_dask(page):
    return "import Client" in page.read_text(encoding="utf-8")


PAGES = [
    pytest.param(page, id=page.name, marks=[pytest.mark.ci] * starts_dask(page))
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if SNIPPET.search(page.read_text(encoding="utf-8"))
]
DRAWING = sorted(
    {path.stem for path in EXAMPLES.glob("[!_]*.py")}
    - {"digits", "scenes", "case_study", "published"}
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a script in this process and in an empty folder. Return what it prints."""

    def run_script(script, *arguments):
        monkeypatch.setattr(sys, "argv", list(map(str, [script, *arguments])))
        runpy.run_path(str(script), run_name="__main__")
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLES)
    return run_script


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_snippets_run_in_order_and_print_what_it_shows(page, tmp_path, run):
    script, text = tmp_path / "snippets.py", page.read_text(encoding="utf-8")
    script.write_text("\n".join(SNIPPET.findall(text)), encoding="utf-8")
    shutil.copytree(EXAMPLES / "data", tmp_path / "examples" / "data")
    printed = run(script)
    for output in OUTPUT.findall(text):
        assert " ".join(output.split()) in " ".join(printed.split())


@pytest.mark.parametrize("name", DRAWING)
def test_an_example_draws_its_figure(name, tmp_path, run):
    run(EXAMPLES / f"{name}.py")
    assert (tmp_path / "figures" / f"{name}.png").stat().st_size > 10_000
    pages = (page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    assert any(f"examples/{name}.py" in page for page in pages)


def test_examples_use_only_public_names():
    for script in EXAMPLES.glob("*.py"):
        text = script.read_text(encoding="utf-8")
        assert not re.search(r"sklearn_loopforest[\w.]*\._|_lf_", text), script.name


@pytest.mark.ci
def test_the_published_benchmarks_run(run):
    printed = run(EXAMPLES / "published.py", "orbit5k", "--orbits=30", "--splits=1")
    assert float(re.search(r"the recipe: ([\d.]+)", printed)[1]) > 75
    printed = run(EXAMPLES / "published.py", "bullseye", shared("data/mpeg7.csv.gz"))
    assert float(re.search(r"the recipe: ([\d.]+)", printed)[1]) > 82


def demo(name):
    printed = run_python(EXAMPLES / f"{name}.py")
    return list(map(float, re.findall(r"([\d.]+)%$", printed, re.MULTILINE)))


@pytest.mark.ci
def test_the_demos_show_the_gain():
    plain, generalized, union, oriented = demo("digits")
    assert plain + 20 < generalized < union - 5
    assert oriented > 98.5
    plain, generalized, union = demo("scenes")
    assert plain < 35
    assert generalized > 90
    assert union > 97


def scores(*arguments):
    """Return the mean scores in each row of the case study."""
    printed = run_python(EXAMPLES / "case_study.py", *arguments)
    rows = re.findall(r"^\| (\w+) \|(.*±.*)$", printed, re.MULTILINE)
    return {
        name: list(map(float, re.findall(r"([\d.]+) ±", row))) for name, row in rows
    }


@pytest.mark.ci
def test_the_case_study_needs_no_folder_and_meets_the_targets_on_the_digits():
    found = scores("--methods", "plain", "recipe")
    assert list(found) == ["digits"]
    assert found["digits"][0] >= 88
    assert found["digits"][1] >= 96


@pytest.mark.ci
def test_the_case_study_runs_on_each_kind_of_data():
    sets = "nuclei", "fashion", "neurons", "lung", "volume"
    found = scores(shared("data"), "--quick", "--sets", *sets)
    assert {name: len(row) for name, row in found.items()} == dict.fromkeys(sets, 4)


@pytest.mark.ci
def test_the_recipe_meets_its_target_on_the_leaves():
    found = scores(shared("data"), "--sets", "leaves", "--methods", "recipe")
    assert found["leaves"][0] >= 92.5


@pytest.mark.ci
def test_the_benchmark_command_prints_a_table():
    printed = run_python(ROOT / "benchmarks" / "run.py", "boundaries")
    assert "| a mesh of 100,000 and 1,000,000 faces |" in printed
