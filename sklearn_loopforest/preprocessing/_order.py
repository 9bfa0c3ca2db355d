"""Tell an outline from points in no order."""

from itertools import combinations

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import Delaunay

from .._core.types import Values

# Real outlines stay below this multiple of their spanning tree's length, and shuffled
# clouds of more than a few dozen points lie above it.
_DETOUR = 4
_PROBES = 64


def check_order(points: Values, remedy: str) -> None:
    """Refuse a path that zigzags among its points, and does not follow them."""
    steps = np.diff(points, axis=0)
    lengths = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    # Most outlines pass at once. Each of their steps goes on much like the last.
    onwards = np.einsum("ij,ij->", steps[1:], steps[:-1])
    if len(points) < 8 or onwards > 0.5 * (lengths @ lengths):
        return
    if lengths.sum() <= _DETOUR * np.ptp(points, axis=0).max():
        return
    if points.shape[1] == 2 and not _crosses_itself(points):  # It may be a spiky star.
        return
    if lengths.sum() > _DETOUR * _spanning_length(points):
        raise ValueError(f"its points are not in order along an outline. {remedy}")


def _crosses_itself(points: Values) -> bool:
    """Test some of the longest edges of a path in the plane against all the others."""
    z = points @ [1, 1j]
    tails, steps = z[:-1], np.diff(z)
    for k in np.argsort(-np.abs(steps))[:_PROBES]:
        offsets = tails - tails[k]
        ours = [(x * steps[k].conjugate()).imag for x in (offsets, offsets + steps)]
        theirs = [(x * steps.conj()).imag for x in (-offsets, steps[k] - offsets)]
        tiny = 1e-18 * np.abs(steps[k]) ** 4
        if ((ours[0] * ours[1] < -tiny) & (theirs[0] * theirs[1] < -tiny)).any():
            return True
    return False


def _spanning_length(points: Values) -> float:
    """Return the length of the minimum spanning tree, or above 3D a little more."""
    points = np.unique(points - points.mean(axis=0), axis=0)
    if len(points) < 6:
        return np.inf
    cells = Delaunay(points[:, :3], qhull_options="QJ").simplices
    pairs = np.vstack(
        [cells[:, ends] for ends in combinations(range(cells.shape[1]), 2)]
    )
    tails, heads = np.unique(np.sort(pairs, axis=1), axis=0).T
    lengths = np.linalg.norm(points[tails] - points[heads], axis=1)
    graph = coo_array((lengths, (tails, heads)), shape=(len(points),) * 2)
    return float(csgraph.minimum_spanning_tree(graph).sum())
