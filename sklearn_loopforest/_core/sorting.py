"""Sort each sample's part of an array, by one call to NumPy between two kernels."""

import numpy as np

from .arrays import whole
from .jit import allow_interrupt, compiled, helper, prefetch, unsigned
from .types import Indices, Int64Array, Numbers, Values

_LONGEST_MOVE = 16  # An insertion sort moves a key no further than this.


def sort_runs(keys: Int64Array, firsts: Int64Array, stops: Int64Array) -> None:
    """Sort each of the runs ``keys[first:stop]`` in place."""
    width = (stops - firsts).max() if len(firsts) > 3 else 0
    if not width or len(firsts) * width > 3 * (stops - firsts).sum():
        for first, stop in zip(firsts.tolist(), stops.tolist(), strict=True):
            keys[first:stop].sort()
        return
    table = np.empty((len(firsts), width), np.int64)
    _copy_runs(keys, firsts, stops, table, True)
    table.sort()
    _copy_runs(keys, firsts, stops, table, False)


def ranking(
    values: Values, starts: Int64Array | None = None, items: Int64Array | None = None
) -> Int64Array:
    """Do a stable argsort within each sample, of a 1D and contiguous array.

    To rank only some values, list their indices as `items`, which is overwritten.

    NumPy sorts integers several times as fast as it ranks floats. So each index
    replaces the last bits of its value, and what that misorders is put right after the
    sort.
    """
    keys = np.arange(len(values)) if items is None else items
    starts = whole(len(keys)) if starts is None else starts
    mask = (1 << len(values).bit_length()) - 1
    _add_leading_bits(values, mask, keys)
    sort_runs(keys, starts[:-1], starts[1:])
    crowds = np.empty((2, len(keys) // _LONGEST_MOVE + 1), np.int64)
    if n_crowds := _put_right(values, mask, starts, keys, crowds):
        sort_runs(keys, crowds[0, :n_crowds], crowds[1, :n_crowds])
        keys &= mask
    return keys


def lexicographic_order(points: Values) -> Int64Array:
    """Return the stable order of rows by their first coordinate, then the next."""
    order = ranking(points[:, 0].copy())
    firsts = points[:, 0].take(order)
    if (firsts[1:] > firsts[:-1]).all():
        return order
    order = ranking(points[:, -1].copy())
    for axis in range(points.shape[1] - 2, -1, -1):
        order = order.take(ranking(points[:, axis].take(order)))
    return order


def unique_rows(table: Numbers) -> tuple[Int64Array, Indices]:
    """Return the index and the inverse of ``np.unique(axis=0)``, but quickly."""
    table = np.asarray(table, np.float64)
    order, fresh = lexicographic_order(table), np.arange(len(table)) == 0
    for column in table.take(order, axis=0).T:
        fresh[1:] |= column[1:] != column[:-1]
    inverse = np.empty(len(table), np.int32)
    inverse[order] = fresh.cumsum() - 1
    return order[fresh], inverse


@compiled
def _copy_runs(
    keys: Int64Array,
    firsts: Int64Array,
    stops: Int64Array,
    table: Int64Array,
    into_table: bool,
) -> None:
    for run in range(len(table)):
        ours, row = keys[firsts[run] : stops[run]], table[run]
        source, target = (ours, row) if into_table else (row, ours)
        for k in range(len(ours)):
            target[k] = source[k]
        row[len(ours) :] = 2**63 - 1


@compiled
def _add_leading_bits(values: Values, mask: int, keys: Int64Array) -> None:
    for k in range(len(keys)):
        keys[k] |= _as_integer(values[unsigned(keys[k])]) & ~mask


@compiled
def _put_right(
    values: Values, mask: int, starts: Int64Array, keys: Int64Array, crowds: Int64Array
) -> int:
    """Order the keys whose values differ in their last bits alone.

    Where those are a crowd, make keys of the last bits instead, and list the crowd's
    start and stop for another sort. Return the number of crowds. If there is none,
    leave only the indices.
    """
    n_crowds = 0
    for sample in range(len(starts) - 1):
        floor, stop = starts[sample], starts[sample + 1]
        k, largest = floor, -np.inf
        while k < stop:
            allow_interrupt(k)
            prefetch(values, keys[unsigned(min(k + 24, stop - 1))] & mask)
            key, at = keys[unsigned(k)], k
            value, k = values[unsigned(key & mask)], k + 1
            if value >= largest:
                largest = value
                continue
            while (
                at > floor and values[unsigned(keys[unsigned(at - 1)] & mask)] > value
            ):
                keys[at - 1], keys[at] = key, keys[at - 1]
                at -= 1
            if k - at > _LONGEST_MOVE:
                while at > floor and (keys[at - 1] ^ key) & ~mask == 0:
                    at -= 1
                k = at
                while k < stop and (keys[k] ^ key) & ~mask == 0:
                    index = keys[k] & mask
                    keys[k] = (_as_integer(values[index]) & mask) * (mask + 1) | index
                    k += 1
                crowds[0, n_crowds], crowds[1, n_crowds], floor = at, k, k
                n_crowds += 1
    if not n_crowds:
        for k in range(len(keys)):
            keys[k] &= mask
    return n_crowds


@helper
def _as_integer(value: float) -> np.int64:
    """Return an integer that rises with the value."""
    word = np.float64(value + 0.0).view(np.int64)  # The sum makes -0.0 into 0.0.
    return word ^ ((word >> 63) & (2**63 - 1))
