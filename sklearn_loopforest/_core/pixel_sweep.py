"""The sweep for images, whose facets follow their cells: it builds the max-tree.

Cells empty from the largest value down, and each joins the voids beside it at once.
The members of union-find are provisional *nodes*, and every set's root is its newest.
A node that another one of the same value absorbs never lived, and is dropped after.
The others are the holes.
"""

from typing import NamedTuple

import numpy as np

from .arrays import rows_of
from .holes import Holes
from .jit import (
    CACHED_ROWS,
    allow_interrupt,
    compiled,
    helper,
    prefetch,
    unsigned,
    wide,
)
from .rasters import Levels, Raster, Rasters, raster_of
from .trees import ALONE, find
from .types import OUTSIDE, Indices, Int64Array, Values

# Nodes 0 and 1 are sentinels: one holds the filled cells, and one takes spare writes.
_FILLED, _SCRATCH, _FIRST = range(3)
_NO_FACETS = np.empty(0, np.int32)


class _ProvisionalNodes(NamedTuple):
    """The last node is the outside, which so counts as newer than any other."""

    up: Indices
    parents: Indices
    first_levels: Indices  # the index of the value at which each was made,
    last_levels: Indices  # and of that at which it was absorbed
    beside: Indices  # room for the roots around one cell


def sweep_pixels(rasters: Rasters, levels: Levels) -> Holes:
    n_pixels = int(levels.bounds[levels.level_starts[-1]])
    table = np.empty((4, _staggered(_FIRST + n_pixels + 1)), np.int32)
    nodes = _ProvisionalNodes._make([*table, np.empty(6, np.int32)])
    nodes.up[[_FILLED, -1]] = ALONE
    of_cell = np.full(rasters.cell_starts[-1] + 1, len(nodes.up) - 1, np.int32)
    hole_starts = np.zeros_like(rasters.cell_starts)
    n_nodes = _sweep(rasters, levels, nodes, of_cell, hole_starts)
    holes = Holes(
        starts=np.empty(hole_starts[-1]),
        ends=np.empty(hole_starts[-1]),
        parents=np.empty(hole_starts[-1], np.int32),
        of_cell=of_cell,
        leaves_signed=_NO_FACETS,
        leaves_unsigned=_NO_FACETS,
        hole_starts=hole_starts,
        cell_starts=rasters.cell_starts,
        facet_starts=np.zeros_like(hole_starts),
    )
    _keep_lasting(nodes, n_nodes, levels.values, holes)
    return holes


def _staggered(length: int) -> int:
    """Lengthen the rows of a table, so that they can share the processor's cache.

    Addresses that lie a multiple of 1,024 entries apart compete for one place there. A
    remainder of 208, which is 13 of its lines, keeps four rows well apart.
    """
    return length + (208 - length) % 1024


@compiled
def _sweep(
    rasters: Rasters,
    levels: Levels,
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    hole_starts: Int64Array,
) -> int:
    """Empty the cells, and give each its node. Count the holes and the nodes."""
    n_nodes = _FIRST
    for image in range(len(rasters.shapes)):
        raster, first_node = raster_of(rasters, image), n_nodes
        first_level, stop = levels.level_starts[image], levels.level_starts[image + 1]
        own = levels.order[: levels.bounds[stop]]
        for rank in range(unsigned(levels.bounds[first_level]), unsigned(len(own))):
            of_cell[unsigned(own[rank])] = _FILLED
        is_large = len(own) - levels.bounds[first_level] > CACHED_ROWS
        # At the least value all voids join the outside, so its cells need no visit.
        # They are the background of a mask, and often most of an image.
        for level in range(first_level, stop - 1):
            first_new = n_nodes
            for rank in rows_of(levels.bounds, level):
                allow_interrupt(rank)
                if is_large:
                    _prefetch(raster, own, nodes, of_cell, rank, n_nodes)
                cell = wide(own[rank])
                n_nodes += _empty(
                    raster, nodes, of_cell, cell, level, first_new, n_nodes
                )
        n_holes = hole_starts[image]
        for node in range(first_node, n_nodes):
            if nodes.up[node] == ALONE:
                nodes.parents[node], nodes.last_levels[node] = (
                    len(nodes.up) - 1,
                    stop - 1,
                )
            n_holes += nodes.first_levels[node] < nodes.last_levels[node]
        hole_starts[image + 1] = n_holes
    return n_nodes


@helper
def _empty(
    raster: Raster,
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    cell: int,
    level: int,
    first_new: int,
    unused: int,
) -> bool:
    """Join the voids around a cell. Tell whether that took the `unused` node."""
    newest = wide(_FILLED)
    for k in range(2 * len(raster.spacing)):
        root = nodes.beside[k] = find(nodes.up, of_cell[_beside(raster, cell, k)])
        newest = max(newest, root)
    # Unless a neighbour has a node of this value, take the next. Writing always, if
    # only to the scratch node, spares branches that no processor can guess.
    nodes.up[unsigned(unused)], nodes.first_levels[unsigned(unused)] = ALONE, level
    is_fresh = newest < first_new
    newest = unused if is_fresh else newest
    for k in range(2 * len(raster.spacing)):
        root = nodes.beside[k]
        older = unsigned(_SCRATCH if root == newest else max(root, _SCRATCH))
        nodes.up[older] = nodes.parents[older] = newest
        nodes.last_levels[older] = level
    of_cell[unsigned(cell)] = newest
    return is_fresh


@helper
def _beside(raster: Raster, cell: int, k: int) -> int:
    """Return a cell's k-th neighbour: before it and then after it, axis by axis."""
    return unsigned(cell + (raster.steps[k >> 1] if k & 1 else -raster.steps[k >> 1]))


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
        prefetch(hole_of, of_cell[min(cell + 64, len(of_cell) - 1)])
        of_cell[cell] = hole_of[unsigned(of_cell[cell])]


@helper
def _prefetch(
    raster: Raster,
    order: Indices,
    nodes: _ProvisionalNodes,
    of_cell: Indices,
    rank: int,
    n_nodes: int,
) -> None:
    last = len(order) - 1
    far = order[min(rank + 32, last)]
    prefetch(of_cell, far)
    for k in range(len(raster.spacing) - 1):
        prefetch(of_cell, far - raster.steps[k])
        prefetch(of_cell, far + raster.steps[k])
    if n_nodes > max(200_000, rank // 4):  # many, and so far apart
        near = order[min(rank + 16, last)]
        next_ = order[min(rank + 6, last)]
        for k in range(2 * len(raster.spacing)):
            prefetch(nodes.up, of_cell[_beside(raster, near, k)])
            node = of_cell[_beside(raster, next_, k)]
            prefetch(nodes.up, max(nodes.up[unsigned(node)], 0))
