"""Recognize other libraries' objects by their attributes, without importing any."""

from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

TO_POINTS = "Put preprocessing.BoundaryPoints() before this step."


def is_geometry(data: Any) -> bool:
    """Recognize shapely's protocol, and GeoJSON."""
    if isinstance(data, Mapping):
        return "type" in data
    return hasattr(type(data), "__geo_interface__") or hasattr(
        data, "__geo_interface__"
    )


def is_region(data: Any) -> bool:
    """Recognize an item of scikit-image's ``regionprops``."""
    return hasattr(type(data), "bbox") and hasattr(type(data), "image")


def is_surface(data: Any) -> bool:
    """Recognize a mesh of trimesh or meshio, or a pair (vertices, faces)."""
    if not isinstance(data, tuple | list):
        has_faces = hasattr(data, "vertices") and hasattr(data, "faces")
        return has_faces or hasattr(type(data), "cells_dict")
    # scikit-image's marching_cubes adds two more arrays, of which the last is flat.
    paired = len(data) == 2 or (len(data) == 4 and not _width(data[3]))
    return paired and _width(data[0]) in (2, 3) and _width(data[1]) in (3, 4)


def is_list_of_outlines(data: Any) -> bool:
    """Recognize a list of (n, 2) or (n, 1, 2) outlines, as opposed to one of points."""
    ragged = isinstance(data, np.ndarray) and data.dtype == object and data.ndim == 1
    if not (ragged or isinstance(data, tuple | list)):
        return False
    # One of OpenCV's contours, as a list, has one row in each of its parts.
    return any(
        _width(part) and (len(part) > 1 or np.ndim(part) > 2) for part in data[:1]
    )


def refuse_shape(data: Any, lists: bool = True) -> None:
    """Refuse a shape that has to be turned into points. With `lists`, also those."""
    if isinstance(data, tuple | list):
        is_shape = lists and (is_surface(data) or is_list_of_outlines(data))
    else:
        is_shape = is_geometry(data) or is_region(data) or is_surface(data)
    if is_shape:
        kind = type(data).__name__
        raise ValueError(
            f"this {kind} is a shape, not an array of numbers. {TO_POINTS}"
        )


def _width(table: Any) -> int:
    """Return the length of the first row, or 0 if this is not made of rows."""
    if getattr(table, "ndim", 0) > 1:
        return table.shape[-1]
    listed = isinstance(table, tuple | list | np.ndarray) and np.iterable(table)
    has_rows = listed and len(table) > 0 and isinstance(table[0], Sized)
    return len(table[0]) if has_rows and not isinstance(table[0], str) else 0
