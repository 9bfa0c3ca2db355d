"""Functionals made of the sizes of the cycle and of the interior."""

import numpy as np

from .._core.arrays import Values
from ._base import ROUNDING, Formula, Traits
from ._quantities import (
    Cycles,
    Quantity,
    ball_ratio,
    boundary_size,
    enclosed_size,
    isoperimetric_ratio,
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
