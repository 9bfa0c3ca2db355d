"""One sweep from the largest value down, with union-find on the dual graph."""

from typing import NamedTuple

import numpy as np

from .._jit import CACHED_ROWS, Array, kernel, prefetch
from ..filtrations._complex import OUTSIDE, Complex

# Columns of the union-find table. Paths are never compressed: LINK, the hole in
# which a root was absorbed, then tells later where any two cells met.
_UP, _LINK, _HOLE, _SIZE = range(4)
_NEVER = 2**31 - 1


class Holes(NamedTuple):
    """The persistence forest.

    A hole here is one state of a hole: its interior and signed cycle stay the
    same on [start, end). Its parent is the hole that contains it just before
    `start`, and always has a larger number. Any entry may be OUTSIDE, which is -1,
    so a table with one spare row at the end needs no test for it.
    """

    starts: Array
    ends: Array
    parents: Array
    of_cell: Array  # the smallest hole that holds each cell; has the spare row
    swallows: Array  # for each facet, the first hole in which it is not yet there
    surrounds: Array  # for each facet, the first hole that holds both its sides

    def leaves_at(self, signed: bool) -> Array:
        """Return for each facet the first hole whose cycle has lost it."""
        return self.swallows if signed else self.surrounds


def find_holes(complex_: Complex) -> Holes:
    values, sides = complex_.values, complex_.mesh.sides
    n_cells, n_facets = len(values.cells), len(sides)
    sets = np.empty((n_cells + 1, 4), np.int32)  # the last row is the outside
    of_cell, swallows = np.empty(n_cells + 1, np.int32), np.empty(n_facets, np.int32)
    starts, ends, parents = _sweep(
        values.order, sides, values.cells, values.facets, sets, of_cell, swallows
    )
    surrounds = _meetings(sides, of_cell, sets)
    # Copies release the room that the sweep set aside for the worst case.
    return Holes(
        starts.copy(), ends.copy(), parents.copy(), of_cell, swallows, surrounds
    )


@kernel
def _sweep(
    order: Array,
    sides: Array,
    cell_values: Array,
    facet_values: Array,
    sets: Array,
    of_cell: Array,
    swallows: Array,
) -> tuple[Array, Array, Array]:
    """Fill the last three arrays, and return the holes' starts, ends and parents."""
    n_cells, n_facets = len(cell_values), len(order)
    for cell in range(n_cells + 1):
        sets[cell, _UP], sets[cell, _LINK] = -1, _NEVER
        sets[cell, _HOLE], sets[cell, _SIZE] = OUTSIDE, 0
        of_cell[cell] = OUTSIDE
    sets[n_cells, _SIZE] = n_cells + 1
    starts = np.empty(n_cells + n_facets)
    ends = np.empty(n_cells + n_facets)
    parents = np.empty(n_cells + n_facets, np.int32)
    for facet in range(n_facets):
        swallows[facet] = OUTSIDE
    # Per facet of one value: what lay on each side, the roots there, and itself.
    events = np.empty((n_facets, 5), np.int32)
    n_holes = n_events = 0

    for rank in range(n_facets - 1, -1, -1):
        if rank >= CACHED_ROWS:
            far, near, next_ = order[rank - 32], order[rank - 16], order[rank - 6]
            prefetch(sides, far)
            prefetch(facet_values, far)
            for side in range(2):
                prefetch(sets, sides[near, side])
                prefetch(cell_values, sides[near, side])
                prefetch(sets, sets[sides[next_, side], _UP])
        facet = order[rank]
        value = facet_values[facet]
        for side in range(2):
            root = sides[facet, side] if sides[facet, side] != OUTSIDE else n_cells
            while sets[root, _UP] >= 0:
                root = sets[root, _UP]
            before = sets[root, _HOLE]
            if sets[root, _SIZE] == 0:
                sets[root, _SIZE] = 1
                if cell_values[root] > value:
                    before = sets[root, _HOLE] = of_cell[root] = n_holes
                    ends[n_holes] = cell_values[root]
                    n_holes += 1
                else:  # the cell enters with this facet, and is never a hole itself
                    before = -2 - root
            events[n_events, side], events[n_events, 2 + side] = before, root
        large, small = events[n_events, 2], events[n_events, 3]
        if sets[large, _SIZE] < sets[small, _SIZE]:
            large, small = small, large
        if large != small:
            sets[small, _UP] = large
            sets[large, _SIZE] += sets[small, _SIZE]
        events[n_events, 2], events[n_events, 3] = large, small
        events[n_events, 4] = facet
        n_events += small != n_cells
        if rank and facet_values[order[rank - 1]] == value:
            continue

        # All facets of this value are gone: name the holes that came of it.
        for event in range(n_events):
            root = events[event, 2]
            while sets[root, _UP] >= 0:
                root = sets[root, _UP]
            hole = sets[root, _HOLE]
            if root != n_cells and (hole == OUTSIDE or ends[hole] > value):
                hole = sets[root, _HOLE] = n_holes
                ends[hole] = value
                n_holes += 1
            swallows[events[event, 4]] = hole
            if hole != OUTSIDE and events[event, 2] != events[event, 3]:
                sets[events[event, 3], _LINK] = hole
            for side in range(2):
                before = events[event, side]
                if before >= 0:
                    starts[before], parents[before] = value, hole
                elif before != OUTSIDE:
                    of_cell[-2 - before] = hole
        n_events = 0
    return starts[:n_holes], ends[:n_holes], parents[:n_holes]


@kernel
def _meetings(sides: Array, of_cell: Array, sets: Array) -> Array:
    """Climb from both sides of each facet, always along the older link."""
    surrounds = np.empty(len(sides), np.int32)
    for facet in range(len(sides)):
        a, b = sides[facet, 0], sides[facet, 1]
        hole = _NEVER
        if of_cell[a] != OUTSIDE and of_cell[b] != OUTSIDE:
            while a != b:
                if sets[a, _LINK] > sets[b, _LINK]:
                    a, b = b, a
                hole = sets[a, _LINK]
                if hole == _NEVER:
                    break
                a = sets[a, _UP]
        surrounds[facet] = OUTSIDE if hole == _NEVER else hole
    return surrounds
