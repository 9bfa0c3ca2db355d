"""Make given values equal where only rounding tells neighbours apart.

Interpolation and filters leave ripples of a few last digits on every plateau of an
image. Each ripple would be a bar, and would break the ties between real ones.
"""

from collections.abc import Callable

import numpy as np

from .jit import compiled, in_parts
from .sorting import ranking
from .types import Indices, Numbers, Values, as_c_array

_DOUBLE, _SINGLE = 1e-12, 1e-6  # These are shares of the values' magnitude.


def pixels_without_rounding(image: Numbers) -> Numbers:
    """Take an image that is C-ordered and writable. NaN marks missing pixels."""
    if image.dtype.kind != "f" or not image.size:
        return image
    pixels = image.reshape(-1)
    steps = np.array(image.strides) // image.itemsize

    def has_ripple(tolerance: float) -> bool:
        for start, stop in in_parts(len(pixels), 2**20):
            part = np.asarray(pixels[start : stop + steps[0]], np.float64)
            if any(_has_ripple(part, step, tolerance) for step in steps.tolist()):
                return True
        return False

    return _without_rounding(image, has_ripple)


def field_without_rounding(values: Numbers, simplices: Indices) -> Numbers:
    """Take values, and rows of the indices of neighbours."""
    if values.dtype.kind != "f":
        return values
    gaps = np.diff(np.sort(as_c_array(values)[simplices], axis=1), axis=1)
    least = gaps[gaps > 0].min(initial=np.inf)
    return _without_rounding(values, lambda tolerance: least <= tolerance)


def _without_rounding(values: Numbers, has_ripple: Callable[[float], bool]) -> Numbers:
    share = _DOUBLE if values.itemsize >= 8 else _SINGLE
    low, high = float(np.fmin.reduce(values, None)), float(np.fmax.reduce(values, None))
    if not has_ripple(share * max(high, -low)):
        return values
    # The extremes may mark missing data, and a few hot pixels do not blur the others.
    sizes = np.abs(as_c_array(values[(values > low) & (values < high)]))
    sizes = sizes if len(sizes) else np.array([max(high, -low)])
    tolerance = _DOUBLE * sizes.max()
    if share > _DOUBLE:
        tolerance = max(tolerance, share * np.quantile(sizes, 0.99))
    if not has_ripple(tolerance):
        return values
    present = ~np.isnan(values)
    merged = values.copy()
    merged[present] = _merged(as_c_array(values[present]), tolerance)
    return merged


def _merged(values: Values, tolerance: float) -> Values:
    """Give each group of close values the roundest number in its range."""
    order = ranking(values)
    ranked = values[order]
    is_first = np.diff(ranked, prepend=-np.inf) > tolerance
    # A gentle slope is one long chain of close values, and must stay a slope.
    heights = ranked - ranked[is_first][is_first.cumsum() - 1]
    is_first[1:] |= np.diff(np.floor(heights / (2 * tolerance))) != 0
    firsts = np.flatnonzero(is_first)
    lows, highs = ranked[firsts], ranked[np.append(firsts[1:], len(ranked)) - 1]
    quantum = 2.0 ** np.ceil(np.log2(2 * tolerance))
    with np.errstate(over="ignore"):
        levels = np.clip(np.rint(lows / quantum) * quantum, lows, highs)
    values[order] = levels[is_first.cumsum() - 1] + 0.0
    return values


@compiled
def _has_ripple(pixels: Values, step: int, tolerance: float) -> bool:
    found = False
    for k in range(len(pixels) - step):
        gap = abs(pixels[k + step] - pixels[k])
        found |= (gap > 0) & (gap <= tolerance)
    return found
