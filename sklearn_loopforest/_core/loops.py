"""Order the edges of a cycle into closed walks, and count its components."""

import numpy as np

from .jit import compiled, helper
from .predicates import orientation_2d
from .trees import ALONE, Layout, find, lies_above, unite
from .types import Flags, Indices, Int64Array, Values


def find_loops(edges: Indices, places: Values, leftmost: bool) -> list[Indices]:
    """Return walks of vertices, each from its least, in the order of those.

    `places` has the coordinates of `edges`. Vertices are numbered lexicographically,
    so the first walk is an outer one.
    """
    if not len(edges):
        return []
    order = np.lexsort(edges.T[::-1])
    edges, places = edges.take(order, axis=0), places.take(order, axis=0)
    onward = edges[:, 0].searchsorted(edges[:, 1])
    walked, ends = np.empty(len(edges), np.int32), np.empty(len(edges), np.int64)
    used, turn = np.zeros(len(edges), bool), 1.0 if leftmost else -1.0
    reach = 2 * float(np.abs(places).max()) + 1
    n_loops = _walk(edges, places, onward, turn, reach, used, walked, ends)
    return np.split(walked, ends[: n_loops - 1])


def total_turning(loop: Values) -> float:
    """Return the sum of the absolute angles by which a closed walk turns."""
    z = loop[:, 0] + 1j * loop[:, 1]
    steps = z - np.roll(z, 1)
    return float(np.abs(np.angle(steps * np.roll(steps, 1).conj())).sum())


@compiled
def _walk(
    edges: Indices,
    places: Values,
    onward: Int64Array,
    turn: float,
    reach: float,
    used: Flags,
    walked: Indices,
    ends: Int64Array,
) -> int:
    n_walked = n_loops = 0
    for start in range(len(edges)):
        if used[start]:
            continue
        edge = start
        while not used[edge]:
            used[edge], walked[n_walked] = True, edges[edge, 0]
            n_walked += 1
            best, other = -1, onward[edge]
            while other < len(edges) and edges[other, 0] == edges[edge, 1]:
                free = other == start or not used[other]
                if free and (
                    best < 0 or _is_sharper(places, edge, other, best, turn, reach)
                ):
                    best = other
                other += 1
            edge = best
        ends[n_loops] = n_walked
        n_loops += 1
    return n_loops


@helper
def _is_sharper(
    places: Values, edge: int, a: int, b: int, turn: float, reach: float
) -> bool:
    """Tell whether, after `edge`, a turns farther to the chosen side than b does."""
    tail = (places[edge, 0, 0], places[edge, 0, 1], 0.0, 0.0)
    head = (places[edge, 1, 0], places[edge, 1, 1], 0.0, 0.0)
    tip_a = (places[a, 1, 0], places[a, 1, 1], 0.0, 0.0)
    tip_b = (places[b, 1, 0], places[b, 1, 1], 0.0, 0.0)
    if tip_a == tail or tip_b == tail:  # turning back is the last resort
        return tip_b == tail
    side_a = turn * np.sign(orientation_2d((tail, head, tip_a), reach))
    side_b = turn * np.sign(orientation_2d((tail, head, tip_b), reach))
    if side_a != side_b:
        return side_a > side_b
    return turn * orientation_2d((head, tip_b, tip_a), reach) > 0


_SIDES_PER_CALL = 4_000_000  # between two calls, Python can take a Ctrl-C


def count_components(
    sides: tuple[Indices, Indices, Indices], layout: Layout, regions: Indices
) -> Values:
    """Take the sides' corners, where they leave, and their offsets in the layout."""
    corners, leaves, offsets = sides
    starts, stops = offsets[layout.firsts[regions]], offsets[layout.places[regions] + 1]
    used = corners[starts.min() : stops.max()]
    up, visits = np.full((2, used.max(initial=0) + 1), -1, np.int32)
    counts = np.zeros(len(regions))
    calls = (stops - starts).cumsum() // _SIDES_PER_CALL
    for part in np.split(np.arange(len(regions)), np.flatnonzero(np.diff(calls)) + 1):
        _count(part, regions, starts, stops, corners, leaves, up, visits, counts)
    return counts


@compiled
def _count(
    part: Int64Array,
    regions: Indices,
    starts: Indices,
    stops: Indices,
    corners: Indices,
    leaves: Indices,
    up: Indices,
    visits: Indices,
    counts: Values,
) -> None:
    for i in part:
        for side in range(starts[i], stops[i]):
            if not lies_above(leaves[side], regions[i]):
                continue
            for k in range(corners.shape[1]):
                vertex = corners[side, k]
                if visits[vertex] != i:
                    visits[vertex], up[vertex] = i, ALONE
                    counts[i] += 1
                a, b = find(up, corners[side, 0]), find(up, vertex)
                if a != b:
                    unite(up, a, b)
                    counts[i] -= 1
