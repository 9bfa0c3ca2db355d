"""Sort and weigh the triangles of a surface in space, and find its connected parts."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import filled
from .jit import allow_interrupt, compiled, helper, unsigned, wide
from .sorting import ranking, unique_rows
from .trees import ALONE, find, unite
from .types import Flags, Indices, Int64Array, Values


def sorted_triangles(triangles: Indices, numbers: Indices) -> Indices:
    """Give the corners new numbers, and sort each triangle's and then the triangles.

    Repeated triangles are left out, and so are those with a corner twice or below 0.
    """
    rows, spare = np.empty_like(triangles), np.empty_like(triangles)
    starts = np.empty(len(numbers) + 1, np.int32)
    return rows[: _sort(triangles, numbers, starts, rows, spare)]


@compiled
def _sort(
    triangles: Indices, numbers: Indices, starts: Indices, rows: Indices, spare: Indices
) -> int:
    """Sort by counting, from the last column to the first. Count the rows that stay."""
    count = 0
    for k in range(len(triangles)):
        a, b, c = _corners(triangles, k)
        a, b, c = wide(numbers[a]), wide(numbers[b]), wide(numbers[c])
        low, high = min(min(a, b), c), max(max(a, b), c)
        middle = a + b + c - low - high
        spare[count, 0], spare[count, 1], spare[count, 2] = low, middle, high
        count += 0 <= low < middle < high
    source, target = spare, rows
    for column in range(2, -1, -1):
        starts[:] = 0
        for k in range(count):
            starts[unsigned(source[k, column] + 1)] += 1
        for vertex in range(len(numbers)):
            starts[vertex + 1] += starts[vertex]
        for k in range(count):
            allow_interrupt(k)
            vertex = unsigned(source[k, column])
            at = unsigned(starts[vertex])
            target[at, 0], target[at, 1], target[at, 2] = _corners(source, k)
            starts[vertex] = at + 1
        source, target = target, source
    last = 0
    for k in range(count):
        last += _corners(rows, k) != _corners(rows, last)
        rows[last, 0], rows[last, 1], rows[last, 2] = _corners(rows, k)
    return min(last + 1, count)


class Weights(NamedTuple):
    areas: Values
    around: Values  # for each vertex, the area of its triangles
    square: float  # the integral of the squared distance from 0


def weigh(vertices: Values, triangles: Indices) -> Weights:
    areas, around = np.empty(len(triangles)), np.zeros(len(vertices))
    return Weights(areas, around, _weigh(vertices, triangles, areas, around))


@compiled
def _weigh(
    vertices: Values, triangles: Indices, areas: Values, around: Values
) -> float:
    square = 0.0
    for k in range(len(triangles)):
        a, b, c = _corners(triangles, k)
        areas[k] = area = normal_of(vertices[a], vertices[b], vertices[c])[3]
        square += area * mean_square(vertices[a], vertices[b], vertices[c])
        for corner in a, b, c:
            around[corner] += area
    return square


class Parts(NamedTuple):
    """The connected parts of a surface, in the order of their first triangles."""

    of_face: Indices
    areas: Values
    volumes: Values  # This is 0 for a part that is not closed.


def parts_of(vertices: Values, triangles: Indices) -> Parts:
    """Join sorted triangles along the edges that just two share."""
    n = len(triangles)
    edges = triangles[:, [0, 1, 0]] * float(len(vertices)) + triangles[:, [1, 2, 2]]
    edges = edges.ravel()
    up, is_rim = filled(2 * n, ALONE, np.int32), np.empty(3 * n, bool)
    _join(edges, ranking(edges), up, is_rim)
    parts = Parts(np.empty(n, np.int32), np.zeros(n), np.zeros(n))
    count = _measure(vertices, triangles, up, filled(2 * n, -1, np.int32), parts)
    volumes = np.abs(parts.volumes[:count])
    # A closed part has each edge an even number of times, also where others touch it.
    if len(rims := is_rim.nonzero()[0]):
        owners = parts.of_face[rims // 3]
        firsts, same = unique_rows(np.column_stack([owners, edges[rims]]))
        volumes[owners[firsts[np.bincount(same) % 2 == 1]]] = 0.0
    return Parts(parts.of_face, parts.areas[:count].copy(), volumes)


@compiled
def _join(edges: Values, slots: Int64Array, up: Indices, is_rim: Flags) -> None:
    """Unite the triangles' sides, of which triangle k has 2k and 2k + 1.

    `slots` ranks the edges. Matching sides run their edge in opposite ways, and of a
    sorted triangle's edges only the last runs backwards.
    """
    first = 0
    for last in range(len(slots)):
        allow_interrupt(last)
        ours, theirs = slots[first], slots[last]
        is_rim[theirs] = True
        if last + 1 < len(slots) and edges[slots[last + 1]] == edges[ours]:
            continue
        if last == first + 1:
            is_rim[ours] = is_rim[theirs] = False
            flip = (ours % 3 == 2) == (theirs % 3 == 2)
            for side in range(2):
                a = find(up, 2 * (ours // 3) + side)
                b = find(up, 2 * (theirs // 3) + (side ^ flip))
                if a != b:
                    unite(up, a, b)
        first = last + 1


@compiled
def _measure(
    vertices: Values, triangles: Indices, up: Indices, of_root: Indices, parts: Parts
) -> int:
    """Count the parts. A volume's sign goes by the front of its first triangle."""
    count = 0
    for k in range(len(triangles)):
        front, back = find(up, 2 * k), find(up, 2 * k + 1)
        if of_root[front] < 0 and of_root[back] < 0:
            of_root[front], count = count, count + 1
        part = parts.of_face[k] = max(of_root[front], of_root[back])
        a, b, c = _corners(triangles, k)
        x, y, z, area = normal_of(vertices[a], vertices[b], vertices[c])
        height = x * vertices[a, 0] + y * vertices[a, 1] + z * vertices[a, 2]
        parts.volumes[part] += area * height / (3 if of_root[back] < 0 else -3)
        parts.areas[part] += area
    return count


@helper
def _corners(triangles: Indices, k: int) -> tuple[int, int, int]:
    row = triangles[k]
    return unsigned(row[0]), unsigned(row[1]), unsigned(row[2])


@helper
def normal_of(a: Values, b: Values, c: Values) -> tuple[float, float, float, float]:
    """Return a triangle's unit normal, and then its area."""
    ux, uy, uz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    vx, vy, vz = c[0] - a[0], c[1] - a[1], c[2] - a[2]
    x, y, z = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
    length = math.sqrt(x * x + y * y + z * z)
    scale = 1 / length if length > 0 else 0.0
    return x * scale, y * scale, z * scale, length / 2


@helper
def mean_square(a: Values, b: Values, c: Values) -> float:
    """Average the squared distance from 0 over a triangle."""
    total = 0.0
    for axis in range(3):
        x, y, z = a[axis], b[axis], c[axis]
        total += x * (x + y) + y * (y + z) + z * (z + x)
    return total / 6
