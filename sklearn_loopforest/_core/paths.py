"""Paths in the plane: trace a mask's, measure them, and put points on them."""

import math

import numpy as np

from .arrays import square_of, times
from .jit import allow_interrupt, compiled, helper
from .types import ComplexArray, Flags, Int64Array, Values

_SMOOTHING = 1 / 16, 4 / 16, 6 / 16, 4 / 16, 1 / 16


def trace_rings(framed: Flags, n_sides: int) -> list[Values]:
    """Return the rings of a mask with an empty frame and so many sides on its boundary.

    Pixels that touch at a corner are one object, as they are for labels. The raw trace
    is 5.5% too long, and smoothing brings that within 1%.
    """
    raw, points = np.empty((n_sides, 2)), np.empty((n_sides, 2))
    ends = np.empty(n_sides // 4, np.int64)
    n_rings = _trace(framed, np.zeros_like(framed), raw, points, ends)
    return np.split(points, ends[: n_rings - 1]) if n_rings > 1 else [points]


@compiled
def _trace(
    mask: Flags, done: Flags, raw: Values, points: Values, ends: Int64Array
) -> int:
    """Fill `points` and `ends`, and count the rings. `done` marks lower sides."""
    n_rings = start = 0
    for i in range(len(mask) - 1):
        for j in range(mask.shape[1]):
            allow_interrupt(i * mask.shape[1] + j)
            if mask[i, j] != mask[i + 1, j] and not done[i, j]:
                count, first = _follow(mask, done, i, j, raw)
                for k in range(count):
                    x = y = 0.0
                    for step in range(5):
                        at = (first + k + step + count - 2) % count
                        x += _SMOOTHING[step] * raw[at, 0]
                        y += _SMOOTHING[step] * raw[at, 1]
                    points[start + k, 0], points[start + k, 1] = x, y
                ends[n_rings] = start = start + count
                n_rings += 1
    return n_rings


@helper
def _follow(
    mask: Flags, done: Flags, row: int, column: int, raw: Values
) -> tuple[int, int]:
    """Walk the ring that passes below a pixel. Return its length and its beginning.

    That is at its last side in reading order, or for a hole just after it.
    """
    is_hole = mask[row, column]
    # We stand on the pixel (i, j) of the object, and look out along (u, v).
    i, j, u, v = (row, column, 1, 0) if is_hole else (row + 1, column, -1, 0)
    count, first, last = 0, 0, (row, column)
    while not (u and done[min(i, i + u), j]):
        raw[count, 0], raw[count, 1] = i + u / 2, j + v / 2
        if u:
            done[min(i, i + u), j] = True
            if (min(i, i + u), j) >= last:
                first, last = count + is_hole, (min(i, i + u), j)
        count += 1
        if mask[i + v + u, j - u + v]:
            i, j, u, v = i + v + u, j - u + v, -v, u
        elif mask[i + v, j - u]:
            i, j = i + v, j - u
        else:
            u, v = v, -u
    return count, first


def signed_area(ring: Values) -> float:
    """Return a ring's area, which is negative if it runs clockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2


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
    variance = squares / length - square_of(middle)
    return length, area, path[0] + middle, variance, low, high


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
