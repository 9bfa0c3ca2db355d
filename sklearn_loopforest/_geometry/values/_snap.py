"""Make computed values equal where only rounding tells them apart."""

import math
from typing import NamedTuple

import numpy as np

from ..._compile import (
    allow_interrupt,
    compiled,
    helper,
    prefetch,
    rank,
    ranking,
    unsigned,
)
from ..._types import Indices, Longs, Values
from ..triangulation import Frame

RELATIVE = 1e-10


class Schedule(NamedTuple):
    """When each cell and facet enters. No facet enters after one of its cells."""

    cells: Values
    facets: Values
    # The facets by rising value. Ties go by number: a stored forest is rebuilt from
    # the values alone, and has to add up its sums in the same order.
    order: Indices


def as_given(cells: Values, facets: Values) -> Schedule:
    """Schedule values that are final as they are."""
    return Schedule(cells, facets, ranking(facets).astype(np.int32))


def snap(values: Values, n_cells: int, frame: Frame, weight: float = -1.0) -> Schedule:
    """Snap the cells' and then the facets' values, which come in one array.

    They are radii, or powers if the largest `weight` is given. Powers become their
    signed roots.
    """
    if weight >= 0:
        # Balls that just touch have power 0, where the root would magnify rounding.
        values[np.abs(values) <= _tolerance(0.0, frame.noise, weight)] = 0.0
    order, ranked = np.empty(len(values), np.int64), np.empty(len(values) + 1)
    facets = np.empty(len(values) - n_cells + 1, np.int32)
    in_order = _snap(values, order, ranked, frame.noise, weight, frame.unit, facets)
    if not in_order:
        return as_given(values[:n_cells], values[n_cells:])
    return Schedule(values[:n_cells], values[n_cells:], facets[:-1])


@compiled
def _snap(
    values: Values,
    order: Longs,
    ranked: Values,
    noise: float,
    weight: float,
    unit: float,
    facets: Indices,
) -> bool:
    """Make the values final, and list the facets. Tell if their ties go by number."""
    rank(values, order)
    any_close = _gather(values, order, ranked, noise, weight)
    in_order = not any_close or _merge(values, order, ranked, noise, weight)
    for k in range(len(values) if weight >= 0 else 0):
        values[k] = math.copysign(math.sqrt(abs(values[k])), values[k])
    for k in range(len(values)):
        values[k] *= unit
    count, n_cells = 0, len(values) + 1 - len(facets)
    for k in range(len(order)):
        facets[unsigned(count)] = order[k] - n_cells
        count += order[k] >= n_cells
    return in_order


@helper
def _tolerance(value: float, noise: float, weight: float) -> float:
    """Return the tolerance of a radius, or of a power if `weight` is not negative."""
    if weight < 0:
        return max(RELATIVE * value, noise)
    distance = math.sqrt(abs(value) + weight)
    return 2 * distance * max(RELATIVE * distance, noise)


@helper
def _gather(
    values: Values, order: Longs, ranked: Values, noise: float, weight: float
) -> bool:
    """List the values in order, and tell whether any two are close."""
    for k in range(len(order)):
        allow_interrupt(k)
        prefetch(values, order[min(k + 32, len(order) - 1)])
        ranked[k] = values[unsigned(order[k])]
    ranked[-1], n_close = np.inf, 0
    for k in range(len(order)):
        n_close += _are_close(ranked[k], ranked[unsigned(k + 1)], noise, weight)
    return n_close > 0


@helper
def _are_close(value: float, following: float, noise: float, weight: float) -> bool:
    return (value < following) & (following <= value + _tolerance(value, noise, weight))


@helper
def _merge(
    values: Values, order: Longs, ranked: Values, noise: float, weight: float
) -> bool:
    """Give each group of close values its median. Tell if ties still go by number.

    A group spans at most one tolerance, so groups never chain. It ends at the
    widest gap in reach, so a stray value just below a tie does not cut it in two.
    """
    start, in_order = 0, True
    while True:
        start = _next_close(ranked, start, noise, weight)
        if start == len(order):
            return in_order
        limit = ranked[start] + _tolerance(ranked[start], noise, weight)
        k, last, widest = start, start, 0.0
        while ranked[k] <= limit:
            if ranked[k + 1] - ranked[k] >= widest:
                last, widest = k, ranked[k + 1] - ranked[k]
            k += 1
        if ranked[last] > ranked[start]:
            in_order &= last - start < 32
            for k in range(start, last + 1):
                values[order[k]], at = ranked[(start + last) // 2], k
                while in_order and at > start and order[at - 1] > order[at]:
                    order[at - 1], order[at] = order[at], order[at - 1]
                    at -= 1
        start = last + 1


@helper
def _next_close(ranked: Values, start: int, noise: float, weight: float) -> int:
    """Find the first value, from `start` on, that the next larger one is close to."""
    for k in range(start, len(ranked) - 1):
        value, following = ranked[unsigned(k)], ranked[unsigned(k + 1)]
        if _are_close(value, following, noise, weight):
            while k > start and ranked[k - 1] == value:
                k -= 1
            return k
    return len(ranked) - 1
