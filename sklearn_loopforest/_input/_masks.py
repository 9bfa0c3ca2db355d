"""Find the object in an image of two values."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._core.arrays import Flags, Numbers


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
    return cropped_object(image, Polarity(is_named=True)) is not None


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
        used = np.flatnonzero((part.min if dark else part.max)(others) != ground)
        box += (slice(int(used[0]), int(used[-1]) + 1),)
        part = image[box]
    pixels = part == value
    return (pixels, box) if (pixels | (part == ground)).all() else None
