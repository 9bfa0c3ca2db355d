"""Means of harmonics and monomials of the positions and the normals of a surface."""

import math

import numpy as np

from .jit import compiled, helper, unsigned
from .types import Int64Array, Values

MAX_SURFACE_POWER, MAX_SURFACE_ORDER = 4, 8
_N_HARMONICS = (MAX_SURFACE_POWER + 1) ** 2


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


def surface_moments(
    triangles: Values, wanted: tuple[tuple[int, int, int], ...]
) -> Values:
    """Return the ``SurfaceMoment`` for each (a, l, k). This shifts the triangles."""
    n_orders = max(k for _, _, k in wanted) + 1
    triangles -= triangles[0, 0]
    table = np.zeros((n_orders**2, 3, _N_HARMONICS))
    work = np.empty((3, (MAX_SURFACE_ORDER + 1) ** 2))
    _integrate(triangles, n_orders, work, table.reshape(len(table), -1))
    squares = np.add.reduceat(table * table, np.arange(n_orders) ** 2)
    squares = np.add.reduceat(squares, np.arange(MAX_SURFACE_POWER + 1) ** 2, axis=2)
    return np.sqrt([squares[k, (a - order) // 2, order] for a, order, k in wanted])


@compiled
def _integrate(triangles: Values, n_orders: int, work: Values, table: Values) -> None:
    """Fill a row for each harmonic of n, by powers of |w|² and harmonics of w."""
    of_point, of_normal, means = work[0], work[1], work[2]
    total, cx, cy, cz, shrink = _frame_of(triangles)
    for triangle in triangles:
        nx, ny, nz, area = _normal(triangle)
        if area == 0:
            continue
        for k in range(3 * _N_HARMONICS):
            means[k] = 0.0
        for node in range(len(_RULE)):
            x, y, z, weight = _node(triangle, node)
            x, y, z = (x - cx) * shrink, (y - cy) * shrink, (z - cz) * shrink
            square = _harmonics(x, y, z, MAX_SURFACE_POWER + 1, of_point)
            for power in range(3):
                for k in range(_N_HARMONICS):
                    means[power * _N_HARMONICS + k] += weight * of_point[k]
                weight *= square
        _harmonics(nx, ny, nz, n_orders, of_normal)
        for k in range(len(table)):
            share, row = of_normal[k] * (area / total), table[k]
            for term in range(3 * _N_HARMONICS):
                row[term] += share * means[term]


def axis_moments(triangles: Values) -> tuple[Values, Values, Values]:
    """Return the centroid, and the mean monomials of w and of n, by their powers."""
    anchor = triangles[0, 0].copy()
    triangles -= anchor
    tables = np.zeros((2, *[MAX_SURFACE_POWER + 1] * 3))
    centroid = _integrate_monomials(triangles, tables)
    return anchor + centroid, tables[0], tables[1]


@compiled
def _integrate_monomials(
    triangles: Values, tables: Values
) -> tuple[float, float, float]:
    total, cx, cy, cz, shrink = _frame_of(triangles)
    for triangle in triangles:
        nx, ny, nz, area = _normal(triangle)
        _add_monomials(nx, ny, nz, area / total, tables[1])
        for node in range(len(_RULE)):
            x, y, z, weight = _node(triangle, node)
            x, y, z = (x - cx) * shrink, (y - cy) * shrink, (z - cz) * shrink
            _add_monomials(x, y, z, weight * area / total, tables[0])
    return cx, cy, cz


@helper
def _add_monomials(x: float, y: float, z: float, weight: float, table: Values) -> None:
    for i in range(MAX_SURFACE_POWER + 1):
        in_xy = weight
        for j in range(MAX_SURFACE_POWER + 1 - i):
            term = in_xy
            for k in range(MAX_SURFACE_POWER + 1 - i - j):
                table[i, j, k] += term
                term *= z
            in_xy *= y
        weight *= x


@helper
def _frame_of(triangles: Values) -> tuple[float, float, float, float, float]:
    """Return a surface's area, its centroid, and 1 over its RMS radius."""
    total = squares = cx = cy = cz = 0.0
    for triangle in triangles:
        area = _normal(triangle)[3]
        total += area
        for node in range(len(_RULE)):
            x, y, z, weight = _node(triangle, node)
            weight *= area
            cx, cy, cz = cx + weight * x, cy + weight * y, cz + weight * z
            squares += weight * (x * x + y * y + z * z)
    cx, cy, cz = cx / total, cy / total, cz / total
    return (
        total,
        cx,
        cy,
        cz,
        1 / math.sqrt(squares / total - (cx * cx + cy * cy + cz * cz)),
    )


@helper
def _node(triangle: Values, node: int) -> tuple[float, float, float, float]:
    u, v, w = _RULE[node, 0], _RULE[node, 1], _RULE[node, 2]
    x = u * triangle[0, 0] + v * triangle[1, 0] + w * triangle[2, 0]
    y = u * triangle[0, 1] + v * triangle[1, 1] + w * triangle[2, 1]
    z = u * triangle[0, 2] + v * triangle[1, 2] + w * triangle[2, 2]
    return x, y, z, _RULE[node, 3]


@compiled
def find_normals(vertices: Values, triangles: Int64Array, normals: Values) -> None:
    """Write vectors as long as twice the triangles' areas."""
    for k in range(len(triangles)):
        a, b, c = triangles[k, 0], triangles[k, 1], triangles[k, 2]
        normals[k, 0], normals[k, 1], normals[k, 2] = _cross(
            vertices[a], vertices[b], vertices[c]
        )


@helper
def _cross(a: Values, b: Values, c: Values) -> tuple[float, float, float]:
    ux, uy, uz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    vx, vy, vz = c[0] - a[0], c[1] - a[1], c[2] - a[2]
    return uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx


@helper
def _normal(triangle: Values) -> tuple[float, float, float, float]:
    """Return a triangle's unit normal, and then its area."""
    x, y, z = _cross(triangle[0], triangle[1], triangle[2])
    length = math.sqrt(x * x + y * y + z * z)
    scale = 1 / length if length > 0 else 0.0
    return x * scale, y * scale, z * scale, length / 2


# The harmonic of the order n and the index m is (x + iy)**m times a polynomial in z and
# r², which recurs upwards in n. These are that recurrence's two factors, and the factor
# from one m to the next.
_N, _M = np.indices((MAX_SURFACE_ORDER + 2, MAX_SURFACE_ORDER + 2))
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
        real, imag = (
            (real * x - imag * y) * _TURNS[m],
            (real * y + imag * x) * _TURNS[m],
        )
    return square
