"""Find how many directions a cloud spans."""

import math

import numpy as np

from ..._compile import compiled
from ..._types import Longs, Values


def spanning_points(vertices: Values, tolerance: float) -> Longs:
    """Return vertices that each lie over `tolerance` from the span of those before.

    Each is the farthest from it. There are D + 1 unless the cloud is flat.
    """
    n, dimension = vertices.shape
    chosen = np.zeros(dimension + 1, np.int64)
    if not n:
        return chosen[:0]
    return chosen[: _choose(vertices, tolerance, np.empty((dimension + 1, n)), chosen)]


@compiled
def _choose(vertices: Values, tolerance: float, rest: Values, chosen: Longs) -> int:
    """Project out the longest offset again and again. `rest` has a row to spare."""
    n, dimension = vertices.shape
    spare = rest[dimension]
    for axis in range(dimension):
        for i in range(n):
            rest[axis, i] = vertices[i, axis] - vertices[0, axis]
    for rank in range(1, dimension + 1):
        for i in range(n):
            spare[i] = 0.0
        for axis in range(dimension):
            for i in range(n):
                spare[i] += rest[axis, i] * rest[axis, i]
        far, longest = 0, 0.0
        for i in range(n):
            if spare[i] > longest:
                far, longest = i, spare[i]
            spare[i] = 0.0
        if math.sqrt(longest) <= tolerance:
            return rank
        chosen[rank] = far
        for axis in range(dimension):
            share = rest[axis, far] / longest
            for i in range(n):
                spare[i] += rest[axis, i] * share
        for axis in range(dimension):
            pivot = rest[axis, far]
            for i in range(n):
                rest[axis, i] -= spare[i] * pivot
    return dimension + 1
