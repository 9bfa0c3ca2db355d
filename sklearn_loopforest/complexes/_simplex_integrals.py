"""Integrals over solid simplices, added up by region.

`axes` is (0, ..., D - 1): a tuple's length compiles as a constant, so loops unroll.
"""

from typing import NamedTuple

from .._compile import compiled, helper, prefetch
from .._types import OUTSIDE, Complexes, Indices, Values


class Solid(NamedTuple):
    vertices: Values
    cells: Indices
    sizes: Values
    of_cell: Indices


@compiled
def least_corners(cells: Indices, of_cell: Indices, firsts: Indices) -> None:
    for cell in range(len(cells)):
        for k in range(cells.shape[1]):
            firsts[of_cell[cell]] = min(firsts[of_cell[cell]], cells[cell, k])


@compiled
def first_moments(solid: Solid, axes: tuple[int, ...], table: Values) -> None:
    n_corners = len(axes) + 1
    for cell in range(len(solid.cells)):
        prefetch(table, _region_ahead(solid, cell))
        region = solid.of_cell[cell]
        for axis in range(len(axes) if region != OUTSIDE else 0):
            total = 0.0
            for k in range(n_corners):
                total += _offset(solid, cell, k, axis)
            table[region, axis] += solid.sizes[cell] * total * (1 / n_corners)


@compiled
def second_moments(
    solid: Solid, axes: tuple[int, ...], centroids: Values, table: Values
) -> None:
    """Over a simplex, x y averages to (Σ x y + Σ x · Σ y) / (n (n + 1)), by corners."""
    n_corners = len(axes) + 1
    for cell in range(len(solid.cells)):
        prefetch(centroids, _region_ahead(solid, cell))
        prefetch(table, _region_ahead(solid, cell))
        region = solid.of_cell[cell]
        if region == OUTSIDE:
            continue
        share = solid.sizes[cell] * (1 / (n_corners * (n_corners + 1)))
        for i in range(len(axes)):
            for j in range(i + 1):
                xs = ys = products = 0.0
                for k in range(n_corners):
                    x = _offset(solid, cell, k, i) - centroids[region, i]
                    y = _offset(solid, cell, k, j) - centroids[region, j]
                    xs, ys, products = xs + x, ys + y, products + x * y
                table[region, i * (i + 1) // 2 + j] += share * (products + xs * ys)


@compiled
def planar_moments(
    solid: Solid, centroids: Values, radii: Values, table: Complexes
) -> None:
    """Add the size times the sum of all monomials of degree k in the three corners.

    Over the triangle, z**k averages to that sum over the number of its terms.
    """
    for cell in range(len(solid.cells)):
        ahead = _region_ahead(solid, cell)
        prefetch(centroids, ahead)
        prefetch(radii, ahead)
        prefetch(table, ahead)
        prefetch(table, ahead + 1)  # a row is longer than a cache line
        region = solid.of_cell[cell]
        if region == OUTSIDE:
            continue
        x, y, scale = centroids[region, 0], centroids[region, 1], 1 / radii[region]
        a = _corner(solid, cell, 0, x, y, scale)
        b = _corner(solid, cell, 1, x, y, scale)
        c = _corner(solid, cell, 2, x, y, scale)
        in_a = in_ab = in_abc = complex(solid.sizes[cell], 0.0)
        for k in range(table.shape[1]):
            table[region, k] += in_abc
            in_a *= a
            in_ab = in_ab * b + in_a
            in_abc = in_abc * c + in_ab


@helper
def _offset(solid: Solid, cell: int, corner: int, axis: int) -> float:
    return solid.vertices[solid.cells[cell, corner], axis] - solid.vertices[0, axis]


@helper
def _corner(
    solid: Solid, cell: int, k: int, x: float, y: float, scale: float
) -> complex:
    dx, dy = _offset(solid, cell, k, 0) - x, _offset(solid, cell, k, 1) - y
    return complex(dx * scale, dy * scale)


@helper
def _region_ahead(solid: Solid, cell: int) -> int:
    return solid.of_cell[min(cell + 8, len(solid.cells))]
