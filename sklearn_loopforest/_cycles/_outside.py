"""The two views of the void that is no hole: its outline, and a crystal's channels.

The outside only shrinks as the radius grows, so at several radii either view is a
chain of regions, each the parent of the last.
"""

import numpy as np

from .._compile import compiled, count_below
from .._sweep import Tree
from .._types import OUTSIDE, Indices, Values
from ..complexes import Sides
from ._geometry import Geometry, shared


class _Chain(Geometry):
    def __init__(self, tree: Tree, closings: Values, rising: Values) -> None:
        self._rising = rising
        self._labels = np.empty(len(closings) + 1, np.int32)
        _label(closings, rising, self._labels)
        # The region of each index, of which the last stands for none.
        self._regions = np.arange(len(rising) + 1, dtype=np.int32)
        self._regions[-1] = OUTSIDE
        of_cell = self._regions.take(self._labels)
        super().__init__(tree.complex, self._regions[1:], of_cell, rising)

    def _outside_sides(self, signed: bool) -> Sides:
        return self.complex.outside_sides(self._labels, self._rising, signed)


class Outlines(_Chain):
    """At each of some rising radii, all the cells that are not in the outside."""

    keeps_left = False  # like a hole's, these loops follow the void

    def __init__(self, tree: Tree, radii: Values) -> None:
        if tree.complex.space.periodic:
            raise ValueError(
                "a periodic sample has no outline. Measure its outside with "
                'GeneralizedCurve(region="channels").'
            )
        super().__init__(tree, closing_values(tree), radii)

    @shared
    def sides(self, signed: bool) -> Sides:
        numbers, enters, leaves = self._outside_sides(signed)
        return Sides(numbers ^ 1, enters, self._regions.take(leaves))


class Channels(_Chain):
    """All the channels as one, from each value at which they change. Radii fall."""

    def __init__(self, tree: Tree) -> None:
        complex_, closings = tree.complex, closing_values(tree)
        self.span = float(closings.min()), float(closings.max())
        events = np.concatenate([[-np.inf], closings, complex_.facet_values()])
        super().__init__(tree, closings, np.unique(events[events < self.span[1]]))
        self.density = 1 / (complex_.period_size or 1.0)
        self.radii = self._rising[::-1]
        self.of_cell = self._regions.take(len(self._rising) - self._labels)
        self.of_cell[-1] = OUTSIDE

    def totals(self, table: Values) -> Values:
        # Unlike a hole's, this cycle can be empty, and its sums must then be 0.
        sums = super().totals(table)
        return np.where(np.abs(sums) < 1e-20 * np.abs(sums).max(), 0.0, sums)

    @shared
    def sides(self, signed: bool) -> Sides:
        numbers, enters, leaves = self._outside_sides(signed)
        count = len(self._rising)
        return Sides(numbers, count - leaves, self._regions.take(count - enters))


def closing_values(tree: Tree) -> Values:
    """Return for each cell the value from which it is filled or in a hole."""
    holes, closings = tree.holes, tree.complex.cell_values().copy()
    _inherit(holes.parents, holes.starts.copy(), holes.of_cell, closings)
    return closings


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
def _label(closings: Values, rising: Values, labels: Indices) -> None:
    """Count the radii that find each cell outside. The spare row always is."""
    labels[-1] = len(rising)
    for cell in range(len(closings)):
        labels[cell] = count_below(rising, closings[cell], False)
