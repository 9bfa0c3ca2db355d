"""The records that pass between a complex and the later stages.

A *side* is a facet as one of its two cells sees it. It has the number 2 * facet + k
for the facet's k-th cell, faces out of that cell, and `side ^ 1` is its reverse.
"""

from typing import Any, NamedTuple

import numpy as np

from .._geometry.values import Schedule
from .._types import Indices, Longs, Numbers, Values


class Space(NamedTuple):
    """What all the samples of one model must share."""

    dimension: int
    periodic: bool = False
    boundary: str | None = None  # For an image, this is the parameter of `Cubical`.


class FacetGraph(NamedTuple):
    """A dual graph whose edges are listed, each with its value."""

    sides: Indices  # (n_facets, 2): the cells on both sides; the second may be OUTSIDE
    schedule: Schedule


class CellGraph(NamedTuple):
    """A dual graph in which an edge has the lesser value of its two cells.

    Cells that are not in `order` are the outside, and surround all that are.
    """

    n_cells: int
    steps: tuple[int, ...]  # from a cell's number to those of its neighbours
    order: Indices  # the cells by falling value
    bounds: Indices  # where in `order` each value's cells end
    levels: Values  # those values


class Holes(NamedTuple):
    """The persistence forest.

    A hole here is one state of a hole: its interior and signed cycle stay the
    same on [start, end). Its parent is the hole that contains it just before
    `start`, and always has a larger number. Any entry may be OUTSIDE.
    """

    starts: Values
    ends: Values
    parents: Indices
    of_cell: Indices  # the smallest hole that holds each cell; has the spare row
    # For each listed facet, the first hole in which it is not yet there, and the
    # first hole that holds both its sides. In a `CellGraph` both follow from `of_cell`.
    swallows: Indices
    surrounds: Indices

    def leaves_at(self, signed: bool) -> Indices:
        """Return for each facet the first hole whose cycle has lost it."""
        return self.swallows if signed else self.surrounds


class Sides(NamedTuple):
    """Sides, each on the cycles from one region up to, but without, an ancestor."""

    numbers: Longs
    enters: Indices
    leaves: Indices

    @classmethod
    def with_room(cls, n: int) -> "Sides":
        return cls(np.empty(n, np.int64), np.empty(n, np.int32), np.empty(n, np.int32))

    def first(self, n: int) -> "Sides":
        return Sides(self.numbers[:n], self.enters[:n], self.leaves[:n])


class Tally(NamedTuple):
    """What each hole adds to its parts, of all that decides between tied parts."""

    # The interior's size, the unsigned cycle's, the sum of size × value, and then as
    # many coordinates of the sum of size × centre as could ever decide.
    sums: Values
    first_vertices: Indices  # the least number, and so the first in position
    vertices: Values  # their coordinates; none where no rounding blurs that order


class Backdrop(NamedTuple):
    """What to draw behind cycles. Coordinates are the caller's."""

    points: Values | None = None
    image: Numbers | None = None
    box: Values | None = None  # an image's first and last corner
    lattice: Values | None = None
    rows: Longs | None = None  # of `points`, in the caller's sample
    raster: bool = False  # Then the first axis runs down the page, as in an image.


Record = dict[str, Any]  # a stored complex: see docs/storage.md
