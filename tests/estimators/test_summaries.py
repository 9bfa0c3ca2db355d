"""What all four summaries promise, and the values of statistics and curves."""

import pickle

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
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
from sklearn_loopforest.filtrations import Alpha, Cubical
from sklearn_loopforest.functionals import BoundaryMoment, NormalMoment

from ..helpers import (
    SQUARE,
    assert_close,
    clouds,
    functional_named,
    uniform,
    with_island,
)
from ..oracle import ImageOracle, cloud_oracle

X = clouds(8)
every = pytest.mark.parametrize(
    "cls", [GeneralizedLandscape, GeneralizedCurve, HoleStatistics, OutlineProfile]
)
gridded = pytest.mark.parametrize("cls", [GeneralizedLandscape, GeneralizedCurve])


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("kind", ["2D", "3D", "image"])
def test_statistics_and_curves_match_the_oracle(kind, signed):
    sample = uniform(7, 8) if kind == "image" else uniform(45, int(kind[0]))
    reference = (ImageOracle if kind == "image" else cloud_oracle)(sample)
    filtration = Cubical(boundary="staircase") if kind == "image" else None
    common = {"signed": signed, "filtration": filtration}
    names = [
        "boundary_size",
        "elongation",
        "offset_abs" if kind == "3D" else "offset_real",
    ]
    functionals, powers = list(map(functional_named, names)), (0, 2.5, -1)

    model = HoleStatistics(functionals, n_stages=3, powers=powers, **common)
    expected = [reference.statistics(name, signed, 3, powers) for name in names]
    births, deaths = reference.diagram.T
    for values in births, deaths, deaths - births:
        for weights in ((deaths - births) ** a for a in powers):
            mean = np.average(values, weights=weights)
            expected += [mean, np.average((values - mean) ** 2, weights=weights) ** 0.5]
    size = sample.size if kind == "image" else 1
    expected.append(np.sqrt(np.array([len(births), sum(deaths - births)]) / size))
    assert_allclose(model.fit_transform([sample])[0], np.hstack(expected), atol=1e-7)

    model = GeneralizedCurve(functionals, resolution=9, **common)
    ours = model.fit_transform([sample])[0]
    assert_close(
        ours, np.hstack([reference.curve(n, model.grid_, signed) for n in names])
    )


def test_a_curve_counts_a_hole_from_its_birth_until_its_death():
    model = GeneralizedCurve("constant", resolution=4, grid_range=(3, 6))
    assert model.fit_transform([SQUARE * [3, 4]]).tolist() == [[0, 1, 0, 0]]


def test_min_persistence_drops_short_bars_from_the_statistics():
    lengths = np.diff(persistence_forest(X[0]).diagram).ravel()
    row = HoleStatistics("area", min_persistence=lengths[3]).fit_transform(X[:1])[0]
    assert_allclose(row[-2:] ** 2, [3, lengths[:3].sum()])


def test_to_frame_averages_over_each_life():
    forest = persistence_forest(with_island(50))
    profiles = [bar.profile("length") for bar in forest.bars]
    expected = [
        np.average(values, weights=np.diff(edges)) for edges, values in profiles
    ]
    assert_allclose(forest.to_frame("length", at="life")["boundary_size"], expected)


@every
def test_every_route_gives_the_same_bits(cls):
    model = cls(scaling="centered")
    expected = model.fit_transform(X)
    forests = ForestTransformer().transform(X)
    assert_array_equal(clone(model).fit(iter(X)).transform(forests), expected)
    assert_array_equal(pickle.loads(pickle.dumps(model)).transform(X), expected)
    assert_array_equal(model.transform([x[::-1] for x in X]), expected)
    assert_array_equal(model.transform(X[5:6]), expected[5:6])
    for backend in ("threading", "loky"):
        with joblib.parallel_config(backend, n_jobs=2):
            assert_array_equal(model.fit_transform(iter(X)), expected)


@every
def test_a_sample_with_nothing_to_measure_gives_zeros(cls):
    rows = cls(scaling=None).fit(X).transform([[], SQUARE[:2], SQUARE[:1]])
    assert not rows.any()


@every
def test_centred_blocks_have_mean_0_and_a_variance_just_under_1(cls):
    model = cls(["length", "elongation"], scaling="centered").set_output(
        transform="pandas"
    )
    table = model.fit_transform(X)
    assert_allclose(table.mean(), 0, atol=1e-12)
    blocks = table.columns.str.replace(r"_(layer|grid|power|outline).*", "", regex=True)
    assert table.var(ddof=0).groupby(blocks).sum().between(0.8, 1).all()
    balanced = clone(model).set_params(scaling="balanced").fit_transform(X)
    assert_allclose(balanced - model.means_, table, atol=1e-12)


@pytest.mark.parametrize(
    ("cls", "power"),
    [(GeneralizedCurve, 0.5), (HoleStatistics, 1), (OutlineProfile, 1)],
)
def test_only_curves_and_landscapes_take_roots_and_signs_stay(cls, power):
    functional = BoundaryMoment(0, 0, 2, part="real")
    raw = cls(functional, scaling=None).fit_transform(X)[:, :8]
    model = cls(functional, scaling="balanced")
    scaled = model.fit_transform(X)[:, :8] * model.scales_[0]
    assert raw.min() < 0
    assert_allclose(scaled, np.sign(raw) * np.abs(raw) ** power)


def test_shares_add_up_to_the_features_before_centring():
    model = GeneralizedLandscape("area", scaling="centered").fit(X)
    weights = np.cos(np.arange(250))
    total = weights @ (model.transform(X[:1])[0] + model.means_)
    assert_allclose(model.attribute(X[0], weights)["share"].sum(), total)


@every
def test_a_fitted_model_keeps_its_parameters_until_the_next_fit(cls):
    model = cls(scaling="balanced")
    expected, names = model.fit_transform(X), model.get_feature_names_out()
    for name in set(model.get_params()) - {"n_jobs", "verbose"}:
        for value in (0, -1, "nonsense", None):
            assert_array_equal(model.set_params(**{name: value}).transform(X), expected)
    assert_array_equal(model.get_feature_names_out(), names)
    with pytest.raises(ValueError, match=r"parameter|functional"):
        model.fit(X)
    assert_array_equal(model.transform(X), expected)


def test_a_search_reaches_into_a_union():
    union = make_union(
        HoleStatistics(NormalMoment(2), filtration=Alpha()), OutlineProfile()
    )
    grid = {
        "featureunion__holestatistics__functional__order": [2, 3],
        "featureunion__holestatistics__filtration__max_points": [100],
        "featureunion__outlineprofile__radii": [[1.0]],
    }
    search = GridSearchCV(make_pipeline(union, SVC()), grid, cv=2, error_score="raise")
    names = search.fit(X, [0, 1] * 4).best_estimator_[0].get_feature_names_out()
    order = search.best_params_["featureunion__holestatistics__functional__order"]
    assert names[0] == f"holestatistics__normal_moment_{order}_power1_stage1"
    assert len(names) == 24 + 22


@gridded
def test_a_log_grid(cls):
    given = cls(grid_range=(0.01, 1), resolution=3, grid_spacing="log").fit(X)
    assert_allclose(given.grid_, [0.01, 0.1, 1])
    linear, log = (cls(grid_spacing=s).fit(X).grid_ for s in ("linear", "log"))
    step = linear[1] - linear[0]
    ends = linear[0] - step / 2, linear[-1] + step / 2
    assert_allclose(log, np.geomspace(*ends, 101)[1::2])
    with pytest.raises(ValueError, match="needs a positive range"):
        cls(grid_spacing="log", filtration=Cubical(True)).fit([uniform(9, 9)])


@gridded
def test_a_quantile_grid_cuts_the_mean_betti_curve_evenly(cls):
    grid = (
        cls(grid_range=(0.08, 0.2), resolution=7, grid_spacing="quantile").fit(X).grid_
    )
    bars = np.vstack([persistence_forest(x).diagram for x in X])
    areas = [np.diff(np.clip(bars, 0.08, r)).sum() for r in [*grid, 0.2]]
    assert_allclose(np.divide(areas[:-1], areas[-1]), (np.arange(7) + 0.5) / 7)


@gridded
def test_a_grid_that_misses_the_bars_warns(cls):
    with pytest.warns(GridWarning, match="misses every bar"):
        cls(grid_range=(5, 6)).fit(X)


@gridded
@pytest.mark.parametrize(("stray", "superlevel"), [(-32767, True), (32767, False)])
def test_a_stray_pixel_in_every_image_does_not_stretch_the_grid(cls, stray, superlevel):
    images = np.random.default_rng(0).integers(0, 255, (5, 20, 20))
    images[:, 9, 9] = stray
    with pytest.warns(GridWarning, match="extreme value makes a bar"):
        model = cls(filtration=Cubical(superlevel)).fit(images)
    assert np.abs(model.grid_).max() < 255


@pytest.mark.parametrize("is_sudden", [False, True])
def test_a_long_bar_that_is_no_stray_keeps_its_grid(is_sudden):
    # The short bars lie all along the bar of one step, and below the gradual one.
    image = np.zeros((5, 23))
    image[1, 1:12] = np.linspace(1000, 1000 if is_sudden else 100, 11)
    image[3, 1:20:2] = 5
    if is_sudden:
        image[1, 14:22] = 900, 890, 895, 500, 505, 300, 305, 0
    model = GeneralizedLandscape("area", filtration="cubical").fit([image])
    assert model.grid_.max() > 900


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (HoleStatistics(n_stages=0), "n_stages"),
        (HoleStatistics(n_stages=10**12), "too large"),
        (HoleStatistics(powers=[]), "powers"),
        (HoleStatistics(powers=[1, np.nan]), "powers"),
        (HoleStatistics(powers=[1, 1]), "different"),
        (OutlineProfile(radii=0.5), "radii"),
        (OutlineProfile(relative="yes"), "relative"),
        (GeneralizedCurve(region="outside"), "'holes', 'channels'"),
        (GeneralizedCurve(region="channels"), "periodic=True"),
        (GeneralizedCurve(grid_spacing="even"), "'linear', 'log', 'quantile'"),
        (GeneralizedLandscape(reference_size=0), "reference_size"),
    ],
)
def test_a_bad_parameter(model, message):
    with pytest.raises(ValueError, match=message):
        model.fit(X)
