"""The order in which points enter a triangulation.

Random order bounds the expected work, and spatial order makes each point's search
short. The biased randomized order of Amenta, Choi and Rote has both: rounds that
grow geometrically, each a random subset that runs along a Hilbert curve.
"""

from functools import cache, lru_cache

import numpy as np

from ..._compile import helper, rank, sort, unsigned, wide
from ..._types import Fields, Indices, Longs, Values


@lru_cache(1024)
def curve_for(n: int, dimension: int) -> Fields:
    """Return the Hilbert curve for so many vertices, as `write_order` takes it."""
    levels = min(n.bit_length() // dimension + 1, 27 // dimension)
    n_rounds = max(n.bit_length() - 3, 0) // 3
    return _spread_bits(dimension, levels), _hilbert_steps(dimension), levels, n_rounds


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


@helper
def write_order(vertices: Values, curve: Fields, spare: Longs, keys: Longs) -> None:
    """Order vertices that are sorted by x. The last 32 bits of each key name one.

    Each axis is cut into boxes of equal counts, and equal values share a box. With
    equal widths, one far outlier would crowd all the other points into one box.
    """
    spread, steps, levels, n_rounds = curve
    scale = len(spread) / len(keys)
    for axis in range(vertices.shape[1]):
        if axis:
            rank(vertices[:, axis], spare)
        box, previous = 0, -np.inf
        for place in range(len(keys)):
            vertex = spare[place] if axis else place
            box = int(place * scale) if vertices[vertex, axis] > previous else box
            keys[vertex] = (keys[vertex] if axis else 0) | spread[box] << axis
            previous = vertices[vertex, axis]
    _place_on_curve(steps, vertices.shape[1], levels, n_rounds, keys)
    sort(keys, 0, len(keys))


@helper
def _place_on_curve(
    steps: Indices, dimension: int, levels: int, n_rounds: int, keys: Longs
) -> None:
    """Replace octants by the vertex's round, its place on the curve and its number."""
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
