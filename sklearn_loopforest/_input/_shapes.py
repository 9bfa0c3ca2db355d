"""Read a shape: outlines, a geometry, a mask, a region of a label image, or a mesh."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._core.types import Flags, Int64Array, Numbers
from ._clouds import as_cloud
from ._images import as_image, as_mask, check_pixel_values, colour_refusal
from ._kinds import is_geometry, is_list_of_outlines, is_region, is_surface
from ._numbers import as_numbers, keeping_masks

_KINDS = (
    "A shape is an outline or a list of them, a polygon, a mask, one of scikit-image's "
    "regionprops, or a mesh."
)
_DEPTHS = {"LineString": 0, "LinearRing": 0, "MultiLineString": 1}
_DEPTHS |= {"Polygon": 1, "MultiPolygon": 2}  # These count the lists around a path.
_TETRAHEDRON = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]


class Curves(NamedTuple):
    """Paths in the plane."""

    paths: list[Numbers]
    closed: list[bool]
    in_order: bool = True  # This is False until a user's arrays have been checked.

    @property
    def dimension(self) -> int:
        return 2


class Surface(NamedTuple):
    vertices: Numbers
    faces: list[Int64Array]  # Each table has the faces with one number of corners.

    @property
    def dimension(self) -> int:
        return 3


class Mask(NamedTuple):
    pixels: Flags
    corner: tuple[int, ...]  # This is the index of its first pixel in the whole image.
    refusal: str | None = None  # This is set if it may be a colour image.

    @property
    def dimension(self) -> int:
        return self.pixels.ndim


Shape: TypeAlias = Curves | Surface | Mask


def as_shape(item: Any, pixel_size: Any) -> Shape:
    """Tell by its type and its axes what kind of shape an item is, and check it."""
    if not isinstance(item, np.ndarray):
        if item is None or is_geometry(item):  # GeoPandas has None for no geometry.
            found = list(_paths_of(item))
            return Curves([path for path, _ in found], [closed for _, closed in found])
        if is_region(item):
            return Mask(item.image, tuple(axis.start for axis in item.slice))
        if is_surface(item):
            return _as_surface(item)
    if is_list_of_outlines(item) and np.shape(item[0])[-1] == 2:
        return _as_outlines(item)
    array = item if hasattr(item, "getbands") else keeping_masks(item, "the shape")
    if isinstance(array, np.ndarray):
        if not array.ndim:
            raise ValueError(f"this {type(item).__name__} is no shape. {_KINDS}")
        if array.shape[-1:] == (0,) and array.ndim < 3:
            return Curves([], [])
        if array.shape[-1] == 2 and array.dtype != bool and array.ndim in (2, 3):
            single = array.ndim == 2 or array.shape[1] == 1
            return _as_outlines([item] if single else array)
    return _as_mask(array, pixel_size)


def _as_outlines(items: Iterable[Any]) -> Curves:
    paths = [path for path in map(as_cloud, items) if len(path)]
    if any(path.shape[1] != 2 for path in paths):
        raise ValueError("an outline has two columns, but one of these has more.")
    return Curves(paths, [True] * len(paths), in_order=False)


def _as_mask(array: Any, pixel_size: Any) -> Mask:
    image = as_image(array, pixel_size)
    check_pixel_values(image)
    refusal = colour_refusal(image.shape, pixel_size)
    pixels = as_mask(np.asarray(image))
    if pixels is None and image.shape[1:] == (3,):
        raise ValueError(
            "it has three columns, so it is a cloud in 3D. Pass it straight to the "
            "next step, or pass its surface as (vertices, faces)."
        )
    if pixels is None:
        raise ValueError(
            refusal
            or "the image has more than two values, so it is no mask. For a label "
            "image, pass scikit-image's regionprops(labels) as X. Threshold any other "
            "image."
        )
    return Mask(
        pixels, (0,) * pixels.ndim, refusal and refusal.replace("spacing", "pixel_size")
    )


def _paths_of(geometry: Any) -> Iterator[tuple[Numbers, bool]]:
    """Yield each path of a GeoJSON object, and whether it is closed."""
    geometry = getattr(geometry, "__geo_interface__", geometry)
    if geometry is None:
        return
    kind = geometry.get("type")
    if kind == "Feature":
        yield from _paths_of(geometry.get("geometry"))
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for part in geometry.get("features") or geometry.get("geometries") or ():
            yield from _paths_of(part)
    elif kind in _DEPTHS and "coordinates" in geometry:
        paths = [geometry["coordinates"]]
        for _ in range(_DEPTHS[kind]):
            paths = list(chain.from_iterable(paths))
        for path in (as_numbers(path, "the geometry") for path in paths if len(path)):
            if path.ndim != 2 or path.shape[1] < 2:
                raise ValueError(f"these are not the coordinates of a {kind}.")
            closed = "LineString" not in kind or np.array_equal(path[0], path[-1])
            yield path[:, :2], closed
    elif len(geometry.get("coordinates", [kind])):
        raise ValueError(
            f"a geometry of the type {kind!r} has no boundary to follow. Pass polygons "
            "or lines. Points can go straight to the next step, as an array."
        )


def _as_surface(mesh: Any) -> Surface:
    if hasattr(type(mesh), "cells_dict"):
        vertices, blocks = mesh.points, _meshio_faces(mesh.cells_dict)
    elif isinstance(mesh, tuple | list):
        vertices, blocks = mesh[0], [mesh[1]]
    else:
        vertices, blocks = mesh.vertices, [mesh.faces]
    vertices, tables = as_numbers(vertices, "the mesh"), []
    for faces in (
        as_numbers(block, "the list of faces") for block in blocks if len(block)
    ):
        if vertices.shape[1:] != (3,):
            raise ValueError(
                f"a surface's vertices have three columns, but these have the shape "
                f"{vertices.shape}. For a mesh in the plane, pass its outline."
            )
        if faces.dtype.kind not in "iu" or faces.shape[1:] not in ((3,), (4,)):
            raise ValueError(
                f"faces are rows of 3 or 4 integers, but these have the shape "
                f"{faces.shape} and the type {faces.dtype}."
            )
        if faces.min() < 0 or faces.max() >= len(vertices):
            raise ValueError(
                f"the faces use the vertices {faces.min()} to {faces.max()}, but those "
                f"are numbered from 0 to {len(vertices) - 1}."
            )
        tables.append(faces.astype(np.int64))
    return Surface(vertices, tables)


def _meshio_faces(cells: Mapping[str, Numbers]) -> list[Numbers]:
    """Return the corners of a mesh's faces or, for tetrahedra, of their outer faces."""
    blocks: dict[str, list[Numbers]] = defaultdict(list)
    for kind, corners in cells.items():  # A kind like "quad8" lists its corners first.
        blocks[kind.rstrip("0123456789")].append(corners)
    if "tetra" in blocks:
        sides = np.vstack([c[:, _TETRAHEDRON].reshape(-1, 3) for c in blocks["tetra"]])
        sides, counts = np.unique(np.sort(sides), axis=0, return_counts=True)
        return [sides[counts == 1]]
    faces = [c[:, :3] for c in blocks["triangle"]] + [c[:, :4] for c in blocks["quad"]]
    if cells and not faces:
        raise ValueError(
            f"the mesh has only cells of the kinds {list(cells)}. Pass triangles, "
            "quads or tetrahedra."
        )
    return faces
