"""The sweep for a graph whose facets follow their cells: it builds the max-tree.

Cells empty from the largest value down, and each joins the voids beside it at once.
The members of union-find are *drafts* of holes, and every set's root is its newest.
A draft that another one of the same value absorbs never lived, and is dropped after.
"""

from typing import NamedTuple

import numpy as np

from .._utils._jit import compiled, helper, in_parts, prefetch
from .._utils._sets import ALONE, find
from .._utils._types import OUTSIDE, Indices, Values
from ..complexes._records import CellGraph, Holes

_FILLED = -1  # in place of a draft: the cell is not yet empty
_NO_FACETS = np.empty(0, np.int32)


class _Drafts(NamedTuple):
    """The last draft is the outside, which so counts as newer than any other."""

    up: Indices
    parents: Indices
    first_levels: Indices  # the index of the value at which each was made,
    last_levels: Indices  # and of that at which it was absorbed


def sweep_cells(graph: CellGraph) -> Holes:
    n_cells = len(graph.order)
    drafts = _Drafts(*np.empty((n_cells + 1, 4), np.int32).T)  # one cache line each
    of_cell = np.empty(graph.n_cells + 1, np.int32)
    _clear(graph.order, drafts, of_cell)
    level = first_new = n_drafts = 0
    for start, stop in in_parts(n_cells, 1 << 22):
        level, first_new, n_drafts = _sweep(
            graph, drafts, of_cell, start, stop, level, first_new, n_drafts
        )
    n = _number_lasting(drafts, n_drafts)
    holes = Holes(
        np.empty(n), np.empty(n), np.empty(n, np.int32), of_cell, _NO_FACETS, _NO_FACETS
    )
    _keep_lasting(drafts, n_drafts, graph.levels, holes)
    return holes


@compiled
def _sweep(
    graph: CellGraph,
    drafts: _Drafts,
    of_cell: Indices,
    start: int,
    stop: int,
    level: int,
    first_new: int,
    n_drafts: int,
) -> tuple[int, int, int]:
    """Empty the cells of some ranks. `first_new` is the first draft of this value."""
    for rank in range(start, stop):
        if rank == graph.bounds[level]:
            level, first_new = level + 1, n_drafts
        _prefetch(graph, of_cell, rank)
        cell, newest = np.int64(graph.order[rank]), -1
        for k in range(2 * len(graph.steps)):
            step = graph.steps[k >> 1]
            beside = of_cell[np.uint32(cell + step if k & 1 else cell - step)]
            if beside == _FILLED:
                continue
            root = find(drafts.up, beside)
            if max(root, newest) < first_new:
                newest = _draft(drafts, n_drafts, level)
                n_drafts += 1
            if root != newest and newest >= 0:
                older = min(root, newest)
                drafts.up[older] = drafts.parents[older] = max(root, newest)
                drafts.last_levels[older] = level
            newest = max(root, newest)
        if newest < 0:
            newest = _draft(drafts, n_drafts, level)
            n_drafts += 1
        of_cell[np.uint32(cell)] = newest
    return level, first_new, n_drafts


@helper
def _draft(drafts: _Drafts, number: int, level: int) -> int:
    drafts.up[number], drafts.first_levels[number] = ALONE, level
    return number


@compiled
def _clear(order: Indices, drafts: _Drafts, of_cell: Indices) -> None:
    drafts.up[-1] = ALONE
    for cell in range(len(of_cell)):
        of_cell[cell] = len(order)
    for rank in range(len(order)):
        of_cell[np.uint32(order[rank])] = _FILLED


@compiled
def _number_lasting(drafts: _Drafts, n_drafts: int) -> int:
    """Write into `up` the hole that each draft is, or that it is a part of."""
    count = 0
    for draft in range(n_drafts):
        count += drafts.first_levels[draft] < drafts.last_levels[draft]
    drafts.up[-1], hole = OUTSIDE, count
    for draft in range(n_drafts - 1, -1, -1):
        lasting = drafts.first_levels[draft] < drafts.last_levels[draft]
        hole -= lasting
        drafts.up[draft] = hole if lasting else drafts.up[drafts.parents[draft]]
    return count


@compiled
def _keep_lasting(drafts: _Drafts, n_drafts: int, levels: Values, holes: Holes) -> None:
    for draft in range(n_drafts):
        first, last = drafts.first_levels[draft], drafts.last_levels[draft]
        if first < last:
            hole = drafts.up[draft]
            holes.starts[hole], holes.ends[hole] = levels[last], levels[first]
            holes.parents[hole] = drafts.up[drafts.parents[draft]]
    for cell in range(len(holes.of_cell)):
        holes.of_cell[cell] = drafts.up[np.uint32(holes.of_cell[cell])]


@helper
def _prefetch(graph: CellGraph, of_cell: Indices, rank: int) -> None:
    ahead = graph.order[min(rank + 12, len(graph.order) - 1)]
    prefetch(of_cell, ahead)
    for k in range(len(graph.steps) - 1):
        prefetch(of_cell, ahead - graph.steps[k])
        prefetch(of_cell, ahead + graph.steps[k])
