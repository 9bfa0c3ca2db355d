"""Seeded degenerate clouds, and a check of their triangulations in exact fractions.

`python -m tests.geometry.degenerate START STOP` checks those seeds.
"""

import sys
import warnings
from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np

from sklearn_loopforest import ForestTransformer, persistence_forest
from sklearn_loopforest._core.clouds import prepare
from sklearn_loopforest._core.delaunay import delaunay_cells
from sklearn_loopforest.filtrations import Alpha

from ..helpers import assert_same_diagram
from ..oracle import gudhi_diagram


def _lattice(rng, n, d):
    return rng.integers(0, rng.integers(2, 6), (n, d)).astype(float)


def _turned(rng, points):
    return points @ np.linalg.qr(rng.normal(size=(points.shape[1],) * 2))[0]


def _exactly_cospherical(rng, n, d):
    corner = rng.choice(
        [(1, 8), (4, 7)] if d == 2 else [(1, 4, 8), (4, 4, 7), (0, 0, 9)], n
    )
    return rng.permuted(corner, axis=1) * rng.choice([-1.0, 1.0], (n, d))


def _cospherical(rng, n, d):
    points = rng.normal(size=(n, d))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _nearly_flat(rng, n, d):
    return _turned(
        rng, rng.random((n, d)) * [*[1] * (d - 1), 10 ** -rng.uniform(3, 12)]
    )


def _repeated(rng, n, d):
    points = rng.random((n // 2 + d, d)).repeat(2, axis=0)
    return points + rng.normal(size=points.shape) * rng.choice([0, 1e-16, 1e-13])


def _outlier(rng, n, d):
    far = rng.normal(size=(2, d)) * 10 ** rng.uniform(2, 9)
    return np.vstack([_lattice(rng, n, d), far])


def _lines(rng, n, d):
    starts, steps = rng.integers(-3, 4, (2, 3, d))
    which = rng.integers(3, size=n)
    return starts[which] + rng.integers(9, size=(n, 1)) * steps[which] * 1.0


KINDS = [
    _lattice,
    lambda rng, n, d: _turned(rng, _lattice(rng, n, d)),
    lambda rng, n, d: _lattice(rng, n, d) * 0.1 + 10.0 ** rng.integers(5),
    _exactly_cospherical,
    _cospherical,
    _nearly_flat,
    _repeated,
    _outlier,
    _lines,
]


def sample_of(seed):
    """Return points with a last column of radii, which in half the samples are 0."""
    rng = np.random.default_rng(seed)
    d, n = 2 + seed % 2, rng.integers(5, 28)
    points = KINDS[seed // 2 % len(KINDS)](rng, n, d)
    sizes = [[0], [0], [0], [0.5], [0, 0.5, 1], [0, 0, 0.1, 3]][rng.integers(6)]
    scale = rng.choice([1, 1, 1, 2.0**-400, 2.0**400, 1e-30, 3e41])
    return np.column_stack([points, rng.choice(sizes, len(points))]) * scale


def _determinant(rows):
    if len(rows) == 1:
        return rows[0][0]
    return sum(
        (-1) ** k * row[0] * _determinant([r[1:] for r in rows[:k] + rows[k + 1 :]])
        for k, row in enumerate(rows)
    )


def _plane(corners):
    """Return c such that c · (p - corners[0]) is the volume of the corners and p."""
    edges = (corners[1:] - corners[0]).tolist()
    axes = np.eye(corners.shape[1], dtype=int).tolist()
    return np.array([_determinant([*edges, axis]) for axis in axes], dtype=object)


def assert_is_delaunay(vertices, weights, cells, mates):
    """Check that the cells cover the lower hull of the lifted points once."""
    exact = np.frompyfunc(Fraction, 1, 1)
    points = exact(vertices)
    lifted = np.column_stack([points, (points * points).sum(axis=1) - exact(weights)])
    common = max(x.denominator for x in lifted.flat)
    lifted = np.frompyfunc(int, 1, 1)(lifted * common)
    points, width = lifted[:, :-1], cells.shape[1]
    for cell in cells:
        plane = _plane(lifted[cell])
        assert plane[-1] > 0, "a cell is flat or inside out"
        assert min((lifted - lifted[cell[0]]) @ plane) >= 0, "a sphere is not empty"

    counts = Counter(f for cell in cells for f in combinations(sorted(cell), width - 1))
    for (cell, slot), mate in np.ndenumerate(mates):
        facet = np.sort(np.delete(cells[cell], slot))
        assert counts[tuple(facet)] == 1 + (mate >= 0)
        heights = (points - points[facet[0]]) @ _plane(points[facet])
        heights *= 1 if heights[cells[cell, slot]] > 0 else -1
        if mate < 0:
            assert min(heights) >= 0, "an open facet is not on the convex hull"
        else:
            assert mates.flat[mate] == cell * width + slot
            assert set(facet) < set(cells[mate // width])
            assert heights[cells.flat[mate]] < 0, "two neighbours overlap"


def triangulated(sample, weighted=False):
    """Return the cloud in working coordinates, its cells, and their mates."""
    cloud = prepare([sample], np.array([np.finfo(sample.dtype).eps], float), weighted)
    return cloud, *delaunay_cells(cloud)[:2]


def check(seed):
    """Check one sample, and tell whether it had any cells."""
    sample = sample_of(seed)
    cloud, cells, mates = triangulated(sample, weighted=True)
    vertices, weights = cloud.frame.vertices, cloud.weights
    if not len(cells):
        return False
    assert_is_delaunay(vertices, weights, cells, mates)

    weighted = bool(weights.any())
    sample = sample if weighted else sample[:, :-1]
    ours = persistence_forest(sample, Alpha(weighted))
    shuffled = persistence_forest(
        np.random.default_rng(0).permutation(sample), Alpha(weighted)
    )
    assert np.array_equal(
        *(forest.__getstate__()["cells"] for forest in (ours, shuffled))
    )

    radii = np.sqrt(weights) if weighted else None
    theirs = gudhi_diagram(vertices, radii)
    diagrams = [ours.diagram / cloud.frame.units, theirs]
    tolerance = 1e-9 + 8 * cloud.frame.noises[0] / np.abs(theirs).max(initial=1e-3)
    if weighted:  # compare powers: near 0 the root magnifies rounding
        diagrams = [d * np.abs(d) + 2 * weights.max() for d in diagrams]
    assert_same_diagram(*diagrams, tolerance)
    return True


def check_seeds(start, stop):
    count = 0
    for seed in range(start, stop):
        try:
            count += check(seed)
        except BaseException as error:
            error.add_note(f"The seed is {seed}.")
            raise
    return count


def check_batches():
    """Check that degenerate samples get in a batch the cells that they get alone."""
    samples = [sample_of(seed) for seed in range(200)]
    for width in 3, 4:
        X = [sample for sample in samples if sample.shape[1] == width]
        with warnings.catch_warnings(action="ignore"):
            together = ForestTransformer(Alpha(weighted=True)).transform(X)[:, 0]
            alone = [persistence_forest(x, Alpha(weighted=True)) for x in X]
        assert len(X) > 50
        for ours, theirs in zip(together, alone, strict=True):
            for key in "cells", "cell_values", "early_values", "first_holes":
                assert np.array_equal(
                    ours.__getstate__()[key], theirs.__getstate__()[key]
                )


if __name__ == "__main__":
    print(check_seeds(*map(int, sys.argv[1:])))
