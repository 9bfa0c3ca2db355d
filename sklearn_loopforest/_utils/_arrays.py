"""Quicker forms of the NumPy calls that every sample makes several times."""

import numpy as np

from ._jit import compiled, helper
from ._types import Longs, Values


def ranking(values: Values) -> Longs:
    """Return ``values.argsort(kind="stable")`` for a 1D, owned array.

    NumPy sorts integers several times as fast as it ranks floats. So each index
    replaces the last bits of its value, and what that misorders is put right after.
    """
    mask = index_mask(len(values))
    keys = np.empty(len(values), np.int64)
    _pack(values, values.view(np.int64), mask, keys)
    keys.sort()
    start = 0
    while (start := _settle(values, mask, keys, start)) < len(keys):
        # A long run is out of order. Its values differ in their last bits alone.
        stop = start + keys[start:].searchsorted(keys[start] | mask, side="right")
        run = keys[start:stop] & mask
        keys[start:stop] = run[values[run].argsort(kind="stable")]
        start = int(stop)
    return keys


def index_mask(count: int) -> int:
    """Return as many set bits as the indices below `count` need."""
    return (1 << count.bit_length()) - 1


@compiled
def extremes(values: Values) -> tuple[float, float]:
    """Return the least and greatest of a 1D, owned array, or NaNs."""
    low, high, numbers = np.inf, -np.inf, True
    for k in range(len(values)):
        value = values[k]
        low = value if value < low else low
        high = value if value > high else high
        numbers &= value == value
    return (low, high) if numbers else (np.nan, np.nan)


@helper
def count_up_to(rising: Values, value: float) -> int:
    """Count the entries that are no greater than `value`, without a branch."""
    low, span = 0, len(rising)
    while span > 1:
        half = span >> 1
        low += half * (rising[low + half - 1] <= value)
        span -= half
    return low + 1 if span and rising[low] <= value else low


@compiled
def _pack(values: Values, bits: Longs, mask: int, keys: Longs) -> None:
    for i in range(len(values)):
        word = bits[i] if values[i] != 0 else 0  # -0.0 is 0.0
        keys[i] = ((word ^ ((word >> 63) & (2**63 - 1))) & ~mask) | i


@compiled
def _settle(values: Values, mask: int, keys: Longs, start: int) -> int:
    """Turn keys into indices, and sort each run of equal leading bits by insertion.

    Return where the first run begins that is too long for that, or the length.
    """
    while start < len(keys):
        stop, rising = start + 1, True
        while stop < len(keys) and keys[stop] <= keys[start] | mask:
            rising &= values[keys[stop - 1] & mask] <= values[keys[stop] & mask]
            stop += 1
        if not rising and stop - start > 64:
            break
        keys[start] &= mask
        for k in range(start + 1, stop):
            index, at = keys[k] & mask, k
            while not rising and at > start and values[keys[at - 1]] > values[index]:
                keys[at] = keys[at - 1]
                at -= 1
            keys[at] = index
        start = stop
    return start
