"""Integrals over solid simplices, added up by region.

`axes` is (0, ..., D - 1): a tuple's length compiles as a constant, so loops unroll.
"""

import math
from typing import NamedTuple

from .arrays import rows_of
from .holes import Holes
from .jit import allow_interrupt, compiled, helper, prefetch, unsigned
from .types import OUTSIDE, ComplexArray, Flags, Indices, Int64Array, Values


class Solid(NamedTuple):
    offsets: Values  # of the vertices, from the first of their sample
    cells: Indices
    sizes: Values
    of_cell: Indices


@compiled
def tally(
    solid: Solid,
    axes: tuple[int, ...],
    values: Values,
    holes: Holes,
    wanted: Flags,
    cycles: Values,
    sums: Values,
    firsts: Indices,
) -> None:
    """Fill a `Tally` for the wanted samples, given the table of the cycles' sizes."""
    for sample in range(len(wanted)):
        if not wanted[sample]:
            continue
        for region in rows_of(holes.hole_starts, sample):
            sums[region, 1] = cycles[region, 0] + cycles[region, 1]
            firsts[region] = len(solid.offsets)
        for cell in rows_of(holes.cell_starts, sample):
            allow_interrupt(cell)
            region = solid.of_cell[cell]
            if region == OUTSIDE:
                continue
            sums[region, 0] += solid.sizes[cell]
            sums[region, 2] += solid.sizes[cell] * values[cell]
            for axis in range(len(axes)):
                sums[region, 3 + axis] += _first_moment(solid, axes, cell, axis)
            for k in range(len(axes) + 1):
                firsts[region] = min(firsts[region], solid.cells[cell, k])


@compiled
def tie_sums(
    solid: Solid,
    axes: tuple[int, ...],
    values: Values,
    walls: Indices,
    wall_sizes: Values,
    wall_values: Values,
    table: Values,
) -> None:
    """Fill the table of `Complex.tie_sums`. `walls` lists each cell's facets."""
    for cell in range(len(solid.cells)):
        allow_interrupt(cell)
        if solid.of_cell[cell] == OUTSIDE:
            continue
        row, leads = table[solid.of_cell[cell]], 0.0
        # Facets that only the triangulation adds enter with their cells, and give 0.
        for k in range(len(axes) + 1):
            lead = values[cell] - wall_values[walls[cell, k]]
            leads += wall_sizes[walls[cell, k]] * (lead * lead)
        row[0] += solid.sizes[cell] * (values[cell] * values[cell])
        row[1] += leads
        for i in range(len(axes)):
            row[2 + i] += _first_moment(solid, axes, cell, i)
            for j in range(i + 1):
                moment = _second_moment(solid, axes, cell, i, j, 0.0, 0.0)
                row[2 + len(axes) + i * (i + 1) // 2 + j] += moment


@compiled
def first_moments(solid: Solid, axes: tuple[int, ...], table: Values) -> None:
    for cell in range(len(solid.cells)):
        allow_interrupt(cell)
        prefetch(table, _region_ahead(solid, cell))
        region = solid.of_cell[cell]
        if region == OUTSIDE:
            continue
        for axis in range(len(axes)):
            table[region, axis] += _first_moment(solid, axes, cell, axis)


@compiled
def second_moments(
    solid: Solid,
    axes: tuple[int, ...],
    centroids: Values,
    table: Values,
) -> None:
    for cell in range(len(solid.cells)):
        allow_interrupt(cell)
        prefetch(centroids, _region_ahead(solid, cell))
        prefetch(table, _region_ahead(solid, cell))
        region = solid.of_cell[cell]
        if region == OUTSIDE:
            continue
        for i in range(len(axes)):
            for j in range(i + 1):
                x, y = centroids[region, i], centroids[region, j]
                moment = _second_moment(solid, axes, cell, i, j, x, y)
                table[region, i * (i + 1) // 2 + j] += moment


@compiled
def planar_moments(
    solid: Solid, centroids: Values, radii: Values, table: ComplexArray
) -> None:
    """Over a triangle, z**k averages to the corners' mean monomial of degree k."""
    for cell in range(len(solid.cells)):
        allow_interrupt(cell)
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
    for region in range(len(table)):
        for k in range(table.shape[1]):
            total, share = table[region, k], 2 / ((k + 1) * (k + 2))
            table[region, k] = complex(total.real * share, total.imag * share)


@helper
def _first_moment(solid: Solid, axes: tuple[int, ...], cell: int, axis: int) -> float:
    total, n_corners = 0.0, len(axes) + 1
    for k in range(n_corners):
        total += _offset(solid, cell, k, axis)
    return solid.sizes[cell] * total * (1 / n_corners)


@helper
def _second_moment(
    solid: Solid, axes: tuple[int, ...], cell: int, i: int, j: int, x0: float, y0: float
) -> float:
    """Integrate x y, where x is coordinate i less x0, and y is coordinate j less y0.

    Over a simplex, x y averages to (Σ x y + Σ x · Σ y) / (n (n + 1)), by corners.
    """
    n_corners = len(axes) + 1
    xs = ys = products = 0.0
    for k in range(n_corners):
        x, y = _offset(solid, cell, k, i) - x0, _offset(solid, cell, k, j) - y0
        xs, ys, products = xs + x, ys + y, products + x * y
    share = solid.sizes[cell] * (1 / (n_corners * (n_corners + 1)))
    return share * (products + xs * ys)


@helper
def _offset(solid: Solid, cell: int, corner: int, axis: int) -> float:
    return solid.offsets[unsigned(solid.cells[cell, corner]), axis]


@helper
def _corner(
    solid: Solid, cell: int, k: int, x: float, y: float, scale: float
) -> complex:
    dx, dy = _offset(solid, cell, k, 0) - x, _offset(solid, cell, k, 1) - y
    return complex(dx * scale, dy * scale)


@helper
def _region_ahead(solid: Solid, cell: int) -> int:
    return solid.of_cell[min(cell + 8, len(solid.cells))]


@compiled
def spread(vertices: Values, starts: Int64Array, means: Values, radii: Values) -> None:
    """Write the mean and the RMS radius of each sample that has vertices."""
    for sample in range(len(radii)):
        own, squares = vertices[starts[sample] : starts[sample + 1]], 0.0
        if not len(own):
            continue
        for axis in range(own.shape[1]):
            total = 0.0
            for i in range(len(own)):
                total += own[i, axis] - own[0, axis]
            for i in range(len(own)):
                offset = own[i, axis] - own[0, axis] - total / len(own)
                squares += offset * offset
            means[sample, axis] = own[0, axis] + total / len(own)
        radii[sample] = math.sqrt(squares / len(own))
