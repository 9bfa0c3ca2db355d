"""The order in which points enter a triangulation.

Random order bounds the expected work, and spatial order makes each point's search
short. The biased randomized order of Amenta, Choi and Rote has both: rounds that
grow geometrically, each a random subset that runs along a Hilbert curve.
"""

import math
from functools import cache

import numpy as np

from .arrays import scrambled
from .jit import compiled, helper, unsigned
from .sorting import ranking, sort_runs
from .types import Indices, Int64Array, Values

_MOST_BITS = 27  # of a place on the curve


def insertion_order(vertices: Values, starts: Int64Array) -> Int64Array:
    """Order each sample's vertices, which come sorted by x, by their own numbers.

    Each axis is cut into boxes of equal counts, and equal values share a box. With
    equal widths, one far outlier would crowd all the other points into one box.
    """
    dimension, keys = vertices.shape[1], np.zeros(len(vertices), np.int64)
    for axis in range(dimension):
        column = vertices[:, axis].copy()
        order = ranking(column, starts) if axis else np.arange(len(keys))
        _add_boxes(
            column, order, starts, dimension, _spread_bits(dimension, axis), keys
        )
    _place_on_curve(_hilbert_steps(dimension), dimension, starts, keys)
    sort_runs(keys, starts[:-1], starts[1:])
    keys &= 0xFFFFFFFF
    return keys


@cache
def _hilbert_steps(dimension: int) -> Indices:
    """Tabulate the curve: for a state and an octant, its place + 2**D * the next state.

    A state is the corner at which the curve enters a box, and how far the axes are
    rotated there. The curve visits the octants in the order of the Gray code.
    """
    size = 1 << dimension

    def gray(k: int) -> int:
        return k ^ (k >> 1)

    def rotated(bits: int, turn: int) -> int:
        return (bits << turn | bits >> (dimension - turn)) % size

    steps = np.empty((dimension * size, size), np.int32)
    for turn, entry, place in np.ndindex(dimension, size, size):
        octant = entry ^ rotated(gray(place), turn)
        inner_entry = gray((place - 1) & ~1) if place else 0
        odd = (place - 1) | 1
        changed_axis = (gray(odd) ^ gray(odd + 1)).bit_length() - 1 if place else 0
        next_turn = (turn + changed_axis + 1) % dimension
        next_entry = entry ^ rotated(inner_entry, turn)
        state = next_turn * size + next_entry
        steps[turn * size + entry, octant] = place + size * state
    return steps.ravel()


@cache
def _spread_bits(dimension: int, axis: int) -> Int64Array:
    """For each box along an axis, its number with D - 1 zeros after every bit."""
    bits = np.arange(_MOST_BITS // dimension)
    digits = np.arange(1 << len(bits))[:, None] >> bits & 1
    return (digits << dimension * bits + axis).sum(axis=1)


@helper
def _levels_and_rounds(count: int, dimension: int) -> tuple[int, int]:
    n_bits = math.frexp(float(count))[1]
    n_levels = min(n_bits // dimension + 1, _MOST_BITS // dimension)
    return n_levels, max(n_bits - 3, 0) // 3


@compiled
def _add_boxes(
    column: Values,
    order: Int64Array,
    starts: Int64Array,
    dimension: int,
    spread: Int64Array,
    keys: Int64Array,
) -> None:
    """Add to each vertex's key the bits of its box along one axis."""
    for sample in range(len(starts) - 1):
        own = order[starts[sample] : starts[sample + 1]]
        n_levels, _ = _levels_and_rounds(len(own), dimension)
        scale, box, previous = (1 << n_levels) / len(own), 0, -np.inf
        for place in range(len(own)):
            vertex = unsigned(own[place])
            box = int(place * scale) if column[vertex] > previous else box
            keys[vertex] |= spread[unsigned(box)]
            previous = column[vertex]


@compiled
def _place_on_curve(
    steps: Indices, dimension: int, starts: Int64Array, keys: Int64Array
) -> None:
    """Replace octants by the vertex's round, its place on the curve and its number."""
    for sample in range(len(starts) - 1):
        own = keys[starts[sample] : starts[sample + 1]]
        n_levels, n_rounds = _levels_and_rounds(len(own), dimension)
        for vertex in range(len(own)):
            # A fixed hash is random enough, and makes every run the same.
            key, noise = n_rounds, scrambled(vertex) >> 32
            while key and noise & 7 == 0:  # each round is an eighth of the next
                key, noise = key - 1, noise >> 3
            state, size = 0, 1 << dimension
            for level in range(n_levels - 1, -1, -1):
                octant = own[vertex] >> dimension * level & (size - 1)
                step = steps[unsigned(state + octant)]
                key, state = key << dimension | step & (size - 1), step & -size
            own[vertex] = key << 32 | vertex
