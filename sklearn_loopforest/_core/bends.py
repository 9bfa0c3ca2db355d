"""The angles by which cycles in the plane bend, at chosen scales.

Only the angles at the quantiles are ever needed. So the others are sorted as *bends*,
which rise from -2 to 2 as the angle does from -π to π, and cost one division.
"""

import math

import numpy as np

from .arrays import count_below
from .jit import compiled, helper, unsigned
from .sorting import ranking
from .types import ComplexArray, Int64Array, Values

_TIED = 1e-9
_PIECES = 32  # Edges are cut into pieces of at most the cycle's radius over this.


def bend_quantiles(
    path: ComplexArray,
    ends: Int64Array,
    steps: Values,
    step_of: Int64Array,
    quantiles: Values,
    tip: float,
) -> Values:
    """Return each quantile of the angles at its step. Opposite chords give `tip`.

    Loop k of the path ends before `ends[k]`, with a copy of its first vertex.
    """
    walked, values = np.empty(len(path)), np.empty(len(quantiles))
    radius, n_pieces = _walk(path, ends, walked)
    shape = len(steps), n_pieces
    bends, weights = np.empty(shape), np.empty(shape)
    _find_bends(path, ends, walked, radius, steps, tip, bends, weights)
    order = ranking(bends.ravel(), n_pieces * np.arange(len(steps) + 1))
    ranked, middles = np.empty(n_pieces), np.empty(n_pieces)
    by_step = order.reshape(shape)
    _find_quantiles(
        bends.ravel(),
        weights.ravel(),
        by_step,
        ranked,
        middles,
        step_of,
        quantiles,
        values,
    )
    return values


@compiled
def _walk(path: ComplexArray, ends: Int64Array, walked: Values) -> tuple[float, int]:
    """Note how far each vertex is along its loop. Return the radius, and the pieces."""
    total, mean, squares, start = 0.0, 0j, 0.0, 0
    for end in ends:
        walked[start] = 0.0
        for i in range(start + 1, end):
            length = math.sqrt(_square(path[i] - path[i - 1]))
            middle = (path[i] + path[i - 1]) / 2
            middle -= path[0]
            walked[i] = walked[i - 1] + length
            total += length
            mean += length * middle
            squares += length * (_square(middle) + length * length / 12)
        start = end
    radius, n_pieces = math.sqrt(squares / total - _square(mean / total)), 0
    for i in range(1, len(path)):
        n_pieces += _count_pieces(walked[i] - walked[i - 1], radius)
    return radius, n_pieces


@helper
def _count_pieces(length: float, radius: float) -> int:
    return max(math.ceil(_PIECES * length / radius - 1e-9), 0)


@helper
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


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
    path: ComplexArray,
    ends: Int64Array,
    walked: Values,
    radius: float,
    steps: Values,
    tip: float,
    bends: Values,
    weights: Values,
) -> None:
    """Write each piece's bend and length. Pieces that are left out have no length."""
    for row in range(len(steps)):
        reach, start, piece = steps[row] * radius, 0, 0
        for end in ends:
            loop, along = path[start:end], walked[start:end]
            behind = ahead = 0
            start = end
            for i in range(len(loop) - 1 if along[-1] > 3 * reach else 0):
                length = along[i + 1] - along[i]
                count = _count_pieces(length, radius)
                for k in range(count):
                    share = (k + 0.5) / count
                    here = _between(loop, i, share)
                    at = along[i] + share * length
                    tail, behind = _point_at(loop, along, at - reach, behind)
                    head, ahead = _point_at(loop, along, at + reach, ahead)
                    turn = (head - here) * (here - tail).conjugate()
                    bends[row, piece] = _bend_of(turn, tip)
                    weights[row, piece] = length / count
                    piece += 1
        for k in range(piece, bends.shape[1]):
            bends[row, k], weights[row, k] = np.inf, 0.0


@helper
def _between(loop: ComplexArray, edge: int, share: float) -> complex:
    tail, head = loop[unsigned(edge)], loop[unsigned(edge + 1)]
    step = head - tail
    return tail + complex(share * step.real, share * step.imag)


@helper
def _point_at(
    loop: ComplexArray, along: Values, at: float, edge: int
) -> tuple[complex, int]:
    """Find the point so far along a loop, and its edge. Search onwards from `edge`."""
    at += along[-1] if at < 0 else -along[-1] if at >= along[-1] else 0.0
    edge = edge if along[unsigned(edge)] <= at else 0
    while edge < len(loop) - 2 and along[unsigned(edge + 1)] <= at:
        edge += 1
    begin, end = along[unsigned(edge)], along[unsigned(edge + 1)]
    return _between(loop, edge, (at - begin) / (end - begin)), edge


@compiled
def _find_quantiles(
    bends: Values,
    weights: Values,
    order: Int64Array,
    ranked: Values,
    middles: Values,
    step_of: Int64Array,
    quantiles: Values,
    out: Values,
) -> None:
    """Place each angle at the middle of its share of the length, and interpolate."""
    for row in range(len(order)):
        count, total = _line_up(bends, weights, order[row], ranked, middles)
        for column in range(len(out)):
            if step_of[column] != row:
                continue
            target = quantiles[column] * total
            after = count_below(middles[:count], target, False)
            value = _angle_of(ranked[max(after - 1, 0)]) if count else 0.0
            if 0 < after < count:
                place, gap = middles[after - 1], middles[after] - middles[after - 1]
                value += (_angle_of(ranked[after]) - value) * (target - place) / gap
            out[column] = value


@helper
def _line_up(
    bends: Values, weights: Values, pieces: Int64Array, ranked: Values, middles: Values
) -> tuple[int, float]:
    """List the bends in order, with their places. Return their count and total length.

    Pieces of one bend get equal lengths, since only rounding orders them.
    """
    start, done = 0, 0.0
    while start < len(pieces) and weights[pieces[start]] > 0:
        stop, total, limit = start, 0.0, bends[pieces[start]] + _TIED
        while stop < len(pieces) and bends[unsigned(pieces[stop])] < limit:
            total += weights[unsigned(pieces[stop])]
            stop += 1
        share = total / (stop - start)
        for k in range(start, stop):
            ranked[k] = bends[unsigned(pieces[k])]
            middles[k] = done + (k - start + 0.5) * share
        start, done = stop, done + total
    return start, done
