"""Farthest-point sampling."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .._compile import compiled, helper, in_parts
from .._types import Longs, Values, owned

_BLOCK = 128


class _Blocks(NamedTuple):
    """Points in blocks of neighbours, with a bounding box around each block."""

    points: Values
    rows: Longs
    boxes: Values  # (n_blocks, 2, D)
    squares: Values  # This is each point's squared distance to those that were chosen.
    farthest: Longs  # This is each block's point with the largest such distance.


def farthest_points(points: Values, count: int, start: int) -> Longs:
    """Return `count` rows, each the farthest from those before. Ties go by row."""
    rows = KDTree(points, _BLOCK).indices.astype(np.int64)
    points, firsts = owned(points[rows]), np.arange(0, len(rows), _BLOCK)
    corners = [f.reduceat(points, firsts) for f in (np.minimum, np.maximum)]
    squares = np.full(len(rows), np.inf)
    blocks = _Blocks(points, rows, np.stack(corners, axis=1), squares, firsts)
    chosen = np.full(count + 1, np.argmax(rows == start))
    for begin, end in in_parts(count, 1 + 10**8 // points.size):
        _choose(blocks, begin, end, chosen)
    return rows[chosen[:-1]]


@compiled
def _choose(blocks: _Blocks, begin: int, end: int, chosen: Longs) -> None:
    points, _, boxes, squares, farthest = blocks
    for k in range(begin, end):
        new, best = chosen[k], 0
        for block in range(len(boxes)):
            square = 0.0
            for axis in range(points.shape[1]):
                x = points[new, axis]
                gap = max(boxes[block, 0, axis] - x, x - boxes[block, 1, axis], 0.0)
                square += gap * gap
            if square <= squares[farthest[block]]:  # Otherwise no point comes closer.
                _update(blocks, block, new)
            best = _farther(blocks, farthest[block], best if block else farthest[0])
        chosen[k + 1] = best


@helper
def _update(blocks: _Blocks, block: int, new: int) -> None:
    points, best = blocks.points, block * _BLOCK
    for i in range(best, min(best + _BLOCK, len(points))):
        square = 0.0
        for axis in range(points.shape[1]):
            gap = points[i, axis] - points[new, axis]
            square += gap * gap
        blocks.squares[i] = -1.0 if i == new else min(blocks.squares[i], square)
        best = _farther(blocks, i, best)
    blocks.farthest[block] = best


@helper
def _farther(blocks: _Blocks, a: int, b: int) -> int:
    if blocks.squares[a] == blocks.squares[b]:
        return a if blocks.rows[a] < blocks.rows[b] else b
    return a if blocks.squares[a] > blocks.squares[b] else b
