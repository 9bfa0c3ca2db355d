"""What the summaries do without any arguments."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_digits
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest.exceptions import GridWarning
from sklearn_loopforest.filtrations import Alpha, Cubical, LowerStar
from sklearn_loopforest.preprocessing import ImageContours

from ..helpers import SQUARE, assert_close, clouds, uniform

X, IMAGES = clouds(6), [uniform(9, 9, seed) for seed in range(30)]


def test_the_plain_line_classifies_digits():
    digits = load_digits()
    outlines = ImageContours(level=7, pad=2, zoom=3).transform(digits.images)
    model = make_pipeline(GeneralizedLandscape(), SVC(C=10))
    model.fit(outlines[::2], digits.target[::2])
    assert model.score(outlines[1::2], digits.target[1::2]) > 0.84


def test_one_functional_or_one_sample_is_not_scaled():
    for model, data in (
        (GeneralizedLandscape("area"), X),
        (GeneralizedLandscape(), X[:1]),
    ):
        row = model.fit_transform(data)[0]
        assert (model.scaling_, model.grid_spacing_) == (None, "linear")
        layers = persistence_forest(X[0]).landscape(model.functionals_[0], model.grid_)
        assert_array_equal(row[: layers.size], layers.ravel())


@pytest.mark.parametrize(
    "cls", [GeneralizedLandscape, GeneralizedCurve, HoleStatistics, OutlineProfile]
)
def test_several_blocks_are_centred(cls):
    expected = cls(scaling="centered").fit_transform(X)
    assert_array_equal(cls().fit_transform(iter(X)), expected)
    assert cls().fit(X).scaling_ == "centered"


@pytest.mark.parametrize(
    ("data", "options", "spacing"),
    [
        (X, {}, "log"),
        (X, {"filtration": "delaunay-cech"}, "log"),
        (X, {"scaling": None}, "linear"),
        (X, {"grid_range": (0.01, 0.3)}, "linear"),
        (IMAGES, {"filtration": "cubical"}, "linear"),
        ([(x, [1, 1]) for x in X], {"filtration": Alpha(periodic=True)}, "linear"),
        ([np.c_[x, x[:, 0] / 99] for x in X], {"filtration": Alpha(True)}, "linear"),
    ],
)
def test_the_grid_is_logarithmic_only_for_scaled_plain_clouds(data, options, spacing):
    grid = GeneralizedLandscape(**options).fit(data).grid_
    steps = np.diff(np.log(grid) if spacing == "log" else grid)
    assert_allclose(steps, steps[0])


@pytest.mark.parametrize("cls", [GeneralizedLandscape, GeneralizedCurve])
@pytest.mark.parametrize("spacing", ["auto", "quantile"])
def test_a_few_stray_samples_leave_the_grid_to_the_others(cls, spacing):
    hot = IMAGES[0].copy()
    hot[4, 4] = 65535
    cases = [(clouds(40), [1000 * x for x in X[:2]], None), (IMAGES, [hot], "cubical")]
    for data, strays, filtration in cases:
        model = cls(filtration=filtration, grid_spacing=spacing)
        expected = model.fit(data).grid_
        with pytest.warns(GridWarning, match=f"sample {len(data)} .*without them"):
            assert_array_equal(model.fit([*data, *strays]).grid_, expected)


def test_a_model_keeps_the_filtration_of_its_training_forests():
    cech = ForestTransformer("delaunay-cech").transform(X)[:, 0]
    model = GeneralizedLandscape()
    expected = model.fit_transform(cech)
    assert_array_equal(model.transform(X), expected)
    assert_array_equal(model.fit_transform([*X[:3], *cech[3:]]), expected)
    with pytest.raises(ValueError, match=r"sample 1.*built with Alpha"):
        model.fit([cech[0], persistence_forest(X[1])])

    model.fit(ForestTransformer("cubical").transform(IMAGES))
    with pytest.raises(ValueError, match="that of a cloud"):
        model.transform(X)
    with pytest.raises(ValueError, match="superlevel"):
        model.transform([persistence_forest(IMAGES[0], Cubical(superlevel=True))])


def test_radii_that_miss_everything_warn_and_others_do_not():
    crystals = [(x, [1, 1]) for x in X]
    channels = {"region": "channels", "filtration": Alpha(periodic=True)}
    with pytest.warns(GridWarning, match="misses"):
        GeneralizedCurve(grid_range=(5, 6), **channels).fit(crystals)
    with pytest.warns(GridWarning, match="radii"):
        OutlineProfile(radii=[1e-4]).fit(X)
    wide = GeneralizedLandscape("area", grid_range=(0, 1e4), grid_spacing="quantile")
    assert wide.fit_transform(X).any()


def test_requests_without_a_meaning_are_refused():
    with pytest.raises(ValueError, match="values of at least 0"):
        GeneralizedLandscape("oriented_shape").fit(X)
    field = SQUARE, [[0, 1, 2], [0, 2, 3]], [1, 2, 3, 4]
    with pytest.raises(ValueError, match="relative=False"):
        OutlineProfile(filtration=LowerStar()).fit([field])


def test_tiny_samples_give_the_same_features_or_an_error():
    data, model = clouds(4, 3), HoleStatistics("volume")
    expected = model.fit_transform(data)
    assert_close(model.fit_transform([x * 1e-40 for x in data]), expected)
    for scale in 1e-60, 1e-120:
        with pytest.raises(ValueError, match="too small for float64"):
            model.fit([x * scale for x in data])


@pytest.mark.parametrize(
    ("name", "shape"), [("oriented_shape", (14, 15)), ("shape", (8, 9, 7))]
)
def test_the_sets_for_images_lack_just_the_constant_functionals(name, shape):
    image = np.pad(np.random.default_rng(0).random(shape), 1)
    smooth, staircase = (
        persistence_forest(image, Cubical(boundary=boundary)).to_frame(name)
        for boundary in ("smooth", "staircase")
    )
    assert list(smooth) == [c for c in staircase if staircase[c].std() > 1e-9]
    assert "excess_curvature" not in persistence_forest(image, "cubical").to_frame(
        "auto"
    )
