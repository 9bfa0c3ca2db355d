"""The sweep for a graph whose facets follow their cells: it builds the max-tree.

Cells empty from the largest value down, and each joins the voids beside it at once.
The members of union-find are *drafts* of holes, and every set's root is its newest.
A draft that another one of the same value absorbs never lived, and is dropped after.
"""

from typing import NamedTuple

import numpy as np

from .._compile import (
    ALONE,
    CACHED_ROWS,
    allow_interrupt,
    compiled,
    find,
    helper,
    prefetch,
    unrolled,
    unsigned,
    wide,
)
from .._types import OUTSIDE, Fields, Indices, Values
from ..complexes import CellGraph, Holes

# Drafts 0 and 1 are sentinels: one holds the filled cells, and one takes spare writes.
_FILLED, _SCRATCH, _FIRST = range(3)
_NO_FACETS = np.empty(0, np.int32)


class _Drafts(NamedTuple):
    """The last draft is the outside, which so counts as newer than any other."""

    up: Indices
    parents: Indices
    first_levels: Indices  # the index of the value at which each was made,
    last_levels: Indices  # and of that at which it was absorbed
    beside: Indices  # room for the roots around one cell


def sweep_cells(graph: CellGraph) -> Holes:
    room = _FIRST + len(graph.order) + 8
    # Rows that lie a power of two apart would evict each other from the cache.
    table = np.empty((4, room + (208 - room) % 1024), np.int32)
    of_cell = np.empty(graph.n_cells + 1, np.int32)
    n_drafts, n = _sweep(graph[:], table, of_cell)
    holes = Holes(
        np.empty(n), np.empty(n), np.empty(n, np.int32), of_cell, _NO_FACETS, _NO_FACETS
    )
    _keep_lasting(table, n_drafts, graph.levels, *holes[:4])
    return holes


@unrolled
def _sweep(fields: Fields, table: Indices, of_cell: Indices) -> tuple[int, int]:
    """Empty the cells. Count the drafts, and those of them that last."""
    graph, drafts = CellGraph(*fields), _drafts_in(table)
    # At the least value all voids join the outside, so its cells need no visit. They
    # are the background of a mask, and often most of an image.
    last_level = len(graph.bounds) - 1
    _clear(graph.order, drafts, of_cell)
    level, first_new, n_drafts = 0, _FIRST, _FIRST  # `first_new` begins each value.
    for rank in range(graph.bounds[last_level - 1] if last_level > 0 else 0):
        allow_interrupt(rank)
        if rank == graph.bounds[level]:
            level, first_new = level + 1, n_drafts
        if len(of_cell) > CACHED_ROWS:
            _prefetch(graph, drafts, of_cell, rank, n_drafts)
        cell, newest = wide(graph.order[rank]), wide(_FILLED)
        for k in range(2 * len(graph.steps)):
            root = drafts.beside[k] = find(drafts.up, of_cell[_beside(graph, cell, k)])
            newest = max(newest, root)

        # Unless a neighbour has a draft of this value, take the next. Writing always,
        # if only to the scratch draft, spares branches that no processor can guess.
        drafts.up[n_drafts], drafts.first_levels[n_drafts] = ALONE, level
        fresh = newest < first_new
        newest, n_drafts = n_drafts if fresh else newest, n_drafts + fresh
        for k in range(2 * len(graph.steps)):
            root = drafts.beside[k]
            older = unsigned(_SCRATCH if root == newest else max(root, _SCRATCH))
            drafts.up[older] = drafts.parents[older] = newest
            drafts.last_levels[older] = level
        of_cell[unsigned(cell)] = newest
    return n_drafts, _number_lasting(drafts, n_drafts, last_level)


@helper
def _beside(graph: CellGraph, cell: int, k: int) -> int:
    """Return a cell's k-th neighbour: before it and then after it, axis by axis."""
    return unsigned(cell + (graph.steps[k >> 1] if k & 1 else -graph.steps[k >> 1]))


@helper
def _drafts_in(table: Indices) -> _Drafts:
    # The last drafts are never absorbed, so the end of the row of parents is free.
    return _Drafts(table[0], table[1], table[2], table[3], table[1, -6:])


@helper
def _clear(order: Indices, drafts: _Drafts, of_cell: Indices) -> None:
    drafts.up[_FILLED] = drafts.up[-1] = ALONE
    for cell in range(len(of_cell)):
        of_cell[cell] = len(drafts.up) - 1
    for rank in range(len(order)):
        of_cell[unsigned(order[rank])] = _FILLED


@helper
def _number_lasting(drafts: _Drafts, n_drafts: int, last_level: int) -> int:
    """Give the outside all that is left. Write into `up` the hole of each draft."""
    count = 0
    for draft in range(_FIRST, n_drafts):
        if drafts.up[draft] == ALONE:
            drafts.parents[draft] = len(drafts.up) - 1
            drafts.last_levels[draft] = last_level
        count += drafts.first_levels[draft] < drafts.last_levels[draft]
    drafts.up[_FILLED], drafts.up[-1], hole = OUTSIDE, OUTSIDE, count
    for draft in range(n_drafts - 1, _FIRST - 1, -1):
        lasting = drafts.first_levels[draft] < drafts.last_levels[draft]
        hole -= lasting
        drafts.up[draft] = hole if lasting else drafts.up[drafts.parents[draft]]
    return count


@compiled
def _keep_lasting(
    table: Indices,
    n_drafts: int,
    levels: Values,
    starts: Values,
    ends: Values,
    parents: Indices,
    of_cell: Indices,
) -> None:
    drafts = _drafts_in(table)
    for draft in range(_FIRST, n_drafts):
        first, last = drafts.first_levels[draft], drafts.last_levels[draft]
        ahead = min(draft + 32, n_drafts - 1)
        prefetch(drafts.up, drafts.parents[ahead])
        prefetch(levels, drafts.last_levels[ahead])
        if first < last:
            hole = drafts.up[draft]
            starts[hole], ends[hole] = levels[last], levels[first]
            parents[hole] = drafts.up[drafts.parents[draft]]
    for cell in range(len(of_cell)):
        prefetch(drafts.up, of_cell[min(cell + 64, len(of_cell) - 1)])
        of_cell[cell] = drafts.up[unsigned(of_cell[cell])]


@helper
def _prefetch(
    graph: CellGraph, drafts: _Drafts, of_cell: Indices, rank: int, n_drafts: int
) -> None:
    last = len(graph.order) - 1
    far = graph.order[min(rank + 32, last)]
    prefetch(of_cell, far)
    for k in range(len(graph.steps) - 1):
        prefetch(of_cell, far - graph.steps[k])
        prefetch(of_cell, far + graph.steps[k])
    if n_drafts > max(200_000, rank // 4):  # many, and so far apart
        near = graph.order[min(rank + 16, last)]
        next_ = graph.order[min(rank + 6, last)]
        for k in range(2 * len(graph.steps)):
            prefetch(drafts.up, of_cell[_beside(graph, near, k)])
            draft = of_cell[_beside(graph, next_, k)]
            prefetch(drafts.up, max(drafts.up[unsigned(draft)], 0))
