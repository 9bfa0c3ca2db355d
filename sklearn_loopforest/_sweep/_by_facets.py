"""The sweep: take the facets away, from the largest value down.

At the end of time everything is filled. Going back, cells empty and facets vanish,
so the *voids* (the holes and the outside) only grow and merge, and union-find can
follow them. All facets of one value vanish together, in two steps:

1. Note which hole lay on each side of each, and unite the voids there.
2. Give every void that changed a new hole, the parent of those noted.
"""

from typing import NamedTuple

import numpy as np

from .._compile import ALONE, compiled, find, helper, in_parts, prefetch, unite
from .._types import MAX_INDEX, OUTSIDE, Indices, Values
from ..complexes import FacetGraph, Holes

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
    table = np.empty((n_cells + 1, 4), np.int32)  # The voids, with a row per cell.
    room = n_cells + n_facets + 3  # two spare rows take the writes for what is no hole
    holes = Holes(
        np.empty(room),
        np.empty(room),
        np.empty(room, np.int32),
        np.empty(n_cells + 1, np.int32),
        np.empty(n_facets, np.int32),
        np.empty(n_facets, np.int32),
    )
    notes = np.empty((n_facets, 4), np.int32)
    left, n = n_facets, 0
    for pause, _ in in_parts(n_facets)[::-1]:
        left, n = _sweep(graph, table, notes, holes, left, pause, n)
    # Copies release the room that was set aside for the worst case.
    starts, ends, parents, *rest = holes
    return Holes(starts[:n].copy(), ends[:n].copy(), parents[:n].copy(), *rest)


@compiled
def _sweep(
    graph: FacetGraph,
    table: Indices,
    notes: Indices,
    holes: Holes,
    left: int,
    pause: int,
    n_holes: int,
) -> tuple[int, int]:
    """Go on until at most `pause` facets are left. Count them, and the holes."""
    cell_values, facet_values, order = graph.schedule
    outside = len(cell_values)
    voids = _Voids(table[:, 0], table[:, 1], table[:, 2], table[:, 3])
    if not _has_usual_strides(graph, voids, notes):
        return -1, -1
    if left == len(order):
        _clear(voids, holes)
    while left > pause:
        value, n_notes = facet_values[order[left - 1]], 0

        while left and facet_values[order[left - 1]] == value:
            left -= 1
            _prefetch(graph, voids, holes, left)
            facet = order[left]
            a = find(voids.up, graph.sides[facet, 0])
            b = find(voids.up, _second_side(graph, facet))
            if (a == outside) & (b == outside):
                holes.swallows[facet] = OUTSIDE
                holes.surrounds[facet] = _meeting(graph, voids, facet)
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
            if absorbed == outside:  # its two sides were one void already
                holes.surrounds[facet] = _meeting(graph, voids, facet)
            else:
                holes.surrounds[facet] = hole
                voids.absorbed_in[absorbed] = _NEVER if hole == OUTSIDE else hole
            for side in range(2):
                part, cell = notes[k, side], graph.sides[facet, side]
                holes.starts[part], holes.parents[part] = value, hole
                # A cell that empties with this facet was never a hole on its own.
                late = (cell != OUTSIDE) & (cell_values[cell] == value)
                holes.of_cell[cell] = hole if late else holes.of_cell[cell]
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
    cell = min(root, len(cell_values) - 1)  # the outside is never `_FILLED`
    opens = (voids.hole[root] == _FILLED) & (cell_values[cell] > value)
    holes.ends[n_holes] = cell_values[cell]
    voids.hole[root] = n_holes if opens else voids.hole[root]
    holes.of_cell[root] = n_holes if opens else holes.of_cell[root]
    return n_holes + opens


@helper
def _second_side(graph: FacetGraph, facet: int) -> int:
    cell = graph.sides[facet, 1]
    return len(graph.schedule.cells) if cell == OUTSIDE else cell


@helper
def _clear(voids: _Voids, holes: Holes) -> None:
    for cell in range(len(voids.up)):
        voids.up[cell], voids.hole[cell] = ALONE, _FILLED
        voids.absorbed_in[cell], holes.of_cell[cell] = _NEVER, OUTSIDE
    # The outside counts as the largest void, so it is never absorbed.
    voids.up[-1], voids.hole[-1] = -len(voids.up), OUTSIDE


@helper
def _meeting(graph: FacetGraph, voids: _Voids, facet: int) -> int:
    """Find the hole in which a facet's two cells came to share a void.

    Climb from both, always along the earlier absorption.
    """
    a, b, hole = graph.sides[facet, 0], _second_side(graph, facet), OUTSIDE
    while a != b:
        hole = min(voids.absorbed_in[a], voids.absorbed_in[b])
        if hole == _NEVER:
            return OUTSIDE
        first = voids.absorbed_in[a] == hole
        a, b = voids.absorber[a if first else b], b if first else a
    return hole


# Tuning


@helper
def _has_usual_strides(graph: FacetGraph, voids: _Voids, notes: Indices) -> bool:
    """This always holds, but once it is tested the compiler can count on it."""
    rows = graph.sides.shape[1] == 2 and notes.shape[1] == 4
    return rows and voids.up.strides[0] == 16 and voids.hole.strides[0] == 16


@helper
def _prefetch(graph: FacetGraph, voids: _Voids, holes: Holes, rank: int) -> None:
    order = graph.schedule.order
    if len(order) > 20_000 and rank >= 32:
        far, near, next_ = order[rank - 32], order[rank - 16], order[rank - 6]
        prefetch(graph.sides, far)
        prefetch(graph.schedule.facets, far)
        prefetch(holes.swallows, near)
        prefetch(holes.surrounds, near)
        for side in range(2):
            prefetch(voids.up, graph.sides[near, side])
            prefetch(graph.schedule.cells, graph.sides[near, side])
            prefetch(holes.of_cell, graph.sides[near, side])
            prefetch(voids.up, voids.up[graph.sides[next_, side]])
