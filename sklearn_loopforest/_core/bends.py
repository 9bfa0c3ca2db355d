"""The angles by which cycles in the plane bend, at chosen scales."""

import math

import numpy as np

from .jit import compiled, helper
from .types import ComplexArray, Int64Array, Values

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
    angles, weights = np.empty((2, len(steps), n_pieces))
    for k, step in enumerate(steps.tolist()):
        _find_angles(path, ends, walked, radius, step, tip, angles[k], weights[k])
    order = angles.argsort()
    _share_among_ties(angles, weights, order)
    _find_quantiles(angles, weights, order, step_of, quantiles, values)
    return values


@compiled
def _walk(path: ComplexArray, ends: Int64Array, walked: Values) -> tuple[float, int]:
    """Note how far each vertex is along its loop. Return the radius, and the pieces."""
    total, mean, squares, start = 0.0, 0j, 0.0, 0
    for end in ends:
        walked[start] = 0.0
        for i in range(start + 1, end):
            length, middle = abs(path[i] - path[i - 1]), (path[i] + path[i - 1]) / 2
            middle -= path[0]
            walked[i] = walked[i - 1] + length
            total += length
            mean += length * middle
            squares += length * (abs(middle) ** 2 + length * length / 12)
        start = end
    radius, n_pieces = math.sqrt(squares / total - abs(mean / total) ** 2), 0
    for i in range(1, len(path)):
        n_pieces += _count_pieces(walked[i] - walked[i - 1], radius)
    return radius, n_pieces


@helper
def _count_pieces(length: float, radius: float) -> int:
    return max(math.ceil(_PIECES * length / radius - 1e-9), 0)


@compiled
def _find_angles(
    path: ComplexArray,
    ends: Int64Array,
    walked: Values,
    radius: float,
    step: float,
    tip: float,
    angles: Values,
    weights: Values,
) -> None:
    """Write each piece's angle and length. Pieces that are left out have no length."""
    reach, start, piece = step * radius, 0, 0
    for end in ends:
        loop, along = path[start:end], walked[start:end]
        behind = ahead = 0
        start = end
        for i in range(len(loop) - 1 if along[-1] > 3 * reach else 0):
            length = along[i + 1] - along[i]
            count = _count_pieces(length, radius)
            for k in range(count):
                share = (k + 0.5) / count
                here = loop[i] + share * (loop[i + 1] - loop[i])
                at = along[i] + share * length
                tail, behind = _point_at(loop, along, at - reach, behind)
                head, ahead = _point_at(loop, along, at + reach, ahead)
                turn = (head - here) * (here - tail).conjugate()
                angle = math.atan2(turn.imag, turn.real)
                angles[piece] = tip if abs(angle) > math.pi - 1e-9 else angle
                weights[piece] = length / count
                piece += 1
    for k in range(piece, len(angles)):
        angles[k], weights[k] = np.inf, 0.0


@helper
def _point_at(
    loop: ComplexArray, along: Values, at: float, edge: int
) -> tuple[complex, int]:
    """Find the point so far along a loop, and its edge. Search onwards from `edge`."""
    at += along[-1] if at < 0 else -along[-1] if at >= along[-1] else 0.0
    edge = edge if along[edge] <= at else 0
    while edge < len(loop) - 2 and along[edge + 1] <= at:
        edge += 1
    share = (at - along[edge]) / (along[edge + 1] - along[edge])
    return loop[edge] + share * (loop[edge + 1] - loop[edge]), edge


@compiled
def _share_among_ties(angles: Values, weights: Values, order: Int64Array) -> None:
    """Give pieces of one angle equal lengths, since only rounding orders them."""
    for row in range(len(angles)):
        pieces, start = order[row], 0
        while start < len(pieces):
            stop, total = start + 1, weights[row, pieces[start]]
            limit = angles[row, pieces[start]] + 1e-9
            while stop < len(pieces) and angles[row, pieces[stop]] < limit:
                total += weights[row, pieces[stop]]
                stop += 1
            for k in range(start, stop):
                weights[row, pieces[k]] = total / (stop - start)
            start = stop


@compiled
def _find_quantiles(
    angles: Values,
    weights: Values,
    order: Int64Array,
    step_of: Int64Array,
    quantiles: Values,
    out: Values,
) -> None:
    """Place each angle at the middle of its share of the length, and interpolate."""
    for column in range(len(out)):
        row, total = step_of[column], 0.0
        for weight in weights[row]:
            total += weight
        target, done, place, value = quantiles[column] * total, 0.0, -1.0, 0.0
        for piece in order[row]:
            angle, weight = angles[row, piece], weights[row, piece]
            if weight == 0:
                break
            middle = done + weight / 2
            if middle >= target and place >= 0:
                value += (angle - value) * (target - place) / (middle - place)
                break
            done, place, value = done + weight, middle, angle
            if middle >= target:
                break
        out[column] = value
