"""Passes over an image's pixels, with neighbours by index arithmetic.

Of two neighbouring pixels, the region with the larger number contains the other. So
the facet between them is on the cycles from the smaller number up to the larger.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from .._compile import (
    allow_interrupt,
    compiled,
    helper,
    lies_above,
    prefetch,
    unrolled,
    unsigned,
    wide,
)
from .._types import OUTSIDE, Complexes, Fields, Flags, Indices, Longs, Numbers, Values
from ._records import Holes, Sides


class Raster(NamedTuple):
    """An image's layout. A tuple's length compiles as a constant, so loops unroll."""

    shape: tuple[int, ...]
    steps: tuple[int, ...]  # between the numbers of neighbouring cells
    sides: tuple[float, ...]  # of a pixel, in working coordinates
    volume: float


@helper
def _n_lines(raster: Raster) -> int:
    """Count the lines of pixels along the last axis."""
    return raster.shape[0] * (raster.shape[1] if len(raster.shape) == 3 else 1)


@helper
def _line(raster: Raster, line: int) -> tuple[int, int, int, int]:
    """Return a line's first cell and first vertex, and its two other indices."""
    if len(raster.shape) == 2:
        return (line + 1) * raster.steps[0] + 1, line * (raster.shape[1] + 1), line, 0
    i, j = line // raster.shape[1], line % raster.shape[1]
    cell = (i + 1) * raster.steps[0] + (j + 1) * raster.steps[1] + 1
    return cell, (i * (raster.shape[1] + 1) + j) * (raster.shape[-1] + 1), i, j


@helper
def _centre(raster: Raster, i: int, j: int, k: int, axis: int) -> float:
    """Return a coordinate of pixel k of the line (i, j), as an offset from vertex 0."""
    index = k if axis == len(raster.shape) - 1 else i if axis == 0 else j
    return (index + 0.5) * raster.sides[axis]


@helper
def _region(of_cell: Indices, cell: int) -> int:
    """Return a cell's region, with OUTSIDE as the largest number."""
    return wide(unsigned(of_cell[unsigned(cell)]))


@helper
def _cycle_change(raster: Raster, of_cell: Indices, cell: int) -> float:
    """Return what a pixel's facets add to the cycle of its region."""
    own, change = _region(of_cell, cell), 0.0
    for axis in range(len(raster.shape)):
        low = _region(of_cell, cell - raster.steps[axis])
        high = _region(of_cell, cell + raster.steps[axis])
        count = wide(low > own) - (low < own) + (high > own) - (high < own)
        change += count * (raster.volume / raster.sides[axis])
    return change


@compiled
def sizes(fields: Fields, of_cell: Indices, table: Values) -> None:
    raster = Raster(*fields)
    for cell in range(len(of_cell)):
        if of_cell[cell] != OUTSIDE:
            table[unsigned(of_cell[cell]), 0] += 1
    for region in range(len(table)):
        table[region, 0] *= raster.volume


@compiled
def cycle_sizes(fields: Fields, of_cell: Indices, table: Values) -> None:
    raster = Raster(*fields)
    for cell in range(len(of_cell)):
        prefetch(table, of_cell[min(cell + 32, len(of_cell) - 1)])
        if of_cell[cell] != OUTSIDE:
            table[unsigned(of_cell[cell]), 0] += _cycle_change(raster, of_cell, cell)


@unrolled
def tally(
    fields: Fields, of_cell: Indices, values: Values, sums: Values, firsts: Indices
) -> None:
    raster = Raster(*fields)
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


@unrolled
def tie_sums(
    fields: Fields,
    of_cell: Indices,
    rows: Indices,
    pixels: Numbers,
    sign: float,
    table: Values,
) -> None:
    raster = Raster(*fields)
    dimension = len(raster.shape)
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
                    row[1] += raster.volume / raster.sides[a] * lead * lead
                x = _centre(raster, i, j, k, a)
                row[2 + a] += raster.volume * x
                for b in range(a + 1):
                    own = raster.sides[a] * raster.sides[a] / 12 if a == b else 0.0
                    term = x * _centre(raster, i, j, k, b) + own
                    row[2 + dimension + a * (a + 1) // 2 + b] += raster.volume * term


@compiled
def last_facets(
    raster: Raster, holes: Holes, values: Values, facets: Longs, alone: Flags
) -> None:
    """Find the last facet, by axis and then position, that each hole swallows.

    A lone pixel swallows none, and gets the last that enters at its start instead.
    """
    for cell in range(len(values)):
        hole = holes.of_cell[cell]
        for k in range(2 * len(raster.shape) if hole != OUTSIDE else 0):
            step = raster.steps[k >> 1]
            upper, other = (cell + step, cell + step) if k & 1 else (cell, cell - step)
            facet = (k >> 1) * len(values) + upper
            if not lies_above(holes.of_cell[other], hole):
                facets[hole] = facet if alone[hole] else max(facets[hole], facet)
                alone[hole] = False
            elif alone[hole] and values[other] == holes.starts[hole]:
                facets[hole] = max(facets[hole], facet)


@compiled
def list_sides(
    fields: Fields, of_cell: Indices, cells: Longs, region: int, found: Sides
) -> int:
    raster = Raster(*fields)
    count, dimension = 0, len(raster.shape)
    for i in range(len(cells)):
        cell = cells[i]
        for k in range(2 * dimension):
            step = raster.steps[k >> 1]
            upper, other = (cell, cell - step) if k & 1 else (cell + step, cell + step)
            found.numbers[count] = 2 * dimension * upper + k
            found.enters[count], found.leaves[count] = of_cell[cell], of_cell[other]
            count += lies_above(of_cell[other], max(of_cell[cell], region))
    return count


@compiled
def first_corners(raster: Raster, cells: Longs, corners: Indices) -> None:
    for i in range(len(cells)):
        rest, vertex = cells[i], 0
        for axis in range(len(raster.shape)):
            index = rest // raster.steps[axis]
            rest -= index * raster.steps[axis]
            vertex = vertex * (raster.shape[axis] + 1) + index - 1
        corners[i] = vertex


@compiled
def locate(
    raster: Raster, spacing: tuple[float, ...], vertices: Indices, places: Values
) -> None:
    for i in range(len(vertices)):
        rest = wide(vertices[i])
        for axis in range(len(spacing) - 1, -1, -1):
            rest, index = divmod(rest, raster.shape[axis] + 1)
            places[i, axis] = (index - 0.5) * spacing[axis]


@compiled
def first_moments(fields: Fields, of_cell: Indices, table: Values) -> None:
    raster = Raster(*fields)
    for line in range(_n_lines(raster)):
        start, _, i, j = _line(raster, line)
        for k in range(raster.shape[-1]):
            region = of_cell[unsigned(start + k)]
            if region != OUTSIDE:
                for axis in range(len(raster.shape)):
                    centre = _centre(raster, i, j, k, axis)
                    table[unsigned(region), axis] += raster.volume * centre


@unrolled
def second_moments(
    fields: Fields, of_cell: Indices, centroids: Values, table: Values
) -> None:
    raster = Raster(*fields)
    for line in range(_n_lines(raster)):
        start, _, i, j = _line(raster, line)
        for k in range(raster.shape[-1]):
            allow_interrupt(start + k)
            if of_cell[unsigned(start + k)] == OUTSIDE:
                continue
            region = _region(of_cell, start + k)
            for a in range(len(raster.shape)):
                x = _centre(raster, i, j, k, a) - centroids[region, a]
                for b in range(a + 1):
                    y = _centre(raster, i, j, k, b) - centroids[region, b]
                    side = raster.sides[a] if a == b else 0.0
                    own = side * side * (1 / 12)
                    table[region, a * (a + 1) // 2 + b] += raster.volume * (x * y + own)


@lru_cache(16)
def pixel_mixing(sides: tuple[float, ...], order: int) -> Values:
    """Return m such that z**k averages over a pixel to Σ m[k, j] * centre**(k - j)."""
    a, b = (side / 2 for side in sides)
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
    fields: Fields,
    of_cell: Indices,
    centroids: Values,
    radii: Values,
    mixing: Values,
    table: Complexes,
) -> None:
    """Add up the powers of the pixels' centres, and then make the pixels solid."""
    raster = Raster(*fields)
    for line in range(_n_lines(raster)):
        start, _, i, j = _line(raster, line)
        for k in range(raster.shape[-1]):
            allow_interrupt(start + k)
            if of_cell[unsigned(start + k)] == OUTSIDE:
                continue
            region = _region(of_cell, start + k)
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
def turning(raster: Raster, of_cell: Indices, changes: Values, table: Values) -> None:
    down = raster.steps[0]
    around = (1, down + 1, down, down - 1, -1, -down - 1, -down, 1 - down)
    for cell in range(len(of_cell)):
        if of_cell[cell] != OUTSIDE:
            own, mask = _region(of_cell, cell), 0
            for k in range(8):  # the last four come first in a tie
                mask |= wide(_region(of_cell, cell + around[k]) < own + (k >= 4)) << k
            table[own, 0] += changes[mask, 0]
            table[own, 1] += changes[mask, 1]
