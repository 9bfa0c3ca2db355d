"""Functionals of how the cycle hangs together and how it bends."""

import math
from functools import partial

import numpy as np

from .._core.arrays import Values
from .._utils import check_real, refuse
from ..complexes import Space
from ._base import Formula, Invariant, Traits
from ._quantities import Cycles, Quantity, bend, component_count, turning_and_loops


class ExcessComponents(Formula):
    """The number of the cycle's components, joined at vertices, minus 1.

    It counts the islands in a hole. Signed, it leaves out those that a bridge ties
    to the outer wall. In 2D the cost is near-linear. Above, each cycle is visited
    afresh, so the cost is the total size of all interiors, at worst quadratic.

    Parameters
    ----------
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import ExcessComponents
    >>> ring = np.zeros((5, 5))
    >>> ring[1:4, 1:4] = 1
    >>> ring[2, 2] = 0
    >>> ExcessComponents()(persistence_forest(ring, "cubical").bars[0].cycle())
    1.0
    """

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [component_count]

    def _lf_formula(self, cycles: Cycles, count: Values) -> Values:
        return count - 1


class ExcessCurvature(Formula):
    """How far from convex the cycle is, in 2D.

    It sums, over the cycle's loops, the total absolute turning over 2π, minus 1.
    The tip of a tendril in a signed cycle turns by π.

    Parameters
    ----------
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import ExcessCurvature
    >>> corner = [[0, 0, 0, 0], [0, 1, 0, 0], [0, 1, 1, 0], [0, 0, 0, 0]]
    >>> cycle = persistence_forest(corner, "cubical").bars[0].cycle()
    >>> round(ExcessCurvature()(cycle), 6)  # six right angles instead of four
    0.5
    """

    _lf_traits = Traits(dimensions=(2,))

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [turning_and_loops]

    def _lf_formula(self, cycles: Cycles, table: Values) -> Values:
        turning, n_loops = table.T
        return cycles.without_rounding(
            np.maximum(turning / (2 * math.pi) - n_loops, 0.0)
        )


class Turning(Invariant):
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

    _lf_traits = Traits(dimensions=(2,))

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

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [partial(bend, (float(self.step), float(self.quantile)))]
