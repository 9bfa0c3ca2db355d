"""The output, the learned grid and the scaling of GeneralizedLandscape."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha, Cubical
from sklearn_loopforest.functionals import BoundarySize, EnclosedSize, Moment

from .. import oracle
from ..helpers import SQUARE, assert_close, clouds, noisy_sphere, rotated, uniform

X = clouds()


def hill(birth, death):
    return np.pad([[float(death)]], 1, constant_values=birth)


def on_images(**params):
    return GeneralizedLandscape("constant", filtration="cubical", **params)


def test_columns_go_by_functional_then_layer_then_radius():
    model = GeneralizedLandscape(
        ["area", "length"], scaling=None, n_layers=3, resolution=7, signed=True
    )
    features = model.fit_transform(X)
    assert features.dtype == np.float64
    for row, cloud in zip(features, X, strict=True):
        reference = oracle.cloud_oracle(cloud)
        blocks = [
            reference.landscape(name, model.grid_, 3, True)
            for name in ("enclosed_size", "boundary_size")
        ]
        assert_close(row, np.ravel(blocks))
    assert model.get_feature_names_out()[7 * 3 + 7 + 2] == "boundary_size_layer2_grid2"


@pytest.mark.parametrize("resolution", [64, 65, 1000])
def test_a_fine_grid_has_the_oracles_values(resolution):
    model = GeneralizedLandscape("area", resolution=resolution)
    (row,), reference = model.fit_transform(X[:1]), oracle.cloud_oracle(X[0])
    assert_close(
        row, reference.landscape("enclosed_size", model.grid_, 5, False).ravel()
    )


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_the_constant_landscape_is_gudhis_over_root_two(dimension):
    from gudhi.representations import Landscape

    data = clouds(3, dimension)
    model = GeneralizedLandscape("constant", grid_range=(0.1, 0.7))
    theirs = Landscape(5, 50, sample_range=[0.1, 0.7], keep_endpoints=True)
    expected = theirs.fit_transform([oracle.gudhi_diagram(x) for x in data]) / np.sqrt(
        2
    )
    assert expected.max() > 0
    assert_close(model.fit_transform(data), expected)


@pytest.mark.parametrize(("dimension", "count"), [(2, 15), (3, 5), (4, 5)])
def test_auto(dimension, count):
    model = GeneralizedLandscape(n_layers=1, resolution=1).fit(clouds(2, dimension))
    names = "boundary_size enclosed_size isoperimetric_deficit circularity elongation"
    moments = [f"boundary_moment_{p}_0_{k}_abs" for p in (0, 1) for k in (2, 3, 4)]
    planar = ["excess_curvature", "moment_3", "moment_4", "offset_abs", *moments]
    names = [*names.split(), *planar][:count]
    assert list(model.get_feature_names_out()) == [f"{n}_layer1_grid0" for n in names]


def test_names_are_unique_and_do_not_depend_on_spelling():
    def stems(functional):
        model = GeneralizedLandscape(functional, n_layers=1, resolution=1).fit(X)
        return [n.removesuffix("_layer1_grid0") for n in model.get_feature_names_out()]

    assert stems("area") == stems("enclosed_size") == stems(EnclosedSize())
    assert stems(
        ["area", "area", BoundarySize(signed=True), Moment(5, name="star")]
    ) == [
        "enclosed_size",
        "enclosed_size_2",
        "boundary_size_signed",
        "star",
    ]


@pytest.mark.parametrize("scaling", [None, "balanced"])
@pytest.mark.parametrize("grid_range", [None, (0.05, 0.3)])
def test_fit_transform_is_fit_then_transform_at_half_the_cost(
    scaling, grid_range, builds
):
    model = GeneralizedLandscape(scaling=scaling, grid_range=grid_range)
    features = model.fit_transform(X)
    assert len(builds) == len(X)
    assert_array_equal(model.fit(X).transform(X), features)
    assert_array_equal(model.transform(X[2:3]), features[2:3])


@pytest.mark.parametrize("n_layers", [1, 5, 40])
@pytest.mark.parametrize(
    "cloud",
    [uniform(3000), noisy_sphere(2000), uniform(600, 3), (60 * uniform(2000)) // 1],
)
def test_compacting_profiles_changes_no_feature(cloud, n_layers):
    model = GeneralizedLandscape(n_layers=n_layers, resolution=400)
    assert_array_equal(model.fit_transform([cloud]), model.transform([cloud]))


def test_the_learned_grid_has_the_midpoints_of_equal_steps():
    model = on_images(resolution=4).fit([hill(1, 5), hill(3, 9)])
    assert model.grid_.tolist() == [2, 4, 6, 8]
    model.transform([hill(2, 9)])
    assert model.grid_.tolist() == [2, 4, 6, 8]


def test_a_given_range_has_both_ends_on_the_grid():
    model = on_images(resolution=3, grid_range=(1, 2)).fit([hill(0, 9)])
    assert model.grid_.tolist() == [1, 1.5, 2]


def test_a_short_stray_bar_does_not_stretch_the_grid():
    def last(death):
        image = np.hstack([hill(0, 10), hill(50, death)])
        return on_images(resolution=1).fit([image]).grid_[0]

    assert (last(50.09), last(50.5)) == (5, 25.25)


def test_one_sample_in_a_hundred_is_left_out_at_each_end():
    images = [hill(0, 2)] * 98 + [hill(-5, 2), hill(0, 9)]
    assert on_images(resolution=1).fit(images).grid_.tolist() == [1]


def test_min_persistence_drops_bars_that_are_no_longer():
    image = np.hstack([hill(0, 4), hill(0, 2)])
    for limit, second in [(1.99, 1.0), (2, 0.0)]:
        model = on_images(n_layers=2, grid_range=(1, 2), min_persistence=limit)
        assert model.fit_transform([image]).reshape(2, -1)[:, 0].tolist() == [1, second]
    model = on_images(resolution=1, min_persistence=2).fit([hill(0, 4), hill(4, 6)])
    assert model.grid_.tolist() == [2]


def test_more_layers_than_bars():
    model = GeneralizedLandscape("constant", resolution=3, n_layers=9)
    layers = model.fit_transform([SQUARE]).reshape(9, 3)
    assert 1 < model.grid_[0] < model.grid_[-1] < np.sqrt(2)
    assert layers[0].all()
    assert not layers[1:].any()


def test_balanced_blocks_are_scaled_roots():
    plain = (
        GeneralizedLandscape(scaling=None, grid_spacing="log")
        .fit_transform(X)
        .reshape(len(X), 15, -1)
    )
    model = GeneralizedLandscape(scaling="balanced")
    blocks = model.fit_transform(X).reshape(plain.shape)
    floors = 0.02 * np.linalg.norm(np.median(blocks, axis=0), axis=1)
    assert_allclose(blocks.var(axis=0).sum(axis=1) + floors**2, 1)
    assert_allclose(blocks * model.scales_[:, None], np.sqrt(plain))


def test_balancing_does_not_blow_rounding_up():
    squares = [rotated(SQUARE, seed) for seed in range(5)]
    features = GeneralizedLandscape(scaling="balanced").fit_transform(squares)
    assert features.max() == pytest.approx(1)
    assert np.ptp(features, axis=0).max() < 1e-6


def test_ready_forests_mix_with_clouds_and_are_not_rebuilt(builds):
    forests = ForestTransformer().transform(X)
    assert forests.shape == (len(X), 1)
    mixed = GeneralizedLandscape(filtration="alpha").fit_transform(
        [*forests[1:, 0], X[0]]
    )
    assert len(builds) == len(X) + 1
    assert_array_equal(mixed, GeneralizedLandscape().fit_transform([*X[1:], X[0]]))


@pytest.mark.parametrize(
    "filtration", ["delaunay-cech", Alpha(weighted=True), Cubical()]
)
def test_a_forest_may_not_contradict_the_filtration(filtration):
    with pytest.raises(ValueError, match=r"sample 0, the ready forest .* Alpha\(\)"):
        GeneralizedLandscape(filtration=filtration).fit([persistence_forest(SQUARE)])


def test_a_failed_fit_leaves_the_model_as_it_was():
    model = GeneralizedLandscape(scaling="balanced").fit(X)
    before = model.transform(X)
    with pytest.raises(ValueError, match="NaN"):
        model.fit([SQUARE, SQUARE * np.nan])
    assert_array_equal(model.transform(X), before)
