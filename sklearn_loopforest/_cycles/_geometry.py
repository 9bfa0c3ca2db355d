"""Nested regions of a batch, with room for the tables that several readers share."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, cast

import numpy as np

from .._core.arrays import counts_of, starts_of, whole
from .._core.holes import Sides, closing_values, first_outlines
from .._core.interior_moments import Interiors, find_centroids, integrals
from .._core.loops import Loops, count_components, find_loops
from .._core.memory import check_memory
from .._core.trees import Layout, accumulate, changes, lay_out
from .._core.types import OUTSIDE, Flags, Indices, Int64Array, Values, as_c_array
from .._input import in_batches
from .._utils import shared
from ..complexes import Forests, Periodic

_BYTES_PER_SIDE = 220  # Moments along the cycles need so much at their peak.


class Geometry(ABC):
    """Regions that form a forest: the holes, or outlines or channels at some radii.

    A region's interior is its own cells and its children's. Functionals measure all
    kinds alike. Shared tables last as long as this object.
    """

    density = 1.0  # what every sum is multiplied by
    keeps_left = True  # whether a loop takes the leftmost turn, or else the rightmost

    def __init__(
        self,
        forests: Forests,
        parents: Indices,
        of_cell: Indices,
        radii: Values,
        starts: Int64Array,
    ) -> None:
        self.forests, self.complex = forests, forests.complex
        self.parents, self.of_cell, self.region_starts = parents, of_cell, starts
        self.radii = radii  # one at which each region exists
        self.is_smooth = self.complex.facts.space.boundary == "smooth"
        self.tables: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        # Lets bars and cycles travel between processes. Tables can be made again.
        return {**vars(self), "tables": {}}

    @abstractmethod
    def sides(self, signed: bool) -> Sides:
        """Return all the sides that are on any cycle, sample by sample."""

    @abstractmethod
    def split(self) -> Sequence["Geometry"]:
        """Return the geometry of each sample of a batch of several."""

    @shared
    def samples(self) -> Int64Array:
        """Return each region's sample."""
        counts = counts_of(self.region_starts)
        return np.arange(len(counts)).repeat(counts)

    @shared
    def side_starts(self, signed: bool) -> Int64Array:
        enters = self.sides(signed).enters
        if self.forests.n_samples == 1:
            return whole(len(enters))
        samples = self.samples().take(enters)
        return samples.searchsorted(np.arange(self.forests.n_samples + 1))

    def locate(self, vertices: Indices) -> Values:
        """Return the caller's coordinates of vertices of the only sample."""
        return self.complex.points(self.complex.rows(vertices))

    def bars(self) -> Int64Array | None:
        """Return each region's index in ``forest.bars``, if the regions are holes."""
        return None

    def cycle(self, region: int, signed: bool) -> Int64Array:
        """Return the sides of one region's cycle."""
        sample = self.samples()[region]
        numbers, enters, leaves = self.sides(signed).part(
            *self.side_starts(signed)[sample : sample + 2]
        )
        return numbers[(enters <= region) & (leaves.view(np.uint32) > region)]

    def interior(self, region: int) -> Int64Array:
        cells, offsets = self._cells_in_layout()
        firsts, places, _ = self.layout()
        return cells[offsets[firsts[region]] : offsets[places[region] + 1]]

    def loops(self, regions: Iterable[int], signed: bool) -> Iterator[Loops]:
        """Yield the closed walks along some cycles in 2D, in batches of cycles."""
        cycles = (self.cycle(region, signed) for region in regions)
        for batch in in_batches(cycles, len):
            edges = self.complex.side_corners(np.concatenate(batch))
            starts = starts_of(list(map(len, batch)))
            yield find_loops(edges, starts, self.complex.coordinates, self.keeps_left)

    def sum_sides(self, signed: bool, terms: Values) -> Values:
        """Sum one term for each of `sides(signed)` over each cycle."""
        _, enters, leaves = self.sides(signed)
        starts = self.side_starts(signed)
        return self.totals(changes(enters, leaves, terms, starts, len(self.parents)))

    def sum_cells(self, cells: Int64Array, terms: Values) -> Values:
        """Sum one term for each of these cells over each interior."""
        own = np.bincount(self.of_cell.take(cells), terms, len(self.parents) + 1)
        return self.totals(as_c_array(own[:, None]))

    def totals(self, table: Values) -> Values:
        """Accumulate a table of one or two columns in place, and add those."""
        accumulate(self.parents, table)
        return table[:-1, 0] if table.shape[1] == 1 else table[:-1, 0] + table[:-1, 1]

    @shared
    def sizes(self) -> Values:
        """Return the size of each interior, in working units."""
        return integrals(self.interiors(is_placed=False))

    def interiors(self, is_placed: bool = True) -> Interiors:
        return Interiors(self.complex.solid(is_placed), self.of_cell, self.parents)

    @shared
    def centroids(self) -> Values:
        """Return those of the interiors, from the first vertex of their sample."""
        return find_centroids(self.interiors(), self.sizes())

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
        batches = self.loops(range(len(self.parents)), signed)
        locate = self.complex.coordinates
        return np.vstack([loops.turning(locate(loops.vertices)) for loops in batches])

    def count_components(self, regions: Indices, signed: bool) -> Values:
        """Count the parts, joined at vertices, of some cycles."""
        return count_components(self._sides_in_layout(signed), self.layout(), regions)

    @shared
    def _sides_in_layout(self, signed: bool) -> tuple[Indices, Indices, Indices]:
        numbers, enters, leaves = self.sides(signed)
        order, offsets = self.layout().group(enters)
        return self.complex.side_corners(numbers[order]), leaves[order], offsets

    @shared
    def source_rows(self) -> Int64Array:
        """Return for each of the only sample's points its row as the caller gave it."""
        if isinstance(self.complex, Periodic):
            rows = self.complex.source_rows()
        else:
            rows = np.arange(len(self.complex.points()))
        rows.flags.writeable = False
        return rows

    def occupied(self, regions: Indices) -> Flags:
        """Mark the regions that have an interior. On others a functional is 0."""
        return self.sizes().take(regions) > 0

    def label_cells(self, regions: Indices, labels: Int64Array) -> Indices:
        """Give the cells of some disjoint regions their labels, and all others 0."""
        firsts, places, _ = self.layout()
        steps = np.zeros(len(places), np.int32)
        steps[firsts[regions]] += labels
        steps[places[regions] + 1] -= labels
        return steps.cumsum(dtype=np.int32)[places][self.of_cell]

    def cells(self) -> Int64Array:
        """Return the cells that are in any region."""
        return (self.of_cell >= 0).nonzero()[0]

    @shared
    def layout(self) -> Layout:
        return lay_out(self.parents)

    @shared
    def _cells_in_layout(self) -> tuple[Int64Array, Indices]:
        cells = self.cells()
        order, offsets = self.layout().group(self.of_cell.take(cells))
        return cells.take(order), offsets


class HoleGeometry(Geometry):
    """The holes, for which a complex has quicker ways."""

    def __init__(self, forests: Forests) -> None:
        self._holes = holes = forests.holes
        super().__init__(
            forests, holes.parents, holes.of_cell, holes.starts, holes.hole_starts
        )

    @shared
    def split(self) -> list["HoleGeometry"]:
        parts = list(map(HoleGeometry, self.forests.split()))
        for part in parts:
            part.is_smooth = self.is_smooth
        return parts

    @shared
    def bars(self) -> Int64Array:
        bars, owners = self.forests.bars, np.full(len(self.parents) + 1, OUTSIDE)
        owners[bars.steps] = np.arange(len(bars.births)).repeat(np.diff(bars.offsets))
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

    def cycle(self, region: int, signed: bool) -> Int64Array:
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
        if self.complex.facts.space.dimension != 2:
            return super().count_components(regions, signed)
        # The boundary of a face of a plane graph has one walk per component.
        return self.turning(signed)[regions, 1]


class Outlines(Geometry):
    """At each of some radii, all the cells that are not in the outside.

    Each sample has a row of rising radii. The outside only shrinks as the radius grows,
    so the regions of a sample are a chain, each the parent of the last.
    """

    keeps_left = False  # like a hole's, these loops follow the void

    def __init__(self, forests: Forests, radii: Values) -> None:
        if forests.complex.facts.space.periodic:
            raise ValueError(
                "a periodic sample has no outline. Measure its outside with "
                'GeneralizedCurve(region="channels").'
            )
        self._rising = radii
        closings = closing_values(forests.holes, forests.complex.cell_values())
        of_cell = first_outlines(closings, forests.holes.cell_starts, radii)
        starts = radii.shape[1] * np.arange(len(radii) + 1)
        super().__init__(forests, _chains(starts), of_cell, radii.ravel(), starts)

    @shared
    def split(self) -> list["Outlines"]:
        return list(map(Outlines, self.forests.split(), self._rising[:, None]))

    @shared
    def sides(self, signed: bool) -> Sides:
        return self.complex.outline_sides(self.of_cell, self._rising, signed)


class Channels(Geometry):
    """All the channels of one crystal, from each value at which they change.

    They are the complements of outlines, so their chain runs by falling radius.
    """

    def __init__(self, forests: Forests) -> None:
        complex_ = cast(Periodic, forests.complex)
        closings = closing_values(forests.holes, complex_.cell_values())
        self.span = float(closings.min()), float(closings.max())
        self.density = 1 / complex_.facts.sizes[0]
        events = np.concatenate([[-np.inf], closings, complex_.schedule.facets])
        self._rising = np.unique(events[events < self.span[1]])[None]
        self._outlines = first_outlines(closings, whole(len(closings)), self._rising)
        of_cell = self._mirrored(self._outlines)
        of_cell[-1], starts = OUTSIDE, whole(self._rising.size)
        super().__init__(
            forests, _chains(starts), of_cell, self._rising[0, ::-1], starts
        )

    def split(self) -> list["Channels"]:
        return [self]

    def totals(self, table: Values) -> Values:
        # Unlike a hole's, this cycle can be empty, and its sums must then be 0.
        sums = super().totals(table)
        return np.where(np.abs(sums) < 1e-20 * np.abs(sums).max(), 0.0, sums)

    @shared
    def sides(self, signed: bool) -> Sides:
        sides = self.complex.outline_sides(self._outlines, self._rising, signed)
        return Sides(
            sides.numbers ^ 1,
            self._mirrored(sides.leaves),
            self._mirrored(sides.enters),
        )

    def _mirrored(self, outlines: Indices) -> Indices:
        """Return the first region at a smaller radius than each of these outlines."""
        count = self._rising.size
        regions = np.arange(count, -1, -1, dtype=np.int32)
        regions[0] = OUTSIDE
        return regions.take(outlines)


def _chains(starts: Int64Array) -> Indices:
    parents = np.arange(1, starts[-1] + 1, dtype=np.int32)
    parents[starts[1:] - 1] = OUTSIDE
    return parents
