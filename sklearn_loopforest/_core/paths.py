"""Measure a path in the plane, and put points on it. Vertices are complex numbers."""

import math

import numpy as np

from .arrays import square_of, times
from .jit import compiled
from .types import ComplexArray


@compiled
def measure_path(
    path: ComplexArray, closed: bool
) -> tuple[float, float, complex, float, complex, complex]:
    """Return its length, its signed area, its centroid and variance, and its box."""
    length, area, middle, squares = 0.0, 0.0, 0j, 0.0
    low = high = path[0]
    for i in range(len(path)):
        low = complex(min(low.real, path[i].real), min(low.imag, path[i].imag))
        high = complex(max(high.real, path[i].real), max(high.imag, path[i].imag))
    for i in range(len(path) - 1 + closed):
        tail, head = (
            path[i] - path[0],
            path[i + 1 if i + 1 < len(path) else 0] - path[0],
        )
        step = math.sqrt(square_of(head - tail))
        length, area = length + step, area + (tail.conjugate() * head).imag / 2
        middle += times(tail + head, step / 2)
        squares += step * (square_of(tail + head) / 4 + step * step / 12)
    middle = complex(middle.real / length, middle.imag / length)
    return (
        length,
        area,
        path[0] + middle,
        squares / length - square_of(middle),
        low,
        high,
    )


@compiled
def first_corner(ring: ComplexArray, noise: float) -> int:
    """Return the first vertex in lexicographic order, up to the noise."""
    left, first = np.inf, -1
    for z in ring:
        left = min(left, z.real)
    for i in range(len(ring)):
        if ring[i].real <= left + noise and (
            first < 0 or ring[i].imag < ring[first].imag
        ):
            first = i
    return first


@compiled
def farthest_corner(ring: ComplexArray, start: int, noise: float) -> int:
    """Return the next vertex, from `start` on, that is as far from 0 as any."""
    farthest = 0.0
    for z in ring:
        farthest = max(farthest, square_of(z))
    while math.sqrt(square_of(ring[start])) < math.sqrt(farthest) - noise:
        start = start + 1 if start + 1 < len(ring) else 0
    return start


@compiled
def walk_path(
    path: ComplexArray, start: int, n_edges: int, gap: float, out: ComplexArray
) -> None:
    """Put points at equal gaps along so many edges, round and round the vertices."""
    walked, k = 0.0, 0
    for edge in range(n_edges):
        tail, start = path[start], start + 1 if start + 1 < len(path) else 0
        step = path[start] - tail
        length = math.sqrt(square_of(step))
        while k < len(out) and (k * gap < walked + length or edge == n_edges - 1):
            out[k] = tail + times(step, (k * gap - walked) / length if length else 0.0)
            k += 1
        walked += length
