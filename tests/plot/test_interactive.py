"""The interactive figure, as one file in a real browser without a network."""

import os
import shutil

import numpy as np
import pytest

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.plot import interactive_figure

from ..helpers import SQUARE, uniform, with_island

PLOT = "document.querySelector('.js-plotly-plot')"
SAMPLES = {
    "plane": (with_island(200), None),
    "space": (with_island(200, 3), None),
    "large": (uniform(10_000), None),
    "image": (uniform(20, 30), "cubical"),
    "volume": (uniform(72, 7).reshape(8, 9, 7), "cubical"),
    "tiling": ((uniform(20), [[1, 0], [0.4, 1]]), Alpha(periodic=True)),
    "crystal": ((uniform(12, 3), [1, 1, 1]), Alpha(periodic=True)),
}


@pytest.fixture(scope="module")
def browser():
    names = (
        os.environ.get("BROWSER_PATH", "chromium"),
        "chromium-browser",
        "google-chrome",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium is on the PATH or at BROWSER_PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        software_gl = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        yield driver.chromium.launch(executable_path=path, args=software_gl)


@pytest.fixture
def show(browser, tmp_path):
    page, problems = browser.new_page(offline=True), []
    page.set_default_timeout(120_000)
    page.on("pageerror", problems.append)
    page.on("requestfailed", problems.append)

    def opened(figure):
        figure.write_html(tmp_path / "figure.html")
        page.goto((tmp_path / "figure.html").as_uri())
        page.wait_for_selector(".slider-grip-rect")
        return page

    yield opened
    page.close()
    assert not problems


@pytest.mark.ci
@pytest.mark.parametrize("name", SAMPLES)
def test_the_slider_shows_the_cycles_that_are_alive(name, show):
    forest = persistence_forest(*SAMPLES[name])
    radii = forest.diagram[[0, 7]].mean(axis=1).tolist()
    page, pictures = show(interactive_figure(forest, [radii[0], -9, radii[1]])), set()
    rail = page.locator(".slider-rail-touch-rect").bounding_box()
    for share, r in [(0.5, -9), (0.99, radii[1]), (0.01, radii[0])]:
        page.mouse.click(
            rail["x"] + share * rail["width"], rail["y"] + rail["height"] / 2
        )
        page.wait_for_function(f"{PLOT}._fullData.at(-2).x[0] == {r}")
        alive = [bar.index for bar in forest.bars[:40] if bar.birth <= r < bar.death]
        assert page.evaluate(f"Array.from({PLOT}.data.at(-1).y)") == alive
        drawn = page.evaluate(
            f"[...new Set({PLOT}.data.at(-3).intensity)]"
            if forest.dimension == 3
            else f"{PLOT}.data.filter(t => t.fill)"
            ".flatMap((t, k) => t.x.length ? [k] : [])"
        )
        assert drawn == alive
        pictures.add(
            page.screenshot(clip={"x": 0, "y": 0, "width": 780, "height": 480})
        )
    assert len(pictures) > 1


@pytest.mark.ci
def test_a_users_words_stay_text(show):
    words = '<b>K&amp;R</b> </script><a href="x">$1 & $2</a>'
    page = show(
        interactive_figure(persistence_forest(SQUARE), labels=[words] * 4, title=words)
    )
    assert page.locator(".gtitle").text_content() == words
    page.evaluate(f"Plotly.Fx.hover({PLOT}, [{{curveNumber: 0, pointNumber: 0}}])")
    assert page.locator(".hovertext").text_content() == words
    assert not page.locator(".gtitle a, .hovertext a").count()


def test_cycles_have_the_colours_of_their_bars():
    figure = interactive_figure(persistence_forest(uniform(60)), max_bars=5)
    (bars,) = (trace for trace in figure.data if trace.type == "bar")
    loops = [trace for trace in figure.data if getattr(trace, "fill", None)]
    assert [loop.line.color for loop in loops] == list(bars.marker.color)
    assert loops[0].line.color == "rgba(31,119,180,1.0)"


@pytest.mark.parametrize("sample", [SQUARE[:2], np.eye(3), []])
def test_a_sample_without_holes_still_has_a_figure(sample):
    assert (
        len(interactive_figure(persistence_forest(sample), 4).layout.sliders[0].steps)
        == 4
    )


def test_errors():
    forest = persistence_forest(SQUARE)
    for arguments, options, message in [
        ((SQUARE,), {}, "persistence_forest"),
        ((persistence_forest(uniform(9, 4)),), {}, "not in 4D"),
        ((forest, 0), {}, "radii"),
        ((forest,), {"labels": "ab"}, "2 labels for 4 points"),
    ]:
        with pytest.raises(ValueError, match=message):
            interactive_figure(*arguments, **options)
