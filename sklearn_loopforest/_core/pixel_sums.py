"""Passes over an image's pixels, with neighbours by index arithmetic.

Of two neighbouring pixels, the region with the larger number contains the other. So
the facet between them is on the cycles from the smaller number up to the larger.
"""

import math
from functools import cache, lru_cache

import numpy as np

from .arrays import rows_of, sample_of
from .holes import Sides
from .jit import allow_interrupt, compiled, helper, prefetch, unsigned, wide
from .rasters import Raster, Rasters, raster_of
from .trees import lies_above
from .types import OUTSIDE, ComplexArray, Indices, Int64Array, Numbers, Values


@helper
def _n_lines(raster: Raster) -> int:
    """Count the lines of pixels along the last axis."""
    return raster.shape[0] * (raster.shape[1] if len(raster.spacing) == 3 else 1)


@helper
def _line(raster: Raster, line: int) -> tuple[int, int, int, int]:
    """Return a line's first cell and first vertex, and its two other indices."""
    cell = raster.first_cell + raster.steps[0] + 1
    if len(raster.spacing) == 2:
        i, j, vertex = line, 0, line * (raster.shape[1] + 1)
    else:
        i, j = divmod(line, raster.shape[1])
        cell += (j + 1) * raster.steps[1]
        vertex = (i * (raster.shape[1] + 1) + j) * (raster.shape[2] + 1)
    return cell + i * raster.steps[0], raster.first_vertex + vertex, i, j


@helper
def _centre(raster: Raster, i: int, j: int, k: int, axis: int) -> float:
    """Return a coordinate of pixel k of the line (i, j), as an offset from vertex 0."""
    index = k if axis == len(raster.spacing) - 1 else i if axis == 0 else j
    return (index + 0.5) * raster.spacing[axis]


@helper
def _region(of_cell: Indices, cell: int) -> int:
    """Return a cell's region, with OUTSIDE as the largest number."""
    return wide(unsigned(of_cell[unsigned(cell)]))


@helper
def _cycle_change(raster: Raster, of_cell: Indices, cell: int) -> float:
    """Return what a pixel's facets add to the cycle of its region."""
    own, change = _region(of_cell, cell), 0.0
    for axis in range(len(raster.spacing)):
        low = _region(of_cell, cell - raster.steps[axis])
        high = _region(of_cell, cell + raster.steps[axis])
        count = wide(low > own) - (low < own) + (high > own) - (high < own)
        change += count * (raster.volume / raster.spacing[axis])
    return change


@compiled
def count_cells(of_cell: Indices, table: Values) -> None:
    for cell in range(len(of_cell)):
        if of_cell[cell] != OUTSIDE:
            table[unsigned(of_cell[cell]), 0] += 1


@compiled
def cycle_sizes(rasters: Rasters, of_cell: Indices, table: Values) -> None:
    for image in range(len(rasters.shapes)):
        raster = raster_of(rasters, image)
        for cell in rows_of(rasters.cell_starts, image):
            prefetch(table, of_cell[min(cell + 32, len(of_cell) - 1)])
            if of_cell[cell] != OUTSIDE:
                change = _cycle_change(raster, of_cell, cell)
                table[unsigned(of_cell[cell]), 0] += change


@compiled
def list_sides(
    rasters: Rasters, of_cell: Indices, cells: Int64Array, region: int, found: Sides
) -> int:
    count, dimension, image = 0, len(rasters.spacing), 0
    for cell in cells:
        image = sample_of(rasters.cell_starts, cell, image)
        for k in range(2 * dimension):
            step = rasters.steps[image, k >> 1]
            upper, other = (cell, cell - step) if k & 1 else (cell + step, cell + step)
            found.numbers[count] = 2 * dimension * upper + k
            found.enters[count], found.leaves[count] = of_cell[cell], of_cell[other]
            count += lies_above(of_cell[other], max(of_cell[cell], region))
    return count


@compiled
def tally(
    rasters: Rasters, of_cell: Indices, values: Values, sums: Values, firsts: Indices
) -> None:
    for image in range(len(rasters.shapes)):
        raster = raster_of(rasters, image)
        for line in range(_n_lines(raster) - 1, -1, -1):
            start, vertex, _, _ = _line(raster, line)
            for k in range(raster.shape[-1] - 1, -1, -1):
                if of_cell[unsigned(start + k)] != OUTSIDE:
                    hole = _region(of_cell, start + k)
                    sums[hole, 0] += raster.volume
                    sums[hole, 1] += _cycle_change(raster, of_cell, start + k)
                    firsts[hole] = vertex + k
    for hole in range(len(values)):
        sums[hole, 2] = sums[hole, 0] * values[hole]


@compiled
def tie_sums(
    rasters: Rasters,
    of_cell: Indices,
    rows: Indices,
    pixels: Numbers,
    sign: float,
    table: Values,
) -> None:
    dimension = len(rasters.spacing)
    for image in range(len(rasters.shapes)):
        raster = raster_of(rasters, image)
        for line in range(_n_lines(raster)):
            start, _, i, j = _line(raster, line)
            for k in range(raster.shape[-1]):
                cell = start + k
                place = rows[of_cell[unsigned(cell)]]
                if place == OUTSIDE:
                    continue
                row, value = table[place], sign * pixels[unsigned(cell)]
                row[0] += raster.volume * value * value
                for a in range(dimension):
                    for step in (-raster.steps[a], raster.steps[a]):
                        lead = max(value - sign * pixels[unsigned(cell + step)], 0.0)
                        row[1] += raster.volume / raster.spacing[a] * lead * lead
                    x = _centre(raster, i, j, k, a)
                    row[2 + a] += raster.volume * x
                    for b in range(a + 1):
                        own = (
                            raster.spacing[a] * raster.spacing[a] / 12
                            if a == b
                            else 0.0
                        )
                        term = x * _centre(raster, i, j, k, b) + own
                        row[2 + dimension + a * (a + 1) // 2 + b] += (
                            raster.volume * term
                        )


@compiled
def first_moments(rasters: Rasters, of_cell: Indices, table: Values) -> None:
    for image in range(len(rasters.shapes)):
        raster = raster_of(rasters, image)
        for line in range(_n_lines(raster)):
            start, _, i, j = _line(raster, line)
            for k in range(raster.shape[-1]):
                region = of_cell[unsigned(start + k)]
                if region != OUTSIDE:
                    for axis in range(len(raster.spacing)):
                        centre = _centre(raster, i, j, k, axis)
                        table[unsigned(region), axis] += raster.volume * centre


@compiled
def second_moments(
    rasters: Rasters, of_cell: Indices, centroids: Values, table: Values
) -> None:
    for image in range(len(rasters.shapes)):
        raster = raster_of(rasters, image)
        for line in range(_n_lines(raster)):
            start, _, i, j = _line(raster, line)
            for k in range(raster.shape[-1]):
                allow_interrupt(start + k)
                if of_cell[unsigned(start + k)] == OUTSIDE:
                    continue
                region = _region(of_cell, start + k)
                ahead = of_cell[min(start + k + 16, len(of_cell) - 1)]
                prefetch(centroids, ahead)
                prefetch(table, ahead)
                for a in range(len(raster.spacing)):
                    x = _centre(raster, i, j, k, a) - centroids[region, a]
                    for b in range(a + 1):
                        y = _centre(raster, i, j, k, b) - centroids[region, b]
                        side = raster.spacing[a] if a == b else 0.0
                        own = side * side * (1 / 12)
                        table[region, a * (a + 1) // 2 + b] += raster.volume * (
                            x * y + own
                        )


@lru_cache(16)
def pixel_mixing(spacing: tuple[float, ...], order: int) -> Values:
    """Return m such that z**k averages over a pixel to Σ m[k, j] * centre**(k - j)."""
    a, b = (side / 2 for side in spacing)
    mixing = np.zeros((order + 1, order + 1))
    for j in range(0, order + 1, 2):
        mean = math.fsum(
            math.comb(j, n)
            * (-1) ** (n // 2)
            * a ** (j - n)
            * b**n
            / (j - n + 1)
            / (n + 1)
            for n in range(0, j + 1, 2)
        )
        mixing[:, j] = [math.comb(k, j) * mean for k in range(order + 1)]
    return mixing


@compiled
def planar_moments(
    rasters: Rasters,
    of_cell: Indices,
    centroids: Values,
    radii: Values,
    mixing: Values,
    table: ComplexArray,
) -> None:
    """Add up the powers of the pixels' centres, and then make the pixels solid."""
    for image in range(len(rasters.shapes)):
        raster = raster_of(rasters, image)
        for line in range(_n_lines(raster)):
            start, _, i, j = _line(raster, line)
            for k in range(raster.shape[-1]):
                allow_interrupt(start + k)
                if of_cell[unsigned(start + k)] == OUTSIDE:
                    continue
                region = _region(of_cell, start + k)
                ahead = of_cell[min(start + k + 16, len(of_cell) - 1)]
                prefetch(centroids, ahead)
                prefetch(radii, ahead)
                prefetch(table, ahead)
                prefetch(table, ahead + 1)  # a row is longer than a cache line
                scale, power = 1 / radii[region], complex(raster.volume, 0.0)
                x = _centre(raster, i, j, k, 0) - centroids[region, 0]
                y = _centre(raster, i, j, k, 1) - centroids[region, 1]
                for degree in range(table.shape[1]):
                    table[region, degree] += power
                    power *= complex(x * scale, y * scale)
    for region in range(len(table) - 1):
        shrink = 1 / (radii[region] * radii[region])
        for degree in range(table.shape[1] - 1, 1, -1):
            factor = 1.0
            for lower in range(degree - 2, -1, -2):
                factor *= shrink
                weight = mixing[degree, degree - lower] * factor
                term = table[region, lower]
                table[region, degree] += complex(weight * term.real, weight * term.imag)


@cache
def corner_changes() -> Values:
    """Tabulate what a pixel adds to the turning and to the loops less 2.

    Bit k of the row says whether its k-th neighbour, going round from one across a
    side, came before it. An outer loop has four more convex corners than concave
    ones, and each island's has four fewer.
    """
    table = np.zeros((256, 2))
    for mask, k in np.ndindex(256, 4):
        left, diagonal, right = (mask >> (2 * k + step) % 8 & 1 for step in range(3))
        convex = (not left and not right) - (not diagonal) * (left + right)
        concave = (left + diagonal + right == 2) - (left + diagonal + right == 3)
        table[mask] += (convex + concave) * math.pi / 2, (concave - convex) / 4
    return table


@compiled
def turning(rasters: Rasters, of_cell: Indices, changes: Values, table: Values) -> None:
    for image in range(len(rasters.shapes)):
        down = rasters.steps[image, 0]
        around = (1, down + 1, down, down - 1, -1, -down - 1, -down, 1 - down)
        for cell in rows_of(rasters.cell_starts, image):
            if of_cell[cell] != OUTSIDE:
                own, mask = _region(of_cell, cell), 0
                for k in range(8):  # the last four come first in a tie
                    is_earlier = _region(of_cell, cell + around[k]) < own + (k >= 4)
                    mask |= wide(is_earlier) << k
                table[own, 0] += changes[mask, 0]
                table[own, 1] += changes[mask, 1]
