"""Make computed values equal where only rounding tells them apart."""

import math
from typing import NamedTuple

import numpy as np

from .._utils._arrays import ranking
from .._utils._jit import compiled, helper, prefetch
from .._utils._types import Indices, Longs, Values
from ._cloud import Frame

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


def snap_radii(radii: Values, n_cells: int, frame: Frame) -> Schedule:
    """Snap the cells' and then the facets' radii, given in one array, in place."""
    facets = _snap(radii, n_cells, frame.noise, -1.0)
    radii *= frame.unit
    if facets is None:
        return as_given(radii[:n_cells], radii[n_cells:])
    return Schedule(radii[:n_cells], radii[n_cells:], facets)


def snap_powers(powers: Values, n_cells: int, frame: Frame, weight: float) -> Schedule:
    """Snap power values, given the largest weight, and take their signed roots."""
    # Balls that just touch have power 0, where the root would magnify rounding.
    powers[np.abs(powers) <= _tolerance(0.0, frame.noise, weight)] = 0.0
    _snap(powers, n_cells, frame.noise, weight)
    roots = np.sign(powers) * np.sqrt(np.abs(powers)) * frame.unit
    return as_given(roots[:n_cells], roots[n_cells:])


def _snap(values: Values, n_cells: int, noise: float, weight: float) -> Indices | None:
    """Snap in place. Return the order of the facets, unless any value moved."""
    order, facets = ranking(values), np.empty(len(values) - n_cells + 1, np.int32)
    if not _list_facets(values, order, n_cells, noise, weight, facets):
        return facets[:-1]
    _merge(values, order, np.append(values.take(order), np.inf), noise, weight)
    return None


@helper
def _tolerance(value: float, noise: float, weight: float) -> float:
    """Return the tolerance of a radius, or of a power if `weight` is not negative."""
    if weight < 0:
        return max(RELATIVE * value, noise)
    distance = math.sqrt(abs(value) + weight)
    return 2 * distance * max(RELATIVE * distance, noise)


@compiled
def _list_facets(
    values: Values,
    order: Longs,
    n_cells: int,
    noise: float,
    weight: float,
    facets: Indices,
) -> bool:
    """Pick the facets out of `order`, and tell whether any two values are close."""
    n_facets, close, previous = 0, False, -np.inf
    for k in range(len(order)):
        prefetch(values, order[min(k + 32, len(order) - 1)])
        value = values[order[k]]
        reach = previous + _tolerance(previous, noise, weight)
        close |= (previous < value) & (value <= reach)
        previous = value
        facets[n_facets] = order[k] - n_cells
        n_facets += order[k] >= n_cells
    return close


@compiled
def _merge(
    values: Values, order: Longs, ranked: Values, noise: float, weight: float
) -> None:
    """Give each group of close values its median.

    A group spans at most one tolerance, so groups never chain. It ends at the
    widest gap in reach, so a stray value just below a tie does not cut it in two.
    """
    start = 0
    while start < len(order):
        limit = ranked[start] + _tolerance(ranked[start], noise, weight)
        k, last, widest = start, start, 0.0
        while ranked[k] <= limit:
            if ranked[k + 1] - ranked[k] >= widest:
                last, widest = k, ranked[k + 1] - ranked[k]
            k += 1
        if ranked[last] > ranked[start]:
            for k in range(start, last + 1):
                values[order[k]] = ranked[(start + last) // 2]
        start = last + 1
