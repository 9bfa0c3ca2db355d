"""The order in which points enter a triangulation.

Random order bounds the expected work, and spatial order makes each point's search
short. The biased randomized order of Amenta, Choi and Rote has both: rounds that
grow geometrically, each a random subset that runs along a Hilbert curve.
"""

from functools import cache

import numpy as np

from .._utils._arrays import index_mask, ranking
from .._utils._jit import compiled
from .._utils._types import Indices, Longs, Values


def insertion_order(vertices: Values) -> Longs:
    """Order vertices that are sorted by their first coordinate."""
    n, dimension = vertices.shape
    levels = min(n.bit_length() // dimension + 1, 27 // dimension)
    # Ranks stand in for coordinates, or one far outlier would crowd all the other
    # points into one box of the curve.
    boxes = np.empty((dimension, n), np.int32)
    for axis in range(dimension):
        order = ranking(vertices[:, axis].copy()) if axis else np.arange(n)
        _rank_boxes(vertices, axis, order, levels, boxes)
    keys = np.empty(n, np.int64)
    _sort_keys(boxes, levels, _hilbert_steps(dimension), n.bit_length(), keys)
    keys.sort()
    keys &= index_mask(n)
    return keys


@cache
def _hilbert_steps(dimension: int) -> Indices:
    """Tabulate the curve: for a state and an octant, its place and the next state.

    A state is the corner at which the curve enters a box, and how far the axes are
    rotated there. The curve visits the octants in the order of the Gray code.
    """
    size = 1 << dimension

    def gray(k: int) -> int:
        return k ^ (k >> 1)

    def rotated(bits: int, turn: int) -> int:
        return (bits << turn | bits >> (dimension - turn)) % size

    steps = np.empty((dimension * size, size, 2), np.int32)
    for turn, entry, place in np.ndindex(dimension, size, size):
        octant = entry ^ rotated(gray(place), turn)
        inner_entry = gray((place - 1) & ~1) if place else 0
        odd = (place - 1) | 1
        changed_axis = (gray(odd) ^ gray(odd + 1)).bit_length() - 1 if place else 0
        next_turn = (turn + changed_axis + 1) % dimension
        next_entry = entry ^ rotated(inner_entry, turn)
        steps[turn * size + entry, octant] = place, next_turn * size + next_entry
    return steps


@compiled
def _rank_boxes(
    vertices: Values, axis: int, order: Longs, levels: int, boxes: Indices
) -> None:
    """Cut an axis into 2**levels boxes of equal counts. Equal values share a box."""
    box, previous, scale = 0, -np.inf, (1 << levels) / len(order)
    for rank in range(len(order)):
        value = vertices[order[rank], axis]
        box = int(rank * scale) if value > previous else box
        boxes[axis, order[rank]], previous = box, value


@compiled
def _sort_keys(
    boxes: Indices, levels: int, steps: Indices, index_bits: int, keys: Longs
) -> None:
    """Pack each vertex's round, its place on the curve and its number."""
    dimension, n = boxes.shape
    n_rounds = max(index_bits - 3, 0) // 3
    for vertex in range(n):
        # A fixed hash is random enough, and makes every run the same.
        noise = (vertex + 1) * 0x2545F4914F6CDD1D
        noise = ((noise ^ (noise >> 29)) * 0x5851F42D4C957F2D) >> 32
        key = 0
        for earlier in range(1, n_rounds + 1):  # each is an eighth of the next
            key += noise & ((1 << 3 * earlier) - 1) != 0
        state = 0
        for level in range(levels - 1, -1, -1):
            octant = 0
            for axis in range(dimension):
                octant |= (boxes[axis, vertex] >> level & 1) << axis
            key = key << dimension | steps[state, octant, 0]
            state = steps[state, octant, 1]
        keys[vertex] = key << index_bits | vertex
