"""The triangulation, against rational arithmetic and against gudhi."""

import os
from fractions import Fraction

import numba
import numpy as np
import pytest

from sklearn_loopforest import GeneralizedLandscape, persistence_forest
from sklearn_loopforest._core import bowyer_watson, memory, predicates
from sklearn_loopforest._core.insertion_order import insertion_order
from sklearn_loopforest.filtrations import Alpha

from ..helpers import ROOT, lattice, noisy_sphere, run_python, uniform
from ..oracle import alpha_tree
from . import degenerate
from .degenerate import triangulated


def helix(n):
    t = np.linspace(0, 6, n)
    return np.column_stack([np.cos(t), np.sin(t), t])


def skew_lines(n):
    t = np.random.default_rng(0).random(n)
    return np.vstack([np.c_[t, 0 * t, 0 * t], np.c_[0 * t + 0.5, t - 0.5, 0 * t + 1]])


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "points",
    [
        uniform(3000),
        uniform(1500, 3),
        noisy_sphere(1000, 2, noise=1e-9),
        # One point sees every cell, so that every table has to grow.
        np.vstack([noisy_sphere(2500, 3, noise=1e-7), np.zeros(3)]),
        skew_lines(120),
    ],
    ids=["square", "cube", "circle", "sphere", "skew lines"],
)
def test_generic_clouds_have_gudhis_cells(points, weighted):
    radii = uniform(len(points), 1, 5)[:, 0] / 30 if weighted else None
    cloud, cells, _ = triangulated(
        np.c_[points, radii] if weighted else points, weighted
    )
    tree = alpha_tree(points, radii)
    theirs = [s for s, _ in tree.get_simplices() if len(s) == cells.shape[1]]
    assert sorted(np.sort(cloud.frame.rows[cells]).tolist()) == sorted(theirs)


@pytest.mark.parametrize("start", range(0, 216, 36))
def test_degenerate_clouds(start):
    assert degenerate.check_seeds(start, start + 36) > 30


def test_degenerate_clouds_in_a_batch():
    degenerate.check_batches()


@pytest.mark.ci
def test_thousands_of_degenerate_clouds_with_bounds_checks(tmp_path):
    # numba's cache does not know of the checks, so these need one of their own.
    variables = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    code = """
import numpy as np
from sklearn_loopforest._core.trees import accumulate
from tests.geometry import degenerate, test_delaunay as tests
try:
    accumulate(np.array([9], np.int32), np.zeros((2, 1)))
except IndexError:
    tests.triangulated(tests.skew_lines(150))
    tests.triangulated(np.vstack([tests.noisy_sphere(4000, 3, noise=0), np.zeros(3)]))
    degenerate.check_batches()
    print(degenerate.check_seeds(1000, 3000))
"""
    assert int(run_python("-c", code, cwd=ROOT, env=os.environ | variables)) > 1850


@pytest.mark.parametrize("fault", ["weight", "lost cell", "inside out"])
def test_the_rational_check_finds_faults(fault):
    cloud, cells, mates = triangulated(lattice(4))
    weights = cloud.weights.copy()
    if fault == "weight":
        weights[[5, 6]] = 1e-40, -1e-40
        weights[[9, 10]] = 2e-40, -3e-40
    elif fault == "lost cell":
        cells, mates = cells[:-1], np.where(mates >= mates.size - 3, -1, mates)[:-1]
        cells[0] = cells[1]
    else:
        cells[0] = cells[0, ::-1]
    with pytest.raises(AssertionError):
        degenerate.assert_is_delaunay(cloud.frame.vertices, weights, cells, mates)


@numba.njit
def signs(a, b, c, d, e):
    return (
        predicates.orientation_2d((a, b, c), 4.0),
        predicates.orientation_3d((a, b, c, d), 4.0),
        predicates.in_circle((a, b, c, d), 4.0),
        predicates.in_sphere((a, b, c, d, e), 4.0),
    )


def test_predicates_have_the_sign_of_exact_determinants():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(1500):
        balls = rng.integers(0, 3, (5, 4)) * [0.1, 0.1, 0.1, 0.01]
        balls[:, :3] += rng.choice([0, 0.7, 1e6])
        balls += rng.integers(-1, 2, (5, 4)) * rng.choice([0, 2.0**-55, 2.0**-88])
        exact = np.frompyfunc(Fraction, 1, 1)(balls)
        expected = [
            degenerate._determinant((exact[1 : d + 1, :d] - exact[0, :d]).tolist())
            for d in (2, 3)
        ]
        for d in (2, 3):
            lifted = np.c_[exact[:, :d], (exact[:, :d] ** 2).sum(axis=1) - exact[:, 3]]
            rows = lifted[1 : d + 2] - lifted[0]
            expected.append(-degenerate._determinant(rows.tolist()))
        expected = [(x > 0) - (x < 0) for x in expected]
        assert np.sign(signs(*map(tuple, balls))).tolist() == expected
        seen |= set(enumerate(expected))
    assert len(seen) == 12


@pytest.mark.parametrize("dimension", [2, 3])
def test_insertion_stays_local_beside_a_far_outlier(dimension):
    points = np.vstack([uniform(20_000, dimension), np.full(dimension, 1e9)])
    points = points[points[:, 0].argsort()]
    order = insertion_order(points, np.array([0, len(points)]))
    assert sorted(order) == list(range(len(points)))
    steps = np.linalg.norm(np.diff(points[order], axis=0), axis=1)
    assert np.median(steps) < 2 * len(points) ** (-1 / dimension)


def test_max_cells_is_exact_and_names_the_sample():
    cloud = uniform(300, 3)
    count = len(triangulated(cloud)[1])
    assert persistence_forest(cloud, Alpha(max_cells=count)).bars
    model = GeneralizedLandscape(filtration=Alpha(max_cells=count - 1))
    with pytest.raises(ValueError, match=r"sample 1.*max_cells=.*jitter"):
        model.fit([cloud[:50], cloud])


@pytest.mark.parametrize(
    ("limit", "error"), [(None, MemoryError), (200_000, ValueError)]
)
def test_a_helix_is_refused_early(limit, error, monkeypatch):
    reached, insert = [], bowyer_watson.insert

    def watched(t, *arguments):
        done = insert(t, *arguments)
        reached.append(t.counters[bowyer_watson.N_ROWS])
        return done

    monkeypatch.setattr(bowyer_watson, "insert", watched)
    monkeypatch.setattr(memory, "available_memory", lambda: 8 * 10**9)
    with pytest.raises(error, match="smooth curve"):
        persistence_forest(helix(50_000), Alpha(max_cells=limit))
    assert max(reached) < 3_000_000  # of about a billion
