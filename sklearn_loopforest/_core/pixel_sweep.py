"""The sweep for images, whose facets follow their cells: it builds the max-tree.

Cells empty from the largest value down, and each joins the voids beside it at once.
A void has a provisional *node* for each value at which it grows. Nodes are the members
of union-find, and a set's root is its oldest, so that the ways there stay short. A node
that another one of the same value absorbs never lived, and is dropped after. The others
are the holes.

A first pass gives each cell a *guide*. Most cells meet only voids that are joined
already, and their guide is the one neighbour that they need look at.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .arrays import filled, rows_of
from .holes import Holes
from .jit import allow_interrupt, compiled, helper, look_ahead, prefetch, unsigned, wide
from .notes import CHUNK, add_to_notes
from .rasters import Levels, Rasters, diagonals, levels_of
from .trees import find
from .types import OUTSIDE, Indices, Int64Array, Numbers, Values

# A filled cell has its guide in place of a node: an index into `Rasters.shifts`, or
# `_SADDLE`. The next number takes spare writes. The oldest real node is the outside's.
_SADDLE, _SCRATCH, _OF_OUTSIDE, _FIRST = 6, 7, 8, 9
_CACHED_NODES, _CACHED_HOLES = 200_000, 100_000  # Fewer need no `prefetch`.
_NO_FACETS = np.empty(0, np.int32)


class _ProvisionalNodes(NamedTuple):
    """The last node is the outside's too, which so counts as newer than any other."""

    up: Indices  # A root has the complement, ~node, of its set's newest node.
    parents: Indices
    first_levels: Indices  # the index of the value at which each was made,
    last_levels: Indices  # and of that at which it was absorbed
    beside: Indices  # room for the roots around one cell, and for their newest nodes


@cache
def _guides_by_note(dimension: int) -> Numbers:
    """The notes go by `Rasters.shifts`. One more bit marks a cell of the outside."""
    count, pairs = 2 * dimension, diagonals(dimension)
    notes = np.arange(1 << count + len(pairs), dtype=np.int32)
    only = np.zeros_like(notes)
    for k in range(count):  # The last is nearest in memory.
        only[notes >> k & 1 > 0] = k
    joined = notes & 1 << only
    for bit, (i, j) in 2 * list(enumerate(pairs, count)):
        both, path = 1 << i | 1 << j, 1 << i | 1 << j | 1 << bit
        joined[(notes & path == path) & (joined & both > 0)] |= both
    guides = np.where(joined == notes % (1 << count), only, _SADDLE).astype(np.int8)
    return np.pad(guides, (0, len(guides)), constant_values=_OF_OUTSIDE)


def sweep_pixels(rasters: Rasters, depths: Numbers, n_bytes: int) -> Holes:
    """Take the depths of pixels of so many bytes. Arrays are freed once used."""
    levels = levels_of(rasters, depths, n_bytes)
    guides = filled(len(depths) + 1, _OF_OUTSIDE, np.int8)
    by_note, room = _guides_by_note(len(rasters.axes)), np.empty(CHUNK, np.int32)
    _note_neighbours(rasters.cell_starts, rasters.shifts, depths, by_note, room, guides)
    del depths
    of_cell = guides.astype(np.int32)
    del guides

    n_sorted = int(levels.bounds[levels.level_starts[-1]])
    table = np.empty((4, _staggered(_FIRST + n_sorted + 2)), np.int32)
    beside = np.empty(12, np.int32)
    nodes = _ProvisionalNodes(table[0], table[1], table[2], table[3], beside)
    hole_starts = np.zeros(len(rasters.cell_starts), np.int64)
    n_nodes = _sweep(rasters, levels, nodes, of_cell, hole_starts)
    values = levels.values
    del levels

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
    room: Indices,
    guides: Numbers,
) -> None:
    """Fill the guides. Cell 0 is of the outside."""
    outside, last_bit = depths[0], np.int32(len(guides_by_note) // 2)
    for image in range(len(shifts)):
        margin = shifts[image, 1] + shifts[image, 3]
        stop = starts[image + 1] - margin
        for start in range(starts[image] + margin, stop, CHUNK):
            own, found = depths[start : min(start + CHUNK, stop)], guides[start:]
            notes = room[: len(own)]
            for k in range(len(own)):
                notes[k] = last_bit if own[k] == outside else np.int32(0)
            for bit in range(0, shifts.shape[1], 2):
                add_to_notes(depths, start, shifts[image, bit + 1], bit, notes)
            for k in range(len(own)):
                found[k] = guides_by_note[unsigned(notes[k])]


@compiled
def _sweep(
    rasters: Rasters,
    levels: Levels,
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    hole_starts: Int64Array,
) -> int:
    """Empty the cells, and give each its node. Count the holes and the nodes."""
    n_nodes, last_node = _FIRST, len(nodes.up) - 1
    nodes.up[:_OF_OUTSIDE], nodes.up[_OF_OUTSIDE] = ~_SCRATCH, ~last_node
    nodes.up[last_node] = _OF_OUTSIDE
    for image in range(len(rasters.shapes)):
        shifts, first_node = rasters.shifts[image], n_nodes
        first_level, stop = levels.level_starts[image], levels.level_starts[image + 1]
        down, on = shifts[1], shifts[3]
        around = -down, down, -on, on, -1, 1  # The compiler keeps a tuple in registers.
        own, count = levels.order[: levels.bounds[stop]], 2 * len(rasters.axes)
        # At the least value all voids join the outside, so its cells need no visit.
        # They are the background of a mask, and often most of an image.
        for level in range(first_level, stop - 1):
            first_new = n_nodes
            are_many = n_nodes > max(_CACHED_NODES, levels.bounds[level] // 4)
            for rank in rows_of(levels.bounds, level):
                allow_interrupt(rank)
                look_ahead(of_cell, own, rank)
                if are_many:
                    _prefetch(around, count, own, nodes, of_cell, rank)
                cell, clock = wide(own[rank]), (level, first_new, n_nodes)
                guide = _node_of(of_cell, cell)
                if guide == _SADDLE:
                    n_nodes += _empty(nodes, of_cell, cell, around, count, clock)
                    continue
                root = find(nodes.up, _node_of(of_cell, cell + shifts[guide]))
                root, newest = _root_and_newest(nodes.up, root, n_nodes)
                if newest < first_new:
                    _absorb(nodes, newest, n_nodes, level)
                    newest, n_nodes = n_nodes, n_nodes + 1
                    nodes.up[unsigned(newest)] = root
                    nodes.up[unsigned(root)] = ~newest  # At a maximum the two are one.
                    nodes.first_levels[unsigned(newest)] = level
                of_cell[unsigned(cell)] = newest
        n_holes = hole_starts[image]
        for node in range(first_node, n_nodes):
            if nodes.up[node] < 0:
                _absorb(nodes, ~nodes.up[node], last_node, stop - 1)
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
    (level, first_new, unused), up, beside = clock, nodes.up, nodes.beside
    oldest, newest = unused, wide(_SCRATCH)
    for k in range(count):
        root = find(up, _node_of(of_cell, cell + shifts[k]))
        root, node = _root_and_newest(up, root, unused)
        beside[k], beside[count + k] = root, node
        oldest, newest = min(oldest, root), max(newest, node)
    # Unless a neighbour has a node of this value, take the next. Writing always, if
    # only to a node that stays unused, spares branches that no processor can guess.
    is_fresh = newest < first_new
    newest = unused if is_fresh else newest
    up[unsigned(unused)], nodes.first_levels[unsigned(unused)] = oldest, level
    for k in range(count):
        up[unsigned(beside[k])] = oldest
        _absorb(nodes, beside[count + k], newest, level)
    up[unsigned(oldest)], of_cell[unsigned(cell)] = ~newest, newest
    return is_fresh


@helper
def _root_and_newest(up: Indices, root: int, unused: int) -> tuple[int, int]:
    """In place of a filled cell's, return the unused node and the scratch."""
    return root if root > _SCRATCH else unused, wide(~up[unsigned(root)])


@helper
def _absorb(nodes: _ProvisionalNodes, node: int, newest: int, level: int) -> None:
    """A node may absorb itself, since it is absorbed again when its void next grows."""
    nodes.parents[unsigned(node)], nodes.last_levels[unsigned(node)] = newest, level


@helper
def _node_of(of_cell: Indices, cell: int) -> int:
    return wide(unsigned(of_cell[unsigned(cell)]))


@compiled
def _keep_lasting(
    nodes: _ProvisionalNodes, n_nodes: int, values: Values, holes: Holes
) -> None:
    """Make a hole of each node that lasted. Union-find is over, so `up` is free."""
    hole_of, hole = nodes.up, len(holes.parents)
    hole_of[:_FIRST] = hole_of[-1] = OUTSIDE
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
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    rank: int,
) -> None:
    """Prepare for saddles, which look at all their neighbours."""
    last = len(order) - 1
    far, near = order[min(rank + 32, last)], order[min(rank + 16, last)]
    next_ = order[min(rank + 6, last)]
    for k in range(count):
        prefetch(of_cell, far + shifts[k])
        prefetch(nodes.up, _node_of(of_cell, near + shifts[k]))
        prefetch(nodes.up, max(nodes.up[_node_of(of_cell, next_ + shifts[k])], 0))
