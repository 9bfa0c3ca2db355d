"""Arrays that hold a batch of samples end to end.

Sample k has the rows from `starts[k]` to `starts[k + 1]`. An index counts through the
whole batch, so to most kernels a batch is one complex that falls into pieces.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .jit import compiled, helper, look_ahead, unsigned, wide
from .types import Indices, Int64Array, Numbers, Values


def filled(shape: Any, value: float, dtype: DTypeLike = np.float64) -> Numbers:
    """Do ``np.full``, in half its time for a small array."""
    array = np.empty(shape, dtype)
    array.fill(value)
    return array


def median_of(values: Numbers) -> float:
    """Do ``np.nanmedian``, which takes ten times as long on a short array."""
    ranked = np.sort(values)
    count = ranked.searchsorted(np.inf, "right")
    return float(ranked[count // 2] / 2 + ranked[(count - 1) // 2] / 2)


def starts_of(counts: Sequence[int] | Numbers) -> Int64Array:
    if len(counts) == 1:
        return whole(counts[0])
    starts = np.zeros(len(counts) + 1, np.int64)
    np.add.accumulate(counts, out=starts[1:])
    return starts


def counts_of(starts: Int64Array) -> Int64Array:
    return starts[1:] - starts[:-1]


def whole(length: int) -> Int64Array:
    """Return the starts of a batch of one."""
    return np.array((0, length), np.int64)


def for_each_row(of_sample: Numbers, starts: Int64Array) -> Any:
    """Repeat each sample's value for its rows, or leave that to broadcasting."""
    return of_sample if len(of_sample) == 1 else of_sample.repeat(counts_of(starts), 0)


def ranges(firsts: Numbers, counts: Numbers) -> Int64Array:
    """Return several ranges of whole numbers, one after another."""
    starts = starts_of(counts)
    numbers = np.arange(starts[-1])
    numbers += for_each_row(firsts - starts[:-1], starts)
    return numbers


@helper
def rows_of(starts: Numbers, sample: int) -> range:
    return range(unsigned(starts[sample]), unsigned(starts[sample + 1]))


@helper
def sample_of(starts: Int64Array, row: int, near: int) -> int:
    """Find the sample of a row, beginning with one that is likely to be near."""
    while row < starts[near]:
        near -= 1
    while row >= starts[near + 1]:
        near += 1
    return near


@compiled
def all_between(values: Values, low: float, high: float) -> bool:
    """Tell whether all of a 1D, contiguous array lies in a range. NaN lies in none."""
    inside = True
    for k in range(len(values)):
        inside &= (low <= values[k]) & (values[k] <= high)
    return inside


@helper
def count_below(rising: Numbers, value: float, or_equal: bool) -> int:
    """Do what ``searchsorted`` does, on the right if `or_equal`.

    The last entries are all compared, several at once and without a branch.
    """
    low, high = 0, len(rising)
    while high - low > 64:
        middle = (low + high) >> 1
        entry = rising[unsigned(middle)]
        is_below = entry <= value if or_equal else entry < value
        low, high = (middle, high) if is_below else (low, middle)
    rest = rising[low:high]
    for k in range(len(rest)):
        low += rest[k] <= value if or_equal else rest[k] < value
    return low


def take_rows(table: Values, rows: Indices) -> Values:
    """Do ``table.take(rows, axis=0)``, which is slow for short rows."""
    taken = np.empty((*rows.shape, table.shape[1]))
    _take_rows(table, tuple(range(table.shape[1])), rows.ravel(), taken.ravel())
    return taken


@compiled
def _take_rows(
    table: Values, axes: tuple[int, ...], rows: Indices, out: Values
) -> None:
    for k in range(len(rows)):
        for axis in range(len(axes)):
            out[len(axes) * k + axis] = table[unsigned(rows[k]), axis]


def as_columns(table: Values, rows: Indices) -> Values:
    """Do ``table[rows].T``, in C order and in one pass."""
    taken = np.empty((table.shape[1], len(rows)))
    _take_as_columns(table, rows, taken)
    return taken


@compiled
def _take_as_columns(table: Values, rows: Indices, out: Values) -> None:
    for k in range(len(rows)):
        look_ahead(table, rows, k)
        for j in range(len(out)):
            out[j, k] = table[unsigned(rows[k]), j]


@helper
def square_of(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@helper
def times(z: complex, factor: float) -> complex:
    """Multiply by a real number, which `*` would first make complex."""
    return complex(z.real * factor, z.imag * factor)


@compiled
def zero_below(values: Values, levels: Values) -> None:
    for k in range(len(values)):
        values[k] = 0.0 if abs(values[k]) < levels[k] else values[k]


@helper
def scrambled(number: int) -> int:
    """Return 64 bits that look random."""
    bits = wide(number + 1) * 0x2545F4914F6CDD1D
    return (bits ^ (bits >> 29)) * 0x5851F42D4C957F2D
