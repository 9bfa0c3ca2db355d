"""Complexes of simplices, whose mesh is stored: in space, and on a torus."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import counts_of, take_rows
from .._core.clouds import Frame, find_spreads
from .._core.facet_sweep import sweep_facets
from .._core.holes import Holes, Sides
from .._core.mesh import Measurable, Mesh, measurable, outward_corners, simplex_sizes
from .._core.records import join_records, split_records
from .._core.simplex_sides import (
    add_facets,
    corners_of_sides,
    list_hole_sides,
    list_outline_sides,
    planar_turning,
)
from .._core.snap import Schedule
from .._core.solids import Simplices
from .._core.ties import NARROW, Landmarks, Parts, add_simplices
from .._core.torus import Copies, Torus, copies_of
from .._core.types import Indices, Int64Array, Values
from .._core.winding import find_winding
from .._input import Placement
from .._utils import shared
from ._base import Backdrop, Complex, Facts, Space


class Simplicial(Complex):
    def __init__(
        self,
        frame: Frame,
        mesh: Mesh,
        schedule: Schedule,
        *,
        is_flat: ArrayLike = (False,),
        placements: Sequence[Placement | None] = (None,),
        negated: bool = False,
    ) -> None:
        self.frame, self.mesh, self.schedule = frame, mesh, schedule
        self.tables: dict[Hashable, Any] = {}
        self.facts = Facts(
            space=Space(frame.points.shape[1]),
            units=frame.units,
            noises=frame.noises,
            n_points=counts_of(frame.vertex_starts),
            sizes=np.zeros(len(frame.units)),
            is_flat=np.asarray(is_flat),
            placements=placements,
            negated=negated,
        )

    @classmethod
    def join(cls, parts: Sequence["Simplicial"]) -> "Simplicial":
        return cls(
            *join_records((part.frame, part.mesh, part.schedule) for part in parts),
            is_flat=[part.facts.is_flat[0] for part in parts],
            placements=[part.facts.placements[0] for part in parts],
            negated=parts[0].facts.negated,
        )

    def split(self) -> list["Simplicial"]:
        facts, parts = self.facts, split_records(self.frame, self.mesh, self.schedule)
        return [
            Simplicial(*part, is_flat=[flat], placements=[place], negated=facts.negated)
            for part, flat, place in zip(
                parts, facts.is_flat, facts.placements, strict=True
            )
        ]

    def holes(self) -> Holes:
        return sweep_facets(self.mesh, self.schedule)

    def cell_values(self) -> Values:
        return self.schedule.cells

    def measure_parts(self, holes: Holes, parts: Parts, table: Values) -> Landmarks:
        is_wide = table.shape[1] > NARROW
        solid, walls = self.solid(is_wide), (self.mesh.cell_facets, self._walls())
        add_simplices(solid, self.schedule, *walls, holes, parts, table)
        space, centres = self.facts.space, np.empty((len(self.facts.units), 0))
        if is_wide and not space.periodic:
            centres = self.spread()[0] - solid.origins
        return Landmarks(solid.vertices, centres, self.facts.noises, solid.axes)

    def cell_corners(self, cells: Int64Array) -> Indices:
        return self._placed()[1].take(cells, axis=0)

    def side_corners(self, sides: Int64Array) -> Indices:
        return corners_of_sides(self.mesh, sides)

    def sides_of(
        self, holes: Holes, signed: bool, cells: Int64Array, region: int
    ) -> Sides:
        found = Sides.with_room(len(cells) * self.mesh.cells.shape[1] + 1)
        count = list_hole_sides(
            self.mesh, holes.of_cell, holes.leaves_at(signed), cells, region, found
        )
        return found.part(0, count)

    def outline_sides(self, of_cell: Indices, radii: Values, signed: bool) -> Sides:
        found = Sides.with_room(2 * len(self.mesh.facets) + 1)
        count = list_outline_sides(
            self.mesh, self.schedule.facets, of_cell, radii, signed, found
        )
        return found.part(0, count)

    def coordinates(self, vertices: Indices) -> Values:
        return take_rows(self._placed()[0].vertices, vertices)

    def rows(self, vertices: Indices) -> Int64Array:
        return self._placed()[0].rows.take(vertices)

    def points(self, rows: Int64Array | None = None) -> Values:
        points = self._placed()[0].points
        return points if rows is None else points.take(rows, axis=0)

    def backdrop(self) -> Backdrop:
        (placement,), points = self.facts.placements, self.points()
        rows = np.arange(len(points))
        if placement is None:
            return Backdrop(points, rows=rows)
        return Backdrop(placement.restore(points), rows=rows, raster=placement.raster)

    @shared
    def spread(self) -> tuple[Values, Values]:
        radii = np.zeros(len(self.facts.units))
        means = np.zeros((len(radii), self.facts.space.dimension))
        find_spreads(self.frame.vertices, self.frame.vertex_starts, means, radii)
        return means, radii

    def side_sizes(self, sides: Int64Array) -> Values:
        facets = self.mesh.facets.take(sides >> 1, axis=0)
        return simplex_sizes(self.frame.vertices, facets)

    def cycle_sizes(self, holes: Holes, signed: bool) -> Values:
        table, leaves = np.zeros((len(holes.parents) + 1, 2)), holes.leaves_at(signed)
        add_facets(self.mesh, self._walls(), holes.of_cell, leaves, table)
        return table

    @shared
    def solid(self, is_placed: bool) -> Simplices:
        frame, cells = self._placed() if is_placed else (self.frame, self.mesh.cells)
        axes, starts = tuple(range(self.facts.space.dimension)), self.mesh.cell_starts
        origins, sizes = _first_vertices(frame), self._cell_sizes()
        return Simplices(axes, frame.vertices, origins, cells, sizes, starts)

    def turning(self, holes: Holes, signed: bool) -> Values:
        return planar_turning(self.frame.vertices, self.mesh, holes, signed)

    def _placed(self) -> tuple[Frame, Indices]:
        """Return vertices and cells such that every hole is in one piece."""
        return self.frame, self.mesh.cells

    @shared
    def _cell_sizes(self) -> Values:
        return simplex_sizes(self.frame.vertices, self.mesh.cells)

    @shared
    def _walls(self) -> Measurable:
        return measurable(self.frame.vertices, self.mesh.facets)


def _first_vertices(frame: Frame) -> Values:
    """Return each sample's first vertex, or any point if it has none."""
    if not len(frame.vertices):
        return np.zeros((len(frame.units), frame.vertices.shape[1]))
    return frame.vertices.take(frame.vertex_starts[:-1], axis=0, mode="clip")


class Periodic(Simplicial):
    """One crystal. Sizes and angles come from the torus. Cages are unwrapped."""

    def __init__(self, torus: Torus, schedule: Schedule) -> None:
        super().__init__(torus.copies.cloud.frame, torus.mesh, schedule)
        self.torus, self.winding = torus, find_winding(torus, schedule)
        crystal = torus.crystal
        self.facts = self.facts._replace(
            space=Space(len(crystal.basis), periodic=True),
            n_points=np.array([len(crystal.sites)]),
            sizes=np.abs([np.linalg.det(crystal.basis * crystal.unit)]),
            build=object(),  # It joins no other.
        )

    def holes(self) -> Holes:
        mesh = self.mesh._replace(facet_cells=self.winding.facet_cells)
        return sweep_facets(mesh, self.schedule)

    def source_rows(self) -> Int64Array:
        """Return for each of `points` the row of which it is a copy."""
        return self.torus.crystal.rows[self._unwrapped()[0].sites]

    def side_corners(self, sides: Int64Array) -> Indices:
        cells = self.mesh.facet_cells.take(sides)
        slots = (self.mesh.cell_facets[cells] == (sides >> 1)[:, None]).argmax(axis=1)
        corners = outward_corners(self.mesh.cells.shape[1])[slots]
        return self._placed()[1][cells[:, None], corners]

    def backdrop(self) -> Backdrop:
        basis, sites, _, rows, unit, _ = self.torus.crystal
        return Backdrop(sites * unit, lattice=basis * unit, rows=rows)

    def spread(self) -> tuple[Values, Values]:
        raise ValueError(
            "a periodic sample has no centre from which to take an offset."
        )

    def _placed(self) -> tuple[Frame, Indices]:
        copies, cells = self._unwrapped()
        return copies.cloud.frame, cells

    @shared
    def _unwrapped(self) -> tuple[Copies, Indices]:
        """Return the copies that placed cells use, and those cells."""
        crystal, copies, mesh, _ = self.torus
        # A corner is named by its site and the rank of its shift among all shifts.
        moves, moved = np.unique(self.winding.placement, return_inverse=True)
        own, owned_by = np.unique(copies.shifts, return_inverse=True)
        shifts, combined = np.unique(moves[:, None] + own, return_inverse=True)
        numbers = combined.reshape(len(moves), -1)[moved[:, None], owned_by[mesh.cells]]
        n_sites = len(crystal.sites)
        names, cells = np.unique(
            numbers * n_sites + copies.sites[mesh.cells], return_inverse=True
        )
        placed, order = copies_of(crystal, names % n_sites, shifts[names // n_sites])
        return placed, order.argsort().astype(np.int32)[cells.reshape(numbers.shape)]
