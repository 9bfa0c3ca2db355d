"""The sweep for images, whose facets follow their cells: it builds the max-tree.

Cells empty from the largest value down, and each joins the voids beside it at once.
The members of union-find are provisional *nodes*, and every set's root is its newest.
A node that another one of the same value absorbs never lived, and is dropped after.
The others are the holes.

A first pass gives each cell a *guide*. Most cells meet only voids that are joined
already, and their guide is the one neighbour that they need look at.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .arrays import filled, rows_of
from .holes import Holes
from .jit import allow_interrupt, compiled, helper, prefetch, unsigned, wide
from .rasters import Levels, Rasters, diagonals, levels_of
from .trees import ALONE, find
from .types import OUTSIDE, Indices, Int64Array, Numbers, Values

# Nodes 0 and 1 are sentinels: one holds the filled cells, and one takes spare writes.
_FILLED, _SCRATCH, _FIRST = range(3)
_CACHED_NEIGHBOURS, _CACHED_HOLES = 400_000, 100_000  # Fewer need no `prefetch`.
# Any other guide is an index into `Rasters.shifts`.
_SADDLE, _OF_OUTSIDE = -1, -2
_NO_FACETS = np.empty(0, np.int32)


class _ProvisionalNodes(NamedTuple):
    """The last node is the outside, which so counts as newer than any other."""

    up: Indices
    parents: Indices
    first_levels: Indices  # the index of the value at which each was made,
    last_levels: Indices  # and of that at which it was absorbed
    beside: Indices  # room for the roots around one cell


@cache
def _guides_by_note(dimension: int) -> Numbers:
    """A *note* has a bit for each shift that leads to a cell that empties earlier."""
    count, pairs = 2 * dimension, diagonals(dimension)
    notes = np.arange(1 << count + len(pairs), dtype=np.int32)
    only = np.zeros_like(notes)
    for k in *range(count - 1, 0, -2), *range(count - 2, -1, -2):
        only[notes >> k & 1 > 0] = k  # Best is one that has just emptied.
    joined = notes & 1 << only
    for bit, (i, j) in 2 * list(enumerate(pairs, count)):
        both, path = 1 << i | 1 << j, 1 << i | 1 << j | 1 << bit
        joined[(notes & path == path) & (joined & both > 0)] |= both
    return np.where(joined == notes % (1 << count), only, _SADDLE).astype(np.int8)


def sweep_pixels(rasters: Rasters, depths: Numbers, n_bytes: int) -> Holes:
    """Take the depths of pixels of so many bytes. Arrays are freed once used."""
    levels = levels_of(rasters, depths, n_bytes)
    guides = filled(len(depths), _OF_OUTSIDE, np.int8)
    by_note, notes = _guides_by_note(len(rasters.axes)), np.empty(1024, np.int32)
    _note_neighbours(
        rasters.cell_starts, rasters.shifts, depths, by_note, notes, guides
    )
    del depths

    table = np.empty((4, _staggered(_FIRST + len(guides) + 1)), np.int32)
    beside = np.empty(6, np.int32)
    nodes = _ProvisionalNodes(table[0], table[1], table[2], table[3], beside)
    of_cell = np.empty(len(guides) + 1, np.int32)
    hole_starts = np.zeros(len(rasters.cell_starts), np.int64)
    n_nodes = _sweep(rasters, levels, guides, nodes, of_cell, hole_starts)
    values = levels.values
    del levels, guides

    holes = Holes(
        starts=np.empty(hole_starts[-1]),
        ends=np.empty(hole_starts[-1]),
        parents=np.empty(hole_starts[-1], np.int32),
        of_cell=of_cell,
        leaves_signed=_NO_FACETS,
        leaves_unsigned=_NO_FACETS,
        hole_starts=hole_starts,
        cell_starts=rasters.cell_starts,
        facet_starts=np.zeros(len(hole_starts), np.int64),
    )
    _keep_lasting(nodes, n_nodes, values, holes)
    return holes


def _staggered(length: int) -> int:
    """Lengthen the rows of a table, so that they can share the processor's cache.

    Addresses that lie a multiple of 1,024 entries apart compete for one place there. A
    remainder of 208, which is 13 of its lines, keeps four rows well apart.
    """
    return length + (208 - length) % 1024


@compiled
def _note_neighbours(
    starts: Int64Array,
    shifts: Int64Array,
    depths: Numbers,
    guides_by_note: Numbers,
    notes: Indices,
    guides: Numbers,
) -> None:
    """Take as many cells at a time as `notes` holds. Cell 0 is of the outside."""
    outside = depths[0]
    for image in range(len(shifts)):
        margin = shifts[image, 1] + shifts[image, 3]
        stop = starts[image + 1] - margin
        for start in range(starts[image] + margin, stop, len(notes)):
            own, found = depths[start : min(start + len(notes), stop)], guides[start:]
            notes[:] = 0
            for bit in range(0, shifts.shape[1], 2):
                step = shifts[image, bit + 1]
                back, on = depths[start - step :], depths[start + step :]
                low, high = np.int32(1 << bit), np.int32(2 << bit)
                for k in range(len(own)):  # Of equal cells, the lower number is first.
                    note = np.int32(notes[k] ^ low) if back[k] <= own[k] else notes[k]
                    notes[k] = np.int32(note ^ high) if on[k] < own[k] else note
            for k in range(len(own)):
                found[k] = guides_by_note[unsigned(notes[k])]
            for k in range(len(own)):
                guide = found[k]
                found[k] = np.int8(_OF_OUTSIDE) if own[k] == outside else guide


@compiled
def _sweep(
    rasters: Rasters,
    levels: Levels,
    guides: Numbers,
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    hole_starts: Int64Array,
) -> int:
    """Empty the cells, and give each its node. Count the holes and the nodes."""
    n_nodes, last_node = _FIRST, np.int32(len(nodes.up) - 1)
    nodes.up[_FILLED], nodes.up[last_node], of_cell[-1] = ALONE, ALONE, last_node
    for cell in range(len(guides)):
        of_cell[cell] = last_node if guides[cell] == _OF_OUTSIDE else np.int32(_FILLED)
    for image in range(len(rasters.shapes)):
        shifts, first_node = rasters.shifts[image], n_nodes
        first_level, stop = levels.level_starts[image], levels.level_starts[image + 1]
        down, on = shifts[1], shifts[3]
        around = -down, down, -on, on, -1, 1  # The compiler keeps a tuple in registers.
        own, count = levels.order[: levels.bounds[stop]], 2 * len(rasters.axes)
        is_large = count * (len(own) - levels.bounds[first_level]) > _CACHED_NEIGHBOURS
        # At the least value all voids join the outside, so its cells need no visit.
        # They are the background of a mask, and often most of an image.
        for level in range(first_level, stop - 1):
            first_new = n_nodes
            for rank in rows_of(levels.bounds, level):
                allow_interrupt(rank)
                if is_large:
                    far = wide(own[unsigned(min(rank + 16, len(own) - 1))])
                    prefetch(of_cell, far)
                    prefetch(of_cell, far + shifts[max(guides[unsigned(far)], 0)])
                    if n_nodes > max(200_000, rank // 4):  # many, and so far apart
                        _prefetch(around, count, own, guides, nodes, of_cell, rank)
                cell, clock = wide(own[rank]), (level, first_new, n_nodes)
                guide = guides[unsigned(cell)]
                if guide == _SADDLE:
                    n_nodes += _empty(nodes, of_cell, cell, around, count, clock)
                    continue
                neighbour = cell + shifts[unsigned(guide)]
                root = find(nodes.up, _node_of(of_cell, neighbour))
                if root < first_new:
                    _absorb(nodes, root, n_nodes, level)
                    nodes.up[n_nodes], nodes.first_levels[n_nodes] = ALONE, level
                    root, n_nodes = n_nodes, n_nodes + 1
                of_cell[unsigned(cell)] = root
        n_holes = hole_starts[image]
        for node in range(first_node, n_nodes):
            if nodes.up[node] == ALONE:
                nodes.parents[node] = last_node
                nodes.last_levels[node] = stop - 1
            n_holes += nodes.first_levels[node] < nodes.last_levels[node]
        hole_starts[image + 1] = n_holes
    return n_nodes


@helper
def _empty(
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    cell: int,
    shifts: tuple[int, ...],
    count: int,
    clock: tuple[int, int, int],
) -> bool:
    """Join the voids around a cell. Tell whether that took the unused node."""
    (level, first_new, unused), newest = clock, wide(_FILLED)
    for k in range(count):
        root = nodes.beside[k] = find(nodes.up, _node_of(of_cell, cell + shifts[k]))
        newest = max(newest, root)
    # Unless a neighbour has a node of this value, take the next. Writing always, if
    # only to the scratch node, spares branches that no processor can guess.
    nodes.up[unsigned(unused)], nodes.first_levels[unsigned(unused)] = ALONE, level
    is_fresh = newest < first_new
    newest = unused if is_fresh else newest
    for k in range(count):
        _absorb(nodes, nodes.beside[k], newest, level)
    of_cell[unsigned(cell)] = newest
    return is_fresh


@helper
def _absorb(nodes: _ProvisionalNodes, root: int, newest: int, level: int) -> None:
    older = unsigned(_SCRATCH if root == newest else max(root, _SCRATCH))
    nodes.up[older] = nodes.parents[older] = newest
    nodes.last_levels[older] = level


@helper
def _node_of(of_cell: Indices, cell: int) -> int:
    return wide(unsigned(of_cell[unsigned(cell)]))


@compiled
def _keep_lasting(
    nodes: _ProvisionalNodes, n_nodes: int, values: Values, holes: Holes
) -> None:
    """Make a hole of each node that lasted. Union-find is over, so `up` is free."""
    hole_of, hole = nodes.up, len(holes.parents)
    hole_of[_FILLED] = hole_of[-1] = OUTSIDE
    for node in range(n_nodes - 1, _FIRST - 1, -1):
        prefetch(hole_of, nodes.parents[max(node - 32, _FIRST)])
        prefetch(values, nodes.last_levels[max(node - 32, _FIRST)])
        first, last = nodes.first_levels[node], nodes.last_levels[node]
        above = hole_of[node] = hole_of[unsigned(nodes.parents[node])]
        if first < last:
            hole -= 1
            holes.starts[hole], holes.ends[hole] = values[last], values[first]
            holes.parents[hole], hole_of[node] = above, hole
    of_cell = holes.of_cell
    for cell in range(len(of_cell)):
        if len(holes.parents) > _CACHED_HOLES:
            prefetch(hole_of, of_cell[min(cell + 64, len(of_cell) - 1)])
        of_cell[cell] = hole_of[_node_of(of_cell, cell)]


@helper
def _prefetch(
    shifts: tuple[int, ...],
    count: int,
    order: Indices,
    guides: Numbers,
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    rank: int,
) -> None:
    """Prepare for saddles, which look at all their neighbours."""
    last = len(order) - 1
    far, near = order[min(rank + 32, last)], order[min(rank + 16, last)]
    next_ = order[min(rank + 6, last)]
    prefetch(guides, far)
    for k in range(count):
        prefetch(of_cell, far + shifts[k])
        prefetch(nodes.up, _node_of(of_cell, near + shifts[k]))
        prefetch(nodes.up, max(nodes.up[_node_of(of_cell, next_ + shifts[k])], 0))
