"""The sweep: take the facets away, from the largest value down.

At the end of time everything is filled. Going back, cells empty and facets vanish,
so the *voids* (the holes and the outside) only grow and merge, and union-find can
follow them. All facets of one value vanish together, in two steps:

1. Note which hole lay on each side of each, and unite the voids there.
2. Give every void that changed a new hole, the parent of those noted.

A void that meets the outside is only marked as part of it. So cells with two roots
never shared a hole.
"""

from typing import NamedTuple

import numpy as np

from .holes import Holes
from .jit import (
    CACHED_ROWS,
    allow_interrupt,
    compiled,
    helper,
    prefetch,
    unsigned,
    wide,
)
from .mesh import Mesh
from .snap import Schedule
from .trees import ALONE, find, unite
from .types import MAX_INDEX, OUTSIDE, Indices, Values

_FILLED = -2  # Until a cell empties, it has `_FILLED - cell` in place of a hole.
_NEVER = MAX_INDEX


class _Voids(NamedTuple):
    """Union-find on the cells, and on one more member for the outside."""

    up: Indices
    hole: Indices  # for a root: its void's present hole, or OUTSIDE
    # For a former root: which root absorbed it, and in which hole. `find` shortens
    # the paths in `up`, but these stay, and tell later where any two cells met.
    absorber: Indices
    absorbed_in: Indices


class _Graph(NamedTuple):
    """The dual graph, whose edges are the facets."""

    facet_cells: Indices
    schedule: Schedule


def sweep_facets(mesh: Mesh, schedule: Schedule) -> Holes:
    n_cells, n_facets = len(mesh.cells), len(mesh.facets)
    table = np.empty((n_cells + 1, 4), np.int32)  # The voids, with a row per cell.
    room = n_cells + n_facets + 2  # A spare row takes the writes for what is no hole.
    holes = Holes(
        starts=np.empty(room),
        ends=np.empty(room),
        parents=np.empty(room, np.int32),
        of_cell=np.empty(n_cells + 1, np.int32),
        leaves_signed=np.empty(n_facets, np.int32),
        leaves_unsigned=np.empty(n_facets, np.int32),
        hole_starts=np.zeros(len(mesh.cell_starts), np.int64),
        cell_starts=mesh.cell_starts,
        facet_starts=mesh.facet_starts,
    )
    notes = np.empty((n_facets, 4), np.int32)
    _sweep(_Graph(mesh.facet_cells, schedule), table, notes, holes)
    for array in holes.starts, holes.ends, holes.parents:
        array.resize(holes.hole_starts[-1], refcheck=False)  # No view of it exists.
    return holes


@compiled
def _sweep(graph: _Graph, table: Indices, notes: Indices, holes: Holes) -> None:
    """Fill `holes`. The table has room for the voids, and `notes` for step 1."""
    facet_cells, (cell_values, _, order) = graph
    spare, n_holes = len(cell_values), 0
    voids = _Voids(table[:, 0], table[:, 1], table[:, 2], table[:, 3])
    if not _has_usual_strides(graph, voids, notes):
        return
    _clear(voids, holes)
    for sample in range(len(holes.facet_starts) - 1):
        first, left = holes.facet_starts[sample], holes.facet_starts[sample + 1]
        while left > first:
            value, n_notes, root = _value_at(graph, left - 1), 0, spare

            while left > first and _value_at(graph, left - 1) == value:
                left -= 1
                allow_interrupt(left)
                if left - first > CACHED_ROWS:
                    _prefetch(graph, voids, holes, left)
                facet = _index(order[unsigned(left)])
                a = _index(find(voids.up, _index(facet_cells[facet, 0])))
                b = _index(find(voids.up, min(_index(facet_cells[facet, 1]), spare)))
                n_holes = _open(voids, holes, cell_values, a, value, n_holes)
                n_holes = _open(voids, holes, cell_values, b, value, n_holes)
                if max(voids.hole[a], voids.hole[b]) == OUTSIDE:  # Neither is a hole.
                    voids.hole[a] = voids.hole[b] = OUTSIDE
                    holes.leaves_signed[facet] = OUTSIDE
                    holes.leaves_unsigned[facet] = OUTSIDE
                    if a == b:
                        last = _lowest_common_hole(graph, voids, facet)
                        holes.leaves_unsigned[facet] = last
                    continue
                note = notes[unsigned(n_notes)]
                note[0], note[1] = voids.hole[a], voids.hole[b]
                note[2], note[3], root = facet, spare, a
                if (note[0] == OUTSIDE) | (note[1] == OUTSIDE):
                    voids.hole[a], voids.hole[b], note[3] = OUTSIDE, OUTSIDE, a
                elif a != b:
                    root, absorbed = unite(voids.up, a, b)
                    voids.absorber[absorbed], note[3] = root, absorbed
                n_notes += 1

            first_new = n_holes
            for k in range(n_notes):
                facet, absorbed = _index(notes[k, 2]), _index(notes[k, 3])
                if n_notes > 1:
                    root = find(voids.up, _index(facet_cells[facet, 0]))
                root = _index(root)
                if (voids.hole[root] != OUTSIDE) & (voids.hole[root] < first_new):
                    voids.hole[root], holes.ends[unsigned(n_holes)] = n_holes, value
                    n_holes += 1
                hole = holes.leaves_signed[facet] = voids.hole[root]
                if absorbed == spare:  # Its two sides were one void already.
                    last = _lowest_common_hole(graph, voids, facet)
                    holes.leaves_unsigned[facet] = last
                else:
                    holes.leaves_unsigned[facet] = hole
                    voids.absorbed_in[absorbed] = _NEVER if hole == OUTSIDE else hole
                for side in range(2):
                    part = min(_index(notes[k, side]), len(holes.parents) - 1)
                    holes.starts[part], holes.parents[part] = value, hole
                    # A cell that empties with this facet was never a hole on its own.
                    holes.of_cell[min(_index(_FILLED - notes[k, side]), spare)] = hole
        holes.hole_starts[sample + 1] = n_holes
    holes.of_cell[OUTSIDE] = OUTSIDE


@helper
def _value_at(graph: _Graph, rank: int) -> float:
    schedule = graph.schedule
    return schedule.facets[unsigned(schedule.order[unsigned(rank)])]


@helper
def _index(number: int) -> int:
    return wide(unsigned(number))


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
    cell = unsigned(min(root, len(cell_values) - 1))  # The outside is never filled.
    own = voids.hole[root]
    opens = (own <= _FILLED) & (cell_values[cell] > value)
    holes.ends[unsigned(n_holes)] = cell_values[cell]
    voids.hole[root] += opens * (n_holes - own)  # A choice would become a branch.
    holes.of_cell[root] += opens * (n_holes - OUTSIDE)
    return n_holes + opens


@helper
def _clear(voids: _Voids, holes: Holes) -> None:
    for cell in range(len(voids.up)):
        voids.up[cell], voids.hole[cell] = ALONE, _FILLED - cell
        voids.absorbed_in[cell], holes.of_cell[cell] = _NEVER, OUTSIDE
    voids.hole[-1] = OUTSIDE


@helper
def _lowest_common_hole(graph: _Graph, voids: _Voids, facet: int) -> int:
    """Find the hole in which a facet's two cells came to share a void.

    Climb from both, always along the earlier absorption.
    """
    a = _index(graph.facet_cells[facet, 0])
    b = min(_index(graph.facet_cells[facet, 1]), len(graph.schedule.cells))
    hole = OUTSIDE
    while a != b:
        hole = min(voids.absorbed_in[a], voids.absorbed_in[b])
        if hole == _NEVER:
            return OUTSIDE
        first = voids.absorbed_in[a] == hole
        a, b = _index(voids.absorber[a if first else b]), b if first else a
    return hole


# Tuning


@helper
def _has_usual_strides(graph: _Graph, voids: _Voids, notes: Indices) -> bool:
    """This always holds, but once it is tested the compiler can count on it."""
    rows = graph.facet_cells.shape[1] == 2 and notes.shape[1] == 4
    return rows and voids.up.strides[0] == 16 and voids.hole.strides[0] == 16


@helper
def _prefetch(graph: _Graph, voids: _Voids, holes: Holes, rank: int) -> None:
    order = graph.schedule.order
    far, near, next_ = order[rank - 32], order[rank - 16], order[rank - 6]
    prefetch(graph.facet_cells, far)
    prefetch(graph.schedule.facets, far)
    prefetch(holes.leaves_signed, near)
    prefetch(holes.leaves_unsigned, near)
    for side in range(2):
        prefetch(voids.up, graph.facet_cells[near, side])
        prefetch(graph.schedule.cells, graph.facet_cells[near, side])
        prefetch(holes.of_cell, graph.facet_cells[near, side])
        prefetch(voids.up, voids.up[graph.facet_cells[next_, side]])
