"""Geometry in Python's unbounded integers, for thin simplices above 3D."""

import numpy as np

from ..._types import Flags, Objects, Values
from ._arithmetic import BITS

_to_integers = np.frompyfunc(int, 1, 1)


def _integers(values: Values, bits: int) -> Objects:
    return np.asarray(_to_integers(values * 2.0**bits))


def exact_spheres(corners: Values, weights: Values) -> tuple[Values, Flags]:
    """Do what `spheres` does, for (n, k, D) coordinates and (n, k) weights."""
    points, lifts = _integers(corners, BITS), _integers(weights, 2 * BITS)
    edges = points[:, 1:] - points[:, :1]
    n, k, _ = edges.shape
    # The centre is corner 0 + x @ edges, where gram @ 2x = target.
    system = np.empty((n, k, k + 1), dtype=object)
    for i in range(k):
        for j in range(i + 1):
            system[:, i, j] = system[:, j, i] = (edges[:, i] * edges[:, j]).sum(axis=1)
        system[:, i, k] = system[:, i, i] - lifts[:, i + 1] + lifts[:, 0]
    target = system[:, :, k].copy()

    # Bareiss's elimination. A Gram matrix is positive definite: no pivot is zero.
    determinant = np.ones(n, dtype=object)
    for i in range(k):
        pivot = system[:, i, i].copy()
        for j in range(k):
            if j != i:
                system[:, j, i + 1 :] = (
                    system[:, j, i + 1 :] * pivot[:, None]
                    - system[:, i, i + 1 :] * system[:, j, i, None]
                ) // determinant[:, None]
        determinant = pivot
    solution = system[:, :, k]  # 2x, times the determinant

    power = (solution * target).sum(axis=1) - 4 * determinant * lifts[:, 0]
    scale = determinant * (4 << 2 * BITS)
    power = np.minimum(power, scale * (1 << 500)) / scale
    first = 2 * determinant - solution.sum(axis=1)
    return power.astype(np.float64), np.column_stack([first, solution]) < 0


def exact_orientation(corners: Values) -> int:
    """Return the sign of one full-dimensional simplex's determinant."""
    points = _integers(corners, BITS)
    rows = (points[1:] - points[0]).tolist()
    sign = divisor = 1
    while rows:
        at = next(i for i, row in enumerate(rows) if row[0])
        head, *tail = rows.pop(at)
        sign *= (-1) ** at
        rows = [
            [
                (x * head - y * row[0]) // divisor
                for x, y in zip(row[1:], tail, strict=True)
            ]
            for row in rows
        ]
        divisor = head
    return sign if divisor > 0 else -sign
