"""Checks that turn one sample into a numeric array, or say what is wrong with it."""

from numbers import Real
from typing import Any

import numpy as np

from .._compile import extremes
from .._types import Flags, Numbers, Values
from ._precision import Rounded, noise_of, precision_of

_LARGEST = 1e300


def as_numbers(data: Any, what: str) -> Numbers:
    """Return `data` as a finite real array, in its own dtype and uncopied if it can."""
    return _finite(as_reals(data, what), what)


def as_reals(data: Any, what: str) -> Numbers:
    """Do that without looking at the values of a numeric array."""
    if type(data) not in (np.ndarray, Rounded):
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
    return data


def _finite(data: Numbers, what: str) -> Numbers:
    if data.dtype.kind == "f" and data.size:
        if data.dtype == np.float64 and data.flags.carray:
            low, high = extremes(np.asarray(data).ravel())
        else:
            low, high = float(data.min()), float(data.max())
        if not -_LARGEST <= low <= high <= _LARGEST:
            raise ValueError(_describe_bad_value(data, what))
    return data


def _to_array(data: Any, what: str) -> Numbers:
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


def _from_objects(data: Numbers, what: str) -> Numbers:
    if data.ndim and data.size and _is_nested(data.flat[0]):
        # Arrow gives a list of lists as an object array of rows.
        return as_reals(data.tolist(), what)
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


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | tuple) or np.ndim(value) > 0


def _describe_bad_value(data: Numbers, what: str) -> str:
    bad = np.flatnonzero(~(np.abs(data) <= np.longdouble(_LARGEST)))[0]
    value = data.flat[bad]
    place = tuple(int(i) for i in np.unravel_index(bad, data.shape))
    if np.isfinite(value):
        return f"{what} holds {value} at {place}, too large to work with. Rescale it."
    name = "NaN" if np.isnan(value) else "infinity"
    return f"{what} holds {name} at {place}. Drop or replace such values."


def as_cloud(data: Any, *, radii: bool = False) -> Numbers:
    """Return an (n_points, n_columns) array. An empty list has no columns."""
    if is_crystal(data):
        raise ValueError(
            "it is a crystal, with a periodic cell. Use filtration="
            "Alpha(periodic=True), or pass the points alone."
        )
    cloud = as_numbers(data, "the cloud")
    if cloud.ndim == 3 and cloud.shape[1:] == (1, 2):  # one of OpenCV's contours
        cloud = cloud[:, 0]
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


def is_crystal(data: Any) -> bool:
    """Recognize ase's Atoms, pymatgen's Structure and a pair (points, cell)."""
    if isinstance(data, tuple | list):
        if len(data) != 2 or not all(map(_is_nested, data)) or not len(data[0]):
            return False
        # Two points of one of OpenCV's contours have one row each, and no cell has.
        rows = getattr(data[0], "ndim", 0) == 2 or _is_nested(next(iter(data[0])))
        return rows and len(data[1]) > 1
    return hasattr(type(data), "get_scaled_positions") or hasattr(type(data), "lattice")


def coarseness(cloud: Numbers, dimension: int) -> str | None:
    """Complain if rounding comes near the distance between neighbouring points."""
    if precision_of(cloud) < 1e-8 or len(cloud) <= dimension:
        return None
    points = np.asarray(cloud[:, :dimension], dtype=np.float64)
    noise, extent = noise_of(cloud, np.abs(points).max()), np.ptp(points, axis=0).max()
    if not extent or noise < 0.02 * extent / len(cloud) ** (1 / dimension):
        return None
    return (
        f"the coordinates have the precision of "
        f"{'float16' if cloud.itemsize == 2 else 'float32'}, which at their size is "
        f"{noise:.2g}, and holes that live no longer vanish. Pass float64, or centre "
        "the cloud before you cast it."
    )


def image_of(data: Any) -> Numbers:
    """Return a 2D or 3D array, without looking at its values."""
    image = as_reals(data, "the image")
    if image.ndim not in (2, 3):
        raise ValueError(
            f"an image has 2 axes and a volume 3, but this has the shape "
            f"{image.shape}. Pass one channel of one image per sample."
        )
    return image


def as_image(data: Any) -> Numbers:
    """Return a finite 2D or 3D array."""
    return _finite(image_of(data), "the image")


def without_missing(image: Numbers, mask: Any) -> tuple[Numbers, Flags | None]:
    """Return an image with 0 for its masked and NaN pixels, and those, if any."""
    missing = np.isnan(image) | mask if image.dtype.kind == "f" else np.asarray(mask)
    if not missing.any():
        return image, None
    return np.where(missing, image.dtype.type(0), image), np.array(missing)


def colour_warning(image: Numbers) -> str | None:
    """Complain if a volume has the shape of a colour image."""
    if image.ndim != 3:
        return None
    thin, *others = sorted(image.shape)
    if thin not in (3, 4) or min(others) < 16 or thin == image.shape[1]:
        return None
    return (
        f"the shape {image.shape} looks like that of a colour image, but it is taken "
        "as a 3D volume. Convert it to grey, or pass one channel per sample. If it is "
        "a volume, say so with a spacing for each of its three axes."
    )


def as_spacing(spacing: Any, dimension: int | None = None) -> Values:
    """Return pixel sizes, one per axis if `dimension` is given."""
    if spacing is None:
        return np.ones(() if dimension is None else dimension)
    try:
        sizes = np.array(spacing, dtype=np.float64)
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
    return np.full(dimension, sizes)
