"""A stable argsort of floats, by way of integers.

NumPy sorts integers several times as fast as it ranks floats. So each index replaces
the last bits of its value, and what that misorders is put right after the sort.
"""

import numpy as np

from .._types import Longs, Values
from ._jit import compiled, helper, unsigned
from ._python import allow_interrupt, sort


def ranking(values: Values) -> Longs:
    """Return ``values.argsort(kind="stable")`` for a 1D, owned array."""
    order = np.empty(len(values), np.int64)
    _rank(values, order)
    return order


@helper
def rank(values: Values, order: Longs) -> None:
    """Write the `ranking` into a whole array that Python passed in."""
    mask = 0
    while mask < len(order):
        mask = 2 * mask + 1
    for i in range(len(order)):
        order[i] = (_as_integer(values[i]) & ~mask) | i
    sort(order, 0, len(order))
    k = 1
    while k < len(order):
        allow_interrupt(k)
        key, at = order[unsigned(k)], k
        while at and _is_after(values, mask, order[unsigned(at - 1)], key):
            order[at - 1], order[at] = key, order[at - 1]
            at -= 1
        k = k + 1 if k - at <= 16 else _sort_run(values, mask, order, k)
    for k in range(len(order)):
        order[k] &= mask


_rank = compiled(rank)


@helper
def _as_integer(value: float) -> np.int64:
    """Return an integer that rises with the value."""
    word = np.float64(value + 0.0).view(np.int64)  # The sum makes -0.0 into 0.0.
    return word ^ ((word >> 63) & (2**63 - 1))


@helper
def _is_after(values: Values, mask: int, a: int, b: int) -> bool:
    look = mask if (a ^ b) & ~mask == 0 else 0  # Other keys are in order already.
    return values[unsigned(a & look)] > values[unsigned(b & look)]


@helper
def _sort_run(values: Values, mask: int, keys: Longs, inside: int) -> int:
    """Sort a run of values that differ in their last bits alone. Return its end."""
    leading, start = keys[inside] & ~mask, inside
    while start and keys[start - 1] & ~mask == leading:
        start -= 1
    stop = start
    while stop < len(keys) and keys[stop] & ~mask == leading:
        i = keys[stop] & mask
        keys[stop] = (_as_integer(values[i]) & mask) * (mask + 1) | i
        stop += 1
    sort(keys, start, stop)
    # The next key is compared with the last of the run, which so needs its bits back.
    keys[stop - 1] = leading | (keys[stop - 1] & mask)
    return stop
