"""What the displays put on their axes."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import GeneralizedLandscape, persistence_forest, plot
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.preprocessing import CloudPreprocessor

from ..helpers import SQUARE, clouds, lattice, run_python, uniform

X, Y = clouds(), np.arange(6) % 2


def every_display(model, sample, **limits):
    radius = model.grid_[20]
    return [
        plot.BarcodeDisplay.from_estimator(model, sample, **limits),
        plot.TreeDisplay.from_estimator(model, sample, **limits),
        plot.ProfileDisplay.from_estimator(model, sample, **limits),
        plot.CycleDisplay.from_estimator(model, sample, radius, **limits),
        plot.LandscapeDisplay.from_estimator(model, sample),
        plot.MeanLandscapeDisplay.from_estimator(model, [sample], ["a"]),
        plot.ExplanationDisplay.from_estimator(model, sample, 20),
    ]


@pytest.mark.parametrize(
    ("sample", "filtration"),
    [
        (uniform(80), None),
        (uniform(80, 3), None),
        (uniform(9, 12), "cubical"),
        (uniform(42, 8).reshape(6, 7, 8), "cubical"),
    ],
)
def test_every_display_renders_every_kind_of_sample(sample, filtration):
    model = GeneralizedLandscape("enclosed_size", filtration=filtration, signed=True)
    model.fit([sample])
    progression = plot.ProgressionDisplay.from_estimator(model, sample)
    for display in [*every_display(model, sample), progression]:
        display.figure_.canvas.draw()
        pixels = np.asarray(display.figure_.canvas.buffer_rgba())[..., :3]
        assert np.ptp(pixels, axis=2).max() > 20, f"no colour in {display}"


@pytest.mark.parametrize("full", [SQUARE, lattice(2, 3)])
@pytest.mark.parametrize("n_points", [0, 2])
def test_a_sample_without_bars_renders(full, n_points):
    displays = every_display(
        GeneralizedLandscape("constant").fit([full]), full[:n_points]
    )
    for display in displays:
        display.figure_.canvas.draw()
    assert "no bar" in displays[-1].ax_.get_title()


def test_ten_thousand_bars_need_only_a_few_artists():
    forest = persistence_forest(uniform(11_000))
    assert len(forest.bars) > 10_000
    model = GeneralizedLandscape("area").fit([forest])
    for display in every_display(model, forest, max_bars=None):
        assert len(display.figure_.axes[0].get_children()) < 25
    assert "25 longest of" in plot.TreeDisplay.from_forest(forest).ax_.get_ylabel()


def test_a_bar_keeps_its_colour():
    model = GeneralizedLandscape("area").fit(X)
    column = 50 + model.transform(X[:1])[0, 50:100].argmax()
    why = plot.ExplanationDisplay.from_estimator(model, X[0], column)
    forest, bar = why.explanation.forest, why.explanation.bar
    assert bar.index > 0
    cycles = plot.CycleDisplay.from_forest(forest, why.explanation.radius)
    landscape = plot.LandscapeDisplay.from_estimator(model, forest)
    dot = np.count_nonzero(landscape.bars.ravel()[:column] >= 0)
    for color in [
        why.cycle_.get_edgecolor()[0],
        cycles.cycles_.get_edgecolor()[list(cycles.cycles).index(bar.index)],
        landscape.dots_[0].get_facecolor()[dot],
        plot.BarcodeDisplay.from_forest(forest).bars_.get_color()[bar.index],
        plot.TreeDisplay.from_forest(forest).bars_.get_color()[bar.index],
        plot.ProfileDisplay.from_forest(forest).lines_.get_color()[-1 - bar.index],
    ]:
        assert_allclose(color[:3], plot.bar_color(bar))
    assert len({plot.bar_color(k) for k in range(100)}) == 100


def test_the_tree_links_bars_to_their_parents_without_crossings():
    forest = persistence_forest(uniform(200))
    tree = plot.TreeDisplay.from_forest(forest, max_bars=None)
    segments = np.array(tree.bars_.get_segments())
    assert_array_equal(segments[:, :, 0], forest.diagram)
    rows, children = segments[:, 0, 1], [bar for bar in forest.bars if bar.parent]
    assert sorted(rows) == list(range(len(rows)))
    assert len(children) > 20
    for bar, link in zip(children, tree.links_.get_segments(), strict=True):
        top, bottom = rows[bar.parent.index], rows[bar.index]
        assert link.tolist() == [[bar.birth, top], [bar.birth, bottom]]
        assert np.all(forest.diagram[(top < rows) & (rows < bottom), 0] >= bar.birth)


def test_a_cycle_lies_on_its_pixel():
    image = np.full((4, 7), 9)
    image[1, 5] = 0
    forest = persistence_forest(image, Cubical(superlevel=True, spacing=(2, 3)))
    display = plot.CycleDisplay.from_forest(forest, -1)
    assert_array_equal(display.sample_.get_array(), image)
    assert list(display.sample_.get_extent()) == [-1.5, 19.5, 7, -1]
    assert display.cycles_.get_paths()[0].get_extents().bounds == (13.5, 1, 3, 2)


def test_a_progression_runs_from_the_first_cycle_to_the_last():
    forest = persistence_forest(uniform(200))
    starts = [step.start for step in forest.bars[1]]
    assert len(starts) > 3
    whole = plot.ProgressionDisplay.from_forest(forest, 1, max_steps=None)
    ends = plot.ProgressionDisplay.from_forest(forest, forest.bars[1], max_steps=2)
    assert (list(whole.cycles), list(ends.cycles)) == (starts, [starts[0], starts[-1]])


def test_landscapes_and_means_are_the_features_even_inside_a_search():
    landscape = GeneralizedLandscape(["area", "length"], scaling="balanced")
    pipeline = make_pipeline(CloudPreprocessor(normalize=True), landscape, SVC())
    search = GridSearchCV(pipeline, {"svc__C": [1]}, cv=2).fit(X, Y)
    features = search.best_estimator_[:-1].transform(X).reshape(6, 2, 5, 50)
    one = plot.LandscapeDisplay.from_estimator(search, X[3])
    assert_array_equal(one.lines_[1][2].get_ydata(), features[3, 1, 2])
    ax = plt.gca()
    means = plot.MeanLandscapeDisplay.from_estimator(
        search, X, Y, layer=2, functional="length", ax=ax
    )
    assert means.axes_.tolist() == [ax]
    odd = features[1::2, 1, 1]
    assert_allclose(means.lines_[0][1].get_ydata(), odd.mean(axis=0))
    top = means.bands_[0][1].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((odd.mean(axis=0) + odd.std(axis=0)).max())


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda m, f: plot.BarcodeDisplay.from_forest(SQUARE), "persistence_forest"),
        (lambda m, f: plot.BarcodeDisplay.from_forest(f, max_bars=0), "max_bars"),
        (lambda m, f: plot.BarcodeDisplay.from_estimator(SVC(), f), "Got SVC"),
        (lambda m, f: plot.CycleDisplay.from_forest(f, 1, ax=plt.gca()), '"3d"'),
        (
            lambda m, f: plot.LandscapeDisplay.from_estimator(
                m, f, functional="constant"
            ),
            "has no",
        ),
        (
            lambda m, f: plot.MeanLandscapeDisplay.from_estimator(m, [f], [0], layer=0),
            "1 to 5",
        ),
        (
            lambda m, f: plot.MeanLandscapeDisplay.from_estimator(m, [f], [0, 1]),
            "y has 2",
        ),
        (
            lambda m, f: plot.CycleDisplay.from_forest(
                persistence_forest(uniform(9, 4)), 1
            ),
            "4D",
        ),
    ],
)
def test_errors(draw, message):
    forest = persistence_forest(lattice(2, 3))
    with pytest.raises(ValueError, match=message):
        draw(GeneralizedLandscape().fit([forest]), forest)


def test_a_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"need matplotlib.*\[plot\]"):
        plot.ProfileDisplay.from_forest(persistence_forest(SQUARE))


@pytest.mark.slow
def test_matplotlib_is_imported_only_to_draw():
    code = "import sys, sklearn_loopforest.plot; print('matplotlib' in sys.modules)"
    assert run_python("-c", code) == "False\n"
