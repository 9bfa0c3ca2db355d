"""Make given values equal where only rounding tells neighbours apart.

Interpolation and filters leave ripples of a few last digits on every plateau of an
image. Each ripple would be a bar, and would break the ties between real ones.
"""

import math

import numpy as np

from .jit import compiled, in_parts, look_ahead
from .sorting import ranking
from .types import Indices, Int64Array, Numbers, Values, as_c_array

_DOUBLE, _SINGLE = 1e-12, 1e-6  # These are shares of the values' magnitude.


def pixels_without_rounding(image: Numbers) -> Numbers:
    """Take an image that is C-ordered and writable. NaN marks missing pixels."""
    if image.dtype.kind != "f" or not image.size:
        return image
    pixels, least = image.reshape(-1), np.inf
    steps = tuple(math.prod(image.shape[axis + 1 :]) for axis in range(image.ndim))
    for start, stop in in_parts(len(pixels), 2**20):
        part = np.asarray(pixels[start : stop + steps[0]], np.float64)
        least = min(least, _least_gap(part, steps))
    return _without_rounding(image, least)


def field_without_rounding(values: Numbers, simplices: Indices) -> Numbers:
    """Take values, and rows of the indices of neighbours."""
    if values.dtype.kind != "f":
        return values
    gaps = np.diff(np.sort(as_c_array(values)[simplices], axis=1), axis=1)
    return _without_rounding(values, gaps[gaps > 0].min(initial=np.inf))


def _without_rounding(values: Numbers, least_gap: float) -> Numbers:
    """Take the least difference between neighbours that are not equal."""
    share = _DOUBLE if values.itemsize >= 8 else _SINGLE
    low, high = float(np.fmin.reduce(values, None)), float(np.fmax.reduce(values, None))
    if not least_gap <= share * max(high, -low):  # The bounds may be NaN.
        return values
    tolerance = _tolerance(values, share, low, high)
    if least_gap > tolerance:
        return values
    merged = as_c_array(values).ravel()
    order = ranking(merged, items=np.flatnonzero(~np.isnan(merged)))
    _merge(merged, order, tolerance)
    return merged.reshape(values.shape).astype(values.dtype, copy=False)


def _tolerance(values: Numbers, share: float, low: float, high: float) -> float:
    # The extremes may mark missing data, and a few hot pixels do not blur the others.
    sizes = np.abs(values[(values > low) & (values < high)])
    if not len(sizes):
        return share * max(high, -low)
    sizes.partition(usual := len(sizes) * 99 // 100)
    return max(_DOUBLE * float(sizes[usual:].max()), share * float(sizes[usual]))


@compiled
def _merge(values: Values, order: Int64Array, tolerance: float) -> None:
    """Give each group of close values the roundest number in its range."""
    quantum = 2.0 ** np.ceil(np.log2(2 * tolerance))
    start, foot, high = 0, -np.inf, -np.inf
    while start < len(order):
        low = values[order[start]]
        # A gentle slope is one long chain of close values, and must stay a slope.
        foot = low if low - high > tolerance else foot
        stair, stop, high = np.floor((low - foot) / (2 * tolerance)), start + 1, low
        while stop < len(order):
            look_ahead(values, order, stop)
            value = values[order[stop]]
            height = (value - foot) / (2 * tolerance)
            if value - high > tolerance or height >= stair + 1:
                break
            stop, high = stop + 1, value
        level = min(max(np.rint(low / quantum) * quantum, low), high) + 0.0
        for k in range(start, stop):
            values[order[k]] = level
        start = stop


@compiled
def _least_gap(pixels: Values, steps: tuple[int, ...]) -> float:
    """As integers, gaps keep their order, and the processor takes several at once."""
    least = never = np.float64(np.inf).view(np.int64)  # NaN comes after.
    for step in steps:
        ahead = pixels[step:]
        for k in range(len(ahead)):
            gap = np.float64(abs(ahead[k] - pixels[k])).view(np.int64)
            least = min(least, gap if gap else never)
    return float(np.int64(least).view(np.float64))
