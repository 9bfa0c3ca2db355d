"""Order the edges of a cycle into closed walks, and count its components."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arrays import count_below, counts_of
from .jit import compiled, helper
from .predicates import orientation_2d
from .sorting import sort_runs
from .trees import ALONE, Layout, find, lies_above, unite
from .types import Flags, Indices, Int64Array, Values, as_c_array


class Loops(NamedTuple):
    """The closed walks along several cycles. Each begins at its least vertex.

    A cycle's go by that vertex. Vertices are numbered lexicographically, so the first
    walk is an outer one.
    """

    vertices: Indices
    starts: Int64Array  # of each loop's vertices
    firsts: Int64Array  # of each cycle's loops

    def each(self) -> list[Indices]:
        return [self.vertices[a:b] for a, b in pairwise(self.starts.tolist())]

    def turning(self, places: Values) -> Values:
        """Return each cycle's total absolute turning, and its number of loops."""
        z, following = places @ [1, 1j], np.arange(1, len(places) + 1)
        following[self.starts[1:] - 1] = self.starts[:-1]
        steps, counts = z[following] - z, counts_of(self.firsts)
        angles = np.abs(np.angle(steps[following] * steps.conj()))
        cycles = np.arange(len(counts)).repeat(counts_of(self.starts[self.firsts]))
        return np.column_stack([np.bincount(cycles, angles, len(counts)), counts])


def find_loops(
    edges: Indices,
    starts: Int64Array,
    locate: Callable[[Indices], Values],
    leftmost: bool,
) -> Loops:
    """Take the edges of several cycles, and what gives the coordinates of vertices."""
    keys = as_c_array(edges[:, ::-1], "<i4").view("<i8").ravel()  # by tail, then head
    sort_runs(keys, starts[:-1], starts[1:])
    edges = as_c_array(keys.view("<i4").reshape(-1, 2)[:, ::-1], np.int32)
    vertices, used = np.empty(len(edges), np.int32), np.zeros(len(edges), bool)
    loops = Loops(vertices, np.zeros(len(edges) + 1, np.int64), 0 * starts)
    _walk(edges, starts, locate(edges), 1.0 if leftmost else -1.0, used, loops)
    return Loops(vertices, loops.starts[: loops.firsts[-1] + 1], loops.firsts)


@compiled
def _walk(
    edges: Indices,
    starts: Int64Array,
    places: Values,
    turn: float,
    used: Flags,
    loops: Loops,
) -> None:
    n_walked = n_loops = 0
    for cycle in range(len(starts) - 1):
        first, stop = starts[cycle], starts[cycle + 1]
        for start in range(first, stop):
            edge = start
            while not used[edge]:
                used[edge], loops.vertices[n_walked] = True, edges[edge, 0]
                n_walked += 1
                best, head = -1, edges[edge, 1]
                other = first + count_below(edges[first:stop, 0], head, False)
                while other < stop and edges[other, 0] == head:
                    is_free = other == start or not used[other]
                    if is_free and (
                        best < 0 or _is_sharper(places, edge, other, best, turn)
                    ):
                        best = other
                    other += 1
                edge = best
            n_loops += n_walked > loops.starts[n_loops]
            loops.starts[n_loops] = n_walked
        loops.firsts[cycle + 1] = n_loops


@helper
def _is_sharper(places: Values, edge: int, a: int, b: int, turn: float) -> bool:
    """Tell whether, after `edge`, a turns farther to the chosen side than b does."""
    tail = (places[edge, 0, 0], places[edge, 0, 1], 0.0, 0.0)
    head = (places[edge, 1, 0], places[edge, 1, 1], 0.0, 0.0)
    tip_a = (places[a, 1, 0], places[a, 1, 1], 0.0, 0.0)
    tip_b = (places[b, 1, 0], places[b, 1, 1], 0.0, 0.0)
    if tip_a == tail or tip_b == tail:  # turning back is the last resort
        return tip_b == tail
    side_a = turn * np.sign(orientation_2d((tail, head, tip_a), np.inf))
    side_b = turn * np.sign(orientation_2d((tail, head, tip_b), np.inf))
    if side_a != side_b:
        return side_a > side_b
    return turn * orientation_2d((head, tip_b, tip_a), np.inf) > 0


_SIDES_PER_CALL = 4_000_000  # between two calls, Python can take a Ctrl-C


def count_components(
    sides: tuple[Indices, Indices, Indices], layout: Layout, regions: Indices
) -> Values:
    """Take the sides' corners, where they leave, and their offsets in the layout."""
    corners, leaves, offsets = sides
    starts, stops = offsets[layout.firsts[regions]], offsets[layout.places[regions] + 1]
    used = corners[starts.min() : stops.max()]
    up, visits = np.full((2, used.max(initial=0) + 1), -1, np.int32)
    counts = np.zeros(len(regions))
    calls = (stops - starts).cumsum() // _SIDES_PER_CALL
    for part in np.split(np.arange(len(regions)), np.flatnonzero(np.diff(calls)) + 1):
        _count(part, regions, starts, stops, corners, leaves, up, visits, counts)
    return counts


@compiled
def _count(
    part: Int64Array,
    regions: Indices,
    starts: Indices,
    stops: Indices,
    corners: Indices,
    leaves: Indices,
    up: Indices,
    visits: Indices,
    counts: Values,
) -> None:
    for i in part:
        for side in range(starts[i], stops[i]):
            if not lies_above(leaves[side], regions[i]):
                continue
            for k in range(corners.shape[1]):
                vertex = corners[side, k]
                if visits[vertex] != i:
                    visits[vertex], up[vertex] = i, ALONE
                    counts[i] += 1
                a, b = find(up, corners[side, 0]), find(up, vertex)
                if a != b:
                    unite(up, a, b)
                    counts[i] -= 1
