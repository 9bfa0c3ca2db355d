"""Farthest-point sampling.

The points lie in the leaves of a binary tree of boxes, whose node k has the children 2k
and 2k + 1. A new choice visits only the boxes in which it can bring a point closer.
"""

import math
from typing import NamedTuple

import numpy as np

from .jit import compiled, helper, in_parts, unsigned
from .types import Indices, Int64Array, Values

_LEAF = 32


class _Tree(NamedTuple):
    points: Values  # leaf by leaf
    rows: Int64Array
    boxes: Values  # (n_nodes, 2, D)
    squares: Values  # This is each point's squared distance to those that were chosen.
    farthest: Int64Array  # This is each node's point with the largest such distance.


def farthest_points(points: Values, count: int, start: int) -> Int64Array:
    """Return `count` rows, each the farthest from those before. Ties go by row."""
    tree = _plant(points)
    chosen = np.full(count + 1, np.argmax(tree.rows == start))
    visits = np.empty(len(tree.boxes), np.int64)
    for begin, end in in_parts(count, 1 + 10**8 // points.size):
        _choose(tree, begin, end, visits, chosen)
    return tree.rows[chosen[:-1]]


def _plant(points: Values) -> _Tree:
    """Copies of the last row fill up the leaves."""
    n, dimension = points.shape
    depth = ((n - 1) // _LEAF).bit_length()
    count = math.ceil(n / 2**depth) * 2**depth
    columns = points.T.take(np.arange(count), axis=1, mode="clip")
    orders, boxes = columns.argsort(), np.empty((2 << depth, 2, dimension))
    farthest = np.empty(2 << depth, np.int64)
    _halve(columns, orders, np.empty((2, count), np.int32), boxes, farthest)
    rows = orders[0].copy()
    del columns, orders
    points = points.take(rows, axis=0, mode="clip")
    return _Tree(points, rows, boxes, np.full(count, np.inf), farthest)


@compiled
def _halve(
    columns: Values,
    orders: Int64Array,
    room: Indices,
    boxes: Values,
    firsts: Int64Array,
) -> None:
    """Halve each box across its longest side. Its rows stay sorted along every axis."""
    is_high, spare = room[0], room[1]
    first, size = 0, columns.shape[1]
    for node in range(1, len(boxes)):
        box, stop, longest = boxes[node], first + size, 0
        for axis in range(len(columns)):
            box[0, axis] = columns[axis, orders[axis, first]]
            box[1, axis] = columns[axis, orders[axis, stop - 1]]
            if box[1, axis] - box[0, axis] > box[1, longest] - box[0, longest]:
                longest = axis
        if node < len(boxes) // 2:
            for k in range(size):
                is_high[orders[longest, first + k]] = k >= size // 2
            for axis in range(len(columns)):
                own, n_high = orders[axis, first:stop], 0
                for k in range(size):
                    goes_up = is_high[unsigned(own[k])]
                    place = size // 2 + n_high if goes_up else k - n_high
                    spare[unsigned(place)], n_high = own[k], n_high + goes_up
                for k in range(size):
                    own[k] = spare[k]
        firsts[node] = first
        first, size = (stop, size) if stop < len(spare) else (0, size // 2)


@compiled
def _choose(
    tree: _Tree, begin: int, end: int, visits: Int64Array, chosen: Int64Array
) -> None:
    first_leaf = len(tree.boxes) // 2
    for k in range(begin, end):
        new, visits[0], n_done, n_listed = chosen[k], 1, 0, 1
        while n_done < n_listed:
            node, n_done = visits[n_done], n_done + 1
            if node >= first_leaf:
                _update_leaf(tree, node, new)
                continue
            for child in range(2 * node, 2 * node + 2):
                visits[n_listed] = child
                n_listed += _may_come_closer(tree, child, new)
        for place in range(n_listed - 1, -1, -1):
            node = visits[place]
            if node < first_leaf:
                left, right = tree.farthest[2 * node], tree.farthest[2 * node + 1]
                tree.farthest[node] = _farther(tree, left, right)
        chosen[k + 1] = tree.farthest[1]


@helper
def _may_come_closer(tree: _Tree, node: int, new: int) -> bool:
    square = 0.0
    for axis in range(tree.points.shape[1]):
        x = tree.points[new, axis]
        gap = max(tree.boxes[node, 0, axis] - x, x - tree.boxes[node, 1, axis], 0.0)
        square += gap * gap
    return square <= tree.squares[tree.farthest[node]]


@helper
def _update_leaf(tree: _Tree, node: int, new: int) -> None:
    points, n_leaves = tree.points, len(tree.boxes) // 2
    size = len(points) // n_leaves
    best = first = (node - n_leaves) * size
    for i in range(first, first + size):
        square = 0.0
        for axis in range(points.shape[1]):
            gap = points[i, axis] - points[new, axis]
            square += gap * gap
        tree.squares[i] = -1.0 if i == new else min(tree.squares[i], square)
        best = _farther(tree, i, best)
    tree.farthest[node] = best


@helper
def _farther(tree: _Tree, a: int, b: int) -> int:
    if tree.squares[a] == tree.squares[b]:
        return a if tree.rows[a] < tree.rows[b] else b
    return a if tree.squares[a] > tree.squares[b] else b
