"""Passes over an image's pixels, with neighbours by index arithmetic.

Of two neighbouring pixels, the region with the larger number contains the other. So
the facet between them is on the cycles from the smaller number up to the larger.
"""

import math
from functools import cache

import numpy as np

from .arrays import rows_of, sample_of
from .holes import Sides
from .jit import compiled, helper, look_ahead, unsigned, wide
from .rasters import Rasters
from .trees import lies_above
from .types import OUTSIDE, Indices, Int64Array, Values


@helper
def _region(of_cell: Indices, cell: int) -> int:
    """Return a cell's region, with OUTSIDE as the largest number."""
    return wide(unsigned(of_cell[unsigned(cell)]))


@helper
def cycle_change(rasters: Rasters, image: int, of_cell: Indices, cell: int) -> float:
    """Return what a pixel's facets add to the cycle of its region."""
    own, change = _region(of_cell, cell), 0.0
    for axis in range(len(rasters.axes)):
        low = _region(of_cell, cell - rasters.steps[image, axis])
        high = _region(of_cell, cell + rasters.steps[image, axis])
        count = wide(low > own) - (low < own) + (high > own) - (high < own)
        change += count * (rasters.volume / rasters.spacing[axis])
    return change


@compiled
def add_staircases(rasters: Rasters, of_cell: Indices, table: Values) -> None:
    for image in range(len(rasters.shapes)):
        for cell in rows_of(rasters.cell_starts, image):
            look_ahead(table, of_cell, cell)
            if of_cell[cell] != OUTSIDE:
                change = cycle_change(rasters, image, of_cell, cell)
                table[unsigned(of_cell[cell]), 0] += change


@compiled
def list_pixel_sides(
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
def add_corners(
    rasters: Rasters, of_cell: Indices, changes: Values, table: Values
) -> None:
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
