"""Tell an outline from points in no order, and from padding."""

from itertools import combinations

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import Delaunay

from .._core.clouds import unit_for
from .._core.paths import describe_steps
from .._core.types import Values, as_c_array

# Real outlines stay below this multiple of their spanning tree's length, and shuffled
# clouds of more than a few dozen points lie above it.
_DETOUR = 4
_PROBES = 64
_FAR = 200  # A vertex that lies so many times as far out as most is a marker.


def check_outline(points: Values, remedy: str) -> None:
    """Refuse a ring with rows that are no vertices, or with its points in no order."""
    longest, total, is_smooth = describe_steps(points)
    ends = points[[0, -2, -1]].tolist() if len(points) > 3 else None
    if ends and ([0, 0] in ends[::2] or ends[1] == ends[2] or 20 * longest > total):
        steps = np.hypot(*np.diff(points, axis=0).T)
        backwards = _padding(points[::-1], steps[::-1])[::-1]
        first_rows = [len(points) - 1 - k for k in backwards]
        if rows := _markers(points) or _padding(points, steps) or first_rows:
            many = f"{len(rows)} rows from {rows[0]} to {rows[-1]}"
            which = f"the rows {rows}" if len(rows) < 6 else many
            raise ValueError(
                f"{which}, at {points[rows[0]].tolist()}, look like padding or missing "
                "values. Drop them. If they are vertices, pass a shapely Polygon."
            )
    if not is_smooth:
        check_order(points, True, remedy)


def _markers(points: Values) -> list[int]:
    middle = np.median(np.unique(points, axis=0), axis=0)
    distances = np.abs(points - middle).max(axis=1)
    usual = np.quantile(np.unique(distances), 0.75, method="lower")
    return np.flatnonzero(distances > _FAR * usual).tolist() if usual else []


def _padding(points: Values, steps: Values) -> list[int]:
    """Return the last rows, if they repeat 0 or a negative filler, or spike to it."""
    x, y = filler = points[-1]
    others = np.flatnonzero((points != filler).any(axis=1))
    if x != y or x > 0 or not len(others) or others[0]:
        return []
    count = others[-1] + 1
    if count == len(points) - 1:  # One row may well be a vertex.
        usual = steps[: count - 1].max()
        gap = np.linalg.norm(points[count - 1] - points[0])
        if count < 8 or gap > 2 * usual or steps[-1] < 5 * usual:
            return []
    return list(range(count, len(points)))


def check_order(points: Values, closed: bool, remedy: str) -> None:
    """Refuse a path that zigzags among its points, and does not follow them."""
    # In this unit no product overflows.
    points = as_c_array(points) / unit_for(float(np.abs(points).max()))
    _, length, is_smooth = describe_steps(points)
    if len(points) < 8 or is_smooth:
        return
    detour = _DETOUR
    if points.shape[1] == 2:
        crossed = _share_crossed(points, closed)
        if closed and _is_sorted(np.diff(points, axis=0), crossed > 0):
            raise ValueError(f"its points are sorted, and so are no outline. {remedy}")
        if not crossed:  # It may be a spiky star.
            return
        detour = _DETOUR // 2 if crossed > 0.6 else _DETOUR
    if length <= detour * np.ptp(points, axis=0).max():
        return
    if length > detour * _spanning_length(points):
        raise ValueError(f"its points are not in order along an outline. {remedy}")


def _is_sorted(steps: Values, crosses_itself: bool) -> bool:
    """Tell whether a ring scans its points line by line."""
    for across, along in steps.T, steps.T[::-1]:
        if (across < 0).any() and (across > 0).any():
            continue
        lines = along[(across == 0) & (along != 0)]
        scans = 2 * len(lines) > len(steps) and np.ptp(np.sign(lines)) == 0
        if (scans and np.count_nonzero(across) > 1) or crosses_itself:
            return True
    return False


def _share_crossed(points: Values, closed: bool) -> float:
    """Return the share of a path's longest edges that cross another, in the plane."""
    z = points @ [1, 1j]
    z = np.append(z, z[0]) if closed else z
    steps = np.diff(z)
    probes = np.argsort(-np.abs(steps))[:_PROBES]
    n_crossed = 0
    for chunk in np.array_split(probes, 1 + len(z) * len(probes) // 2**18):
        own, tiny = steps[chunk, None], 1e-18 * np.abs(steps[chunk]) ** 4
        # Two edges cross if each has the other's ends on its two sides.
        sides = ((z - z[chunk, None]) * own.conj()).imag
        probe, other = np.nonzero(sides[:, :-1] * sides[:, 1:] < -tiny[:, None])
        ends = np.array([z[chunk[probe]], z[chunk[probe] + 1]]) - z[other]
        tail, head = (ends * steps[other].conj()).imag
        n_crossed += len(np.unique(probe[tail * head < -tiny[probe]]))
    return n_crossed / len(probes)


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
