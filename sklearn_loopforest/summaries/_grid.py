"""Where on the axis of radii to sample."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Literal, TypeAlias

import numpy as np

from .._types import Flags, Values

Spacing: TypeAlias = Literal["auto", "linear", "log", "quantile"] | None
SPACINGS = "auto", None, "linear", "log", "quantile"
SHORT = 0.02  # This share of a range is one step of the default grid.
_STRETCH = 10  # No real sample that we know of spans over ten times the median.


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


def find_strays(spans: Values, log: bool) -> Flags:
    """Mark the few samples that would take most of the grid from all the others."""
    strays, holed = np.zeros(len(spans), bool), ~np.isnan(spans[:, 0])
    if holed.any():
        lows, highs = spans[holed].T
        most = max(1, len(lows) // 20)
        found = _far_above(reaches_of(spans[holed]), _STRETCH, most)
        if log and np.median(lows) > 0:  # There a tiny sample stretches the grid, too.
            found |= _far_above(1 / highs, _STRETCH**2, most - found.sum())
        strays[holed] = found
    return strays


def reaches_of(spans: Values) -> Values:
    """Return how long a grid each span needs, if that begins where most spans do."""
    anchor = np.nanmedian(spans[:, 0])
    return np.maximum(spans[:, 1], anchor) - np.minimum(spans[:, 0], anchor)


def _far_above(values: Values, factor: float, most: int) -> Flags:
    """Mark at most `most` values. More that are as far out are a kind of their own."""
    far = values > factor * np.median(values)
    return far if far.sum() <= most else values > factor * np.sort(values)[-1 - most]


def misses_many(spans: Values, low: float, high: float) -> bool:
    """Tell whether over a twentieth of the spans are lost in a range of equal steps."""
    lengths = np.diff(spans)
    return np.count_nonzero(lengths < SHORT * (high - low)) > max(1, len(lengths) / 20)


def stray_warning(
    spans: Values, strays: Flags, name: Callable[[int], str]
) -> str | None:
    if not strays.any():
        return None
    first = int(strays.argmax())
    more = f" (and of {strays.sum() - 1} more)" if strays.sum() > 1 else ""
    return (
        f"The bars of {name(first)}{more} span ({spans[first, 0]:.4g}, "
        f"{spans[first, 1]:.4g}), far from those of the other samples, so the grid was "
        "learned without them. Check their units and their extreme values. If sizes do "
        "vary so much, normalize the samples or set grid_range."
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
    low: float,
    high: float,
    count: int,
    diagrams: Sequence[Values] | Values,
    weights: Values,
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
