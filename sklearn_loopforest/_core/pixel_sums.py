"""Passes over an image's pixels, with neighbours by index arithmetic.

Of two neighbouring pixels, the region with the larger number contains the other. So
the facet between them is on the cycles from the smaller number up to the larger.
"""

import math
from functools import cache, lru_cache
from itertools import product

import numpy as np

from .arrays import sample_of
from .holes import Sides
from .jit import compiled, helper, unsigned, wide
from .notes import Stencil, earlier_neighbours
from .rasters import Rasters
from .trees import lies_above
from .types import Indices, Int64Array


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


@lru_cache(16)
def staircase_stencil(spacing: tuple[float, ...]) -> Stencil:
    """Its terms are those of `cycle_change`."""
    axes = np.eye(len(spacing), dtype=np.int64)
    sizes, terms = math.prod(spacing) / np.repeat(spacing, 2), np.zeros(4 ** len(axes))
    earlier = earlier_neighbours(axes.tolist())
    for size, is_earlier in zip(sizes, earlier.values(), strict=True):
        terms += np.where(is_earlier, -size, size)
    return Stencil(axes, np.zeros(1, np.int64), terms[None])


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
def corner_stencils() -> list[Stencil]:
    """Return one for the turning, and one for the loops less 2.

    An outer loop has four more convex corners than concave ones, and each island's has
    four fewer.
    """
    offsets = [(1, 0), (0, 1), (1, 1), (1, -1)]
    earlier, (convex, concave) = earlier_neighbours(offsets), np.zeros((2, 1, 256))
    for x, y in product((-1, 1), repeat=2):
        beside, diagonal = earlier[x, 0].astype(int) + earlier[0, y], earlier[x, y]
        convex += (beside == 0) - ~diagonal * beside
        concave += 1.0 * (beside + diagonal == 2) - (beside + diagonal == 3)
    tables = (convex + concave) * math.pi / 2, (concave - convex) / 4
    return [Stencil(np.array(offsets), np.zeros(1, np.int64), x) for x in tables]
