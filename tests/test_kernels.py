"""Run every kernel on tiny samples, which also works with NUMBA_DISABLE_JIT=1.

Rows may come in any order, and images may be mirrored, so each result has a twin.
"""

import numpy as np
import pytest

from sklearn_loopforest import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest._core import tents
from sklearn_loopforest.complexes import from_simplices
from sklearn_loopforest.filtrations import Alpha, Cubical
from sklearn_loopforest.functionals import Turning
from sklearn_loopforest.preprocessing import BoundaryPoints, CloudPreprocessor

from .helpers import assert_close, lattice, rotated, uniform, with_island

NEAR_TWINS = np.vstack([uniform(15), uniform(15)[:3] + 1e-16])
CLOUDS = {
    "island": (with_island(30), "alpha"),
    "lattice": (rotated(lattice(5, keep=0.7)), "alpha"),
    "ties": (np.vstack([lattice(7, keep=0.6), lattice(7, keep=0.2, seed=1)]), "alpha"),
    "near twins": (NEAR_TWINS, "delaunay-cech"),
    "weighted": (uniform(20, 3) * [1, 1, 0.1], Alpha(weighted=True)),
    "space": (uniform(25, 3), "delaunay-cech"),
    "lattice in space": (rotated(lattice(3, 3, keep=0.9)), "alpha"),
}


def features(sample, filtration, *more):
    measures = ["auto", "excess_components", "mean_value"]
    summaries = [
        GeneralizedLandscape(measures, resolution=4, signed=True),
        GeneralizedLandscape("constant", n_layers=30, resolution=4),
        GeneralizedCurve(resolution=4, scaling="balanced"),
        HoleStatistics(),
        *more,
    ]
    forest = persistence_forest(sample, filtration)
    rows = [summary.fit_transform([forest]) for summary in summaries]
    assert len(forest.bars[0].cycle().facets) >= 3
    assert summaries[0].landscapes_of(forest)[1].max() >= 0
    return np.hstack(rows)


@pytest.mark.parametrize("name", CLOUDS)
def test_clouds(name):
    cloud, filtration = CLOUDS[name]
    extra = "surface_moments" if "space" in name else Turning(0.5, 0.5)
    outline = OutlineProfile(["shape", extra], radii=[1])
    ours, theirs = (features(x, filtration, outline) for x in (cloud, cloud[::-1]))
    assert_close(ours, theirs)


@pytest.mark.parametrize("boundary", ["smooth", "staircase"])
@pytest.mark.parametrize(("shape", "dtype"), [((9, 8), "u1"), ((5, 6, 6), "f8")])
def test_images(shape, dtype, boundary):
    image = np.random.default_rng(0).integers(0, 4, shape).astype(dtype)
    filtration = Cubical(boundary=boundary, border="closed")
    assert_close(features(image, filtration), features(image[::-1], filtration))


@pytest.mark.parametrize("dimension", [2, 3])
def test_crystals(dimension):
    points, filtration = uniform(3, dimension), Alpha(periodic=True)
    channels = GeneralizedCurve(region="channels", resolution=4)
    crystals = [(x, np.ones(dimension)) for x in (points, points[::-1])]
    assert_close(*(features(crystal, filtration, channels) for crystal in crystals))


def test_pruning(monkeypatch):
    monkeypatch.setattr(tents, "_FEW_BARS", 40)
    X, model = [uniform(70)], GeneralizedLandscape("area", n_layers=2, resolution=6)
    assert_close(model.fit_transform(iter(X)), model.transform(X))


def test_meshes_and_resampling():
    square = [[0, 0], [2, 0], [2, 2], [0, 2]]
    mesh = from_simplices(
        square,
        [[0, 1, 2], [0, 3, 2]],
        [2, 2],
        {(0, 1): 1, (1, 2): 1, (2, 3): 1, (0, 3): 1},
    )
    assert persistence_forest(mesh).diagram.tolist() == [[1, 2]]
    ring = BoundaryPoints(n_points=40).transform([square])
    corners = CloudPreprocessor(subsample=4, method="farthest").transform(ring)[0, 0]
    assert sorted(corners.tolist()) == sorted(square)


def test_the_cycles_of_a_large_sample_are_measured_in_pieces(monkeypatch):
    X, model = [uniform(40), uniform(30, seed=1)], HoleStatistics(["auto", "shape"])
    whole = model.fit_transform(X)
    monkeypatch.setattr("sklearn_loopforest.functionals._base._PIECE", 7)
    assert np.array_equal(model.fit_transform(X), whole)
