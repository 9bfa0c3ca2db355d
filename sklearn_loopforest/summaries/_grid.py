"""Where on the axis of radii to sample. Nothing here knows an estimator."""

from collections.abc import Callable, Sequence
from itertools import chain, compress
from numbers import Real
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .._core.arrays import all_between, median_of
from .._core.profiles import SHORT
from .._core.types import Flags, Values

Spacing: TypeAlias = Literal["auto", "linear", "log", "quantile"] | None
SPACINGS = "auto", None, "linear", "log", "quantile"
_STRETCH = 10  # No real sample that we know of spans over ten times the median.


class Survey(NamedTuple):
    """What some samples say about the grid. After `fit` there are only spans."""

    spans: Values  # For each, the radii at which there is most to measure, or NaNs.
    # If a stray value makes one bar far longer, the range of the other bars, or NaNs.
    ordinary: Any = ()
    meets_grid: Any = ()  # for each batch, whether a given range finds any bar
    sizes: Any = ()  # of a periodic cell, or 0
    diagrams: Any = ()  # Only a grid of quantiles needs them.

    @classmethod
    def join(cls, parts: Sequence["Survey"]) -> "Survey":
        if len(parts) == 1:
            return parts[0]
        *arrays, diagrams = zip(*parts, strict=True)
        return cls._make([*map(np.concatenate, arrays), list(chain(*diagrams))])


class LearnedGrid(NamedTuple):
    radii: Values
    spacing: str
    span: tuple[float, float] | None  # This is None if the range was given.


def learn_grid(
    survey: Survey, count: int, spacing: Spacing, given: Any, allows_log: bool
) -> LearnedGrid:
    """Place `count` radii, in the `given` range or in a learned one."""
    kept, log, span = np.ones(len(survey.spans), bool), spacing == "log", None
    if given is None:
        spans, _ = _spans_without_extremes(survey)
        kept = ~_find_strays(spans, log)
        span = _learn_range(spans[kept]) or (0.01 if log else 0.0, 1.0)
        spans = spans[kept & ~np.isnan(spans[:, 0])]
    low, high = span or map(float, given)
    if spacing == "quantile":
        weights = 1 / np.where(survey.sizes, survey.sizes, 1)[kept]
        diagrams = list(compress(survey.diagrams, kept))
        radii = _quantile_grid(low, high, count, diagrams, weights)
        return LearnedGrid(radii, spacing, span)
    if spacing is None and _misses_many(spans, low, high):
        log = allows_log
        if not log:  # Each sample gets an equal share of the grid.
            weights = 1 / np.diff(spans)[:, 0]
            radii = _quantile_grid(low, high, count, spans[:, None], weights)
            return LearnedGrid(radii, "quantile", span)
    radii = even_grid(low, high, count, log, ends=False)
    return LearnedGrid(radii, "log" if log else "linear", span)


def learning_warning(
    survey: Survey, log: bool, name: Callable[[int], str]
) -> str | None:
    """Say what `learn_grid` has left out."""
    spans, message = _spans_without_extremes(survey)
    return _stray_warning(spans, _find_strays(spans, log), name) or message


def _spans_without_extremes(survey: Survey) -> tuple[Values, str | None]:
    """Return the samples' spans, and a warning if an extreme value was left out.

    A marker of missing data, or a hot pixel, may be in most samples. It makes one bar
    so long that no point of an even grid would meet the others.
    """
    spans, found = survey.spans, ~np.isnan(survey.ordinary[:, 0])
    if 0 < 2 * found.sum() <= len(spans):
        reaches = _reaches_of(spans)
        found &= SHORT * reaches > median_of(reaches)
    if found.sum() <= len(spans) // 20:
        return spans, None
    return np.where(found[:, None], survey.ordinary, spans), (
        f"In {found.sum()} of {len(spans)} samples an extreme value makes a bar that "
        f"reaches across ({np.nanmin(spans):.6g}, {np.nanmax(spans):.6g}). The grid "
        "was learned from the other bars. If the value marks missing data, mask it and "
        'use Cubical(missing="outside"). If that bar is what matters, set grid_range.'
    )


def is_range(grid_range: object) -> bool:
    ends = list(grid_range) if np.iterable(grid_range) else []
    return (
        len(ends) == 2
        and all(isinstance(end, Real) for end in ends)
        and 0 < float(ends[1]) - float(ends[0]) < np.inf
    )


def _learn_range(spans: Values) -> tuple[float, float] | None:
    """Return the range of all but the most extreme spans, if any sample has one."""
    lows, highs = spans[~np.isnan(spans[:, 0])].T
    if not len(lows):
        return None
    trim = min(len(spans) // 100, (len(lows) - 1) // 2)
    return float(np.sort(lows)[trim]), float(np.sort(highs)[-1 - trim])


def _find_strays(spans: Values, log: bool) -> Flags:
    """Mark the few samples that would take most of the grid from all the others."""
    strays, holed = np.zeros(len(spans), bool), ~np.isnan(spans[:, 0])
    if np.count_nonzero(holed) > 1:
        lows, highs = spans[holed].T
        most = max(1, len(lows) // 20)
        found = _far_above(_reaches_of(spans[holed]), _STRETCH, most)
        if log and median_of(lows) > 0:  # There a tiny sample stretches the grid, too.
            found |= _far_above(1 / highs, _STRETCH**2, most - found.sum())
        strays[holed] = found
    return strays


def _reaches_of(spans: Values) -> Values:
    """Return how long a grid each span needs, if that begins where most spans do."""
    anchor = median_of(spans[:, 0])
    return np.maximum(spans[:, 1], anchor) - np.minimum(spans[:, 0], anchor)


def _far_above(values: Values, factor: float, most: int) -> Flags:
    """Mark at most `most` values. More that are as far out are a kind of their own."""
    far = values > factor * median_of(values)
    return far if far.sum() <= most else values > factor * np.sort(values)[-1 - most]


def _misses_many(spans: Values, low: float, high: float) -> bool:
    """Tell whether over a twentieth of the spans are lost in a range of equal steps."""
    lengths = np.diff(spans)
    n_lost = int(np.count_nonzero(lengths < SHORT * (high - low)))
    return n_lost > max(1, len(lengths) / 20)


def _stray_warning(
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


def _quantile_grid(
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
    strips = np.where(heights > 1e-9, heights, 0) * np.diff(radii)
    areas = np.append(0, strips.cumsum())
    if not areas[-1]:
        return even_grid(low, high, count, log=False, ends=False)
    targets = even_grid(0, areas[-1], count, log=False, ends=False)
    piece = areas.searchsorted(targets) - 1
    return radii[piece] + (targets - areas[piece]) / heights[piece]


def off_grid_warning(spans: Values, low: float, high: float) -> str | None:
    """Complain if most samples with holes lie mostly outside the learned range."""
    if all_between(spans.ravel(), low, high):
        return None
    lows, highs = spans[:, 0], spans[:, 1]
    inside = np.minimum(highs, high) - np.maximum(lows, low)
    n_outside = np.count_nonzero(2 * inside < highs - lows)
    if not n_outside or 2 * n_outside <= np.count_nonzero(~np.isnan(lows)):
        return None
    lows, highs = np.nanmedian(spans, axis=0)
    return (
        f"{n_outside} of {len(spans)} samples lie mostly outside the learned grid: "
        f"their bars typically span ({lows:.4g}, {highs:.4g}), "
        f"and the grid ({low:.4g}, {high:.4g}). Are they in other units than the "
        "training data?"
    )


def missed_warning(spans: Values, low: float, high: float) -> str | None:
    if np.isnan(spans).all():
        return None
    return (
        f"The grid of grid_range=({low:.4g}, {high:.4g}) misses every bar of the "
        "training samples, so all their features are zero. The bars span "
        f"({np.nanmin(spans):.4g}, {np.nanmax(spans):.4g}). Check the units, raise "
        "resolution, or let the grid be learned."
    )
