"""Quicker forms of the two NumPy calls that every sample makes several times."""

import numpy as np

from ._jit import Array, kernel


def ranking(values: Array) -> Array:
    """Return ``values.argsort(kind="stable")`` for a 1D, owned float64 array.

    NumPy sorts integers several times as fast as it ranks floats. So each index
    replaces the last bits of its value, and what that misorders is put right after.
    """
    keys = np.empty(len(values), np.int64)
    _pack(values, keys)
    keys.sort()
    return settle(values, keys)


def settle(values: Array, order: Array) -> Array:
    """Make a nearly right int64 ranking exact, in place, with ties by index.

    Entries with different bits above the index must be in order already.
    """
    return order if _settle(values, order) else values.argsort(kind="stable")


@kernel
def extremes(values: Array) -> tuple[float, float]:
    """Return the least and greatest of a 1D, owned float64 array, or NaNs."""
    low, high, numbers = np.inf, -np.inf, True
    for value in values:
        low, high = min(low, value), max(high, value)
        numbers &= value == value
    return (low, high) if numbers else (np.nan, np.nan)


@kernel
def _index_mask(n: int) -> int:
    mask = 1
    while mask < n:
        mask = 2 * mask + 1
    return mask


@kernel
def _pack(values: Array, keys: Array) -> None:
    mask = _index_mask(len(values))
    for i in range(len(values)):
        bits = np.float64(values[i] + 0.0).view(np.int64)  # -0.0 becomes 0.0
        keys[i] = ((bits ^ ((bits >> 63) & (2**63 - 1))) & ~mask) | i


@kernel
def _settle(values: Array, order: Array) -> bool:
    """Sort by insertion, and give up before that turns quadratic."""
    mask, budget = _index_mask(len(values)), 8 * len(values)
    run, lead = 0, 0  # where the entries with these leading bits began
    for k in range(len(order)):
        if order[k] & ~mask != lead:
            run, lead = k, order[k] & ~mask
        i, at = order[k] & mask, k
        while at > run and (values[order[at - 1]], order[at - 1]) > (values[i], i):
            order[at] = order[at - 1]
            at -= 1
        order[at] = i
        budget -= k - at
        if budget < 0:
            return False
    return True
