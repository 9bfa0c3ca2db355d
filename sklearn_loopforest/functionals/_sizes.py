"""Functionals made of the sizes of the cycle and of the interior."""

import math
from functools import cache

import numpy as np

from .._compile import compiled, helper
from .._cycles import Geometry, shared
from .._types import Indices, Values
from ._base import ROUNDING, Tabulated

_NO_SIZES = np.empty(0)


@shared
def _boundary_sizes(geometry: Geometry, signed: bool) -> Values:
    table = geometry.complex.smooth_sizes(geometry.of_cell, len(geometry.parents))
    if table is None:
        return geometry.cycle_sizes(signed)
    # For a hole of a few pixels the estimate may be less than any shape can have.
    d = geometry.complex.space.dimension
    of_balls = _ball_ratio(d) ** (1 / d) * geometry.sizes() ** ((d - 1) / d)
    return np.maximum(geometry.totals(table), of_balls)


def _isoperimetric_ratio(geometry: Geometry, regions: Indices, signed: bool) -> Values:
    cycle = _boundary_sizes(geometry, signed).take(regions)
    ratio = cycle / geometry.sizes().take(regions)
    for _ in range(geometry.complex.space.dimension - 1):
        cycle *= ratio
    return cycle


@cache
def _ball_ratio(dimension: int) -> float:
    return (
        dimension**dimension
        * math.pi ** (dimension / 2)
        / math.gamma(dimension / 2 + 1)
    )


def _in_data_units(sizes: Values, geometry: Geometry, power: int) -> Values:
    if (power + 1) * math.log10(geometry.complex.unit) < -290:
        raise ValueError("its sizes are too small for float64. Rescale the data.")
    for _ in range(power):  # the unit's power may overflow where the result does not
        sizes *= geometry.complex.unit
    return sizes if geometry.density == 1 else sizes * geometry.density


class Constant(Tabulated):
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

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        return np.ones(len(regions))


class BoundarySize(Tabulated):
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

    _lf_sums = True

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        sizes = _boundary_sizes(geometry, signed).take(regions)
        return _in_data_units(sizes, geometry, geometry.complex.space.dimension - 1)


class EnclosedSize(Tabulated):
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

    _lf_sums = True

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        sizes = geometry.sizes().take(regions)
        return _in_data_units(sizes, geometry, geometry.complex.space.dimension)


class IsoperimetricDeficit(Tabulated):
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

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        ratio = _isoperimetric_ratio(geometry, regions, signed)
        of_ball = _ball_ratio(geometry.complex.space.dimension)
        deficit = ratio - of_ball
        deficit[ratio < (1 + ROUNDING) * of_ball] = 0.0
        return deficit


class Circularity(Tabulated):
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

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        ratio = _isoperimetric_ratio(geometry, regions, signed)
        return np.minimum(_ball_ratio(geometry.complex.space.dimension) / ratio, 1.0)


def without_rounding(values: Values, geometry: Geometry, regions: Indices) -> Values:
    """Zero, in place, the values of a scale-free measure that are only rounding.

    A square's elongation is 0, and must be so when the square is rotated: noise in
    a block of zeros would come out of balancing with variance 1.
    """
    _zero_small(values, regions, *rounding_of(geometry))
    return values


def rounding_of(geometry: Geometry) -> tuple[Values, float, float]:
    """Return what `unless_rounding` needs: sizes, the noise, and 1 / D."""
    complex_ = geometry.complex
    sizes = geometry.sizes() if complex_.noise else _NO_SIZES
    return sizes, float(complex_.noise), 1 / complex_.space.dimension


@helper
def unless_rounding(
    value: float, region: int, sizes: Values, noise: float, exponent: float
) -> float:
    # Data with hardly any digits left still keeps all but its faintest values.
    if abs(value) < 1e-11 + 1e-4:
        level = 2 * noise / sizes[region] ** exponent if noise else 0.0
        return 0.0 if abs(value) < 1e-11 + level else value
    return value


@compiled
def _zero_small(
    values: Values, regions: Indices, sizes: Values, noise: float, exponent: float
) -> None:
    for k in range(len(values)):
        values[k] = unless_rounding(values[k], regions[k], sizes, noise, exponent)
