"""Boundary moments, normal moments and offsets, and the sets that hold them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_loopforest import GeneralizedLandscape, HoleStatistics, persistence_forest
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.functionals import BoundaryMoment, NormalMoment, Offset

from ..helpers import (
    SQUARE,
    functional_named,
    lattice,
    noisy_sphere,
    rotated,
    uniform,
    with_island,
)
from ..oracle import ImageOracle, cloud_oracle

PLANAR = [
    "offset_abs",
    "offset_imag",
    "normal_moment_3",
    "boundary_moment_0_0_2_real",
    "boundary_moment_1_0_3_imag",
    "boundary_moment_2_1_0_abs",
    "boundary_moment_3_4_5_real",
]
SPATIAL = ["offset_abs", "normal_moment_2", "normal_moment_5", "normal_moment_12"]


def assert_same_profiles(forest, reference):
    assert len(forest.bars) == len(reference.bars) > 1
    for name in PLANAR if forest.dimension == 2 else SPATIAL:
        functional = functional_named(name)
        for signed in (False, True):
            for r in np.unique(reference.diagram.mean(axis=1))[::3] + 1e-7:
                ours = [functional(cycle) for cycle in forest.cycles_at(r, signed)]
                theirs = [
                    reference.measure(name, h, r, signed) for h in reference.holes(r)
                ]
                # The oracle's root magnifies its own rounding near 0.
                assert_allclose(sorted(ours), sorted(theirs), atol=1e-7, err_msg=name)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_clouds_match_the_oracle(dimension, seed):
    cloud = np.vstack([with_island(28, dimension, seed), uniform(9, dimension, seed)])
    assert_same_profiles(persistence_forest(cloud), cloud_oracle(cloud))


@pytest.mark.parametrize("shape", [(8, 9), (5, 6, 5)])
def test_images_match_the_oracle(shape):
    image, spacing = np.random.default_rng(1).integers(0, 9, shape), (1, 2, 0.5)
    spacing = spacing[: len(shape)]
    forest = persistence_forest(image, Cubical(spacing=spacing))
    assert_same_profiles(forest, ImageOracle(image, np.array(spacing)))


def test_a_regular_polygon_has_only_its_own_symmetry():
    angles = np.linspace(0, 2 * np.pi, 6)[:-1] + 0.3
    cycle = persistence_forest(np.c_[np.cos(angles), np.sin(angles)]).bars[0].cycle()
    assert_allclose([NormalMoment(k)(cycle) for k in range(1, 7)], [0, 0, 0, 0, 1, 0])
    # Each normal points at the middle of its edge, which is an apothem away.
    apothem, half_edge = np.cos(np.pi / 5), np.sin(np.pi / 5)
    radius = np.sqrt(apothem**2 + half_edge**2 / 3)
    assert_allclose(BoundaryMoment(0, 1, 1, part="real")(cycle), apothem / radius)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("signed", [False, True])
def test_a_hole_10000_times_smaller_than_its_sample_keeps_six_digits(dimension, signed):
    small = noisy_sphere(60, dimension) * np.arange(1, dimension + 1) * 1e-4
    place = np.full(dimension, 0.5)
    whole = np.vstack([small + place, 1.5 * noisy_sphere(200, dimension, seed=1)])
    alone = persistence_forest(small + place - place)
    among = persistence_forest(whole)
    k = np.abs(among.diagram - alone.diagram[0]).sum(axis=1).argmin()
    name = "oriented_shape" if dimension == 2 else "shape"
    ours, theirs = (
        forest.to_frame(name, signed, at="life").iloc[row].drop("parent")
        for forest, row in [(among, k), (alone, 0)]
    )
    kept = ~ours.index.str.startswith("offset")
    assert kept.sum() > 10
    assert_allclose(ours[kept].astype(float), theirs[kept].astype(float), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "dimension", "count"),
    [("shape", 2, 22), ("oriented_shape", 2, 58), ("shape", 3, 10), ("shape", 4, 5)],
)
def test_the_sets(name, dimension, count):
    model = HoleStatistics(name).fit([noisy_sphere(30, dimension)])
    assert len(model.functionals_) == count
    names = model.get_feature_names_out()
    assert len(set(names)) == len(names) == 10 * count + 14


@pytest.mark.parametrize("dimension", [2, 3])
def test_shape_ignores_motions_and_oriented_shape_does_not(dimension):
    cloud = with_island(60, dimension)
    X = [cloud, rotated(cloud) + 7]
    assert_allclose(*HoleStatistics().fit_transform(X), atol=1e-9)
    if dimension == 2:
        assert (
            np.ptp(HoleStatistics("oriented_shape").fit_transform(X), axis=0).max()
            > 0.1
        )


def test_only_landscapes_refuse_negative_values():
    wide, functional = SQUARE * [3, 1], BoundaryMoment(0, 0, 2, part="real")
    assert HoleStatistics(functional).fit_transform([wide])[0, 0] == pytest.approx(-0.5)
    with pytest.raises(ValueError, match=r"sample 0.*-0\.5.*at least 0 in a landscape"):
        GeneralizedLandscape(functional).fit_transform([wide])


@pytest.mark.parametrize(
    ("functional", "dimension", "message"),
    [
        (BoundaryMoment(0, 0, 2), 3, "only in 2D"),
        ("oriented_shape", 3, "only in 2D"),
        (Offset(part="real"), 3, "only in 2D"),
        (NormalMoment(2), 4, "only in 2D and 3D"),
        (BoundaryMoment(-1, 0, 2), 2, "'p'"),
        (BoundaryMoment(0, 0, 2, part="angle"), 2, "'abs', 'real', 'imag'"),
        (NormalMoment(0), 2, "'order'"),
    ],
)
def test_errors(functional, dimension, message):
    with pytest.raises(ValueError, match=message):
        HoleStatistics(functional).fit([lattice(2, dimension)])
