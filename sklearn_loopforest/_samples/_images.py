"""Read an image or a volume."""

from typing import Any

import numpy as np

from .._types import Flags, Numbers, Values
from ._numbers import LARGEST, as_reals, check_finite


def as_image(data: Any) -> Numbers:
    """Return a 2D or 3D array of real numbers, without a copy if that is possible.

    A masked array stays one. This does not look at the values, which may take long.
    """
    masked = isinstance(data, np.ma.MaskedArray)
    image = as_reals(data.data if masked else data, "the image")
    if image.ndim not in (2, 3):
        raise ValueError(
            f"an image has 2 axes and a volume 3, but this has the shape "
            f"{image.shape}. Pass one channel of one image per sample."
        )
    return np.ma.array(image, mask=data.mask) if masked else image


def check_pixel_values(image: Numbers, missing: str | None = None) -> None:
    """Refuse values that are infinite, and missing ones unless they are allowed.

    `missing` is the parameter of ``Cubical``, or None where there is no such choice.
    """
    absent = missing_pixels(image)
    if absent is not None and missing != "outside":
        place = tuple(int(i) for i in np.unravel_index(absent.argmax(), absent.shape))
        option = ' Or let them be the outside, with Cubical(missing="outside").'
        raise ValueError(
            f"the image holds NaN or a masked value at {place}. Replace such values."
            + (option if missing else "")
        )
    if image.dtype.kind == "f":
        values = image if absent is None else np.where(absent, 0, image)
        check_finite(np.asarray(values), "the image")


def missing_pixels(image: Numbers) -> Flags | None:
    """Mark the masked and NaN pixels, if there are any."""
    values, missing = np.asarray(image), getattr(image, "mask", None)
    if values.dtype.kind == "f" and np.isnan(values.min(initial=0)):
        missing = np.isnan(values) | np.ma.getmask(image)
    return missing if missing is not None and missing.any() else None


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
        return np.array(1.0 if dimension is None else [1.0] * dimension)
    try:
        sizes = np.array(spacing, dtype=np.float64)
    except (TypeError, ValueError):
        sizes = np.array(np.nan)
    if sizes.shape not in ((), (2,), (3,)) or not np.all(
        (sizes > 0) & (sizes < LARGEST)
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
