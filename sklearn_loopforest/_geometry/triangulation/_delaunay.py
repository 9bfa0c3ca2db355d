"""The Delaunay triangulation of a cloud in 2D or 3D, plain or weighted.

This file sets up `_bowyer_watson`, watches its memory, and collects its cells.
"""

import math

import numpy as np

from ..._compile import allow_interrupt, compiled, wide
from ..._types import MAX_INDEX, OUTSIDE, Fields, Indices, Longs, Values
from ..._utils import SMALL, check_memory
from . import _bowyer_watson as bw
from ._insertion_order import curve_for, write_order

# For each dimension: the cells per point of a uniform cloud, with some to spare, and
# the peak bytes per cell on the whole way to features.
_CELLS_PER_POINT = {2: 2, 3: 7}
_BYTES_PER_CELL = {2: 200, 3: 220}
_EFFORT = 1_000_000  # new cells between two chances for a Ctrl-C
_FORESIGHT = 1_500_000  # cells from which their growth is trusted to continue
_REMEDY = (
    "Subsample the cloud (see CloudPreprocessor), or add a little jitter: points on a "
    "smooth curve have quadratically many cells."
)


def delaunay(
    vertices: Values, weights: Values, simplex: Longs, max_cells: int | None = None
) -> tuple[Indices, Indices]:
    """Triangulate distinct vertices, in lexicographic order and working coordinates.

    `simplex` names D + 1 of them that span the space. Return the positively oriented
    cells, and for each slot the flat index of the slot across it, or OUTSIDE. Hidden
    vertices belong to no cell.
    """
    n, dimension = vertices.shape
    t = _start(vertices, weights, simplex)
    done, history = dimension + 1, [(1, 1)]
    while (reached := bw.insert(t[:], done, n, _EFFORT)) < n:
        if reached < 0:
            raise RuntimeError("The first simplex of a triangulation is flat.")
        n_rows = int(t.counters[bw.N_ROWS])
        history.append((reached, n_rows))
        if n_rows > _CELLS_PER_POINT[dimension] * n or max_cells is not None:
            foreseen = n_rows if max_cells else _foreseen(history, n)
            _check_size(n, dimension, foreseen - 4 * reached, max_cells)
        if reached == done:
            t = _grown(t)
        done = reached

    numbers = np.empty(t.counters[bw.N_ROWS], np.int32)
    n_cells = _number_real_cells(t.corners, dimension + 1, numbers)
    if max_cells is not None and n_cells > max_cells:
        _check_size(n, dimension, n_cells, max_cells)
    cells = np.empty((n_cells, dimension + 1), np.int32)
    mates = np.empty((n_cells, dimension + 1), np.int32)
    _harvest(t.corners, t.mates, t.ranks, numbers, cells, mates)
    return cells, mates


def _start(vertices: Values, weights: Values, simplex: Longs) -> bw.Triangulation:
    """Return the first simplex, with a ghost cell on each of its facets."""
    n, dimension = vertices.shape
    rows = _CELLS_PER_POINT[dimension] * n + 64
    if rows * _BYTES_PER_CELL[dimension] > SMALL:
        _check_size(n, dimension, rows, None)
    balls, ranks, keys = np.empty((n, 4)), np.empty(n, np.int64), np.empty(n, np.int64)
    reach = _gather(
        vertices, weights, simplex, curve_for(n, dimension), keys, balls, ranks
    )
    del keys
    corners, mates = np.empty((rows, 4), np.uint32), np.empty((rows, 4), np.uint32)
    corners[: dimension + 2], mates[: dimension + 2] = _FIRST_CELLS[dimension]
    return bw.Triangulation(
        tuple(range(dimension + 1)),
        balls,
        ranks,
        reach,
        corners,
        mates,
        np.zeros(rows, np.uint32),
        np.empty(rows, np.uint32),
        np.array((dimension + 2, 0, 0, 0, 1)),
        np.empty(2 * rows, np.uint32),
        np.empty((2 * n + 2, 4), np.uint32),
        np.zeros(n + 1, np.uint32),
        None if dimension == 2 else np.zeros((2048, 2), np.int64),
    )


def _first_cells(dimension: int) -> tuple[bw.Unsigned, bw.Unsigned]:
    real = list(range(dimension + 1))
    cells = [real]
    for slot in real:  # the ghost lies beyond the facet, so two corners swap
        a, *others, z = (bw.GHOST if corner == slot else corner for corner in real)
        cells.append([a, z, *others[1:], others[0]] if slot else [z, *others, a])
    corners, mates = np.zeros((2, dimension + 2, 4), np.uint32)
    corners[:, : dimension + 1] = cells
    for row, cell in enumerate(cells):
        for other, neighbour in enumerate(cells):
            if other != row:
                (own,), (theirs,) = {*cell} - {*neighbour}, {*neighbour} - {*cell}
                mates[row, cell.index(own)] = 4 * other + neighbour.index(theirs)
    return corners, mates


_FIRST_CELLS = {dimension: _first_cells(dimension) for dimension in (2, 3)}


def _grown(t: bw.Triangulation) -> bw.Triangulation:
    """Double whichever table may have been too small for the last cavity."""
    used, rows = int(t.counters[bw.N_ROWS]), len(t.corners)
    if t.ridges is not None and used + len(t.ridges) // 16 < rows:
        return t._replace(ridges=np.zeros((2 * len(t.ridges), 2), np.int64))
    corners, mates = np.empty((2, 2 * rows, 4), np.uint32)
    marks, free = np.zeros((2, 2 * rows), np.uint32)
    queue = np.empty(4 * rows, np.uint32)
    corners[:used], mates[:used] = t.corners[:used], t.mates[:used]
    free[:used] = t.free[:used]
    return t._replace(corners=corners, mates=mates, marks=marks, free=free, queue=queue)


def _foreseen(history: list[tuple[int, int]], n: int) -> int:
    """Estimate the final number of cells from (points, cells) so far, on the low side.

    Insertion is in random rounds, so the points so far are much like the whole.
    """
    points, cells = history[-1]
    earlier = [pair for pair in history if 8 * pair[0] <= points]
    if cells < _FORESIGHT or not earlier:
        return cells
    exponent = math.log(cells / earlier[-1][1]) / math.log(points / earlier[-1][0])
    return max(cells, int(cells * (n / points) ** min(max(exponent, 1), 2) / 2))


def _check_size(n: int, dimension: int, n_cells: int, max_cells: int | None) -> None:
    task = f"triangulating {n:,} points in {dimension}D"
    if max_cells is not None and n_cells > max_cells:
        raise ValueError(
            f"{task} takes over max_cells={max_cells:,} cells. Raise that. {_REMEDY}"
        )
    task += f" heads for {n_cells:,} cells or more"
    check_memory(n_cells * _BYTES_PER_CELL[dimension], f"{task}, and so", _REMEDY)
    if n_cells > MAX_INDEX // 16:  # the tables may double, and a slot is 4 * cell + k
        raise MemoryError(f"{task}, too many for 32-bit indices. {_REMEDY}")


@compiled
def _gather(
    vertices: Values,
    weights: Values,
    simplex: Longs,
    curve: Fields,
    keys: Longs,
    balls: Values,
    ranks: Longs,
) -> float:
    """List the simplex, and then the other vertices in order. Return their reach."""
    n, dimension = vertices.shape
    write_order(vertices, curve, ranks, keys)
    count = dimension + 1
    for k in range(count):
        ranks[k] = simplex[k]
    for key in keys:
        vertex, taken = key & 0xFFFFFFFF, False
        for k in range(dimension + 1):
            taken |= simplex[k] == vertex
        if not taken:
            ranks[count] = vertex
            count += 1
    reach = 0.0
    for k in range(n):
        balls[k, 2], balls[k, 3] = 0.0, weights[ranks[k]]
        reach = max(reach, math.sqrt(balls[k, 3]))
        for axis in range(dimension):
            balls[k, axis] = vertices[ranks[k], axis]
    for axis in range(dimension):
        low = high = balls[0, axis]
        for k in range(n):
            low, high = min(low, balls[k, axis]), max(high, balls[k, axis])
        reach = max(reach, high - low)
    return max(reach, 1.0) * (1 + 1e-9)


@compiled
def _number_real_cells(corners: bw.Unsigned, width: int, numbers: Indices) -> int:
    count = 0
    for row in range(len(numbers)):
        real = True
        for k in range(width):
            real &= corners[row, k] < bw.DEAD
        numbers[row] = count if real else OUTSIDE
        count += real
    return count


@compiled
def _harvest(
    corners: bw.Unsigned,
    slots: bw.Unsigned,
    ranks: Longs,
    numbers: Indices,
    cells: Indices,
    mates: Indices,
) -> None:
    width = cells.shape[1]
    for row in range(len(numbers)):
        allow_interrupt(row)
        cell = numbers[row]
        if cell != OUTSIDE:
            for k in range(width):
                cells[cell, k] = ranks[corners[row, k]]
                other, across = numbers[slots[row, k] >> 2], wide(slots[row, k] & 3)
                mates[cell, k] = OUTSIDE if other == OUTSIDE else other * width + across
