"""Forests as arrays of parents. A parent has a larger number than its children.

A root's parent is OUTSIDE, and tables have a spare last row for it.
"""

from typing import NamedTuple

import numpy as np

from .arrays import filled, rows_of
from .jit import CACHED_ROWS, compiled, helper, look_ahead, prefetch, unsigned, wide
from .types import OUTSIDE, Indices, Int64Array, Numbers, Values, as_c_array


@compiled
def accumulate(parents: Indices, table: Values) -> None:
    """Turn each node's own row into the sum over its subtree."""
    for node in range(len(parents)):
        look_ahead(table, parents, node)
        parent = parents[node]
        for column in range(table.shape[1]):
            table[parent, column] += table[node, column]


def changes(
    enters: Indices, leaves: Indices, terms: Values, starts: Int64Array, n_nodes: int
) -> Values:
    """Tabulate terms that count from one node up to, but without, an ancestor.

    Accumulate the table, and add its two columns. Terms are added and later taken
    away again, so the first column has their leading digits, on a grid on which all
    sums are exact. A small sum thus stays right after large terms have passed through.
    """
    table = np.zeros((n_nodes + 1, 2))
    _add_changes(enters, leaves, terms, starts, table)
    return table


class Layout(NamedTuple):
    """The nodes in post-order, in which each subtree is one stretch.

    A node's largest child comes first, so few subtrees are ever finished but waiting.
    """

    firsts: Indices  # where each node's stretch begins
    places: Indices  # where it ends, with the node itself; the spare row is past all
    nodes: Indices  # the node at each place

    def group(self, labels: Indices) -> tuple[Indices, Indices]:
        """Sort items by their node's place, and leave out those of OUTSIDE.

        Return the items' numbers, and where those of each place begin.
        """
        offsets = np.zeros(len(self.places) + 2, np.int32)
        items = np.empty(len(labels), np.int32)
        _counting_sort(labels, self.places, np.empty_like(items), offsets, items)
        return items[: offsets[-3]], offsets[:-2]


def lay_out(parents: Indices) -> Layout:
    table = np.zeros((4, len(parents) + 1), np.int32)
    _lay_out(parents, table)
    return Layout(table[0], table[1], table[2])


@helper
def lies_above(ancestor: int, node: int) -> bool:
    """Compare two nodes on one path to a root, of which the first may be OUTSIDE."""
    return (ancestor == OUTSIDE) | (ancestor > node)


@compiled
def _add_changes(
    enters: Indices, leaves: Indices, terms: Values, starts: Int64Array, table: Values
) -> None:
    for sample in range(len(starts) - 1):
        start, stop = starts[sample], starts[sample + 1]
        bound = 0.0
        for k in rows_of(starts, sample):
            bound += abs(terms[k])
        coarse = coarse_for(bound)
        for k in rows_of(starts, sample):
            if start + CACHED_ROWS <= k < stop - 16:
                prefetch(table, enters[k + 16])
                prefetch(table, leaves[k + 16])
            add_change(table, enters[k], terms[k], coarse, 1)
            add_change(table, leaves[k], terms[k], coarse, -1)


@helper
def coarse_for(bound: float) -> float:
    """Return a number that, added and removed, rounds terms as `changes` needs."""
    return 6 * 2.0 ** np.ceil(np.log2(bound)) if 0 < bound < 1e300 else 0.0


@helper
def add_change(
    table: Values, node: int, term: float, coarse: float, times: int
) -> None:
    leading, row = (term + coarse) - coarse, table[node]
    row[0], row[1] = row[0] + times * leading, row[1] + times * (term - leading)


@compiled
def _lay_out(parents: Indices, table: Indices) -> None:
    """Leave the arrays of a `Layout` in the first rows of the table."""
    firsts, free, sizes, largest = table[0], table[1], table[2], table[3]
    for node in range(len(parents)):
        parent = parents[node]
        sizes[node] += 1
        if sizes[parent] == 0 or sizes[node] > sizes[largest[parent]]:
            largest[parent] = node
        sizes[parent] += sizes[node]
    for node in range(len(parents) - 1, -1, -1):
        parent = parents[node]
        if parent != OUTSIDE and largest[parent] == node:
            firsts[node] = firsts[parent]
        else:
            firsts[node] = free[parent]
            free[parent] += sizes[node]
        free[node] = firsts[node] + (sizes[largest[node]] if sizes[node] > 1 else 0)
    for node in range(len(parents)):
        sizes[free[node]] = node


@compiled
def _counting_sort(
    labels: Indices, places: Indices, keys: Indices, offsets: Indices, items: Indices
) -> None:
    for k in range(len(labels)):
        keys[k] = places[labels[k]] + 1
    for k in range(len(labels)):
        look_ahead(offsets, keys, k)
        offsets[unsigned(keys[k] + 1)] += 1
    total = 0
    for place in range(len(offsets)):
        offsets[place] = total = total + offsets[place]
    for k in range(len(labels)):
        look_ahead(offsets, keys, k)
        at = offsets[unsigned(keys[k])]
        items[unsigned(at)], offsets[unsigned(keys[k])] = k, at + 1


# In union-find, `up` holds each member's parent, and for a root minus its set's size.
ALONE = -1


@helper
def find(up: Indices, member: int) -> int:
    """Return the root of a member's set, and shorten the way there."""
    # Most ways are one step at most. Taking that blindly spares an unguessable branch.
    parent = up[unsigned(member)]
    root = wide(member if parent < 0 else parent)
    while up[unsigned(root)] >= 0:
        above = wide(up[unsigned(root)])
        up[unsigned(member)] = above
        member, root = root, above
    return root


@helper
def unite(up: Indices, a: int, b: int) -> tuple[int, int]:
    """Join the sets of two different roots. Return the one that stays first."""
    large, small = (a, b) if up[a] <= up[b] else (b, a)
    up[large] += up[small]
    up[small] = large
    return large, small


def label_components(count: int, tails: Numbers, heads: Numbers) -> Indices:
    """Label the vertices of a graph, with components in the order of their first."""
    up, labels = filled(count, ALONE, np.int32), filled(count, -1, np.int32)
    _label(as_c_array(tails, np.int32), as_c_array(heads, np.int32), up, labels)
    return labels


@compiled
def _label(tails: Indices, heads: Indices, up: Indices, labels: Indices) -> None:
    for k in range(len(tails)):
        a, b = find(up, wide(tails[k])), find(up, wide(heads[k]))
        if a != b:
            unite(up, a, b)
    count = 0
    for vertex in range(len(up)):
        root = find(up, vertex)
        if labels[root] < 0:
            labels[root], count = count, count + 1
        labels[vertex] = labels[root]
