"""The angles by which cycles in the plane bend, at chosen scales.

Only the angles at the quantiles are ever needed. So the others are sorted as *bends*,
which rise from -2 to 2 as the angle does from -π to π, and cost one division.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import count_below, rows_of, square_of, times
from .jit import compiled, helper, unsigned
from .loops import Loops
from .sorting import ranking
from .types import ComplexArray, Int64Array, Values

_TIED = 1e-9
_PIECES = 32  # Edges are cut into pieces of at most the cycle's radius over this.


class _Edges(NamedTuple):
    """The edges of some loops, or the pieces into which those are cut."""

    places: ComplexArray  # of an edge's tail, or of a piece's middle
    walked: Values  # how far that is along its loop
    lengths: Values

    @classmethod
    def with_room(cls, count: int) -> "_Edges":
        return cls(np.empty(count, complex), np.empty(count), np.empty(count))


def bend_quantiles(
    loops: Loops, places: Values, wanted: Sequence[tuple[float, float]], tip: float
) -> Values:
    """Return for each cycle the wanted angles, each given by its step and quantile.

    `places` has the vertices' coordinates. Opposite chords give the angle `tip`.
    """
    step_of, quantiles = np.transpose(wanted)
    steps = sorted({step for step, _ in wanted})
    edges = _Edges(places.view(complex).ravel(), *np.empty((2, len(places))))
    directions, radii = np.empty(len(places), complex), np.empty(len(loops.firsts) - 1)
    starts = np.zeros(len(loops.starts), np.int64)  # of each loop's pieces
    _measure_edges(loops, edges, directions, radii, starts)
    pieces, bends = _Edges.with_room(starts[-1]), np.empty((len(steps), starts[-1]))
    reaches = np.outer(radii, steps)
    _cut_edges(loops, edges, directions, radii, pieces)
    _find_bends(loops, edges, directions, starts, pieces, reaches, tip, bends)
    values, starts = np.empty((len(radii), len(wanted))), starts[loops.firsts]
    room = np.empty((2, starts[-1]))
    for step, own in zip(steps, bends, strict=True):
        (columns,) = (step_of == step).nonzero()
        order, found = ranking(own, starts), np.empty((len(radii), len(columns)))
        levels = quantiles[columns]
        _find_quantiles(own, pieces.lengths, order, starts, room, levels, found)
        values[:, columns] = found
    return values


@compiled
def _measure_edges(
    loops: Loops,
    edges: _Edges,
    directions: ComplexArray,
    radii: Values,
    starts: Int64Array,
) -> None:
    """Move each cycle to the origin, and fill the rest. The radii are the cycles'."""
    path = edges.places
    for cycle in range(len(radii)):
        total, mean, squares = 0.0, 0j, 0.0
        first, stop = loops.firsts[cycle], loops.firsts[cycle + 1]
        own = path[loops.starts[first] : loops.starts[stop]]
        for i in range(len(own) - 1, -1, -1):
            own[i] -= own[0]
        for loop in rows_of(loops.firsts, cycle):
            first, stop, walked = loops.starts[loop], loops.starts[loop + 1], 0.0
            for i in rows_of(loops.starts, loop):
                step = path[i + 1 if i + 1 < stop else first] - path[i]
                length = edges.lengths[i] = math.sqrt(square_of(step))
                directions[i] = times(step, 1 / length if length else 0.0)
                edges.walked[i], walked = walked, walked + length
                middle = path[i] + times(step, 0.5)
                total, mean = total + length, mean + times(middle, length)
                squares += length * (square_of(middle) + length * length / 12)
        radii[cycle] = math.sqrt(squares / total - square_of(times(mean, 1 / total)))
        for loop in rows_of(loops.firsts, cycle):
            starts[loop + 1] = starts[loop]
            for i in rows_of(loops.starts, loop):
                starts[loop + 1] += _count_pieces(edges.lengths[i], radii[cycle])


@helper
def _count_pieces(length: float, radius: float) -> int:
    return max(math.ceil(_PIECES * length / radius - 1e-9), 0)


@compiled
def _cut_edges(
    loops: Loops, edges: _Edges, directions: ComplexArray, radii: Values, pieces: _Edges
) -> None:
    piece = 0
    for cycle in range(len(radii)):
        first, stop = loops.firsts[cycle], loops.firsts[cycle + 1]
        for i in range(loops.starts[first], loops.starts[stop]):
            count = _count_pieces(edges.lengths[i], radii[cycle])
            for k in range(count):
                length = pieces.lengths[piece] = edges.lengths[i] / count
                middle = (k + 0.5) * length
                pieces.walked[piece] = edges.walked[i] + middle
                pieces.places[piece] = edges.places[i] + times(directions[i], middle)
                piece += 1


@helper
def _bend_of(turn: complex, tip: float) -> float:
    size = abs(turn.real) + abs(turn.imag)
    bend = math.copysign(1 - turn.real / size, turn.imag) if size else 0.0
    return math.copysign(2, tip) if abs(bend) > 2 - _TIED else bend


@helper
def _angle_of(bend: float) -> float:
    x = 1 - abs(bend)
    return math.copysign(math.atan2(1 - abs(x), x), bend)


@compiled
def _find_bends(
    loops: Loops,
    edges: _Edges,
    directions: ComplexArray,
    starts: Int64Array,
    pieces: _Edges,
    reaches: Values,
    tip: float,
    bends: Values,
) -> None:
    """Write each piece's bend at each step, or infinity if its loop is left out."""
    for cycle, row in np.ndindex(reaches.shape):
        reach = reaches[cycle, row]
        for loop in rows_of(loops.firsts, cycle):
            own = slice(loops.starts[loop], loops.starts[loop + 1])
            path, walked, along = edges.places[own], edges.walked[own], directions[own]
            length, behind, ahead = walked[-1] + edges.lengths[own][-1], 0, 0
            if length <= 3 * reach:
                bends[row, starts[loop] : starts[loop + 1]] = np.inf
                continue
            for piece in rows_of(starts, loop):
                here, at = pieces.places[piece], pieces.walked[piece]
                back, on = at - reach + length * (at < reach), at + reach
                on -= length * (on >= length)
                behind = _edge_at(walked, back, behind)
                ahead = _edge_at(walked, on, ahead)
                tail = path[behind] + times(along[behind], back - walked[behind])
                head = path[ahead] + times(along[ahead], on - walked[ahead])
                turn = (head - here) * (here - tail).conjugate()
                bends[row, piece] = _bend_of(turn, tip)


@helper
def _edge_at(walked: Values, at: float, edge: int) -> int:
    """Find the edge that is so far along a loop. Search onwards from `edge`."""
    last = len(walked) - 1
    edge = edge if walked[unsigned(edge)] <= at else 0
    edge = min(edge + (walked[unsigned(min(edge + 1, last))] <= at), last)  # most often
    while edge < last and walked[unsigned(edge + 1)] <= at:
        edge += 1
    return unsigned(edge)


@compiled
def _find_quantiles(
    bends: Values,
    weights: Values,
    order: Int64Array,
    starts: Int64Array,
    room: Values,
    quantiles: Values,
    out: Values,
) -> None:
    """Place each angle at the middle of its share of the length, and interpolate."""
    ranked, middles = room[0], room[1]
    for cycle in range(len(out)):
        pieces = order[starts[cycle] : starts[cycle + 1]]
        count, total = _line_up(bends, weights, pieces, ranked, middles)
        for column in range(len(quantiles)):
            target = quantiles[column] * total
            after = count_below(middles[:count], target, False)
            value = _angle_of(ranked[max(after - 1, 0)]) if count else 0.0
            if 0 < after < count:
                place, gap = middles[after - 1], middles[after] - middles[after - 1]
                value += (_angle_of(ranked[after]) - value) * (target - place) / gap
            out[cycle, column] = value


@helper
def _line_up(
    bends: Values, weights: Values, pieces: Int64Array, ranked: Values, middles: Values
) -> tuple[int, float]:
    """List the bends in order, with their places. Return their count and total length.

    Pieces of one bend get equal lengths, since only rounding orders them.
    """
    start, done, total = 0, 0.0, 0.0
    for k in range(len(pieces)):
        ranked[k] = bends[unsigned(pieces[k])]
    count = count_below(ranked[: len(pieces)], np.inf, False)
    for k in range(count):
        total += weights[unsigned(pieces[k])]
        if k + 1 == count or ranked[k + 1] >= ranked[unsigned(start)] + _TIED:
            share = total / (k + 1 - start)
            for j in range(unsigned(start), unsigned(k + 1)):
                middles[j] = done + (j - start + 0.5) * share
            start, done, total = k + 1, done + total, 0.0
    return count, done
