"""Check a user's mesh or image, and make a complex of it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core.memory import SMALL, check_memory
from .._core.rasters import framed_shape
from .._core.ripples import pixels_without_rounding
from .._core.snap import as_given, first_cell_values
from .._core.sorting import unique_rows
from .._core.types import MAX_INDEX, Numbers, as_c_array
from .._core.user_mesh import user_mesh
from .._input import (
    TO_POINTS,
    as_cloud,
    as_image,
    as_numbers,
    as_spacing,
    check_pixel_values,
    colour_refusal,
    missing_pixels,
    precision_of,
)
from ._base import Complex
from ._grid import Grid, GridOptions, Picture
from ._simplicial import Simplicial

# Few images of 8 or 16 bits need less than this on the way to their features.
_BYTES_PER_PIXEL = 24
PIXEL_OPTIONS = {
    "missing": ("error", "outside", "border"),
    "boundary": ("smooth", "staircase"),
    "border": ("outside", "closed"),
}


def from_simplices(
    points: ArrayLike,
    cells: ArrayLike,
    cell_values: ArrayLike,
    facet_values: ArrayLike | Mapping[tuple[int, ...], float] | None = None,
    *,
    facets: ArrayLike | None = None,
) -> Complex:
    """Make a complex of triangles, tetrahedra or higher simplices.

    The cells must fill one connected region without cavities, and must not overlap.
    Values are compared exactly, as they are given.

    Parameters
    ----------
    points : array-like of shape (n_points, D)
    cells : array-like of shape (n_cells, D + 1)
        Indices into `points`, in any order and orientation.
    cell_values : array-like of shape (n_cells,)
        When each cell enters.
    facet_values : dict or array-like of shape (n_given,), default=None
        When facets enter: by tuples of D indices, or in the order of `facets`. A facet
        that is not given enters with its first cell, and none may enter later.
    facets : array-like of shape (n_given, D), default=None

    Returns
    -------
    Complex

    Examples
    --------
    >>> from sklearn_loopforest import complexes, persistence_forest
    >>> edges = {(0, 1): 1, (1, 2): 2, (0, 2): 3}
    >>> triangle = complexes.from_simplices(
    ...     [[0, 0], [1, 0], [0, 1]], [[0, 1, 2]], [7], edges
    ... )
    >>> persistence_forest(triangle).diagram
    array([[3., 7.]])
    """
    coordinates, simplices = check_mesh(points, cells)
    values = as_c_array(_one_each(cell_values, len(simplices), "cell"))
    frame, mesh = user_mesh(coordinates, simplices, precision_of(coordinates))
    latest = first_cell_values(values, mesh)
    if isinstance(facet_values, Mapping):
        facets, facet_values = list(facet_values), list(facet_values.values())
    if (facets is None) != (facet_values is None):
        raise ValueError("facets and an array of facet_values must be given together.")
    if facets is not None and np.size(facets):
        named = _as_simplices(facets, coordinates, "facet", coordinates.shape[1])
        given = _one_each(facet_values, len(named), "facet")
        numbers = _find_rows(frame.rows[mesh.facets], named)
        if len(late := np.flatnonzero(given > latest[numbers])):
            raise ValueError(
                f"the filtration is not monotone: the facet {named[late[0]].tolist()} "
                "enters after a cell that contains it. Lower its value."
            )
        latest[numbers] = given
    return Simplicial(frame, mesh, as_given(values, latest))


def from_image(
    image: ArrayLike,
    *,
    superlevel: bool = False,
    spacing: float | Sequence[float] | None = None,
    missing: Literal["error", "outside", "border"] = "error",
    boundary: Literal["smooth", "staircase"] = "smooth",
    border: Literal["outside", "closed"] = "outside",
) -> Complex:
    """Make a complex of an image or a volume, whose pixels enter at their values.

    Parameters
    ----------
    image : array-like with 2 or 3 axes
    superlevel, spacing, missing, boundary, border
        As for :class:`~sklearn_loopforest.filtrations.Cubical`.

    Returns
    -------
    Complex

    Examples
    --------
    >>> from sklearn_loopforest import complexes, persistence_forest
    >>> peak = complexes.from_image([[0, 0, 0], [0, 5, 0], [0, 0, 0]])
    >>> persistence_forest(peak).diagram
    array([[0., 5.]])
    """
    for name, value in ("missing", missing), ("boundary", boundary), ("border", border):
        if value not in PIXEL_OPTIONS[name]:
            raise ValueError(f"{name} must be in {PIXEL_OPTIONS[name]}. Got {value!r}.")
    pixels = check_pixels(image, spacing, missing)
    if refusal := colour_refusal(pixels.shape, spacing):
        raise ValueError(refusal)
    return grid_of([picture_of(pixels)], spacing, superlevel, boundary, border, missing)


def picture_of(image: Numbers, may_borrow: bool = False) -> Picture:
    """Copy a checked image, unless it may be borrowed and suits the kernels."""
    is_plain = type(image) is np.ndarray and image.flags.carray and image.dtype.isnative
    if may_borrow and is_plain and image.dtype.kind != "f":
        return Picture(image)
    pixels, missing = image, missing_pixels(image)
    if not (may_borrow and is_plain and missing is None):
        pixels = as_c_array(image, image.dtype.char)
    if missing is None:
        return Picture(pixels_without_rounding(pixels))
    if pixels.dtype.kind == "f":
        pixels[missing] = np.nan
    pixels = pixels_without_rounding(pixels)
    pixels[missing] = 0
    return Picture(pixels, as_c_array(missing, bool))


def grid_of(
    pictures: list[Picture],
    spacing: Any,
    superlevel: bool,
    boundary: str,
    border: str,
    missing: str,
) -> Grid:
    sides, is_closed = as_spacing(spacing, pictures[0].pixels.ndim), border == "closed"
    options = bool(superlevel), boundary, is_closed, is_closed and missing == "border"
    return Grid(pictures, GridOptions(tuple(sides.tolist()), *options))


def check_pixels(data: Any, spacing: Any, missing: str) -> Numbers:
    """Return a checked image, which may still be the caller's own array."""
    image = as_image(data, spacing)
    if image.size > SMALL // 100:
        _check_room(image)
    if spacing is not None:
        as_spacing(spacing, image.ndim)
    check_pixel_values(image, missing)
    return image


def _check_room(image: Numbers) -> None:
    name = f"the image of {' × '.join(f'{n:,}' for n in image.shape)} pixels"
    remedy = "Crop it, bin it, or cut it into tiles."
    count = math.prod(framed_shape(image.shape))
    if count >= MAX_INDEX:
        raise MemoryError(
            f"{name} has {count:,} cells, but our 32-bit indices end at "
            f"{MAX_INDEX:,}. {remedy}"
        )
    if image.dtype.char in "?bBhH":
        check_memory(count * _BYTES_PER_PIXEL, name, remedy)
    else:
        remedy += " As 8- or 16-bit integers it needs half as much."
        check_memory(2 * count * _BYTES_PER_PIXEL, name, remedy)


def check_mesh(points: Any, cells: Any) -> tuple[Numbers, Numbers]:
    """Do the checks that take no time."""
    coordinates = as_cloud(points)
    if not np.size(cells):
        raise ValueError("the mesh has no cells. Pass at least one.")
    cells = as_numbers(cells, "the list of cells")
    if coordinates.shape[1] == 3 and np.shape(cells)[1:] in ((3,), (4,)):
        if not np.ptp(coordinates[:, 2]):  # Files give plane meshes a constant z.
            coordinates = coordinates[:, :2]
        elif cells.shape[1] == 3:
            raise ValueError(
                "the mesh is a surface in 3D, but its cells must fill their space. "
                f"Give it two coordinates, or take its shape. {TO_POINTS}"
            )
    if coordinates.shape[1] == 2 and cells.shape[1:] == (4,):
        raise ValueError("the cells are quads. Cut each into two triangles.")
    width = coordinates.shape[1] + 1
    return coordinates, _as_simplices(cells, coordinates, "cell", width)


def _as_simplices(data: Any, points: Numbers, noun: str, width: int) -> Numbers:
    simplices = as_numbers(data, f"the list of {noun}s")
    if simplices.dtype.kind not in "iu" or simplices.shape[1:] != (width,):
        raise ValueError(
            f"{noun}s in {points.shape[1]}D must be rows of {width} integers, but "
            f"these have the shape {simplices.shape} and the type {simplices.dtype}."
        )
    check_indices(simplices, len(points))
    return simplices


def check_indices(simplices: Numbers, n_points: int) -> None:
    low, high = simplices.min(), simplices.max()
    if low < 0 or high >= n_points:
        raise ValueError(
            f"the complex uses vertex {low if low < 0 else high}, but the points are "
            f"numbered from 0 to {n_points - 1}. Give coordinates for every vertex."
        )


def _one_each(data: Any, count: int, noun: str) -> Numbers:
    values = as_numbers(data, f"{noun}_values")
    if values.shape != (count,):
        raise ValueError(
            f"{noun}_values has the shape {values.shape}. Give one value for each of "
            f"the {count} {noun}s."
        )
    return values


def _find_rows(known: Numbers, wanted: Numbers) -> Numbers:
    """Return the number of each wanted facet among the known ones."""
    both = np.sort(np.vstack([known, wanted.astype(np.int64)]), axis=1)
    names = unique_rows(both)[1]
    numbers = np.full(len(both), -1)
    numbers[names[: len(known)]] = np.arange(len(known))
    found = numbers[names[len(known) :]]
    if found.min() < 0:
        raise ValueError(
            f"the facet {wanted[found.argmin()].tolist()} lies in no cell."
        )
    if (counts := np.bincount(found)[found]).max() > 1:
        raise ValueError(
            f"the facet {wanted[counts.argmax()].tolist()} is given twice."
        )
    return found
