"""Make computed values equal where only rounding tells them apart."""

import math

import numpy as np

from .._arrays import ranking, settle
from .._jit import Array, kernel, prefetch
from ._complex import Frame, Values

RELATIVE = 1e-10


def snap_radii(radii: Array, n_cells: int, frame: Frame) -> Values:
    """Snap the cells' and then the facets' radii, given in one array, in place."""
    order, moved = _snap(radii, ranking(radii), n_cells, frame.noise, -1.0, frame.unit)
    return _values(radii, n_cells, order, moved)


def snap_powers(powers: Array, n_cells: int, frame: Frame, weight: float) -> Values:
    """Snap power values, given the largest weight, and take their signed roots."""
    # Balls that just touch have power 0, where the root would magnify rounding.
    powers[np.abs(powers) <= _tolerance(0.0, frame.noise, weight)] = 0.0
    order, _ = _snap(powers, ranking(powers), n_cells, frame.noise, weight, 1.0)
    roots = np.sign(powers) * np.sqrt(np.abs(powers)) * frame.unit
    return _values(roots, n_cells, order, moved=True)


def _values(both: Array, n_cells: int, order: Array, moved: bool) -> Values:
    # New ties must go by number too: a stored forest is rebuilt from the values
    # alone, and has to add up its sums in the same order.
    if moved:
        order = settle(both[n_cells:], order.astype(np.int64)).astype(np.int32)
    return Values(both[:n_cells], both[n_cells:], order)


@kernel
def _tolerance(value: float, noise: float, weight: float) -> float:
    """Return the tolerance of a radius, or of a power if `weight` is not negative."""
    if weight < 0:
        return max(RELATIVE * value, noise)
    distance = math.sqrt(abs(value) + weight)
    return 2 * distance * max(RELATIVE * distance, noise)


@kernel
def _snap(
    values: Array, order: Array, n_cells: int, noise: float, weight: float, unit: float
) -> tuple[Array, bool]:
    """Give each group its median, and multiply all values by `unit`.

    Return the facets by rising value, and whether any value moved.

    A group spans at most one tolerance, so groups never chain. It ends at the
    widest gap in reach, so a stray value just below a tie does not cut it in two.
    """
    n = len(order)
    ranked = np.empty(n + 1)
    facets = np.empty(n - n_cells + 1, np.int32)
    n_facets, close, previous = 0, False, -np.inf
    for k in range(n):
        prefetch(values, order[min(k + 32, n - 1)])
        value = ranked[k] = values[order[k]]
        close |= (previous < value) & (
            value <= previous + _tolerance(previous, noise, weight)
        )
        previous = value
        facets[n_facets] = order[k] - n_cells
        n_facets += order[k] >= n_cells
    ranked[n] = np.inf
    start, moved = 0 if close else n, False
    while start < n:
        limit = ranked[start] + _tolerance(ranked[start], noise, weight)
        k, last, widest = start, start, 0.0
        while ranked[k] <= limit:
            if ranked[k + 1] - ranked[k] >= widest:
                last, widest = k, ranked[k + 1] - ranked[k]
            k += 1
        if ranked[last] > ranked[start]:
            moved = True
            for k in range(start, last + 1):
                values[order[k]] = ranked[(start + last) // 2]
        start = last + 1
    for k in range(n):
        values[k] *= unit
    return facets[:n_facets], moved
