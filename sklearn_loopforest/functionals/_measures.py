"""Functionals of sizes, of the solid interior, and of how the cycle bends."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from .._core.harmonics import MAX_ORDER
from .._core.types import Values
from .._utils import check_integer, check_real, refuse
from ..complexes import Space
from ._base import ROUNDING, Formula, Invariant, Traits
from ._quantities import (
    Cycles,
    Quantity,
    anisotropy,
    ball_ratio,
    bend,
    boundary_size,
    component_count,
    enclosed_size,
    interior_moment,
    isoperimetric_ratio,
    turning_and_loops,
    value_integral,
)


class Constant(Formula):
    """The number 1, which gives the ordinary persistence landscape.

    Parameters
    ----------
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Constant
    >>> forest = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]])
    >>> forest.landscape(Constant(), [4.25, 4.5, 5.0], n_layers=1)
    array([[0.25, 0.5 , 0.  ]])
    """

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _lf_formula(self, cycles: Cycles) -> Values:
        return np.ones(len(cycles.regions))


class BoundarySize(Formula):
    """The total size of the cycle's facets: length in 2D, surface area in 3D.

    On an image it estimates the size of the smooth boundary that the pixels follow. See
    the parameter `boundary` of :class:`~sklearn_loopforest.filtrations.Cubical`.

    Parameters
    ----------
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import BoundarySize
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> BoundarySize()(cycle)
    28.0
    """

    _lf_traits = Traits(has_unit=True, is_sum=True)

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [boundary_size]

    def _lf_formula(self, cycles: Cycles, size: Values) -> Values:
        return cycles.in_callers_units(size, cycles.dimension - 1)


class EnclosedSize(Formula):
    """The size of the interior, islands excluded: area in 2D, volume in 3D.

    Parameters
    ----------
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import EnclosedSize
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> EnclosedSize()(cycle)
    48.0
    """

    _lf_traits = Traits(has_unit=True, is_sum=True)

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [enclosed_size]

    def _lf_formula(self, cycles: Cycles, size: Values) -> Values:
        return cycles.in_callers_units(size, cycles.dimension)


class IsoperimetricDeficit(Formula):
    """How much more boundary a hole has than a ball: L²/A - 4π, or S³/V² - 36π.

    Parameters
    ----------
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import IsoperimetricDeficit
    >>> cycle = persistence_forest([[0, 0], [2, 0], [2, 2], [0, 2]]).bars[0].cycle()
    >>> round(IsoperimetricDeficit()(cycle), 3)  # 16 - 4π
    3.434
    """

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [isoperimetric_ratio]

    def _lf_formula(self, cycles: Cycles, ratio: Values) -> Values:
        of_ball = ball_ratio(cycles.dimension)
        return np.where(ratio < (1 + ROUNDING) * of_ball, 0.0, ratio - of_ball)


class Circularity(Formula):
    """How round a hole is, in (0, 1]: 4πA/L², or 36πV²/S³.

    Parameters
    ----------
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Circularity
    >>> cycle = persistence_forest([[0, 0], [2, 0], [2, 2], [0, 2]]).bars[0].cycle()
    >>> round(Circularity()(cycle), 3)  # π/4
    0.785
    """

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [isoperimetric_ratio]

    def _lf_formula(self, cycles: Cycles, ratio: Values) -> Values:
        return np.minimum(ball_ratio(cycles.dimension) / ratio, 1.0)


class Elongation(Invariant):
    """How stretched the interior is: 0 for a ball or a square, 1 for a needle.

    With C the covariance of the solid interior, it is
    ``sqrt(D / (D - 1)) * norm(C / trace(C) - I / D)``, in the Frobenius norm.

    Parameters
    ----------
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Elongation
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> round(Elongation()(cycle), 6)  # (8² - 6²) / (8² + 6²)
    0.28
    """

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [partial(interior_moment, 2) if dimension == 2 else anisotropy]


class Moment(Invariant):
    """How clearly the interior has `order` lobes, in 2D.

    With z the complex offset from the centroid, it is
    ``abs(mean(z**m)) / mean(abs(z)**2) ** (m / 2)`` over the solid interior.
    Order 2 is :class:`Elongation`.

    Parameters
    ----------
    order : int, default=3
        The number of lobes, from 2 to 32.
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Moment
    >>> square = persistence_forest([[0, 0], [2, 0], [2, 2], [0, 2]]).bars[0].cycle()
    >>> Moment(3)(square), round(Moment(4)(square), 6)
    (0.0, 0.6)
    """

    _lf_traits = Traits(dimensions=(2,))

    def __init__(self, order: int = 3, *, name: str | None = None) -> None:
        self.order = order
        self.name = name

    def _lf_check(self, space: Space | None) -> None:
        check_integer(self, "order", 2, MAX_ORDER)
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return f"{super()._lf_stem()}_{self.order}"

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [partial(interior_moment, int(self.order))]


class MeanValue(Formula):
    """The mean of ``cycle.values``, weighted by the sizes of the cells.

    For an image it is the hole's mean intensity, also with ``superlevel=True``. For a
    cloud it is the mean radius at which the hole's cells are filled. It is negative
    where the values are.

    Parameters
    ----------
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import MeanValue
    >>> image = [[0, 0, 0, 0], [0, 7, 2, 0], [0, 0, 0, 0]]
    >>> persistence_forest(image, "cubical").bars[0].profile(MeanValue())
    (array([0., 2., 7.]), array([4.5, 7. ]))
    """

    _lf_traits = Traits(has_unit=True)

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [value_integral, enclosed_size]

    def _lf_formula(self, cycles: Cycles, integral: Values, size: Values) -> Values:
        return integral / size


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
        excess = np.maximum(turning / (2 * math.pi) - n_loops, 0.0)
        return cycles.without_rounding(excess)


@dataclass(eq=False, repr=False)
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

    step: float
    quantile: float
    _: KW_ONLY
    signed: bool | None = None
    name: str | None = None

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
