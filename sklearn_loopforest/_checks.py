"""Checks that turn one sample into a numeric array, or say what is wrong with it."""

from numbers import Real
from typing import Any

import numpy as np

from ._arrays import extremes
from ._jit import Array

_LARGEST = 1e300


def as_numbers(data: Any, what: str) -> Array:
    """Return `data` as a finite real array, in its own dtype and uncopied if it can."""
    if type(data) is not np.ndarray:
        data = _to_array(data, what)
    if data.dtype.kind == "O":
        data = _from_objects(data, what)
    kind = data.dtype.kind
    if kind == "c":
        raise ValueError(
            f"{what} holds complex values. Pass real numbers, for instance "
            "np.column_stack([z.real, z.imag])."
        )
    if kind not in "biuf":
        held = "text" if kind in "SUT" else f"values of type {data.dtype}"
        raise ValueError(f"{what} holds {held}. Convert it to numbers.")
    if kind == "f" and data.size:
        if data.dtype == np.float64 and data.flags.carray:
            low, high = extremes(data.ravel())
        else:
            low, high = float(data.min()), float(data.max())
        if not -_LARGEST <= low <= high <= _LARGEST:
            raise ValueError(_describe_bad_value(data, what))
    return data


def _to_array(data: Any, what: str) -> Array:
    if np.ma.is_masked(data):
        raise ValueError(f"{what} has masked values. Drop or fill them.")
    if hasattr(data, "toarray"):
        raise ValueError(f"{what} is a sparse matrix. Convert it with .toarray().")
    try:
        return np.asarray(data)
    except ValueError as error:
        raise ValueError(
            f"{what} has rows of different lengths. Give all rows the same length."
        ) from error


def _from_objects(data: Array, what: str) -> Array:
    for value in data.flat:
        if isinstance(value, str | bytes):
            raise ValueError(
                f"{what} holds text ({value!r}). Keep only the numeric columns."
            )
        if isinstance(value, complex | np.complexfloating):
            return np.array([value])
    try:
        return data.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        odd = next((v for v in data.flat if not isinstance(v, Real)), data.flat[0])
        raise ValueError(
            f"{what} holds a missing value or something that is not a number "
            f"({type(odd).__name__}). Pass an array of real numbers."
        ) from error


def _describe_bad_value(data: Array, what: str) -> str:
    bad = np.flatnonzero(~(np.abs(data) <= np.longdouble(_LARGEST)))[0]
    value = data.flat[bad]
    place = tuple(int(i) for i in np.unravel_index(bad, data.shape))
    if np.isfinite(value):
        return f"{what} holds {value} at {place}, too large to work with. Rescale it."
    name = "NaN" if np.isnan(value) else "infinity"
    return f"{what} holds {name} at {place}. Drop or replace such values."


def as_cloud(data: Any, *, radii: bool = False) -> Array:
    """Return an (n_points, n_columns) array. An empty list has no columns."""
    cloud = as_numbers(data, "the cloud")
    if cloud.shape in ((0,), (0, 0)):
        return np.empty((0, 0))
    if cloud.ndim != 2:
        hint = (
            'For images and volumes, use filtration="cubical".'
            if cloud.ndim > 2
            else "Give one row per point and one column per coordinate."
        )
        raise ValueError(
            f"a cloud has the shape (n_points, D), but this has {cloud.shape}. {hint}"
        )
    if cloud.shape[1] < 2 + radii:
        columns = "one column" if cloud.shape[1] == 1 else f"{cloud.shape[1]} columns"
        needed = "2 coordinates and a radius" if radii else "2 coordinates"
        raise ValueError(
            f"the cloud has {columns}, but holes need at least {needed} per point. "
            "Add the missing columns, or embed a series with delays."
        )
    if radii and len(cloud) and cloud[:, -1].min() < 0:
        raise ValueError(
            f"the radius in row {int(cloud[:, -1].argmin())} is negative. "
            "The last column must hold each point's radius."
        )
    return cloud


def as_image(data: Any) -> Array:
    """Return a 2D or 3D array."""
    image = as_numbers(data, "the image")
    if image.ndim not in (2, 3):
        raise ValueError(
            f"an image has 2 axes and a volume 3, but this has the shape "
            f"{image.shape}. Pass one channel of one image per sample."
        )
    return image


def as_spacing(spacing: Any, dimension: int | None = None) -> Array:
    """Return pixel sizes, one per axis if `dimension` is given."""
    try:
        sizes = np.array(1.0 if spacing is None else spacing, dtype=np.float64)
    except (TypeError, ValueError):
        sizes = np.array(np.nan)
    if sizes.shape not in ((), (2,), (3,)) or not np.all(
        (sizes > 0) & (sizes < _LARGEST)
    ):
        raise ValueError(
            "spacing must be None, a positive number, or one positive number for "
            f"each of 2 or 3 axes. Got {spacing!r} instead."
        )
    if dimension is None:
        return sizes
    if sizes.shape not in ((), (dimension,)):
        raise ValueError(
            f"the image has {dimension} axes, but spacing has {sizes.size} entries. "
            "Give one per axis."
        )
    return np.broadcast_to(sizes, dimension)
