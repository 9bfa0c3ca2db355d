"""The Delaunay triangulation of each cloud of a batch, in 2D or 3D, plain or weighted.

This file sets up `bowyer_watson`, watches its memory, and collects its cells.
"""

import math
from collections import defaultdict

import numpy as np

from . import bowyer_watson as bw
from .arrays import counts_of, rows_of, starts_of
from .clouds import Clouds
from .insertion_order import insertion_order
from .jit import allow_interrupt, compiled, unsigned, wide
from .memory import SMALL, check_memory
from .mesh import Mesh, mesh_of
from .types import MAX_INDEX, OUTSIDE, Indices, Int64Array, Values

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


def delaunay(clouds: Clouds, max_cells: int | None = None) -> Mesh:
    return mesh_of(*delaunay_cells(clouds, max_cells))


def delaunay_cells(
    clouds: Clouds, max_cells: int | None = None
) -> tuple[Indices, Indices, Int64Array]:
    """Return the positively oriented cells, their slots' mates, and their starts.

    Hidden vertices belong to no cell, and a flat sample has none.
    """
    dimension = clouds.frame.vertices.shape[1]
    counts = counts_of(clouds.frame.vertex_starts)
    t, shares = _start(clouds, counts)
    place = 0, dimension + 1
    history: dict[int, list[tuple[int, int]]] = defaultdict(lambda: [(1, 1)])
    while (reached := bw.insert(t, shares, *place, _EFFORT))[0] < len(counts):
        sample, vertex = reached
        if vertex < 0:
            raise RuntimeError("The first simplex of a triangulation is flat.")
        n, n_rows = int(counts[sample]), int(t.counters[bw.N_ROWS])
        history[sample].append((vertex, n_rows))
        if n_rows > _CELLS_PER_POINT[dimension] * n or max_cells is not None:
            foreseen = n_rows if max_cells else _foreseen(history[sample], n)
            _check_size(n, dimension, foreseen - 4 * vertex, max_cells)
        if reached == place:
            t = _grown(t, shares, sample)
        place = reached

    numbers = np.empty(len(t.corners), np.int32)
    starts = np.zeros(len(counts) + 1, np.int64)
    _number_real_cells(t.corners, dimension + 1, shares, numbers, starts)
    if max_cells is not None:
        _check_size(counts.max(), dimension, int(counts_of(starts).max()), max_cells)
    cells = np.empty((starts[-1], dimension + 1), np.int32)
    mates = np.empty_like(cells)
    _harvest(t.corners, t.mates, t.ranks, shares, numbers, cells, mates)
    return cells, mates, starts


def _start(clouds: Clouds, counts: Int64Array) -> tuple[bw.Triangulation, bw.Shares]:
    """Make room for each sample, and list its vertices as they are to enter."""
    vertices, starts = clouds.frame.vertices, clouds.frame.vertex_starts
    n, dimension = vertices.shape
    is_solid = clouds.spans[:, -1] != OUTSIDE
    row_starts = starts_of((_CELLS_PER_POINT[dimension] * counts + 64) * is_solid)
    largest = max(counts.tolist())
    rows = _CELLS_PER_POINT[dimension] * largest + 64
    if rows * _BYTES_PER_CELL[dimension] > SMALL:
        _check_size(largest, dimension, rows, None)

    order = insertion_order(vertices, starts)
    labels = np.zeros(largest + 1, np.uint32)
    batch = bw.Triangulation(
        slots=tuple(range(dimension + 1)),
        balls=np.empty((n, 4)),
        ranks=np.empty(n, np.int64),
        reach=0.0,
        corners=np.empty((row_starts[-1], 4), np.uint32),
        mates=np.empty((row_starts[-1], 4), np.uint32),
        marks=np.zeros(rows, np.uint32),
        free=np.empty(rows, np.uint32),
        counters=np.array((0, 0, 0, 0, 1)),
        queue=np.empty(2 * rows, np.uint32),
        boundary=np.empty((2 * largest + 2, 4), np.uint32),
        joints=bw.Fan(labels) if dimension == 2 else bw.Cone.with_room(labels),
    )
    shares = bw.Shares(starts, row_starts, np.empty_like(counts), np.empty(len(counts)))
    _gather(
        vertices, clouds.weights, clouds.spans, order, batch.balls, batch.ranks, shares
    )
    return batch, shares


def _grown(t: bw.Triangulation, shares: bw.Shares, sample: int) -> bw.Triangulation:
    """Double whichever table may have been too small for a sample's last cavity."""
    start, stop = shares.row_starts[sample : sample + 2]
    used, rows = int(t.counters[bw.N_ROWS]), stop - start
    if isinstance(cone := t.joints, bw.Cone) and used + len(cone.keys) // 16 < rows:
        return t._replace(joints=cone.with_room(cone.labels, 2 * len(cone.keys)))
    corners, mates = np.empty((2, len(t.corners) + rows, 4), np.uint32)
    for new, old in (corners, t.corners), (mates, t.mates):
        new[: start + used], new[stop + rows :] = old[: start + used], old[stop:]
    shares.row_starts[sample + 1 :] += rows
    marks, free = np.zeros((2, max(2 * rows, len(t.free))), np.uint32)
    free[:used] = t.free[:used]
    queue = np.empty(2 * len(free), np.uint32)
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
    spans: Int64Array,
    order: Int64Array,
    balls: Values,
    ranks: Int64Array,
    shares: bw.Shares,
) -> None:
    """List each sample's first simplex, and then its other vertices in order."""
    dimension, starts = vertices.shape[1], shares.vertex_starts
    for sample in range(len(spans)):
        start, stop, simplex = starts[sample], starts[sample + 1], spans[sample]
        shares.n_rows[sample] = 0
        if simplex[-1] == OUTSIDE:
            continue
        for k in range(dimension + 1):
            ranks[start + k] = start + simplex[k]
        place = start + dimension + 1
        for at in range(start, stop):
            vertex, taken = order[at], False
            for k in range(dimension + 1):
                taken |= simplex[k] == vertex
            if not taken:
                ranks[place] = start + vertex
                place += 1
        reach = 1.0
        for k in rows_of(starts, sample):
            balls[k, 2], balls[k, 3] = 0.0, weights[ranks[k]]
            for axis in range(dimension):
                balls[k, axis] = vertices[ranks[k], axis]
                reach = max(reach, 2 * abs(balls[k, axis] - balls[start, axis]))
            if balls[k, 3] > reach * reach:
                reach = math.sqrt(balls[k, 3])
        shares.reaches[sample] = reach * (1 + 1e-9)


@compiled
def _number_real_cells(
    corners: bw.Unsigned,
    width: int,
    shares: bw.Shares,
    numbers: Indices,
    starts: Int64Array,
) -> None:
    count = 0
    for sample in range(len(shares.n_rows)):
        first = shares.row_starts[sample]
        for row in range(unsigned(first), unsigned(first + shares.n_rows[sample])):
            real = True
            for k in range(width):
                real &= corners[row, k] < bw.DEAD
            numbers[row] = count if real else OUTSIDE
            count += real
        starts[sample + 1] = count


@compiled
def _harvest(
    corners: bw.Unsigned,
    slots: bw.Unsigned,
    ranks: Int64Array,
    shares: bw.Shares,
    numbers: Indices,
    cells: Indices,
    mates: Indices,
) -> None:
    width = cells.shape[1]
    for sample in range(len(shares.n_rows)):
        first = shares.row_starts[sample]
        own_numbers, own_ranks = numbers[first:], ranks[shares.vertex_starts[sample] :]
        for row in range(unsigned(first), unsigned(first + shares.n_rows[sample])):
            allow_interrupt(row)
            if numbers[row] == OUTSIDE:
                continue
            cell = unsigned(numbers[row])
            for k in range(width):
                cells[cell, k] = own_ranks[corners[row, k]]
                other, across = own_numbers[slots[row, k] >> 2], wide(slots[row, k] & 3)
                mates[cell, k] = OUTSIDE if other == OUTSIDE else other * width + across
