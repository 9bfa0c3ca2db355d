"""The stored form of a complex: only what is slow or impossible to derive again."""

from typing import Any

import numpy as np

from .._jit import Array, owned
from ._cloud import working_coordinates
from ._complex import Complex, Frame, given_values
from ._cubical import cubical_complex
from ._simplices import mesh_of
from ._sizes import simplicial_complex


def pack(complex_: Complex) -> dict[str, Any]:
    """Return a record of plain arrays and numbers; docs/storage.md describes it."""
    frame, mesh, values = complex_.frame, complex_.mesh, complex_.values
    if complex_.shape:
        image = _narrow(values.cells.reshape(complex_.shape))
        return {"image": image, "spacing": np.array(complex_.spacing)}
    early = values.facets < _lowest_cell(values.cells, mesh.sides)
    return {
        "points": _narrow(frame.points),
        "rows": _narrow(frame.rows),
        "unit": frame.unit,
        "noise": frame.noise,
        "flat": complex_.flat,
        "cells": _narrow(mesh.cells),
        "cell_values": values.cells,
        "early": np.packbits(early),
        "early_values": values.facets[early],
    }


def unpack(record: dict[str, Any]) -> Complex:
    """Rebuild the complex that `pack` stored."""
    if "image" in record:
        return cubical_complex(owned(record["image"]), owned(record["spacing"]))
    points, rows = owned(record["points"]), owned(record["rows"], np.int64)
    vertices = working_coordinates(points, rows, record["unit"])
    frame = Frame(points, rows, vertices, record["unit"], record["noise"])
    mesh = mesh_of(owned(record["cells"], np.int32))
    cells = owned(record["cell_values"])
    facets = _lowest_cell(cells, mesh.sides)
    early = np.unpackbits(record["early"], count=len(facets)).astype(bool)
    facets[early] = record["early_values"]
    return simplicial_complex(frame, mesh, given_values(cells, facets), record["flat"])


def _lowest_cell(cell_values: Array, sides: Array) -> Array:
    padded = np.append(cell_values, np.inf)
    return np.minimum(padded[sides[:, 0]], padded[sides[:, 1]])


def _narrow(array: Array) -> Array:
    """Return the array in the smallest common dtype that holds it exactly."""
    for dtype in (np.uint8, np.int16, np.uint16, np.int32, np.float32):
        with np.errstate(all="ignore"):
            narrow = array.astype(dtype)
        if np.array_equal(narrow, array):
            return narrow
    return array
