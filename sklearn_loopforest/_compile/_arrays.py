"""Quicker forms of the NumPy calls that every sample makes several times."""

import numpy as np

from .._types import Longs, Values
from ._jit import compiled, helper, unsigned


def ranking(values: Values) -> Longs:
    """Return ``values.argsort(kind="stable")`` for a 1D, owned array.

    NumPy sorts integers several times as fast as it ranks floats. So each index
    replaces the last bits of its value, and what that misorders is put right after.
    """
    count, at = len(values), 1
    keys, mask = np.empty(count, np.int64), (1 << count.bit_length()) - 1
    _pack(values, mask, keys)
    keys.sort()
    while (at := _settle(values, mask, keys, at)) < count:
        # A long run is out of order. Its values differ in their last bits alone.
        start, at = keys.searchsorted(
            [(keys[at] & ~mask), (keys[at] | mask) + 1]
        ).tolist()
        run = np.sort(keys[start:at])
        keys[start:at] = run[values[run & mask].argsort(kind="stable")]
    return keys


@compiled
def all_between(values: Values, low: float, high: float) -> bool:
    """Tell whether all of a 1D, contiguous array lies in a range. NaN lies in none."""
    inside = True
    for k in range(len(values)):
        inside &= (low <= values[k]) & (values[k] <= high)
    return inside


@helper
def count_below(rising: Values, value: float, or_equal: bool) -> int:
    """Do what ``searchsorted`` does, on the right if `or_equal`, without a branch."""
    low, span = 0, len(rising)
    while span > 1:
        half = span >> 1
        entry = rising[unsigned(low + half - 1)]
        low += half * (entry <= value if or_equal else entry < value)
        span -= half
    entry = rising[unsigned(low)] if span else np.nan
    return low + (entry <= value if or_equal else entry < value)


@compiled
def _pack(values: Values, mask: int, keys: Longs) -> None:
    for i in range(len(values)):
        value = np.float64(values[i] + 0.0)  # The sum makes -0.0 into 0.0.
        word = value.view(np.int64)
        keys[i] = ((word ^ ((word >> 63) & (2**63 - 1))) & ~mask) | i


@compiled
def _settle(values: Values, mask: int, keys: Longs, start: int) -> int:
    """Sort each run of keys with equal leading bits by insertion, and drop those bits.

    Return where a run turned out too long for that, or else the length.
    """
    any_runs = False
    for k in range(1, len(keys)):
        any_runs |= (keys[k - 1] ^ keys[k]) & ~mask == 0
    for k in range(max(start, 1), len(keys) if any_runs else 0):
        key, at = keys[k], k
        while at and _is_after(values, mask, keys[at - 1], key):
            keys[at - 1], keys[at] = key, keys[at - 1]
            at -= 1
        if k - at > 32:
            return k
    for k in range(len(keys)):
        keys[k] &= mask
    return len(keys)


@helper
def _is_after(values: Values, mask: int, a: int, b: int) -> bool:
    look = mask if (a ^ b) & ~mask == 0 else 0  # other keys are in order already
    return values[unsigned(a & look)] > values[unsigned(b & look)]
