"""Smallest spheres through, and around, simplices."""

from typing import Any

import numpy as np

from .arithmetic import BITS, in_floats, in_integers
from .jit import allow_interrupt, compiled, helper, in_parts, unsigned
from .predicates import Ball, Vector, cross, dot, lifted
from .types import Flags, Indices, Int64Array, Objects, Values


def spheres(
    vertices: Values, weights: Values, simplices: Indices, powers: Values
) -> tuple[Flags, Int64Array]:
    """Find the smallest sphere orthogonal to each simplex's weighted vertices.

    Write its squared radius into `powers`. Return for each corner whether the centre
    lies beyond the opposite face, and the simplices that were too thin for floats.
    """
    dimension = vertices.shape[1]
    beyond, thin = np.empty(simplices.shape, bool), np.empty(len(simplices), bool)
    if dimension <= 3 and simplices.shape[1] > 2:
        _in_floats(vertices, weights, simplices, powers, beyond, thin)
        redo = np.flatnonzero(thin)
        for start, stop in in_parts(len(redo), 2**17):
            _in_integers(vertices, weights, simplices, redo[start:stop], powers, beyond)
        return beyond, redo
    work = np.empty((3, dimension + 1, dimension))
    _in_any_dimension(vertices, weights, simplices, work, powers, beyond, thin)
    redo = np.flatnonzero(thin)
    for start, stop in in_parts(len(redo), 4096):
        part = redo[start:stop]
        corners = simplices[part]
        powers[part], beyond[part] = _in_python_integers(
            vertices[corners], weights[corners]
        )
    return beyond, redo


def enclosing_balls(vertices: Values, simplices: Indices) -> Values:
    """Return the squared radius of the smallest ball around each simplex."""
    squares = np.empty(len(simplices))
    beyond, _ = spheres(vertices, np.zeros(len(vertices)), simplices, squares)
    # Where the centre is outside, the ball is that of a face that it lies beyond.
    owners, slots = np.nonzero(beyond)
    if len(owners):
        width = simplices.shape[1]
        corners = np.arange(width - 1) + (np.arange(width - 1) >= slots[:, None])
        faces = simplices.take(width * owners[:, None] + corners)
        squares[owners] = 0.0
        np.maximum.at(squares, owners, enclosing_balls(vertices, faces))
    return squares


# Both formulas return a vector u and a number g, where the centre is |u| / (2√g) from
# the first corner; the product of the squared edges there, which g is at most; and
# 2g times the centre's four barycentric coordinates.


def _triangle(origin: Vector, *others: Vector) -> list[Any]:
    (*a, lift_a), (*b, lift_b) = (lifted(ball, origin) for ball in others)
    u = [lift_a * y - lift_b * x for x, y in zip(a, b, strict=True)]
    gram = dot(cross(a, b), cross(a, b))
    zero = gram - gram
    share_a, share_b = dot(u, b), zero - dot(u, a)
    share = gram + gram - share_a - share_b
    return [*u, gram, dot(a, a) * dot(b, b), share, share_a, share_b, zero]


def _tetrahedron(origin: Vector, *others: Vector) -> list[Any]:
    *edges, lifts = zip(*(lifted(ball, origin) for ball in others), strict=True)
    a, b, c = zip(*edges, strict=True)
    normals = cross(b, c), cross(c, a), cross(a, b)
    u = [dot(lifts, column) for column in zip(*normals, strict=True)]
    volume = dot(a, normals[0])
    gram, shares = volume * volume, [dot(u, normal) for normal in normals]
    share = gram + gram - shares[0] - shares[1] - shares[2]
    return [*u, gram, dot(a, a) * dot(b, b) * dot(c, c), share, *shares]


_float_triangle, _float_tetrahedron = (
    in_floats(f, 9) for f in (_triangle, _tetrahedron)
)
_exact_triangle, _exact_tetrahedron = (
    in_integers(f, 9) for f in (_triangle, _tetrahedron)
)


@compiled
def _in_floats(
    vertices: Values,
    weights: Values,
    simplices: Indices,
    powers: Values,
    beyond: Flags,
    thin: Flags,
) -> None:
    in_threes = simplices.shape[1] == 3
    for s in range(len(simplices)):
        allow_interrupt(s)
        balls = _balls(vertices, weights, simplices[s])
        sphere = _float_triangle(balls[:3]) if in_threes else _float_tetrahedron(balls)
        _record(sphere, balls[0][3], s, powers, beyond)
        thin[s] = not sphere[3] > THIN * THIN * sphere[4]


@compiled
def _in_integers(
    vertices: Values,
    weights: Values,
    simplices: Indices,
    chosen: Int64Array,
    powers: Values,
    beyond: Flags,
) -> None:
    in_threes = simplices.shape[1] == 3
    for k in range(len(chosen)):
        balls = _balls(vertices, weights, simplices[chosen[k]])
        sphere = _exact_triangle(balls[:3]) if in_threes else _exact_tetrahedron(balls)
        _record(sphere, balls[0][3], chosen[k], powers, beyond)


@helper
def _balls(vertices: Values, weights: Values, corners: Indices) -> tuple[Ball, ...]:
    """Return four, so that a triangle's last comes twice."""
    a, b = _ball(vertices, weights, corners[0]), _ball(vertices, weights, corners[1])
    c, d = _ball(vertices, weights, corners[2]), _ball(vertices, weights, corners[-1])
    return a, b, c, d


@helper
def _ball(vertices: Values, weights: Values, vertex: int) -> Ball:
    row = unsigned(vertex)
    z = vertices[row, 2] if vertices.shape[1] == 3 else 0.0
    return vertices[row, 0], vertices[row, 1], z, weights[row]


@helper
def _record(
    sphere: tuple[float, ...], weight: float, s: int, powers: Values, beyond: Flags
) -> None:
    square = sphere[0] * sphere[0] + sphere[1] * sphere[1] + sphere[2] * sphere[2]
    powers[s] = square / (4 * sphere[3]) - weight
    beyond[s, 0] = sphere[5] < 0
    beyond[s, 1] = sphere[6] < 0
    beyond[s, 2] = sphere[7] < 0
    if beyond.shape[1] == 4:
        beyond[s, 3] = sphere[8] < 0


# Floats lose about as many digits as a simplex's volume falls short of the
# product of its edges. Below this ratio too few are left for the 1e-10 of snapping.
THIN = 1e-4


@compiled
def _in_any_dimension(
    vertices: Values,
    weights: Values,
    simplices: Indices,
    work: Values,
    powers: Values,
    beyond: Flags,
    thin: Flags,
) -> None:
    """Fill the last three arrays; see `spheres`. `work` is (3, D + 1, D)."""
    n, k, dimension = len(simplices), simplices.shape[1] - 1, vertices.shape[1]
    # Edge i = basis[i] + the sum of shear[i, j] * basis[j] over j < i.
    basis, shear = work[0], work[1]
    inverse = work[2, 0]  # 1 / |basis[i]|²
    reach = work[2, 1]  # centre · basis[i]
    share = work[2, 2]  # the centre's barycentric coordinates
    for s in range(n):
        origin = simplices[s, 0]
        power, slack = 0.0, 1.0
        for i in range(k):
            tip = simplices[s, i + 1]
            length = 0.0
            for axis in range(dimension):
                basis[i, axis] = vertices[tip, axis] - vertices[origin, axis]
                length += basis[i, axis] * basis[i, axis]
            along = (length + (weights[origin] - weights[tip])) / 2
            height = length
            for j in range(i):
                dot = 0.0
                for axis in range(dimension):
                    dot += basis[i, axis] * basis[j, axis]
                dot *= inverse[j]
                shear[i, j] = dot
                along -= dot * reach[j]
                height = 0.0
                for axis in range(dimension):
                    basis[i, axis] -= dot * basis[j, axis]
                    height += basis[i, axis] * basis[i, axis]
            inverse[i], reach[i] = 1 / height, along
            power += along * along * inverse[i]
            slack *= length * inverse[i]
        rest = 1.0
        for i in range(k - 1, -1, -1):
            share[i] = reach[i] * inverse[i]
            for j in range(i + 1, k):
                share[i] -= shear[j, i] * share[j]
            beyond[s, i + 1] = share[i] < 0
            rest -= share[i]
        beyond[s, 0] = rest < 0
        powers[s] = power - weights[origin]
        thin[s] = not slack * THIN * THIN < 1


_to_integers = np.frompyfunc(int, 1, 1)


def _integers(values: Values, bits: int) -> Objects:
    return np.asarray(_to_integers(values * 2.0**bits))


def _in_python_integers(corners: Values, weights: Values) -> tuple[Values, Flags]:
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
