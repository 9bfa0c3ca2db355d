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


def learn_range(spans: Values) -> tuple[float, float] | None:
    """Return the range of all but the most extreme spans, if any sample has one."""
    lows, highs = spans[~np.isnan(spans[:, 0])].T
    if not len(lows):
        return None
    trim = min(len(spans) // 100, (len(lows) - 1) // 2)
    return float(np.sort(lows)[trim]), float(np.sort(highs)[-1 - trim])


def stretch_warning(
    spans: Values, low: float, high: float, name: Callable[[int], str]
) -> str | None:
    lengths = np.nan_to_num(spans[:, 1] - spans[:, 0])
    if not lengths.any() or high - low <= _STRETCH * np.median(lengths[lengths > 0]):
        return None
    return (
        f"The bars of {name(int(lengths.argmax()))} stretch the grid to ({low:.4g}, "
        f"{high:.4g}), over {_STRETCH} times the median sample's span. Check that "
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
