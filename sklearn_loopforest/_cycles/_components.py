"""Count the components of cycles, each afresh."""

import numpy as np

from .._compile import ALONE, Layout, compiled, find, lies_above, unite
from .._types import Indices, Longs, Values

_SIDES_PER_CALL = 4_000_000  # between two calls, Python can take a Ctrl-C


def count_components(
    sides: tuple[Indices, Indices, Longs], layout: Layout, regions: Indices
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
    part: Longs,
    regions: Indices,
    starts: Longs,
    stops: Longs,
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
