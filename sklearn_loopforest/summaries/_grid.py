"""Where on the axis of radii to sample."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Literal, TypeAlias

import numpy as np

from .._types import Values

Spacing: TypeAlias = Literal["linear", "log", "quantile"]
SPACINGS = "linear", "log", "quantile"
_STRETCH = 10


def is_range(grid_range: object) -> bool:
    ends = list(grid_range) if np.iterable(grid_range) else []
    return (
        len(ends) == 2
        and all(isinstance(end, Real) for end in ends)
        and 0 < float(ends[1]) - float(ends[0]) < np.inf
    )


def learn_range(
    spans: Values, name: Callable[[int], str]
) -> tuple[tuple[float, float] | None, str | None]:
    """Return the range of all but the most extreme spans, and perhaps a warning."""
    holed = np.flatnonzero(~np.isnan(spans[:, 0]))
    if not len(holed):
        return None, None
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


def even_grid(low: float, high: float, count: int, log: bool, ends: bool) -> Values:
    """Return equal steps: with both `ends`, or else the steps' midpoints."""
    if log and low <= 0:
        raise ValueError(
            f'grid_spacing="log" needs a positive range, but it is ({low:.4g}, '
            f'{high:.4g}). Set a positive grid_range, or use "linear" or "quantile".'
        )
    if ends:
        return np.geomspace(low, high, count) if log else np.linspace(low, high, count)
    shares = (np.arange(count) + 0.5) / count
    return low * (high / low) ** shares if log else low + (high - low) * shares


def quantile_grid(
    low: float, high: float, count: int, diagrams: Sequence[Values], weights: Values
) -> Values:
    """Return quantiles of the weighted sum of the diagrams' Betti curves in a range."""
    events = np.clip(np.concatenate(diagrams), low, high).ravel()
    order = events.argsort(kind="stable")
    weights = np.repeat(weights / weights.max(), [2 * len(d) for d in diagrams])
    changes = weights * np.tile([1, -1], len(events) // 2)
    heights, radii = changes[order].cumsum()[:-1], events[order]
    areas = np.append(
        0, (np.where(heights > 1e-9, heights, 0) * np.diff(radii)).cumsum()
    )
    if not areas[-1]:
        return even_grid(low, high, count, log=False, ends=False)
    targets = even_grid(0, areas[-1], count, log=False, ends=False)
    piece = areas.searchsorted(targets) - 1
    return radii[piece] + (targets - areas[piece]) / heights[piece]


def off_grid_warning(spans: Values, low: float, high: float) -> str | None:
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
