"""Farthest-point sampling.

The points lie in the leaves of a binary tree of boxes, whose node k has the children 2k
and 2k + 1. A new choice visits only the boxes in which it can bring a point closer.
"""

import math
from typing import NamedTuple

import numpy as np

from .jit import compiled, helper, in_parts
from .types import Int64Array, Values, as_c_array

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
    """Halve each box across its longest side. Copies of the last row fill up."""
    n, dimension = points.shape
    depth = ((n - 1) // _LEAF).bit_length()
    rows = np.arange(math.ceil(n / 2**depth) * 2**depth)
    columns = points.T.take(rows, axis=1, mode="clip")
    boxes = np.empty((2 << depth, 2, dimension))
    farthest = np.empty(2 << depth, np.int64)
    for n_nodes in 2 ** np.arange(depth + 1):
        nodes = columns.reshape(dimension, n_nodes, -1)
        level = slice(n_nodes, 2 * n_nodes)
        boxes[level, 0], boxes[level, 1] = nodes.min(axis=2).T, nodes.max(axis=2).T
        farthest[level] = firsts = nodes.shape[2] * np.arange(n_nodes)
        axes = (boxes[level, 1] - boxes[level, 0]).argmax(axis=1)
        halves = nodes[axes, np.arange(n_nodes)].argpartition(nodes.shape[2] // 2)
        order = (halves + firsts[:, None]).ravel()
        columns, rows = columns.take(order, axis=1), rows.take(order)
    return _Tree(
        as_c_array(columns.T), rows, boxes, np.full(len(rows), np.inf), farthest
    )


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
