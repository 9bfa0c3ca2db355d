"""Estimate the true length or area of a boundary between pixels, by Crofton's formula.

That size is proportional to how often parallel lines cross the boundary, on average
over their directions. We take the lines through pixel centres, in 8 directions in 2D
and in 9 in 3D. A step along one crosses a region's boundary if just one of its ends is
in the region. So each step counts once at either end, and twice less from the first
region that holds a shortest path between its ends.
"""

import math
from functools import cache, lru_cache
from itertools import permutations

import numpy as np
from scipy.spatial import SphericalVoronoi

from .jit import allow_interrupt, compiled, helper, unsigned
from .rasters import Rasters
from .types import Indices, Int64Array, Numbers, Values

_CHUNK = 1024  # So many cells are looked at together, which the processor does at once.
_PLANAR = [(1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (-1, 2)]
_SPATIAL = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, -1, 0)]
_SPATIAL += [(1, 0, 1), (1, 0, -1), (0, 1, 1), (0, 1, -1)]


@lru_cache(16)
def crossing_weights(spacing: tuple[float, ...]) -> Values:
    """Return what two crossings in each direction add, for pixels of this size."""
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
    return (math.pi if dimension == 2 else 4) * shares * math.prod(spacing) / lengths


@cache
def _paths(dimension: int) -> Int64Array:
    """For each step, list its end, and the two cells between on each of three paths.

    Where the paths are shorter or fewer, cells repeat.
    """
    table = []
    for step in np.array(_PLANAR if dimension == 2 else _SPATIAL):
        moves = np.diag(np.sign(step)).repeat(np.abs(step), axis=0)
        orders = np.unique(list(permutations(moves)), axis=0)
        between = orders.cumsum(axis=1)[:, [0, min(1, len(moves) - 1)]]
        table.append([step, *np.resize(between, (6, dimension))])
    return np.array(table)


def smooth_sizes(rasters: Rasters, of_cell: Indices, n_regions: int) -> Values:
    """Tabulate the sizes of the smooth boundaries that staircases stand for."""
    shifts = _paths(len(rasters.axes)) @ rasters.steps.T
    weights, table = crossing_weights(rasters.spacing), np.zeros((n_regions + 1, 1))
    regions, room = of_cell.view(np.uint32), np.empty((2, _CHUNK), np.uint32)
    _add_crossings(rasters, shifts, weights, regions, room, table.ravel())
    return table


@compiled
def _add_crossings(
    rasters: Rasters,
    shifts: Int64Array,
    weights: Values,
    regions: Numbers,
    room: Numbers,
    sums: Values,
) -> None:
    """Add to each region what its own pixels change. Unsigned, OUTSIDE comes last."""
    inside, joined, spare, per_pixel = room[0], room[1], unsigned(len(sums) - 1), 0.0
    for weight in weights:
        per_pixel += weight
    for image in range(len(rasters.steps)):
        first = rasters.cell_starts[image] + rasters.steps[image, 0]
        stop = rasters.cell_starts[image + 1] - rasters.steps[image, 0]
        for start in range(first, stop, _CHUNK):
            allow_interrupt(start | _CHUNK - 1)
            own, count = regions[start : min(start + _CHUNK, stop)], 0
            for i in range(len(own)):
                inside[unsigned(count)] = i
                count += own[i] < spare
            for j in range(count):
                sums[own[inside[j]]] += per_pixel
            out = joined[: inside[count - 1] + 1 if count else 0]
            for k in range(len(weights)):
                _find_joined(regions, start, shifts[k, :, image], spare, out)
                weight = weights[k]
                for j in range(count):
                    sums[joined[inside[j]]] -= weight


@helper
def _find_joined(
    regions: Numbers, start: int, shifts: Int64Array, spare: int, out: Numbers
) -> None:
    """Find for some cells the first region that holds a path along one step."""
    own, end = regions[start:], regions[start + shifts[0] :]
    a, b = regions[start + shifts[1] :], regions[start + shifts[2] :]
    c, d = regions[start + shifts[3] :], regions[start + shifts[4] :]
    e, f = regions[start + shifts[5] :], regions[start + shifts[6] :]
    count = max(min(len(out), len(end) - 1), 0)  # The other steps leave the array.
    for i in range(count):
        way = min(max(a[i], b[i]), max(c[i], d[i]), max(e[i], f[i]))
        out[i] = min(max(own[i], end[i], way), spare)
    out[count:] = spare
