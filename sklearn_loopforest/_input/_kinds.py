"""Recognize what an item is. Other libraries' types go by name, so none is imported."""

from collections.abc import Mapping
from functools import cache
from operator import length_hint
from typing import Any

import numpy as np

TO_POINTS = (
    "Fit a model on shapes, with no filtration, or put preprocessing.BoundaryPoints() "
    "before this step."
)


@cache
def _type_names(kind: type) -> frozenset[str]:
    return frozenset(
        f"{base.__module__.partition('.')[0]}.{base.__name__}" for base in kind.__mro__
    )


def is_a(data: Any, *names: str) -> bool:
    """Do ``isinstance``, for types that are given as "package.Class"."""
    kind: type = type(data)
    return not _type_names(kind).isdisjoint(names)


def is_ready(data: Any) -> bool:
    return is_a(
        data, "sklearn_loopforest.PersistenceForest", "sklearn_loopforest.Complex"
    )


def is_table(data: Any) -> bool:
    return is_a(data, "pandas.DataFrame", "polars.DataFrame", "pyarrow.Table")


def is_picture(data: Any) -> bool:
    return is_a(data, "PIL.Image")


def is_region(data: Any) -> bool:
    return is_a(data, "skimage.RegionProperties")


def is_geometry(data: Any) -> bool:
    """Recognize GeoJSON, and the protocol by which libraries convert to it."""
    if isinstance(data, Mapping):
        return "type" in data
    return any(hasattr(x, "__geo_interface__") for x in (type(data), data))


def is_mesh(data: Any) -> bool:
    return is_a(data, "meshio.Mesh", "trimesh.Scene", "pyvista.DataSet") or (
        not is_table(data) and hasattr(data, "vertices") and hasattr(data, "faces")
    )


def is_shape_object(data: Any) -> bool:
    if isinstance(data, np.ndarray | list | tuple):
        return False
    return is_region(data) or is_geometry(data) or is_mesh(data)


def is_nested(data: Any) -> bool:
    return isinstance(data, list | tuple) or getattr(data, "ndim", 0) > 0


def is_list(data: Any) -> bool:
    """Recognize a list, or the object array in which Arrow gives one."""
    if isinstance(data, np.ndarray):
        return data.dtype == object and data.ndim == 1
    return isinstance(data, list | tuple)


def leading_shape(data: Any) -> tuple[int, ...]:
    """Return an array's shape, or that of nested lists, going by the longest part."""
    if is_picture(data):
        return data.size[::-1]
    if not is_list(data):
        return tuple(getattr(data, "shape", ()))
    if not (len(data) and is_nested(data[0])):
        return (len(data),)
    return len(data), *leading_shape(max(data, key=length_hint))


def is_vertices_and_faces(data: Any) -> bool:
    """Recognize that pair, to which ``marching_cubes`` adds normals and values."""
    if not (isinstance(data, list | tuple) and len(data) in (2, 4)):
        return False
    vertices, faces, *others = map(leading_shape, data)
    if vertices[1:] not in ((2,), (3,)) or (others and len(others[1]) != 1):
        return False
    return len(faces) in (1, 2) and (faces[-1] > 2 or vertices[1] == 3)


def is_list_of_outlines(data: Any) -> bool:
    """Recognize (n, 2) outlines, or OpenCV's (n, 1, 2), in a list or a stack."""
    shape = leading_shape(data)
    if len(shape) == 3:
        return shape[2] == 2 and shape[1] > 1
    return shape[2:] == (1, 2)


def is_list_of_shapes(data: Any) -> bool:
    """Recognize a list that is a shape, or that was meant as one."""
    return is_list(data) and (
        is_vertices_and_faces(data)
        or is_list_of_outlines(data)
        or has_hierarchy(data)
        or (len(data) > 0 and is_shape_object(data[0]))
    )


def has_hierarchy(data: Any) -> bool:
    """Recognize the pair that ``cv2.findContours`` returns."""
    if not (isinstance(data, list | tuple) and len(data) == 2 and is_list(data[0])):
        return False
    return data[1] is None or leading_shape(data[1]) == (1, len(data[0]), 4)


def refuse_shape(data: Any, lists: bool = True) -> None:
    """Refuse a shape that has to be turned into points. With `lists`, also those."""
    if is_shape_object(data) or (lists and is_list_of_shapes(data)):
        kind = type(data).__name__
        raise ValueError(
            f"this {kind} is a shape, not an array of numbers. {TO_POINTS}"
        )
