"""Estimate the true length or area of a boundary between pixels, by Crofton's formula.

That size is proportional to how often parallel lines cross the boundary, on average
over their directions. We take the lines through pixel centres, in 8 directions in 2D
and in 9 in 3D. A step along one crosses a region's boundary if just one of its ends is
in the region. So each step counts once at either end, and twice less from the first
region that holds a shortest path between its ends.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import permutations

import numpy as np
from scipy.spatial import SphericalVoronoi

from .notes import Offset, Stencil, earlier_neighbours
from .types import Flags, Numbers, Values

_PLANAR = [(1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (1, -2)]
_SPATIAL = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, -1, 0)]
_SPATIAL += [(1, 0, 1), (1, 0, -1), (0, 1, 1), (0, 1, -1)]

# The offsets of a stencil. All the paths along one direction lie within one run of
# them: a tall or a wide strip in 2D, and a plane in 3D.
_NEAR = [(1, 0), (0, 1), (1, 1), (1, -1)]
_STRIPS = [(2, -1), (2, 0), (2, 1), *_NEAR, (1, -2), (0, 2), (1, 2)]
_PLANES = [(0, 1, 0), (1, 1, 0), (1, -1, 0), (1, 0, 0), (1, 0, 1), (1, 0, -1)]
_PLANES += [(0, 0, 1), (0, 1, 1), (0, 1, -1), (0, 1, 0)]
# By dimension: the offsets, the length of a run, and where the runs begin.
_RUNS: dict[int, tuple[Sequence[Offset], int, list[int]]] = {
    2: (_STRIPS, 7, [0, 3]),
    3: (_PLANES, 4, [0, 3, 6]),
}


@lru_cache(16)
def crossing_stencil(spacing: tuple[float, ...]) -> Stencil:
    """Its sums are the sizes of the smooth boundaries that staircases stand for."""
    offsets, _, firsts = _RUNS[len(spacing)]
    terms = np.einsum("d,dri->ri", _weights(spacing), _crossings(len(spacing)))
    return Stencil(np.array(offsets), np.array(firsts), terms)


def _weights(spacing: tuple[float, ...]) -> Values:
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
def _crossings(dimension: int) -> Numbers:
    """Count the pairs of crossings that a pixel adds, by direction, run and note."""
    offsets, length, firsts = _RUNS[dimension]
    directions = _PLANAR if dimension == 2 else _SPATIAL
    runs = [offsets[first : first + length] for first in firsts]
    table = np.zeros((len(directions), len(runs), 4**length), np.int8)
    for counts, step in zip(table, directions, strict=True):
        row = next(k for k, run in enumerate(runs) if step in run)
        counts[row] = 1 - _count_joined(step, earlier_neighbours(runs[row]))
    return table


def _count_joined(step: Offset, earlier: dict[Offset, Flags]) -> Numbers:
    """Count the steps between whose ends a pixel completes the first path."""
    moves = np.diag(np.sign(step)).repeat(np.abs(step), axis=0)
    paths = np.cumsum([[0 * order[0], *order] for order in permutations(moves)], axis=1)
    count = np.zeros(4 ** (len(earlier) // 2), np.int8)
    for pixel in np.unique(paths.reshape(-1, len(step)), axis=0):
        before = after = np.zeros(len(count), bool)
        for path in (paths - pixel).tolist():
            others = [earlier[tuple(cell)] for cell in path if any(cell)]
            after = after | np.all(others, axis=0)
            if len(others) == len(path):
                before = before | np.all(others, axis=0)
        count += after & ~before
    return count
