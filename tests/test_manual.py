"""Run every example and every snippet of the manual, and check what they claim."""

import re

import pytest

from .helpers import ROOT, run_python, shared

pytestmark = pytest.mark.slow
EXAMPLES = ROOT / "examples"
SNIPPET = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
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
def test_a_pages_snippets_run_in_order_without_warnings(page, tmp_path):
    script = tmp_path / "snippets.py"
    code = "\n".join(SNIPPET.findall(page.read_text(encoding="utf-8")))
    script.write_text(code, encoding="utf-8")
    run_python("-W", "error::UserWarning", script, cwd=tmp_path)


@pytest.mark.parametrize("name", DRAWING)
def test_an_example_draws_its_figure(name, tmp_path):
    run_python(EXAMPLES / f"{name}.py", cwd=tmp_path)
    assert (tmp_path / "figures" / f"{name}.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("name", "most", "least"), [("digits", 65, 76), ("scenes", 35, 97)]
)
def test_a_demo_shows_the_gain(name, most, least, tmp_path):
    printed = run_python(EXAMPLES / f"{name}.py", cwd=tmp_path)
    plain, generalized = map(float, re.findall(r"Best [a-z ]+: ([\d.]+)%", printed))
    assert plain < most
    assert generalized > least


def accuracies(*arguments):
    printed = run_python(EXAMPLES / "case_study.py", *arguments)
    rows = re.findall(r"^\| (\w+) \| (\w+) \w+ \| ([\d.]+) ±", printed, re.MULTILINE)
    return {(data, method): float(score) for data, method, score in rows}


def test_the_case_study_needs_no_folder():
    scores = accuracies("--quick")
    assert len(scores) == 2 * 4
    assert scores["scenes", "generalized"] > scores["scenes", "plain"] + 40


@pytest.mark.parametrize(("name", "target"), [("mpeg7", 90), ("cells", 72)])
def test_the_case_study_on_real_outlines(name, target):
    scores = accuracies(shared("data"), "--sets", name, "--methods", "generalized")
    assert scores[name, "generalized"] >= target


def test_the_benchmark_command_prints_a_table():
    printed = run_python(ROOT / "benchmarks" / "run.py", "images")
    assert printed.count("| white noise |") == 2
