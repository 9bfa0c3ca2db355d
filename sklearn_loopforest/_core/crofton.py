"""Estimate the true length or area of a boundary between pixels, by Crofton's formula.

That size is proportional to how often parallel lines cross the boundary, on average
over their directions. We take the lines through pixel centres, in 8 directions in 2D
and in 9 in 3D. A step along one crosses a region's boundary if just one of its ends is
in the region. So each step counts once at either end, and twice less from the first
region that holds a shortest path between its ends.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.spatial import SphericalVoronoi

from .arrays import rows_of
from .jit import compiled, helper, unsigned, wide
from .rasters import Raster, Rasters, raster_of
from .types import OUTSIDE, Indices, Values

# The kernel takes its steps in this order.
_PLANAR = [(1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (-1, 2)]
_SPATIAL = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, -1, 0)]
_SPATIAL += [(1, 0, 1), (1, 0, -1), (0, 1, 1), (0, 1, -1)]


@lru_cache(16)
def crossing_weights(spacing: tuple[float, ...]) -> Values:
    """Return what one crossing in each direction adds, for pixels of this size."""
    dimension = len(spacing)
    directions = np.array(_PLANAR if dimension == 2 else _SPATIAL)
    lengths = np.linalg.norm(directions * spacing, axis=1)
    # Each direction stands for those nearest to it. Very flat pixels are treated as
    # less flat here, since directions that nearly coincide could not be told apart.
    units = directions * np.maximum(spacing, max(spacing) / 100)
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    if dimension == 2:
        angles = np.arctan2(*units.T)
        gaps = (angles[:, None] - angles) % math.pi + math.pi * np.eye(len(units))
        shares = gaps.min(axis=0) + gaps.min(axis=1)  # These are its two neighbours.
    else:
        shares = SphericalVoronoi(np.vstack([units, -units])).calculate_areas()
    shares = shares[: len(units)] / shares[: len(units)].sum()
    return (
        (math.pi / 2 if dimension == 2 else 2) * shares * math.prod(spacing) / lengths
    )


@compiled
def add_crossings(
    rasters: Rasters, weights: Values, of_cell: Indices, table: Values
) -> None:
    """Add to each region's row what its own pixels change. The last row is spare."""
    per_pixel = 0.0
    for k in range(len(weights)):
        per_pixel += 2 * weights[k]
    for image in range(len(rasters.shapes)):
        raster = raster_of(rasters, image)
        for cell in rows_of(rasters.cell_starts, image):
            if of_cell[cell] != OUTSIDE:
                table[_at(of_cell, cell), 0] += per_pixel
                _remove_joined(raster, weights, of_cell, wide(cell), table)


@helper
def _remove_joined(
    raster: Raster, weights: Values, of_cell: Indices, cell: int, table: Values
) -> None:
    """Take each step from a cell off the first region that holds both its ends."""
    dimension, steps, spare = len(raster.spacing), raster.steps, len(table) - 1
    for axis in range(dimension):
        joined = max(_at(of_cell, cell), _at(of_cell, cell + steps[axis]))
        table[min(joined, spare), 0] -= 2 * weights[axis]
    k = dimension
    for a in range(dimension):
        for b in range(a + 1, dimension):
            for sign in (1, -1):
                joined = _diagonal(of_cell, cell, steps[a], sign * steps[b])
                table[min(joined, spare), 0] -= 2 * weights[k]
                k += 1
    if dimension == 2:
        for axis in range(2):
            for sign in (1, -1):
                joined = _knight(of_cell, cell, steps[axis], sign * steps[1 - axis])
                table[min(joined, spare), 0] -= 2 * weights[k]
                k += 1


@helper
def _at(of_cell: Indices, cell: int) -> int:
    """Return a cell's region, with OUTSIDE as the largest number."""
    return wide(unsigned(of_cell[unsigned(min(cell, len(of_cell) - 1))]))


@helper
def _diagonal(of_cell: Indices, cell: int, u: int, v: int) -> int:
    """Return the first region that holds a path from the cell to cell + u + v."""
    ends = max(_at(of_cell, cell), _at(of_cell, cell + u + v))
    return max(ends, min(_at(of_cell, cell + u), _at(of_cell, cell + v)))


@helper
def _knight(of_cell: Indices, cell: int, u: int, v: int) -> int:
    """Return the first region that holds a path from the cell to cell + 2u + v."""
    straight = max(_at(of_cell, cell + u), _at(of_cell, cell + 2 * u))
    way = min(max(_at(of_cell, cell), straight), _diagonal(of_cell, cell, u, v))
    return max(way, _at(of_cell, cell + 2 * u + v))
