"""What the sweeps find: the holes of a batch, and the sides on their cycles.

A *side* is a facet as one of its two cells sees it. It has the number 2 * facet + k
for the facet's k-th cell, faces out of that cell, and `side ^ 1` is its reverse.
"""

from typing import Annotated, NamedTuple

import numpy as np

from .arrays import count_below, rows_of
from .jit import compiled
from .types import OUTSIDE, Indices, Int64Array, Values


class Holes(NamedTuple):
    """The persistence forests.

    A hole here is one state of a hole: its interior and signed cycle stay the
    same on [start, end). Its parent is the hole that contains it just before
    `start`, and always has a larger number. Any entry may be OUTSIDE.
    """

    starts: Annotated[Values, "hole"]
    ends: Annotated[Values, "hole"]
    parents: Annotated[Indices, "hole", "hole"]
    of_cell: Annotated[Indices, "cell", "hole"]  # the smallest; has the spare row
    # For each listed facet, the first hole in which it is not yet there, and the
    # first hole that holds both its sides. An image lists no facets.
    leaves_signed: Annotated[Indices, "facet", "hole"]
    leaves_unsigned: Annotated[Indices, "facet", "hole"]
    hole_starts: Int64Array
    cell_starts: Int64Array
    facet_starts: Int64Array

    def leaves_at(self, signed: bool) -> Indices:
        """Return for each facet the first hole whose cycle has lost it."""
        return self.leaves_signed if signed else self.leaves_unsigned


class Sides(NamedTuple):
    """Sides, each on the cycles from one region up to, but without, an ancestor."""

    numbers: Int64Array
    enters: Indices
    leaves: Indices

    @classmethod
    def with_room(cls, n: int) -> "Sides":
        return cls(np.empty(n, np.int64), np.empty(n, np.int32), np.empty(n, np.int32))

    def part(self, start: int, stop: int) -> "Sides":
        return Sides(
            self.numbers[start:stop], self.enters[start:stop], self.leaves[start:stop]
        )


def closing_values(holes: Holes, cell_values: Values) -> Values:
    """Return for each cell the value from which it is filled or in a hole."""
    closings = cell_values.copy()
    _inherit(holes.parents, holes.starts.copy(), holes.of_cell, closings)
    return closings


def first_outlines(closings: Values, starts: Int64Array, radii: Values) -> Indices:
    """Return for each cell the first radius at which it is not outside, or OUTSIDE.

    Each sample has a row of rising radii, and they are numbered through all rows.
    """
    of_cell = np.full(len(closings) + 1, OUTSIDE, np.int32)
    _find_first_outlines(closings, starts, radii, of_cell)
    return of_cell


@compiled
def _inherit(
    parents: Indices, starts: Values, of_cell: Indices, closings: Values
) -> None:
    for hole in range(len(parents) - 1, -1, -1):
        if parents[hole] != OUTSIDE:
            starts[hole] = starts[parents[hole]]
    for cell in range(len(closings)):
        if of_cell[cell] != OUTSIDE:
            closings[cell] = starts[of_cell[cell]]


@compiled
def _find_first_outlines(
    closings: Values, starts: Int64Array, radii: Values, of_cell: Indices
) -> None:
    for sample in range(len(radii)):
        for cell in rows_of(starts, sample):
            count = count_below(radii[sample], closings[cell], False)
            if count < radii.shape[1]:
                of_cell[cell] = sample * radii.shape[1] + count
