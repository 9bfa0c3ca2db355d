"""Passes over a table of features, each of which does several of NumPy's in one."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import rows_of
from .jit import allow_interrupt, compiled, helper
from .types import Int64Array, Values


class Columns(NamedTuple):
    means: Values
    peaks: Values  # the largest absolute values
    n_nonzero: Values


def describe_columns(rows: Values, take_roots: bool = False) -> Columns:
    """With `take_roots`, first replace the values by their signed square roots."""
    columns = Columns(*np.zeros((3, rows.shape[1])))
    _describe(rows, take_roots, columns)
    return columns


@compiled
def _describe(rows: Values, take_roots: bool, columns: Columns) -> None:
    share = 1 / len(rows)
    for i in range(len(rows)):
        _allow_interrupt(i)
        row = rows[i]
        if take_roots:
            _take_roots(row)
        for j in range(len(row)):
            value, peak = row[j], columns.peaks[j]
            columns.means[j] += share * value
            columns.peaks[j] = abs(value) if abs(value) > peak else peak
            columns.n_nonzero[j] += 1.0 if value != 0 else 0.0


@helper
def _take_roots(row: Values) -> None:
    for j in range(len(row)):
        root = math.sqrt(abs(row[j]))
        row[j] = -root if row[j] < 0 else root


@compiled
def add_squares(rows: Values, centres: Values, units: Values, squares: Values) -> None:
    """Add up each column's squared distances from its centre, in its unit."""
    for i in range(len(rows)):
        _allow_interrupt(i)
        for j in range(len(squares)):
            offset = (rows[i, j] - centres[j]) / units[j]
            squares[j] += offset * offset


@compiled
def standardize(rows: Values, take_roots: bool, scales: Values, means: Values) -> None:
    for i in range(len(rows)):
        _allow_interrupt(i)
        row = rows[i]
        if take_roots:
            _take_roots(row)
        for j in range(len(row)):
            row[j] = row[j] / scales[j] - means[j]


@compiled
def block_distances(
    rows: Values, centres: Values, starts: Int64Array, out: Values
) -> None:
    """Write each block's distance from its centres, without a square's overflow."""
    for i in range(len(rows)):
        for block in range(out.shape[1]):
            peak = squares = 0.0
            for j in rows_of(starts, block):
                peak = max(peak, abs(rows[i, j] - centres[j]))
            for j in rows_of(starts, block):
                offset = (rows[i, j] - centres[j]) / peak
                squares += offset * offset
            out[i, block] = peak * math.sqrt(squares) if peak else 0.0


@helper
def _allow_interrupt(row: int) -> None:
    allow_interrupt(1024 * row + 1023)  # A row counts as so many steps.
