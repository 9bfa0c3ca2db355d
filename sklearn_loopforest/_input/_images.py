"""Read an image or a volume, and find the object in one of two values."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from .._core.types import Flags, Numbers, Values
from ._kinds import is_picture, is_table, refuse_shape
from ._numbers import LARGEST, as_reals, check_finite, keeping_masks

_TO_GREY = "Convert it to grey, or pass one channel per sample."


def as_image(data: Any, spacing: Any = None) -> Numbers:
    """Return a 2D or 3D array of real numbers, without a copy if that is possible.

    Axes of length 1 are dropped, unless `spacing` has an entry for them. A masked array
    stays one. This does not look at the values, which may take long.
    """
    mask = None
    if type(data) is not np.ndarray:
        refuse_shape(data, lists=False)
        if is_picture(data):
            data = from_pillow(data)
        elif not (issparse(data) or is_table(data)):
            data = keeping_masks(data, "the image")
        if isinstance(data, np.ma.MaskedArray):
            data, mask = data.data, np.ma.getmask(data)
    image = as_reals(data, "the image")
    if mask is not None:
        image = np.ma.array(image, mask=mask)
    while 1 in image.shape and image.ndim > (3 if np.size(spacing) == 3 else 2):
        image = image.squeeze(image.shape.index(1))
    if image.ndim not in (2, 3):
        raise ValueError(
            f"an image has 2 axes and a volume 3, but this has the shape "
            f"{image.shape}. Pass one channel of one image per sample."
        )
    return image


def from_pillow(picture: Any) -> Numbers:
    """Return the grey levels of a Pillow image, with its pages as the first axis."""
    from PIL import ImageSequence

    current = picture.tell()
    try:
        pages = list(map(_grey_levels, ImageSequence.Iterator(picture)))
    finally:
        picture.seek(current)
    return np.stack(pages) if len(pages) > 1 else pages[0]


def _grey_levels(page: Any) -> Numbers:
    if page.mode != "P" and len(page.getbands()) == 1:
        return np.array(page)
    pixels = np.array(page.convert("RGBA"))
    colours, opacity = pixels[..., :3], pixels[..., 3]
    if opacity.min() < opacity.max():
        if np.ptp(colours[opacity > 0], axis=0).any():
            raise ValueError(
                'it has both shades and transparency. Pass getchannel("A") for its '
                "silhouette, or paste it on a ground and convert it to grey."
            )
        return opacity  # It is a silhouette of one colour.
    if (colours != colours[..., :1]).any():
        raise ValueError(f"it is a colour image. {_TO_GREY}")
    return colours[..., 0]


def check_pixel_values(image: Numbers, missing: str | None = None) -> None:
    """Refuse values that are infinite, and missing ones unless they are allowed.

    `missing` is the parameter of ``Cubical``, or None where there is no such choice.
    """
    absent = missing_pixels(image)
    if absent is not None and missing in (None, "error"):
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


def colour_refusal(
    shape: tuple[int, ...], spacing: Any, name: str = "spacing"
) -> str | None:
    """Complain if a volume has the shape of a colour image."""
    if len(shape) != 3 or np.size(spacing) == 3:
        return None
    thin, *others = sorted(shape)
    if not 2 <= thin <= 4 < min(others) or thin == shape[1]:
        return None
    return (
        f"the shape {shape} is that of a colour image. {_TO_GREY} If it is a thin "
        f"volume, say so with a {name} of three numbers, such as (1, 1, 1)."
    )


def cloud_refusal(image: Numbers) -> str | None:
    """Complain if an image has the shape of a cloud."""
    n_rows, n_columns = image.shape[:2]
    if image.ndim != 2 or n_rows <= {2: 2, 3: 12}.get(n_columns, n_rows):
        return None
    return (
        f"the shape {image.shape} is that of a cloud, but the filtration is for "
        'images. Pass images, or fit the model with filtration="alpha".'
    )


def as_spacing(
    spacing: Any, dimension: int | None = None, name: str = "spacing"
) -> Values:
    """Return pixel sizes, one per axis if `dimension` is given."""
    if spacing is None:
        return np.array(1.0 if dimension is None else [1.0] * dimension)
    try:
        sizes = np.array(spacing, dtype=np.float64)
    except (TypeError, ValueError):
        sizes = np.array(np.nan)
    are_usable = (sizes > 0) & (sizes < LARGEST)
    if sizes.shape not in ((), (2,), (3,)) or not are_usable.all():
        raise ValueError(
            f"{name} must be None, a positive number, or one positive number for "
            f"each of 2 or 3 axes. Got {spacing!r} instead."
        )
    if dimension is None:
        return sizes
    if sizes.shape not in ((), (dimension,)):
        raise ValueError(
            f"the image has {dimension} axes, but {sizes.size} sizes of a pixel are "
            "given. Give one per axis."
        )
    return np.full(dimension, sizes)


class Polarity(NamedTuple):
    """Which of a mask's two values is the object."""

    dark: bool | None = False  # With None each mask decides, as stored models may ask.
    is_named: bool = False  # Then `dark` holds even for booleans, and for 0 and 1.
    levels: tuple[float, float] | None = None  # These are the training masks' values.

    def is_dark(self, image: Numbers, low: float, high: float) -> bool:
        if self.dark is None:
            return image.dtype != bool and _covers_border(image, high)
        if self.is_named or (low, high) == (0, 1):
            return self.dark and self.is_named
        # Where no training mask had such values, only this one can tell.
        return self.dark if self.levels else _covers_border(image, high)

    def is_object(self, value: float, dtype: np.dtype) -> bool:
        """Tell whether a mask of this one value is all object, or all ground."""
        is_truth = dtype.kind == "b" or value == 1
        if is_truth and not self.is_named:
            return bool(value)
        if self.levels and value in self.levels:
            return value == self.levels[not self.dark]
        return (value == 0) == bool(self.dark)

    def knows(self, image: Numbers) -> bool:
        """Tell whether all the values are those of masks."""
        known = (0, 1), (0, 255), self.levels or (0, 1)
        return any(np.isin(image, levels).all() for levels in known)


def extremes(image: Numbers) -> tuple[float, float]:
    return (image.min().item(), image.max().item()) if image.size else (0, 0)


def is_two_valued(image: Numbers) -> bool:
    return image.dtype == bool or bool(cropped_object(image, Polarity(is_named=True)))


def learn_polarity(images: Iterable[Numbers], foreground: str) -> Polarity:
    """Decide for all masks. They are dark if the larger value frames most of them."""
    levels: Counter[tuple[float, float]] = Counter()
    n_framed = 0
    for image in images:
        low, high = extremes(image)
        if low < high and (low, high) != (0, 1):
            levels[low, high] += 1
            n_framed += _covers_border(image, high)
    usual = max(levels, key=lambda pair: (levels[pair], pair), default=None)
    if foreground != "auto":
        return Polarity(foreground == "dark", True, usual)
    return Polarity(2 * n_framed > levels.total(), False, usual)


def _covers_border(image: Numbers, value: float) -> bool:
    return all((image.take([0, -1], k) == value).all() for k in range(image.ndim))


def cropped_object(
    image: Numbers, polarity: Polarity
) -> tuple[Flags, tuple[slice, ...]] | None:
    """Return the object within its box, and that box, or None if it is no mask.

    Only the box is ever copied.
    """
    low, high = extremes(image)
    if low == high:
        is_full = polarity.is_object(low, image.dtype)
        box = tuple(slice(0, n * is_full) for n in image.shape)
        return np.ones(image[box].shape, bool), box
    dark = polarity.is_dark(image, low, high)
    ground, value = (high, low) if dark else (low, high)
    box, part = (), image
    for axis in range(image.ndim):
        others = tuple(k for k in range(image.ndim) if k != axis)
        (used,) = ((part.min if dark else part.max)(others) != ground).nonzero()
        box += (slice(int(used[0]), int(used[-1]) + 1),)
        part = image[box]
    pixels = part == value
    is_mask = image.dtype == bool or (pixels | (part == ground)).all()
    return (pixels, box) if is_mask else None
