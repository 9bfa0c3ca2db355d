"""How a cycle in the plane bends, at a chosen scale."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from .._compile import compiled, helper
from .._cycles import Geometry
from .._types import Complexes, Indices, Longs, Values, owned
from .._utils import check_real, refuse
from ..complexes import Space
from ._base import Pass, Tabulated, Together
from ._rounding import without_rounding

_PIECES = 32  # Edges are cut into pieces of at most the cycle's radius over this.


class Turning(Tabulated):
    """A quantile of the angles by which a 2D cycle bends at one scale.

    Let h be `step` times the cycle's root mean square radius. At each point of the
    cycle, the angle goes from the chord that arrives from h behind to the chord that
    leaves for h ahead. It is positive where the interior is convex, and on a circle it
    is `step`. Loops no longer than 3h are left out, and without any the result is 0.

    This walks along each cycle, so it is meant for :class:`OutlineProfile`. On the many
    cycles of all holes it is slow.

    Parameters
    ----------
    step : float
        The scale, a positive multiple of the cycle's radius.
    quantile : float
        From 0 to 1, by length along the cycle.
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.datasets import make_circle
    >>> from sklearn_loopforest.functionals import Turning
    >>> circle = persistence_forest(make_circle(noise=0, random_state=0)).outline(1)
    >>> round(Turning(0.5, 0.9)(circle), 3)
    0.5
    """

    _lf_dimensions = (2,)

    def __init__(
        self,
        step: float,
        quantile: float,
        *,
        signed: bool | None = None,
        name: str | None = None,
    ) -> None:
        self.step = step
        self.quantile = quantile
        self.signed = signed
        self.name = name

    def _lf_check(self, space: Space | None) -> None:
        check_real(self, "step", 1e-6)
        check_real(self, "quantile")
        if not 0 <= self.quantile <= 1:
            raise refuse(self, "quantile", "from 0 to 1")
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return f"{super()._lf_stem()}_{self.step:g}_{self.quantile:g}"

    def _lf_together(self, space: Space) -> Together:
        return _turning_pass


def _turning_pass(members: Sequence[Turning], rows: Longs, signed: bool) -> Pass:
    """Let all the quantiles of one step share their angles."""
    steps, step_of = np.unique([float(m.step) for m in members], return_inverse=True)
    quantiles = owned([member.quantile for member in members])
    return partial(_measure, steps, step_of, quantiles, rows, signed)


def _measure(
    steps: Values,
    step_of: Longs,
    quantiles: Values,
    rows: Longs,
    signed: bool,
    geometry: Geometry,
    regions: Indices,
    out: Values,
) -> None:
    values = np.empty(len(rows))
    # At a tendril's tip the chords are opposite. A hole turns right there.
    tip = -math.pi if geometry.keeps_left else math.pi
    for column, region in enumerate(regions.tolist()):
        loops = geometry.loops(region, signed)
        closed = np.concatenate([part for loop in loops for part in (loop, loop[:1])])
        path = geometry.complex.coordinates(closed).view(np.complex128)[:, 0]
        ends, walked = np.cumsum([len(loop) + 1 for loop in loops]), np.empty(len(path))
        radius, n_pieces = _walk(path, ends, walked)
        angles, weights = np.empty((2, len(steps), n_pieces))
        for k, step in enumerate(steps.tolist()):
            _find_angles(path, ends, walked, radius, step, tip, angles[k], weights[k])
        order = angles.argsort()
        _share_among_ties(angles, weights, order)
        _find_quantiles(angles, weights, order, step_of, quantiles, values)
        same_region = np.full(len(values), region, np.int32)
        out[rows, column] = without_rounding(values, geometry, same_region)


@compiled
def _walk(path: Complexes, ends: Longs, walked: Values) -> tuple[float, int]:
    """Note how far each vertex is along its loop. Return the radius, and the pieces.

    Loop k ends before `ends[k]`, with a copy of its first vertex.
    """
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
    path: Complexes,
    ends: Longs,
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
    loop: Complexes, along: Values, at: float, edge: int
) -> tuple[complex, int]:
    """Find the point so far along a loop, and its edge. Search onwards from `edge`."""
    at += along[-1] if at < 0 else -along[-1] if at >= along[-1] else 0.0
    edge = edge if along[edge] <= at else 0
    while edge < len(loop) - 2 and along[edge + 1] <= at:
        edge += 1
    share = (at - along[edge]) / (along[edge + 1] - along[edge])
    return loop[edge] + share * (loop[edge + 1] - loop[edge]), edge


@compiled
def _share_among_ties(angles: Values, weights: Values, order: Longs) -> None:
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
    order: Longs,
    step_of: Longs,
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
