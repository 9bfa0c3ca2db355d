"""Means of harmonics and monomials of the positions and the normals of a surface."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from .arrays import rows_of
from .events import Events, pop, push, side_at
from .jit import compiled, helper, unsigned, wide
from .triangles import mean_square, normal_of
from .types import Values

MAX_SURFACE_POWER, MAX_SURFACE_ORDER, MAX_ORDER = 4, 8, 32
MONOMIALS = [x for x in np.ndindex(5, 5, 5) if sum(x) <= MAX_SURFACE_POWER]
_N_MONOMIALS = len(MONOMIALS)


# Dunavant's six-point rule on triangles, which is exact up to degree 4. Each row has
# the barycentric coordinates of a node, and then its weight.
_RULE = np.array(
    [
        [*np.roll([a, a, 1 - 2 * a], turn), weight]
        for a, weight in [
            (0.44594849091596489, 0.22338158967801147),
            (0.09157621350977074, 0.10995174365532187),
        ]
        for turn in range(3)
    ]
)


class SurfaceMeans(NamedTuple):
    """Means by area. Columns go by `MONOMIALS`."""

    centroid: Values
    of_normal: Values  # These are left at 0 beside more than one harmonic.
    of_position: Values  # each times one harmonic of the normal, of which row 0 is 1


def surface_means(triangles: Values, n_orders: int) -> SurfaceMeans:
    """This shifts the triangles."""
    anchor, table = triangles[0, 0].copy(), np.zeros((n_orders**2 + 2, _N_MONOMIALS))
    triangles.reshape(-1, 9)[:] -= np.tile(anchor, 3)
    centroid = _integrate(triangles, _RULE, n_orders, np.empty(n_orders**2), table)
    return SurfaceMeans(anchor + centroid, table[-2], table[:-2])


def invariants_of(means: Values) -> Values:
    """Take `of_position`, and give ``SurfaceMoment(a, l, k)`` by k, (a - l) / 2, l."""
    squares = np.einsum("km,mph->kph", means, _monomials_to_harmonics()) ** 2
    for axis in 0, 2:
        orders = np.arange(math.isqrt(squares.shape[axis]))
        squares = np.add.reduceat(squares, orders**2, axis)
    return np.sqrt(squares)


@cache
def _monomials_to_harmonics() -> Values:
    """Return the coefficients of |w|**(2 p) times each solid harmonic h, as (m, p, h).

    They are fitted at some points, and are right where the degree is 4 at most.
    """
    points, n_orders = np.random.default_rng(0).uniform(-1, 1, (400, 3)), 5
    values = np.empty((len(points), 3, n_orders**2))
    for (x, y, z), row in zip(points.tolist(), values, strict=True):
        square = _harmonics(x, y, z, n_orders, row[0])
        row[1:] = square * row[0], square**2 * row[0]
    terms = (points[:, None] ** np.array(MONOMIALS)).prod(axis=2)
    return np.einsum("mi,iph->mph", np.linalg.pinv(terms), values)


@compiled
def _integrate(
    triangles: Values, rule: Values, n_orders: int, harmonics: Values, table: Values
) -> tuple[float, float, float]:
    """Fill the table, whose last row is spare, and return the centroid."""
    total, cx, cy, cz, shrink = _frame_of(triangles)
    means = table[-1]
    for face in range(len(triangles)):
        triangle = triangles[face]
        nx, ny, nz, area = normal_of(triangle[0], triangle[1], triangle[2])
        if n_orders == 1:
            _add_monomials(nx, ny, nz, area / total, table[-2])
        for m in range(_N_MONOMIALS):
            means[m] = 0.0
        for node in rule:
            x, y, z, weight = _place(triangle, node)
            x, y, z = (x - cx) * shrink, (y - cy) * shrink, (z - cz) * shrink
            _add_monomials(x, y, z, weight, means)
        _harmonics(nx, ny, nz, n_orders, harmonics)
        for k in range(len(harmonics)):
            share, row = harmonics[k] * (area / total), table[k]
            for m in range(len(row)):
                row[m] += share * means[m]
    return cx, cy, cz


@helper
def _add_monomials(x: float, y: float, z: float, weight: float, row: Values) -> None:
    m = 0
    for i in range(MAX_SURFACE_POWER + 1):
        in_xy = weight
        for j in range(MAX_SURFACE_POWER + 1):
            term = in_xy
            for k in range(MAX_SURFACE_POWER + 1):
                if i + j + k <= MAX_SURFACE_POWER:
                    row[m], m, term = row[m] + term, m + 1, term * z
            in_xy *= y
        weight *= x


@helper
def _frame_of(triangles: Values) -> tuple[float, float, float, float, float]:
    """Return a surface's area, its centroid, and 1 over its RMS radius."""
    total = squares = cx = cy = cz = 0.0
    for face in range(len(triangles)):
        a, b, c = triangles[face, 0], triangles[face, 1], triangles[face, 2]
        area = normal_of(a, b, c)[3]
        total += area
        cx += area / 3 * (a[0] + b[0] + c[0])
        cy += area / 3 * (a[1] + b[1] + c[1])
        cz += area / 3 * (a[2] + b[2] + c[2])
        squares += area * mean_square(a, b, c)
    cx, cy, cz = cx / total, cy / total, cz / total
    variance = squares / total - (cx * cx + cy * cy + cz * cz)
    return total, cx, cy, cz, 1 / math.sqrt(variance)


def bond_orders(events: Events, sizes: Values, highest: int) -> Values:
    """Return Steinhardt's q of each order, with a column for each region."""
    stack = np.empty((events.depth + 1, (highest + 1) ** 2))
    table = np.empty((highest + 1, len(events.parents)))
    _find_bond_orders(events, sizes, stack, table)
    return np.sqrt(table, out=table)


@compiled
def _find_bond_orders(
    events: Events, sizes: Values, stack: Values, out: Values
) -> None:
    top, harmonics = -1, stack[-1]
    for place in range(len(events.parents)):
        region, top = events.layout.nodes[place], push(events, place, stack, top)
        sums = stack[top]
        for at in rows_of(events.offsets, place):
            side = side_at(events, at)
            corners = events.corners[side]
            x, y, z, _ = normal_of(corners[0], corners[1], corners[2])
            _harmonics(x, y, z, len(out), harmonics)
            size = sizes[side] * (2 * wide(events.order[at] == side) - 1)
            for k in range(len(sums)):
                sums[k] += size * harmonics[k]
        for order in range(len(out)):
            square = 0.0
            for k in range(unsigned(order * order), unsigned((order + 1) ** 2)):
                square += sums[k] * sums[k]
            out[order, region] = square / (sums[0] * sums[0])
        top = pop(events, region, stack, top)


@helper
def _place(triangle: Values, node: Values) -> tuple[float, float, float, float]:
    u, v, w = node[0], node[1], node[2]
    x = u * triangle[0, 0] + v * triangle[1, 0] + w * triangle[2, 0]
    y = u * triangle[0, 1] + v * triangle[1, 1] + w * triangle[2, 1]
    z = u * triangle[0, 2] + v * triangle[1, 2] + w * triangle[2, 2]
    return x, y, z, node[3]


# The harmonic of the order n and the index m is (x + iy)**m times a polynomial in z and
# r², which recurs upwards in n. These are that recurrence's two factors, and the factor
# from one m to the next.
_N, _M = np.indices((MAX_ORDER + 2, MAX_ORDER + 2))
_ROOTS = np.sqrt(np.maximum(_N**2 - _M**2, 1))
_RISES = (2 * _N - 1) / _ROOTS
_FALLS = np.sqrt(np.maximum((_N - 1) ** 2 - _M**2, 0)) / _ROOTS
_TURNS = np.where(_M[0] > 0, np.sqrt((2 * _M[0] + 1) / (2 * _M[0] + 2)), 1.0)


@helper
def _harmonics(x: float, y: float, z: float, n_orders: int, out: Values) -> float:
    """Write the solid harmonics of order n from `out[n * n]` on, and return r²."""
    square, real, imag = x * x + y * y + z * z, 1.0, 0.0
    for m in range(n_orders):
        below, height = 0.0, 1.0
        for n in range(m, n_orders):
            out[unsigned(n * n + 2 * m)] = real * height
            if m:
                out[unsigned(n * n + 2 * m - 1)] = imag * height
            rise, fall = _RISES[n + 1, m] * z, _FALLS[n + 1, m] * square
            below, height = height, rise * height - fall * below
        real, imag = real * x - imag * y, real * y + imag * x
        real, imag = real * _TURNS[m], imag * _TURNS[m]
    return square
