"""The order in which points enter a triangulation.

Random order bounds the expected work, and spatial order makes each point's search
short. The biased randomized order of Amenta, Choi and Rote has both: rounds that
grow geometrically, each a random subset that runs along a Hilbert curve.
"""

from functools import cache

import numpy as np

from ..._compile import compiled, helper, ranking, unsigned, wide
from ..._types import Indices, Longs, Values


def insertion_order(vertices: Values) -> Longs:
    """Order vertices that are sorted by x. Return keys whose last 32 bits name them."""
    n, dimension = vertices.shape
    levels = min(n.bit_length() // dimension + 1, 27 // dimension)
    # Ranks stand in for coordinates, or one far outlier would crowd all the other
    # points into one box of the curve.
    orders = tuple([ranking(vertices[:, axis].copy()) for axis in range(1, dimension)])
    tables = _spread_bits(dimension, levels), _hilbert_steps(dimension)
    keys = np.empty(n, np.int64)
    _write_keys(vertices, orders, *tables, levels, n.bit_length(), keys)
    keys.sort()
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
def _write_keys(
    vertices: Values,
    orders: tuple[Longs, ...],
    spread: Longs,
    steps: Indices,
    levels: int,
    index_bits: int,
    keys: Longs,
) -> None:
    """Cut each axis into boxes of equal counts, and place the boxes on the curve.

    `orders` ranks the vertices along all axes but the first. Equal values share a box.
    """
    scale = len(spread) / len(keys)
    for axis in range(len(orders) + 1):
        order, box, previous = orders[max(axis - 1, 0)], 0, -np.inf
        for rank in range(len(keys)):
            vertex = order[rank] if axis else rank
            box = int(rank * scale) if vertices[vertex, axis] > previous else box
            keys[vertex] = (keys[vertex] if axis else 0) | spread[box] << axis
            previous = vertices[vertex, axis]
    _sort_keys(steps, len(orders) + 1, levels, index_bits, keys)


@helper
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
        keys[vertex] = key << 32 | vertex
