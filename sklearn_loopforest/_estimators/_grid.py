"""Where to sample the landscapes."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from .._jit import Array, kernel

_STRETCH = 10


@kernel
def span_of(births: Array, deaths: Array, n_bars: int) -> tuple[float, float]:
    """Return the range of the bars at least 1% as long as the first, or NaNs."""
    if not n_bars:
        return np.nan, np.nan
    low, high = births[0], deaths[0]
    for bar in range(1, n_bars):
        if deaths[bar] - births[bar] < 0.01 * (deaths[0] - births[0]):
            break
        low, high = min(low, births[bar]), max(high, deaths[bar])
    return low, high


def check_range(grid_range: Any) -> tuple[float, float]:
    """Return a `grid_range` as two floats."""
    ends = list(grid_range) if np.iterable(grid_range) else []
    if not (
        len(ends) == 2
        and all(isinstance(end, Real) for end in ends)
        and 0 < float(ends[1]) - float(ends[0]) < np.inf
    ):
        raise ValueError(
            "The 'grid_range' parameter of GeneralizedLandscape must be None or two "
            f"finite numbers (low, high) with low < high. Got {grid_range!r} instead."
        )
    return float(ends[0]), float(ends[1])


def learn_range(
    spans: Array, name: Callable[[int], str]
) -> tuple[tuple[float, float], str | None]:
    """Return the range of all but the most extreme spans, and perhaps a warning."""
    holed = np.flatnonzero(~np.isnan(spans[:, 0]))
    if not len(holed):
        return (0.0, 1.0), None
    lows, highs = spans[holed].T
    trim = min(len(spans) // 100, (len(holed) - 1) // 2)
    lowest, highest = lows.argsort()[trim], highs.argsort()[-1 - trim]
    low, high = float(lows[lowest]), float(highs[highest])
    typical = np.median(highs - lows)
    if high - low <= _STRETCH * typical:
        return (low, high), None
    upwards = high - np.median(highs) >= np.median(lows) - low
    return (low, high), (
        f"The bars of {name(int(holed[highest if upwards else lowest]))} stretch the "
        f"grid to ({low:.4g}, {high:.4g}), over {_STRETCH} times the median sample's "
        f"span of {typical:.4g}, so most samples get few grid points. Check that "
        "sample's units, normalize with CloudPreprocessor, or set grid_range."
    )


def midpoints(low: float, high: float, resolution: int) -> Array:
    return low + (high - low) * ((np.arange(resolution) + 0.5) / resolution)


def off_grid_warning(spans: Array, low: float, high: float) -> str | None:
    """Complain if most samples with holes lie mostly outside the learned range."""
    lows, highs = spans[~np.isnan(spans[:, 0])].T
    inside = np.minimum(highs, high) - np.maximum(lows, low)
    n_outside = np.count_nonzero(inside < (highs - lows) / 2)
    if 2 * n_outside <= len(lows):
        return None
    return (
        f"{n_outside} of {len(spans)} samples lie mostly outside the learned grid: "
        f"their bars typically span ({np.median(lows):.4g}, {np.median(highs):.4g}), "
        f"and the grid ({low:.4g}, {high:.4g}). Are they in other units than the "
        "training data?"
    )
