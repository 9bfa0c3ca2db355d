"""A complex of simplices, with its mesh stored."""

import math
from typing import Self

import numpy as np

from .._compile import (
    CACHED_ROWS,
    add_change,
    allow_interrupt,
    coarse_for,
    compiled,
    count_below,
    lies_above,
    prefetch,
    totals_by,
    unsigned,
    wide,
)
from .._geometry.triangulation import (
    Frame,
    Mesh,
    find_mates,
    mesh_of,
    simplex_sizes,
    working_coordinates,
)
from .._geometry.values import Schedule, as_given
from .._samples import Placement
from .._types import Complexes, Fields, Indices, Longs, Values, owned
from . import _simplex_integrals as integrals
from ._base import Complex, narrowed
from ._records import Backdrop, FacetGraph, Holes, Record, Sides, Space, Tally
from ._turning import planar_turning


class Simplicial(Complex):
    def __init__(
        self, frame: Frame, mesh: Mesh, schedule: Schedule, flat: bool = False
    ) -> None:
        self.frame, self.mesh, self.schedule, self.flat = frame, mesh, schedule, flat
        self.space = Space(frame.points.shape[1])
        self.has_cells = len(mesh.cells) > 0
        self.unit, self.noise = frame.unit, frame.noise
        self._axes = tuple(range(self.space.dimension))
        self._spread: tuple[Values, float] | None = None
        self._cell_sizes: Values | None = None
        self._facet_sizes: Values | None = None

    @classmethod
    def without_cells(cls, frame: Frame, flat: bool = False) -> Self:
        nothing = np.empty((0, frame.points.shape[1] + 1), np.int32)
        schedule = as_given(np.empty(0), np.empty(0))
        return cls(frame, mesh_of(nothing, nothing), schedule, flat)

    @property
    def _placed(self) -> tuple[Frame, Indices]:
        """Vertices and cells such that every hole is in one piece."""
        return self.frame, self.mesh.cells

    @property
    def cell_sizes(self) -> Values:
        if self._cell_sizes is None:
            self._cell_sizes = simplex_sizes(self.frame.vertices, self.mesh.cells)
        return self._cell_sizes

    @property
    def facet_sizes(self) -> Values:
        if self._facet_sizes is None:
            self._facet_sizes = simplex_sizes(self.frame.vertices, self.mesh.facets)
        return self._facet_sizes

    def graph(self) -> FacetGraph:
        return FacetGraph(self.mesh.sides, self.schedule)

    def cell_values(self) -> Values:
        return self.schedule.cells

    def facet_values(self) -> Values:
        return self.schedule.facets

    def tally(self, holes: Holes) -> Tally:
        vertices, cycles = self._placed[0].vertices, self.cycle_sizes(holes, False)
        sums = np.zeros((len(cycles), 3 + self.space.dimension))
        firsts = np.empty(len(cycles), np.int32)
        solid, values = self._solid(holes.of_cell), self.schedule.cells
        integrals.tally(solid, self._axes, values, cycles, sums, firsts)
        return Tally(sums, firsts, vertices)

    def tie_sums(self, of_cell: Indices, rows: Indices, n_rows: int) -> Values:
        dimension, (cells, facets, _) = self.space.dimension, self.schedule
        table = np.zeros((n_rows + 1, 2 + dimension * (dimension + 3) // 2))
        walls = self.mesh.cell_facets, self.facet_sizes, facets
        solid = self._solid(rows.take(of_cell))
        integrals.tie_sums(solid, self._axes, cells, *walls, table)
        return table

    def centre(self) -> Values:
        if self.space.periodic:
            return np.empty(0)
        return self.spread()[0] - self.frame.vertices[0]

    @property
    def points(self) -> Values:
        return self._placed[0].points

    def rows(self, vertices: Indices) -> Longs:
        return self._placed[0].rows.take(vertices)

    def coordinates(self, vertices: Indices) -> Values:
        return self._placed[0].vertices.take(vertices, axis=0)

    def cell_corners(self, cells: Longs) -> Indices:
        return self._placed[1].take(cells, axis=0)

    def side_corners(self, sides: Longs) -> Indices:
        corners = np.empty((len(sides), self.space.dimension), np.int32)
        _orient(self.mesh.facets, sides, corners)
        return corners

    def sides_of(self, holes: Holes, signed: bool, cells: Longs, region: int) -> Sides:
        room = len(cells) * self.mesh.cells.shape[1] + 1
        found = Sides.with_room(room)
        leaves_at = holes.leaves_at(signed)
        n = _list_sides(self.mesh[:], holes.of_cell, leaves_at, cells, region, *found)
        return found.first(n)

    def outside_sides(self, labels: Indices, radii: Values, signed: bool) -> Sides:
        found = Sides.with_room(self.mesh.sides.size + 1)
        sides, values = self.mesh.sides, self.schedule.facets
        return found.first(_list_outside(sides, values, labels, radii, signed, *found))

    def given_values(self, cells: Longs) -> Values:
        values = self.schedule.cells.take(cells)
        return 0.0 - values if self.negated else values

    def sizes_of(self, cells: Longs) -> Values:
        return self.cell_sizes.take(cells)

    def backdrop(self) -> Backdrop:
        if self.placement is None:
            return Backdrop(self.points, rows=self.source_rows())
        points, raster = self.placement.restore(self.points), self.placement.raster
        return Backdrop(points, rows=self.source_rows(), raster=raster)

    def side_sizes(self, sides: Longs) -> Values:
        return self.facet_sizes.take(sides >> 1)

    def cycle_sizes(self, holes: Holes, signed: bool) -> Values:
        table = np.zeros((len(holes.parents) + 1, 2))
        leaves_at = holes.leaves_at(signed)
        _add_facets(self.mesh.sides, self.facet_sizes, holes.of_cell, leaves_at, table)
        return table

    def sizes(self, of_cell: Indices, n_regions: int) -> Values:
        return totals_by(of_cell, self.cell_sizes, n_regions)

    def _solid(self, of_cell: Indices) -> Fields:
        """Return the fields of an `integrals.Solid`."""
        frame, cells = self._placed
        return frame.vertices, cells, self.cell_sizes, of_cell

    def first_moments(self, of_cell: Indices, n_regions: int) -> Values:
        table = np.zeros((n_regions + 1, self.space.dimension))
        integrals.first_moments(self._solid(of_cell), self._axes, table)
        return table

    def second_moments(self, of_cell: Indices, centroids: Values) -> Values:
        table = np.zeros((len(centroids), sum(self._axes) + len(self._axes)))
        solid = self._solid(of_cell)
        integrals.second_moments(solid, self._axes, centroids, table)
        return table

    def planar_moments(
        self, of_cell: Indices, centroids: Values, radii: Values, order: int
    ) -> Complexes:
        table = np.zeros((len(centroids), order + 1), np.complex128)
        integrals.planar_moments(self._solid(of_cell), centroids, radii, table)
        return table

    def turning(self, holes: Holes, signed: bool) -> Values:
        return planar_turning(self.frame.vertices, self.mesh, holes, signed)

    @property
    def n_points(self) -> int:
        return len(self.frame.vertices)

    @property
    def blank(self) -> bool:
        return not len(self.frame.points)

    def spread(self) -> tuple[Values, float]:
        if self._spread is None:
            mean = np.zeros(self.space.dimension)
            self._spread = mean, _spread(self.frame.vertices, mean)
        return self._spread

    def record(self) -> Record:
        return {
            "kind": "simplicial",
            "points": narrowed(self.frame.points),
            "rows": narrowed(self.frame.rows),
            "flat": self.flat,
            "negated": self.negated,
            "placement": self.placement and tuple(self.placement),
            **self._mesh_record(),
        }

    def _mesh_record(self) -> Record:
        cells, facets, _ = self.schedule
        early = facets < first_cell_values(cells, self.mesh)
        return {
            "unit": self.unit,
            "noise": self.noise,
            "cells": narrowed(self.mesh.cells),
            "cell_values": cells,
            "early": np.packbits(early),
            "early_values": facets[early],
        }

    @classmethod
    def from_record(cls, record: Record) -> Self:
        points, rows = owned(record["points"]), owned(record["rows"], np.int64)
        vertices = working_coordinates(points, rows, record["unit"])
        frame = Frame(points, rows, vertices, record["unit"], record["noise"])
        cells = owned(record["cells"], np.int32)
        mesh = mesh_of(cells, find_mates(cells))
        complex_ = cls(frame, mesh, stored_schedule(record, mesh), record["flat"])
        complex_.negated = record["negated"]
        complex_.placement = record["placement"] and Placement(*record["placement"])
        return complex_


def stored_schedule(record: Record, mesh: Mesh) -> Schedule:
    cells = owned(record["cell_values"])
    facets = first_cell_values(cells, mesh)
    early = np.unpackbits(record["early"], count=len(facets)).astype(bool)
    facets[early] = record["early_values"]
    return as_given(cells, facets)


def first_cell_values(cell_values: Values, mesh: Mesh) -> Values:
    """Return for each facet when the first of its cells enters."""
    padded = np.append(cell_values, np.inf)
    return np.minimum(padded[mesh.sides[:, 0]], padded[mesh.sides[:, 1]])


@compiled
def _spread(vertices: Values, mean: Values) -> float:
    squares, count = 0.0, len(vertices)
    for axis in range(len(mean) if count else 0):
        total = 0.0
        for i in range(count):
            total += vertices[i, axis] - vertices[0, axis]
        for i in range(count):
            offset = vertices[i, axis] - vertices[0, axis] - total / count
            squares += offset * offset
        mean[axis] = vertices[0, axis] + total / count
    return math.sqrt(squares / max(count, 1))


@compiled
def _orient(facets: Indices, sides: Longs, corners: Indices) -> None:
    for i in range(len(sides)):
        for k in range(facets.shape[1]):
            corners[i, k] = facets[sides[i] >> 1, k ^ (sides[i] & 1) if k < 2 else k]


@compiled
def _add_facets(
    sides: Indices, sizes: Values, of_cell: Indices, leaves_at: Indices, table: Values
) -> None:
    coarse = coarse_for(sizes, 2)
    for facet in range(len(sides)):
        allow_interrupt(facet)
        if CACHED_ROWS <= facet < len(sides) - 16:
            prefetch(table, leaves_at[facet + 16])
            prefetch(table, of_cell[sides[facet + 16, 1]])
        a, b = of_cell[sides[facet, 0]], of_cell[sides[facet, 1]]
        add_change(table, a, sizes[facet], coarse, 1)
        add_change(table, b, sizes[facet], coarse, 1)
        add_change(table, leaves_at[facet], sizes[facet], coarse, -2)


@compiled
def _list_sides(
    fields: Fields,
    of_cell: Indices,
    leaves_at: Indices,
    cells: Longs,
    region: int,
    numbers: Longs,
    enters: Indices,
    leaves: Indices,
) -> int:
    mesh, count = Mesh(*fields), 0
    for k in range(len(cells)):
        allow_interrupt(k)
        cell = unsigned(cells[k])
        for slot in range(mesh.cells.shape[1]):
            facet, at = unsigned(mesh.cell_facets[cell, slot]), unsigned(count)
            first, last = of_cell[cell], leaves_at[facet]
            numbers[at] = 2 * facet + (mesh.sides[facet, 1] == cell)
            enters[at], leaves[at] = first, last
            count += lies_above(last, max(first, region))
    return count


@compiled
def _list_outside(
    sides: Indices,
    values: Values,
    labels: Indices,
    radii: Values,
    signed: bool,
    numbers: Longs,
    enters: Indices,
    leaves: Indices,
) -> int:
    count = 0
    for facet in range(len(sides)):
        ends = wide(labels[sides[facet, 0]]), wide(labels[sides[facet, 1]])
        present_from = count_below(radii, values[facet], False) if signed else 0
        for k in range(2):
            first, at = present_from if signed else ends[1 - k], unsigned(count)
            numbers[at], enters[at], leaves[at] = 2 * facet + k, first, ends[k]
            count += first < ends[k]
    return count
