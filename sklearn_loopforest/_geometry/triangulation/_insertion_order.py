"""The order in which points enter a triangulation.

Random order bounds the expected work, and spatial order makes each point's search
short. The biased randomized order of Amenta, Choi and Rote has both: rounds that
grow geometrically, each a random subset that runs along a Hilbert curve.
"""

from functools import cache

import numpy as np

from ..._compile import compiled, index_mask, ranking, unsigned, wide
from ..._types import Indices, Longs, Values


def insertion_order(vertices: Values) -> Longs:
    """Order vertices that are sorted by their first coordinate."""
    n, dimension = vertices.shape
    levels = min(n.bit_length() // dimension + 1, 27 // dimension)
    # Ranks stand in for coordinates, or one far outlier would crowd all the other
    # points into one box of the curve.
    keys = np.zeros(n, np.int64)
    for axis in range(dimension):
        order = ranking(vertices[:, axis].copy()) if axis else np.arange(n)
        _add_boxes(vertices, axis, order, _spread_bits(dimension, levels), keys)
    _sort_keys(_hilbert_steps(dimension), dimension, levels, n.bit_length(), keys)
    keys.sort()
    keys &= index_mask(n)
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
        steps[turn * size + entry, octant] = place + size * (
            next_turn * size + next_entry
        )
    return steps.ravel()


@cache
def _spread_bits(dimension: int, levels: int) -> Longs:
    """For each box along an axis, its number with D - 1 zeros after every bit."""
    bits = np.arange(levels)
    return ((np.arange(1 << levels)[:, None] >> bits & 1) << dimension * bits).sum(
        axis=1
    )


@compiled
def _add_boxes(
    vertices: Values, axis: int, order: Longs, spread: Longs, octants: Longs
) -> None:
    """Cut an axis into boxes of equal counts, and add their bits to the octants.

    Equal values share a box.
    """
    box, previous, scale = 0, -np.inf, len(spread) / len(order)
    for rank in range(len(order)):
        value = vertices[order[rank], axis]
        box = int(rank * scale) if value > previous else box
        octants[order[rank]] |= spread[box] << axis
        previous = value


@compiled
def _sort_keys(
    steps: Indices, dimension: int, levels: int, index_bits: int, keys: Longs
) -> None:
    """Replace octants by the vertex's round, its place on the curve and its number."""
    n_rounds = max(index_bits - 3, 0) // 3
    for vertex in range(len(keys)):
        # A fixed hash is random enough, and makes every run the same.
        noise = wide(vertex + 1) * 0x2545F4914F6CDD1D
        noise = ((noise ^ (noise >> 29)) * 0x5851F42D4C957F2D) >> 32
        key = n_rounds
        while key and noise & 7 == 0:  # each round is an eighth of the next
            key, noise = key - 1, noise >> 3
        state, size = 0, 1 << dimension
        for level in range(levels - 1, -1, -1):
            octant = keys[vertex] >> dimension * level & (size - 1)
            step = steps[unsigned(state + octant)]
            key, state = key << dimension | step & (size - 1), step & -size
        keys[vertex] = key << index_bits | vertex
