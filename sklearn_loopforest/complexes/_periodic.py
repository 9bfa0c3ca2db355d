"""The complex of a crystal: simplices on a torus, whose cages are unwrapped."""

from functools import cached_property
from typing import Self

import numpy as np

from .._geometry.periodic import (
    Copies,
    Crystal,
    Torus,
    copies_of,
    find_winding,
    glued_torus,
)
from .._geometry.triangulation import Frame, find_mates, outward_corners
from .._geometry.values import Schedule
from .._types import Indices, Longs, Values, owned
from ._base import narrowed
from ._records import Backdrop, FacetGraph, Record, Space
from ._simplicial import Simplicial, stored_schedule


class Periodic(Simplicial):
    """Sizes and angles come from the torus. Positions come from `_placed`."""

    def __init__(self, torus: Torus, schedule: Schedule) -> None:
        super().__init__(torus.copies.cloud.frame, torus.mesh, schedule)
        self.space = Space(len(torus.crystal.basis), periodic=True)
        self._torus, self._winding = torus, find_winding(torus, schedule)

    @cached_property
    def _unwrapped(self) -> tuple[Copies, Indices]:
        """Return the copies that placed cells use, and those cells."""
        crystal, copies, mesh, _ = self._torus
        placement = self._winding.placement
        # A corner is named by its site and the rank of its shift among all shifts.
        moves, moved = np.unique(placement, return_inverse=True)
        own, owned_by = np.unique(copies.shifts, return_inverse=True)
        shifts, combined = np.unique(moves[:, None] + own, return_inverse=True)
        numbers = combined.reshape(len(moves), -1)[moved[:, None], owned_by[mesh.cells]]
        n_sites = len(crystal.sites)
        names, cells = np.unique(
            numbers * n_sites + copies.sites[mesh.cells], return_inverse=True
        )
        placed, order = copies_of(crystal, names % n_sites, shifts[names // n_sites])
        return placed, order.argsort().astype(np.int32)[cells.reshape(numbers.shape)]

    @property
    def _placed(self) -> tuple[Frame, Indices]:
        return self._unwrapped[0].cloud.frame, self._unwrapped[1]

    def graph(self) -> FacetGraph:
        return FacetGraph(self._winding.sides, self.schedule)

    def source_rows(self) -> Longs:
        return self._torus.crystal.rows[self._unwrapped[0].sites]

    def side_corners(self, sides: Longs) -> Indices:
        cells = self.mesh.sides.take(sides)
        slots = (self.mesh.cell_facets[cells] == (sides >> 1)[:, None]).argmax(axis=1)
        corners = outward_corners(self.space.dimension + 1)[slots]
        return self._placed[1][cells[:, None], corners]

    def backdrop(self) -> Backdrop:
        crystal = self._torus.crystal
        return Backdrop(
            crystal.sites * self.unit,
            lattice=crystal.basis * self.unit,
            rows=crystal.rows,
        )

    @property
    def n_points(self) -> int:
        return len(self._torus.crystal.sites)

    @property
    def size(self) -> float:
        return float(abs(np.linalg.det(self._torus.crystal.basis * self.unit)))

    @property
    def period_size(self) -> float:
        return self.size

    @property
    def percolation(self) -> Values:
        return self._winding.percolation.copy()

    def spread(self) -> tuple[Values, float]:
        raise ValueError(
            "a periodic sample has no centre from which to take an offset."
        )

    def record(self) -> Record:
        crystal, copies, mesh, _ = self._torus
        used, cells = np.unique(mesh.cells, return_inverse=True)
        return {
            "kind": "periodic",
            **self._mesh_record(),
            "cells": narrowed(cells.reshape(mesh.cells.shape)),
            "basis": crystal.basis,
            "sites": crystal.sites,
            "rows": narrowed(crystal.rows),
            "copies": narrowed(copies.sites[used]),
            "shifts": copies.shifts[used],
        }

    @classmethod
    def from_record(cls, record: Record) -> Self:
        sites, rows = owned(record["sites"]), owned(record["rows"], np.int64)
        weights = np.zeros(len(sites))  # only the values needed them
        crystal = Crystal(
            owned(record["basis"]),
            sites,
            weights,
            rows,
            record["unit"],
            record["noise"],
        )
        copies, _ = copies_of(
            crystal, *(owned(record[key], np.int64) for key in ("copies", "shifts"))
        )
        cells = owned(record["cells"], np.int32)
        torus = glued_torus(crystal, copies, cells, find_mates(cells))
        return cls(torus, stored_schedule(record, torus.mesh))
