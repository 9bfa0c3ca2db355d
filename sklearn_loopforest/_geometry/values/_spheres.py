"""Smallest spheres through, and around, simplices."""

from typing import Any

import numpy as np

from ..._compile import allow_interrupt, compiled, helper, in_parts, unsigned
from ..._types import Flags, Indices, Longs, Values
from ..exact import (
    Ball,
    Vector,
    cross,
    dot,
    exact_spheres,
    in_floats,
    in_integers,
    lifted,
)
from ._gram_schmidt import THIN, general_spheres


def spheres(
    vertices: Values, weights: Values, simplices: Indices, powers: Values
) -> tuple[Flags, Longs]:
    """Find the smallest sphere orthogonal to each simplex's weighted vertices.

    Write its squared radius into `powers`. Return for each corner whether the centre
    lies beyond the opposite face, and the simplices that were too thin for floats.
    """
    dimension = vertices.shape[1]
    beyond, thin = np.empty(simplices.shape, bool), np.empty(len(simplices), bool)
    if dimension <= 3 and simplices.shape[1] > 2:
        _in_floats(vertices, weights, simplices, powers, beyond, thin)
        redo = np.flatnonzero(thin)
        for start, stop in in_parts(len(redo), 2**17) if len(redo) else ():
            _in_integers(vertices, weights, simplices, redo[start:stop], powers, beyond)
        return beyond, redo
    work = np.empty((3, dimension + 1, dimension))
    general_spheres(vertices, weights, simplices, work, powers, beyond, thin)
    redo = np.flatnonzero(thin)
    for start, stop in in_parts(len(redo), 4096) if len(redo) else ():
        part = redo[start:stop]
        corners = simplices[part]
        powers[part], beyond[part] = exact_spheres(vertices[corners], weights[corners])
    return beyond, redo


def enclosing_balls(vertices: Values, simplices: Indices) -> Values:
    """Return the squared radius of the smallest ball around each simplex."""
    squares = np.empty(len(simplices))
    beyond, _ = spheres(vertices, np.zeros(len(vertices)), simplices, squares)
    # Where the centre is outside, the ball is that of a face that it lies beyond.
    owners, slots = np.nonzero(beyond)
    if len(owners):
        keep = np.arange(simplices.shape[1]) != slots[:, None]
        faces = simplices[owners][keep].reshape(len(owners), -1)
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
    for s in range(len(simplices)):
        allow_interrupt(s)
        a = _ball(vertices, weights, simplices[s, 0])
        b = _ball(vertices, weights, simplices[s, 1])
        c = _ball(vertices, weights, simplices[s, 2])
        if simplices.shape[1] == 3:
            sphere = _float_triangle((a, b, c))
        else:
            d = _ball(vertices, weights, simplices[s, 3])
            sphere = _float_tetrahedron((a, b, c, d))
        _record(sphere, a[3], s, powers, beyond)
        thin[s] = not sphere[3] > THIN * THIN * sphere[4]


@compiled
def _in_integers(
    vertices: Values,
    weights: Values,
    simplices: Indices,
    chosen: Longs,
    powers: Values,
    beyond: Flags,
) -> None:
    for k in range(len(chosen)):
        s = chosen[k]
        a = _ball(vertices, weights, simplices[s, 0])
        b = _ball(vertices, weights, simplices[s, 1])
        c = _ball(vertices, weights, simplices[s, 2])
        if simplices.shape[1] == 3:
            sphere = _exact_triangle((a, b, c))
        else:
            d = _ball(vertices, weights, simplices[s, 3])
            sphere = _exact_tetrahedron((a, b, c, d))
        _record(sphere, a[3], s, powers, beyond)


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
