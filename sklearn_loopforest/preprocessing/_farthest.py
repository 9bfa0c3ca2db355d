"""Farthest-point sampling."""

import math

import numpy as np

from .._compile import compiled, count_up_to, in_parts
from .._types import Longs, Values

_BLOCK = 256


def farthest_points(points: Values, count: int, start: int) -> Longs:
    """Choose among distinct points that are sorted by their first coordinate."""
    chosen, squares = np.full(count + 1, start), np.full(len(points), np.inf)
    leaders, firsts = np.arange(0, len(points), _BLOCK), points[:, 0].copy()
    points = np.ascontiguousarray(points)
    for begin, end in in_parts(count, 1 + 10**8 // points.size):
        _choose(points, firsts, squares, leaders, begin, end, chosen)
    return chosen[:-1]


@compiled
def _choose(
    points: Values,
    firsts: Values,
    squares: Values,
    leaders: Longs,
    begin: int,
    end: int,
    chosen: Longs,
) -> None:
    """Keep each point's squared distance to those chosen, and each block's farthest.

    No point is farther away than the newest one was, so only a slab can come closer.
    """
    for k in range(begin, end):
        new = chosen[k]
        reach = math.sqrt(squares[new])
        low = max(count_up_to(firsts, firsts[new] - reach) - 1, 0)
        high = count_up_to(firsts, firsts[new] + reach)
        squares[new] = -1.0
        for block in range(min(low, new) // _BLOCK, (high - 1) // _BLOCK + 1):
            leader = block * _BLOCK
            for i in range(leader, min(leader + _BLOCK, len(points))):
                square = 0.0
                for axis in range(points.shape[1]):
                    gap = points[i, axis] - points[new, axis]
                    square += gap * gap
                squares[i] = min(squares[i], square)
                leader = i if squares[i] > squares[leader] else leader
            leaders[block] = leader
        for leader in leaders:
            new = leader if squares[leader] > squares[new] else new
        chosen[k + 1] = new
