"""Quicker forms of the NumPy calls that every sample makes several times."""

import numpy as np

from .._types import Values
from ._jit import compiled, helper, unsigned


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
