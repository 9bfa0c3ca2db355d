"""The sweep: take the facets away, from the largest value down.

At the end of time everything is filled. Going back, cells empty and facets vanish,
so the *voids* (the holes and the outside) only grow and merge, and union-find can
follow them. All facets of one value vanish together, in two steps:

1. Note which hole lay on each side of each, and unite the voids there.
2. Give every void that changed a new hole, the parent of those noted.
"""

from typing import NamedTuple

import numpy as np

from .._utils._jit import CACHED_ROWS, compiled, helper, in_parts, prefetch
from .._utils._sets import ALONE, find, unite
from .._utils._types import MAX_INDEX, OUTSIDE, Indices, Values
from ..complexes._records import FacetGraph, Holes

_FILLED = -2  # in place of a hole: the cell is not yet empty
_NEVER = MAX_INDEX


class _Voids(NamedTuple):
    """Union-find on the cells, and on one more member for the outside."""

    up: Indices
    hole: Indices  # for a root: its void's present hole
    # For a former root: which root absorbed it, and in which hole. `find` shortens
    # the paths in `up`, but these stay, and tell later where any two cells met.
    absorber: Indices
    absorbed_in: Indices


def sweep_facets(graph: FacetGraph) -> Holes:
    n_cells, n_facets = len(graph.schedule.cells), len(graph.sides)
    voids = _Voids(*np.empty((n_cells + 1, 4), np.int32).T)  # one cache line per cell
    holes = Holes(
        np.empty(n_cells + n_facets),
        np.empty(n_cells + n_facets),
        np.empty(n_cells + n_facets, np.int32),
        np.empty(n_cells + 1, np.int32),
        np.empty(n_facets, np.int32),
        np.empty(n_facets, np.int32),
    )
    _clear(voids, holes)
    notes = np.empty((n_facets, 4), np.int32)
    left, n = n_facets, 0
    for pause, _ in in_parts(n_facets)[::-1]:
        left, n = _sweep(graph, voids, notes, holes, left, pause, n)
    _find_meetings(graph.sides, voids, holes)
    # Copies release the room that was set aside for the worst case.
    starts, ends, parents, *rest = holes
    return Holes(starts[:n].copy(), ends[:n].copy(), parents[:n].copy(), *rest)


@compiled
def _sweep(
    graph: FacetGraph,
    voids: _Voids,
    notes: Indices,
    holes: Holes,
    left: int,
    pause: int,
    n_holes: int,
) -> tuple[int, int]:
    """Go on until at most `pause` facets are left. Return how many are, and the holes."""
    cell_values, facet_values, order = graph.schedule
    outside = len(cell_values)
    while left > pause:
        value, n_notes = facet_values[order[left - 1]], 0

        while left and facet_values[order[left - 1]] == value:
            left -= 1
            _prefetch(graph, voids, left)
            facet = order[left]
            a = find(voids.up, graph.sides[facet, 0])
            b = find(voids.up, _second_side(graph, facet))
            if a == outside and b == outside:
                continue
            n_holes = _open(voids, holes, cell_values, a, value, n_holes)
            n_holes = _open(voids, holes, cell_values, b, value, n_holes)
            notes[n_notes, 0], notes[n_notes, 1] = voids.hole[a], voids.hole[b]
            notes[n_notes, 2], notes[n_notes, 3] = facet, outside
            if a != b:
                root, absorbed = unite(voids.up, a, b)
                voids.absorber[absorbed], notes[n_notes, 3] = root, absorbed
            n_notes += 1

        first_new = n_holes
        for k in range(n_notes):
            facet, absorbed = notes[k, 2], notes[k, 3]
            root = find(voids.up, graph.sides[facet, 0])
            if root != outside and voids.hole[root] < first_new:
                voids.hole[root], holes.ends[n_holes] = n_holes, value
                n_holes += 1
            hole = holes.swallows[facet] = voids.hole[root]
            if absorbed != outside and hole != OUTSIDE:
                voids.absorbed_in[absorbed] = hole
            for side in range(2):
                part, cell = notes[k, side], graph.sides[facet, side]
                if part >= 0:
                    holes.starts[part], holes.parents[part] = value, hole
                if cell != OUTSIDE and cell_values[cell] == value:
                    holes.of_cell[cell] = hole  # it was never a hole on its own
    return left, n_holes


@helper
def _open(
    voids: _Voids,
    holes: Holes,
    cell_values: Values,
    root: int,
    value: float,
    n_holes: int,
) -> int:
    """Make a hole of a cell that we meet for the first time, if it emptied earlier."""
    if voids.hole[root] != _FILLED or cell_values[root] == value:
        return n_holes
    voids.hole[root] = holes.of_cell[root] = n_holes
    holes.ends[n_holes] = cell_values[root]
    return n_holes + 1


@helper
def _second_side(graph: FacetGraph, facet: int) -> int:
    cell = graph.sides[facet, 1]
    return len(graph.schedule.cells) if cell == OUTSIDE else cell


@compiled
def _clear(voids: _Voids, holes: Holes) -> None:
    for cell in range(len(voids.up)):
        voids.up[cell], voids.hole[cell] = ALONE, _FILLED
        voids.absorbed_in[cell], holes.of_cell[cell] = _NEVER, OUTSIDE
    for facet in range(len(holes.swallows)):
        holes.swallows[facet] = OUTSIDE
    # The outside counts as the largest void, so it is never absorbed.
    voids.up[-1], voids.hole[-1] = -len(voids.up), OUTSIDE


@compiled
def _find_meetings(sides: Indices, voids: _Voids, holes: Holes) -> None:
    """Climb from both sides of each facet, always along the earlier absorption."""
    for facet in range(len(sides)):
        a, b = sides[facet, 0], sides[facet, 1]
        hole = _NEVER
        if (holes.of_cell[a] != OUTSIDE) & (holes.of_cell[b] != OUTSIDE):
            while a != b:
                if voids.absorbed_in[a] > voids.absorbed_in[b]:
                    a, b = b, a
                hole = voids.absorbed_in[a]
                if hole == _NEVER:
                    break
                a = voids.absorber[a]
        holes.surrounds[facet] = OUTSIDE if hole == _NEVER else hole


@helper
def _prefetch(graph: FacetGraph, voids: _Voids, rank: int) -> None:
    if rank >= CACHED_ROWS:
        order = graph.schedule.order
        far, near, next_ = order[rank - 32], order[rank - 16], order[rank - 6]
        prefetch(graph.sides, far)
        prefetch(graph.schedule.facets, far)
        for side in range(2):
            prefetch(voids.up, graph.sides[near, side])
            prefetch(graph.schedule.cells, graph.sides[near, side])
            prefetch(voids.up, voids.up[graph.sides[next_, side]])
