"""Paths in the plane: trace a mask's, measure them, and put points on them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arrays import square_of, starts_of, times
from .jit import allow_interrupt, compiled, helper, wide
from .types import ComplexArray, Flags, Int64Array, Numbers, Values

_SMOOTHING = 1 / 16, 4 / 16, 6 / 16, 4 / 16, 1 / 16


def trace_rings(framed: Flags, n_sides: int) -> list[Values]:
    """Return the rings of a mask with an empty frame and so many sides on its boundary.

    Pixels that touch at a corner are one object, as they are for labels. The raw trace
    is 5.5% too long, and smoothing brings that within 1%.
    """
    raw, points = np.empty((n_sides, 2)), np.empty((n_sides, 2))
    ends = np.empty(n_sides // 4, np.int64)
    n_rings = _trace(framed, np.zeros_like(framed), raw, points, ends)
    return [points[a:b] for a, b in pairwise([0, *ends[:n_rings].tolist()])]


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


class Paths(NamedTuple):
    """Paths end to end, with complex numbers as their vertices."""

    vertices: ComplexArray
    starts: Int64Array
    closed: Flags


class Measures(NamedTuple):
    """These have an entry for each path."""

    lengths: Values
    areas: Values  # negative for one that runs clockwise
    variances: Values
    centroids: ComplexArray
    lows: ComplexArray  # the corners of its box
    highs: ComplexArray


def join_paths(paths: Sequence[Numbers], closed: Sequence[bool]) -> Paths:
    starts = starts_of([len(path) for path in paths])
    points = np.concatenate(paths, out=np.empty((starts[-1], 2)))
    return Paths(points.view(complex).ravel(), starts, np.array(closed, bool))


def measure_paths(paths: Paths) -> Measures:
    count = len(paths.closed)
    kinds = float, float, float, complex, complex, complex
    measures = Measures(*[np.empty(count, kind) for kind in kinds])
    _measure(paths, measures)
    return measures


@compiled
def _measure(paths: Paths, out: Measures) -> None:
    for k in range(len(paths.closed)):
        path = paths.vertices[paths.starts[k] : paths.starts[k + 1]]
        length, area, middle, squares = 0.0, 0.0, 0j, 0.0
        low = high = path[0]
        for i in range(len(path) - 1 + paths.closed[k]):
            end = path[i + 1 if i + 1 < len(path) else 0]
            low = complex(min(low.real, end.real), min(low.imag, end.imag))
            high = complex(max(high.real, end.real), max(high.imag, end.imag))
            tail, head = path[i] - path[0], end - path[0]
            step = math.sqrt(square_of(head - tail))
            length, area = length + step, area + (tail.conjugate() * head).imag / 2
            middle += times(tail + head, step / 2)
            squares += step * (square_of(tail + head) / 4 + step * step / 12)
        middle = complex(middle.real / length, middle.imag / length)
        out.lengths[k], out.areas[k], out.centroids[k] = length, area, path[0] + middle
        out.variances[k] = squares / length - square_of(middle)
        out.lows[k], out.highs[k] = low, high


@compiled
def walk_paths(
    paths: Paths,
    measures: Measures,
    chosen: Int64Array,
    centres: ComplexArray,
    noises: Values,
    starts: Int64Array,
    out: ComplexArray,
) -> None:
    """Put points at equal gaps on the chosen paths, which move by minus their centres.

    A ring runs counter-clockwise from its first vertex that is as far out as any, so
    its points turn with it. With a noise of 0, it keeps its direction and its order.
    """
    for k in range(len(chosen)):
        number, noise, start = chosen[k], noises[k], wide(0)
        path = paths.vertices[paths.starts[number] : paths.starts[number + 1]]
        is_open = not paths.closed[number]
        is_turned = not is_open and noise > 0 and measures.areas[number] < 0
        for i in range(len(path)):
            path[i] -= centres[k]
        path = path[:: -1 if is_turned else 1]
        if not is_open:
            start = _farthest_corner(path, _first_corner(path, noise), noise)
        points = out[starts[k] : starts[k + 1]]
        gap = measures.lengths[number] / max(len(points) - is_open, 1)
        _walk(path, start, len(path) - is_open, gap, points)


@helper
def _first_corner(ring: ComplexArray, noise: float) -> int:
    """Return the first vertex in lexicographic order, up to the noise."""
    if noise == 0:
        return 0
    left, first, lowest = np.inf, 0, np.inf
    for i in range(len(ring)):
        left = min(left, ring[i].real)
    for i in range(len(ring)):
        if ring[i].real <= left + noise and ring[i].imag < lowest:
            first, lowest = i, ring[i].imag
    return first


@helper
def _farthest_corner(ring: ComplexArray, start: int, noise: float) -> int:
    """Return the next vertex, from `start` on, that is as far from 0 as any."""
    farthest = 0.0
    for i in range(len(ring)):
        farthest = max(farthest, square_of(ring[i]))
    while math.sqrt(square_of(ring[start])) < math.sqrt(farthest) - noise:
        start = start + 1 if start + 1 < len(ring) else 0
    return start


@helper
def _walk(
    path: ComplexArray, start: int, n_edges: int, gap: float, out: ComplexArray
) -> None:
    walked, k = 0.0, 0
    for edge in range(n_edges):
        tail, start = path[start], start + 1 if start + 1 < len(path) else 0
        step = path[start] - tail
        length = math.sqrt(square_of(step))
        while k < len(out) and (k * gap < walked + length or edge == n_edges - 1):
            out[k] = tail + times(step, (k * gap - walked) / length if length else 0.0)
            k += 1
        walked += length


@compiled
def describe_steps(points: Values) -> tuple[float, float, bool]:
    """Return the longest and the total step of an open path in any dimension.

    Also tell whether it is *smooth*: each step goes on much like the last.
    """
    longest = total = squares = onwards = 0.0
    for i in range(1, len(points)):
        square = 0.0
        for axis in range(points.shape[1]):
            step = points[i, axis] - points[i - 1, axis]
            square += step * step
            onwards += step * (points[i - 1, axis] - points[max(i - 2, 0), axis])
        longest, total = max(longest, math.sqrt(square)), total + math.sqrt(square)
        squares += square
    return longest, total, onwards > 0.5 * squares
