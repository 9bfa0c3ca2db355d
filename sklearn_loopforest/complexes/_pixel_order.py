"""Sort an image's pixels by falling value."""

from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike

from .._compile import compiled, prefetch, ranking, unsigned
from .._types import Flags, Indices, Longs, Numbers, Values

# For each dtype that is sorted by counting: its least value and its number of values.
_COUNTED = {"?": (0, 2), "B": (0, 256), "b": (-128, 256)}
_COUNTED |= {"H": (0, 2**16), "h": (-(2**15), 2**16)}
_ABSENT = 2**16


@lru_cache(64)
def framed_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the shape with a frame, which may be wider at the far end of an axis.

    Neighbours that lie a power of two apart compete for one place in the processor's
    cache. So in a large image all steps are an odd number of its lines, of 16 cells.
    """
    first, *middle, last = (n + 2 for n in shape)
    if last < 250:
        return first, *middle, last
    return first, *(n | (n >= 32) for n in middle), last + (16 - last) % 32


@lru_cache(64)
def inside_frame(shape: tuple[int, ...]) -> tuple[slice, ...]:
    return tuple(slice(1, n + 1) for n in shape)


def framed(
    image: Numbers, missing: Flags | None, dtype: DTypeLike, absent: float
) -> Numbers:
    """Return the image with `absent` around it and in its missing pixels."""
    whole = np.empty(framed_shape(image.shape), dtype)
    whole.fill(absent)
    inner = whole[inside_frame(image.shape)]
    if missing is None:
        inner[...] = image
    else:
        np.copyto(inner, image, "unsafe", where=~missing)
    return whole


def falling_pixels(
    image: Numbers, negated: bool, missing: Flags | None
) -> tuple[Indices, Indices, Values]:
    """Return the `order`, `bounds` and `levels` of a `CellGraph`."""
    count = image.size - (0 if missing is None else np.count_nonzero(missing))
    order = np.empty(count, np.int32)
    least, n_levels = _COUNTED.get(image.dtype.char, (0, 0))
    if 0 < n_levels <= max(256, 8 * count):
        pixels = framed(image, missing, np.int32, _ABSENT).ravel()
        bounds, levels = np.zeros(n_levels, np.int32), np.empty(n_levels)
        n_levels = _by_counting(pixels, least, negated, order, bounds, levels)
        return order, bounds[:n_levels], levels[:n_levels]
    depths = framed(image, missing, np.float64, np.inf if negated else -np.inf).ravel()
    if not negated:
        np.negative(depths, out=depths)
    bounds, levels = np.empty(count, np.int32), np.empty(count)
    n_levels = _by_ranking(depths, ranking(depths), order, bounds, levels)
    return order, bounds[:n_levels], levels[:n_levels]


@compiled
def _by_counting(
    pixels: Indices,
    least: int,
    negated: bool,
    order: Indices,
    bounds: Indices,
    levels: Values,
) -> int:
    # The key (pixel - least) ^ flip rises as the value falls.
    flip = 0 if negated else len(bounds) - 1
    for cell in range(len(pixels)):
        if pixels[cell] != _ABSENT:
            bounds[unsigned((pixels[cell] - least) ^ flip)] += 1
    total = 0
    for key in range(len(bounds)):
        bounds[key], total = total, total + bounds[key]
    for cell in range(len(pixels)):
        if pixels[cell] != _ABSENT:
            at = unsigned((pixels[cell] - least) ^ flip)
            order[unsigned(bounds[at])] = cell
            bounds[at] += 1
    n_levels = previous = 0
    for key in range(len(bounds)):
        bound, pixel = bounds[key], (key ^ flip) + least
        bounds[n_levels], levels[n_levels] = bound, -pixel if negated else pixel
        n_levels, previous = n_levels + (bound > previous), bound
    return n_levels


@compiled
def _by_ranking(
    depths: Values, ranked: Longs, order: Indices, bounds: Indices, levels: Values
) -> int:
    level, previous = -1, -np.inf
    for rank in range(len(order)):
        prefetch(depths, ranked[min(rank + 32, len(order) - 1)])
        depth = depths[ranked[rank]]
        level, previous = level + (depth > previous), depth
        order[rank], bounds[level], levels[level] = ranked[rank], rank + 1, 0.0 - depth
    return level + 1
