"""The record of a forest: what is slow or impossible to derive, in plain arrays."""

from typing import Any, cast

import numpy as np

from .._core.clouds import Frame
from .._core.holes import follow_heirs
from .._core.mesh import Mesh, find_mates, mesh_of
from .._core.snap import Schedule, as_given, first_cell_values
from .._core.torus import Crystal, copies_of, glued_torus
from .._core.types import OUTSIDE, Numbers, as_c_array
from .._input import Placement
from ..complexes import Forests, Grid, GridOptions, Periodic, Picture, Simplicial
from ._migrations import bars_of_old_forest, upgrade_forest
from ._objects import FORMAT


def forest_record(forest: Forests) -> dict[str, Any]:
    complex_ = forest.complex
    if isinstance(complex_, Grid):
        record = _grid_record(complex_)
    elif isinstance(complex_, Periodic):
        record = _periodic_record(complex_)
    else:
        record = _simplicial_record(cast(Simplicial, complex_))
    first_holes = _narrowed(forest.bars.first_holes)
    return {
        "_format": FORMAT,
        "filtration": forest.filtration,
        "first_holes": first_holes,
        **record,
    }


def stored_forest(record: dict[str, Any], version: int) -> Forests:
    """Repeat the sweep, but neither the triangulation nor the choice of the bars."""
    record = upgrade_forest(record, version)
    readers = {
        "simplicial": _simplicial,
        "periodic": _periodic,
        "grid": _grid,
        "framed": _grid,
    }
    complex_ = readers[record["kind"]](record)
    if version < 4:
        holes, firsts = bars_of_old_forest(complex_, record)
    else:
        holes, firsts = complex_.holes(), as_c_array(record["first_holes"], np.int32)
    heirs = np.full(len(holes.parents) + 1, OUTSIDE, np.int32)
    parents = holes.parents.copy()
    parents[firsts] = OUTSIDE  # All the other holes are heirs.
    heirs[parents] = np.arange(len(parents))
    heirs[OUTSIDE] = OUTSIDE
    return Forests(
        complex_, holes, follow_heirs(holes, heirs, firsts), record["filtration"]
    )


def _grid_record(grid: Grid) -> dict[str, Any]:
    ((pixels, missing, source, origin, corner),), options = grid.pictures, grid.options
    return {
        "kind": "framed" if options.is_closed else "grid",
        "image": _narrowed(pixels),
        "missing": None if missing is None else np.packbits(missing),
        "source": None if source is None else _narrowed(source),
        "origin": origin,
        "corner": corner,
        "closes_gaps": options.closes_gaps,
        "spacing": np.array(options.spacing),
        "negated": options.negated,
        "boundary": options.boundary,
    }


def _grid(record: dict[str, Any]) -> Grid:
    image = as_c_array(record["image"], record["image"].dtype)
    missing = record["missing"]
    if missing is not None:
        missing = np.unpackbits(missing, count=image.size).reshape(image.shape) > 0
    options = GridOptions(
        spacing=tuple(record["spacing"].tolist()),
        negated=record["negated"],
        boundary=record["boundary"],
        is_closed=record["kind"] == "framed",
        closes_gaps=record["closes_gaps"],
    )
    place = record["source"], record["origin"], record["corner"]
    return Grid([Picture(image, missing, *place)], options)


def _simplicial_record(complex_: Simplicial) -> dict[str, Any]:
    (placement,) = complex_.facts.placements
    return {
        "kind": "simplicial",
        "points": _narrowed(complex_.frame.points),
        "rows": _narrowed(complex_.frame.rows),
        "flat": bool(complex_.facts.is_flat[0]),
        "negated": complex_.facts.negated,
        "placement": placement and tuple(placement),
        **_mesh_record(complex_, complex_.mesh.cells),
    }


def _simplicial(record: dict[str, Any]) -> Simplicial:
    points, rows = as_c_array(record["points"]), as_c_array(record["rows"], np.int64)
    cells = as_c_array(record["cells"], np.int32)
    mesh = mesh_of(cells, find_mates(cells))
    return Simplicial(
        Frame.of_one(points, rows, record["unit"], record["noise"]),
        mesh,
        _schedule(record, mesh),
        is_flat=[record["flat"]],
        placements=[record["placement"] and Placement(*record["placement"])],
        negated=record["negated"],
    )


def _periodic_record(complex_: Periodic) -> dict[str, Any]:
    crystal, copies, mesh, _ = complex_.torus
    used, cells = np.unique(mesh.cells, return_inverse=True)
    return {
        "kind": "periodic",
        "basis": crystal.basis,
        "sites": crystal.sites,
        "rows": _narrowed(crystal.rows),
        "copies": _narrowed(copies.sites[used]),
        "shifts": copies.shifts[used],
        **_mesh_record(complex_, cells.reshape(mesh.cells.shape)),
    }


def _periodic(record: dict[str, Any]) -> Periodic:
    crystal = Crystal(
        basis=as_c_array(record["basis"]),
        sites=as_c_array(record["sites"]),
        weights=np.zeros(len(record["sites"])),  # Only the values needed them.
        rows=as_c_array(record["rows"], np.int64),
        unit=record["unit"],
        noise=record["noise"],
    )
    sites, shifts = (as_c_array(record[key], np.int64) for key in ("copies", "shifts"))
    cells = as_c_array(record["cells"], np.int32)
    torus = glued_torus(
        crystal, copies_of(crystal, sites, shifts)[0], cells, find_mates(cells)
    )
    return Periodic(torus, _schedule(record, torus.mesh))


def _mesh_record(complex_: Simplicial, cells: Numbers) -> dict[str, Any]:
    cell_values, facet_values, _ = complex_.schedule
    early = facet_values < first_cell_values(cell_values, complex_.mesh)
    return {
        "unit": float(complex_.facts.units[0]),
        "noise": float(complex_.facts.noises[0]),
        "cells": _narrowed(cells),
        "cell_values": cell_values,
        "early": np.packbits(early),
        "early_values": facet_values[early],
    }


def _schedule(record: dict[str, Any], mesh: Mesh) -> Schedule:
    cells = as_c_array(record["cell_values"])
    facets = first_cell_values(cells, mesh)
    early = np.unpackbits(record["early"], count=len(facets)).astype(bool)
    facets[early] = record["early_values"]
    return as_given(cells, facets)


def _narrowed(array: np.ndarray) -> np.ndarray:
    """Return an array in the smallest common dtype that holds it exactly."""
    for dtype in (np.uint8, np.int16, np.uint16, np.int32, np.float32):
        if np.dtype(dtype).itemsize >= array.itemsize:
            break
        with np.errstate(all="ignore"):
            narrow = array.astype(dtype)
        if np.array_equal(narrow, array):
            return narrow
    return array
