"""The scaling, against its rule, and on the data that it has to withstand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import draw
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    recipes,
)
from sklearn_loopforest.exceptions import GridWarning, LoopforestWarning
from sklearn_loopforest.functionals import Circularity, FromFunction
from sklearn_loopforest.inspection import functional_effects, hole_importance
from sklearn_loopforest.preprocessing import BoundaryPoints

from ..helpers import SQUARE, clouds, outlines, uniform


def ellipse(a, b, n=60):
    angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
    return np.c_[a * np.cos(angles), b * np.sin(angles)]


def by_the_rule(train, test, n_points, unitless, pulls):
    medians = np.median(train, axis=0)
    length = max(np.linalg.norm(medians), unitless * train.shape[1] ** 0.5)
    floor = 0.02 * min(1, (200 / n_points) ** 0.5) * length
    usual = np.percentile(np.linalg.norm(train - medians, axis=1), 90, method="lower")
    limit = 5 * np.hypot(usual, floor)

    def pulled(row):
        d = np.linalg.norm(row - medians)
        if not pulls or d <= limit:
            return row
        return medians + (row - medians) / d * limit * (2 - limit / d)

    train, test = (np.array([pulled(row) for row in rows]) for rows in (train, test))
    return (test - train.mean(axis=0)) / (train.var(axis=0).sum() + floor**2) ** 0.5


@pytest.mark.parametrize("n_points", [40, 500])
@pytest.mark.parametrize(
    ("model", "unitless"),
    [
        (OutlineProfile("area"), False),
        (OutlineProfile(Circularity() ** 2), True),
        (OutlineProfile(FromFunction(Circularity()), radii=[1, 2]), False),
        (HoleStatistics("elongation"), True),
        (GeneralizedLandscape("elongation", grid_range=(0.01, 0.2)), False),
    ],
)
@pytest.mark.filterwarnings("ignore::sklearn_loopforest.exceptions.GridWarning")
def test_a_block_is_scaled_by_the_rule(model, unitless, n_points):
    X = [uniform(n_points, seed=k) for k in range(14)]
    X[3], X[13] = X[3] * [30, 1], X[13] * [1, 400]
    raw = clone(model).set_params(scaling=None).fit(X[:12])
    width = len(next(iter(raw.blocks().values())))
    rows, on_grid = raw.transform(X)[:, :width], hasattr(raw, "grid_")
    rows = np.sqrt(rows) if on_grid else rows
    expected = by_the_rule(rows[:12], rows, n_points, unitless, not on_grid)
    scaled = clone(model).set_params(scaling="centered")
    assert_allclose(scaled.fit_transform(X[:12])[:, :width], expected[:12], atol=1e-9)
    assert_allclose(scaled.transform(X)[:, :width], expected, atol=1e-9)


@pytest.mark.parametrize("factor", [1e-3, 30, 1e3])
def test_one_training_sample_in_other_units_does_no_harm(factor):
    rng, y = np.random.default_rng(0), np.arange(80) % 2
    X = [ellipse(*rng.uniform(1, 1.3, 2) * (1 + 0.4 * label)) for label in y]
    X[0] = X[0] * factor
    model = make_pipeline(recipes.outline_features(), SVC(C=10)).fit(X[:40], y[:40])
    assert model.score(X[40:], y[40:]) >= 0.97


def test_a_model_of_polygons_knows_their_masks():
    rng, y = np.random.default_rng(0), np.arange(60) % 2
    sizes = rng.uniform(20, 40, (60, 2))
    X = [
        (ellipse(1, 1), SQUARE - 1)[k] * size for k, size in zip(y, sizes, strict=True)
    ]
    model = make_pipeline(recipes.outline_features(), SVC(C=10)).fit(X[:40], y[:40])
    masks = [draw.polygon2mask((90, 90), polygon + 45) for polygon in X[40:]]
    assert model.score(masks, y[40:]) >= 0.95


def test_the_distance_of_two_shapes_says_how_they_differ():
    def distance(stretch):
        rows = recipes.outline_features().fit_transform([oblong, oblong * stretch])
        return np.linalg.norm(rows[0] - rows[1])

    oblong = SQUARE * [2, 1]
    assert distance([1.01, 1]) < distance([10, 0.1]) / 3
    assert distance([1 + 1e-7, 1]) < 1e-3


@pytest.mark.parametrize("scaling", ["centered", "supervised"])
@pytest.mark.parametrize("cls", [HoleStatistics, OutlineProfile, GeneralizedCurve])
def test_a_single_sample_keeps_its_measures(cls, scaling):
    X = clouds(1)
    expected = cls(scaling=None).fit_transform(X)
    assert_array_equal(cls(scaling=scaling).fit_transform(X, [0]), expected)


def test_whole_numbers_can_be_continuous_and_fractions_can_be_classes():
    def relevance(y):
        return HoleStatistics(scaling="supervised").fit(X, y).relevance_

    X, rng = [uniform(30, seed=k) for k in range(163)], np.random.default_rng(1)
    y = rng.integers(0, 10000, len(X))
    assert relevance(y).max() < 0.1
    assert_allclose(relevance(y), relevance(y / 7))
    assert_allclose(relevance(y % 20 / 7), relevance([f"class {k}" for k in y % 20]))


@pytest.mark.parametrize("missing", [np.nan, None, pd.NA])
def test_a_missing_label_is_no_class(missing):
    with pytest.raises(ValueError, match="sample 2 is missing"):
        HoleStatistics(scaling="supervised").fit(clouds(4), ["a", "b", missing, "a"])


def test_explanations_hold_for_a_row_that_is_pulled_in():
    X, y = clouds(20), np.arange(20) % 2
    model = make_pipeline(HoleStatistics("area"), LogisticRegression()).fit(X, y)
    far = X[0] * 2.5
    table = functional_effects(model, far, target=1)
    output = model.decision_function([far])[0]
    assert np.abs(model[0].transform([far])).max() < 20
    assert table["effect"].sum() == pytest.approx(output - model[1].intercept_[0])

    # min_persistence leaves out the shortest bar, as the explanation does.
    holes = hole_importance(model, far, target=1)
    shortest = holes.loc[(holes["death"] - holes["birth"]).idxmin()]
    limit = 1.0001 * shortest["bar"].persistence
    rest = HoleStatistics("area", min_persistence=limit, scaling=None)
    without = model[1].decision_function(model[0].scale(rest.fit_transform([far])))[0]
    assert shortest["importance"] == pytest.approx(output - without)


@pytest.mark.parametrize(
    "model",
    [GeneralizedLandscape(), GeneralizedLandscape("area"), GeneralizedCurve("area")],
)
@pytest.mark.parametrize("n_small", [8, 12])
def test_a_grid_covers_two_kinds_of_size(model, n_small):
    X = [ellipse(1, 1 + k / 20) * (1 if k < n_small else 100) for k in range(20)]
    assert len(np.unique(model.fit_transform(X).round(9), axis=0)) == len(X)


def test_a_grid_covers_images_of_8_and_of_16_bits():
    X = [uniform(9, 9, k) * (255 if k < 12 else 65535) for k in range(20)]
    rows = GeneralizedLandscape("area", filtration="cubical").fit_transform(X)
    assert np.count_nonzero(rows.reshape(20, 5, 50)[:, 0], axis=1).min() > 5


def test_a_stray_is_left_out_also_beside_two_kinds_of_size():
    X = [ellipse(1, 1 + k / 20) * (1 if k < 12 else 100) for k in range(20)]
    with pytest.warns(GridWarning, match="sample 20 "):
        model = GeneralizedLandscape().fit([*X, X[0] * 1e6])
    assert 50 < model.grid_[-1] < 110


@pytest.mark.parametrize(
    "model",
    [
        recipes.outline_features(),
        make_pipeline(BoundaryPoints(), GeneralizedLandscape()),
    ],
)
def test_cells_in_other_units_get_a_warning(model):
    cells = outlines("cells")
    model.fit(cells[::4]).transform(cells[1::4])
    with pytest.warns(LoopforestWarning, match="other units"):
        model.transform([0.325 * cell for cell in cells[1::4]])


def test_other_units_get_a_warning_only_where_they_count():
    X = [ellipse(1, 1 + k / 20) for k in range(20)]
    larger = [100 * x for x in X]
    recipes.outline_features(normalize=True).fit(X).transform(larger)
    OutlineProfile("circularity").fit(X).transform(larger)
    with pytest.warns(LoopforestWarning, match="other units"):
        OutlineProfile("area").fit(X).transform(larger[:1])
    images = [uniform(12, 12, k) for k in range(9)]
    with pytest.warns(LoopforestWarning, match="other units") as caught:
        recipes.image_features().fit(images).transform([255 * x for x in images])
    assert len(caught) == 1
