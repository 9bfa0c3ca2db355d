"""Nested regions of one sample, with room for the tables that several readers share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from .._compile import Layout, accumulate, accumulate_pairs, changes, lay_out, totals_by
from .._sweep import Tree
from .._types import OUTSIDE, Flags, Indices, Longs, Values
from .._utils import check_memory
from ..complexes import Complex, Sides
from ._components import count_components
from ._loops import find_loops, total_turning

_BYTES_PER_SIDE = 220  # Moments along the cycles need so much at their peak.
_Table = TypeVar("_Table", bound=Callable[..., Any])


def shared(table: _Table) -> _Table:
    """Compute `table(geometry, *args)` once per geometry. Readers must not edit it."""

    @wraps(table)
    def lookup(geometry: "Geometry", *args: Hashable) -> Any:
        key = (table, *args)
        found = geometry.tables.get(key)
        if found is None:
            found = geometry.tables[key] = table(geometry, *args)
        return found

    return cast(_Table, lookup)


class Geometry(ABC):
    """Regions that form a forest: the holes, or outlines or channels at some radii.

    A region's interior is its own cells and its children's. Functionals measure all
    kinds alike. Shared tables last as long as this object.
    """

    density = 1.0  # what every sum is multiplied by
    keeps_left = True  # whether a loop takes the leftmost turn, or else the rightmost

    def __init__(
        self, complex_: Complex, parents: Indices, of_cell: Indices, radii: Values
    ) -> None:
        self.complex, self.parents, self.of_cell = complex_, parents, of_cell
        self.radii = radii  # one at which each region exists
        self.tables: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        # Lets bars and cycles travel between processes. Tables can be made again.
        return {**vars(self), "tables": {}}

    @abstractmethod
    def sides(self, signed: bool) -> Sides:
        """Return all the sides that are on any cycle."""

    def bars(self) -> Longs | None:
        """Return each region's index in ``forest.bars``, if the regions are holes."""
        return None

    def cycle(self, region: int, signed: bool) -> Longs:
        """Return the sides of one region's cycle."""
        numbers, enters, leaves = self.sides(signed)
        return numbers[(enters <= region) & (leaves.view(np.uint32) > region)]

    def interior(self, region: int) -> Longs:
        cells, offsets = self._cells_in_layout()
        firsts, places, _ = self.layout()
        return cells[offsets[firsts[region]] : offsets[places[region] + 1]]

    def loops(self, region: int, signed: bool) -> list[Indices]:
        """Return the closed walks of vertices along a cycle in 2D."""
        edges = self.complex.side_corners(self.cycle(region, signed))
        return find_loops(edges, self.complex.coordinates(edges), self.keeps_left)

    def sum_sides(self, signed: bool, terms: Values) -> Values:
        """Sum one term for each of `sides(signed)` over each cycle."""
        _, enters, leaves = self.sides(signed)
        return self.totals(changes(enters, leaves, terms, len(self.parents)))

    def sum_cells(self, cells: Longs, terms: Values) -> Values:
        """Sum one term for each of these cells over each interior."""
        return self.totals(
            totals_by(self.of_cell.take(cells), terms, len(self.parents))
        )

    def totals(self, table: Values) -> Values:
        """Accumulate a table of one or two columns in place, and add those."""
        if table.shape[1] == 1:
            accumulate(self.parents, table)
            return table[:-1, 0]
        sums = np.empty(len(self.parents))
        accumulate_pairs(self.parents, table, sums)
        return sums

    @shared
    def sizes(self) -> Values:
        """Return the size of each interior, in working units."""
        return self.totals(self.complex.sizes(self.of_cell, len(self.parents)))

    @shared
    def cycle_sizes(self, signed: bool) -> Values:
        terms = self.complex.side_sizes(self.sides(signed).numbers)
        return self.sum_sides(signed, terms)

    @shared
    def cell_counts(self) -> Values:
        cells = self.cells()
        return self.sum_cells(cells, np.ones(len(cells)))

    @shared
    def turning(self, signed: bool) -> Values:
        """Return each cycle's total absolute turning and its number of loops, in 2D."""
        table = np.empty((len(self.parents), 2))
        for region in range(len(table)):
            loops = self.loops(region, signed)
            turns = (total_turning(self.complex.coordinates(loop)) for loop in loops)
            table[region] = sum(turns), len(loops)
        return table

    def count_components(self, regions: Indices, signed: bool) -> Values:
        """Count the parts, joined at vertices, of some cycles."""
        return count_components(self._sides_in_layout(signed), self.layout(), regions)

    @shared
    def _sides_in_layout(self, signed: bool) -> tuple[Indices, Indices, Longs]:
        numbers, enters, leaves = self.sides(signed)
        order, offsets = self.layout().group(enters)
        return self.complex.side_corners(numbers[order]), leaves[order], offsets

    @shared
    def source_rows(self) -> Longs:
        rows = self.complex.source_rows()
        rows.flags.writeable = False
        return rows

    def occupied(self, regions: Indices) -> Flags:
        """Mark the regions that have an interior. On others a functional is 0."""
        return self.sizes().take(regions) > 0

    def label_cells(self, regions: Indices, labels: Longs) -> Indices:
        """Give the cells of some disjoint regions their labels, and all others 0."""
        firsts, places, _ = self.layout()
        steps = np.zeros(len(places), np.int32)
        steps[firsts[regions]] += labels
        steps[places[regions] + 1] -= labels
        return steps.cumsum(dtype=np.int32)[places][self.of_cell]

    def cells(self) -> Longs:
        """Return the cells that are in any region."""
        return (self.of_cell >= 0).nonzero()[0]

    @shared
    def layout(self) -> Layout:
        return lay_out(self.parents)

    @shared
    def _cells_in_layout(self) -> tuple[Longs, Longs]:
        cells = self.cells()
        order, offsets = self.layout().group(self.of_cell.take(cells))
        return cells.take(order), offsets


class HoleGeometry(Geometry):
    """The holes, for which a complex has quicker ways."""

    def __init__(self, tree: Tree) -> None:
        complex_, holes, _ = self._tree = tree
        super().__init__(complex_, holes.parents, holes.of_cell, holes.starts)
        self._holes = holes

    @shared
    def bars(self) -> Longs:
        bars, owners = self._tree.bars, np.full(len(self.parents) + 1, OUTSIDE)
        indices = self._tree.public_order().argsort()
        owners[bars.steps] = indices.repeat(np.diff(bars.offsets))
        return owners

    @shared
    def sides(self, signed: bool) -> Sides:
        sides = self.complex.sides_of(self._holes, signed, self.cells(), 0)
        check_memory(
            _BYTES_PER_SIDE * len(sides.numbers),
            "measuring its cycles facet by facet",
            "Make it smaller, or measure only sizes and interiors.",
        )
        return sides

    def cycle(self, region: int, signed: bool) -> Longs:
        cells = self.interior(region)
        return self.complex.sides_of(self._holes, signed, cells, region).numbers

    @shared
    def cycle_sizes(self, signed: bool) -> Values:
        return self.totals(self.complex.cycle_sizes(self._holes, signed))

    def occupied(self, regions: Indices) -> Flags:
        return np.ones(len(regions), bool)

    @shared
    def turning(self, signed: bool) -> Values:
        table = self.complex.turning(self._holes, signed)
        accumulate(self.parents, table)
        table[:, 1] += 2
        return table[:-1]

    def count_components(self, regions: Indices, signed: bool) -> Values:
        if self.complex.space.dimension != 2:
            return super().count_components(regions, signed)
        # The boundary of a face of a plane graph has one walk per component.
        return self.turning(signed)[regions, 1]
