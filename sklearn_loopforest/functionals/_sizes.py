"""Functionals made of the sizes of the rim and of the interior."""

import math

import numpy as np

from .._cycles import Geometry, shared
from .._jit import Array
from .._objects import published
from .._sweep import sum_cells, sum_facets
from ._base import MODULE, Tabulated


@shared
def interior_sizes(geometry: Geometry) -> Array:
    """Return every hole's volume, in working units."""
    return sum_cells(geometry.holes, geometry.complex.cell_sizes)


@shared
def _rim_sizes(geometry: Geometry, signed: bool) -> Array:
    sizes = geometry.complex.facet_sizes
    return sum_facets(geometry.complex, geometry.holes, signed, sizes, sizes)


def _isoperimetric_ratio(geometry: Geometry, holes: Array, signed: bool) -> Array:
    rim = _rim_sizes(geometry, signed).take(holes)
    return rim * (rim / interior_sizes(geometry).take(holes)) ** (
        geometry.complex.dimension - 1
    )


def _ball_ratio(dimension: int) -> float:
    return (
        dimension**dimension
        * math.pi ** (dimension / 2)
        / math.gamma(dimension / 2 + 1)
    )


def _in_data_units(sizes: Array, geometry: Geometry, power: int) -> Array:
    for _ in range(power):  # the unit's power may overflow where the result does not
        sizes *= geometry.complex.frame.unit
    return sizes


@published(MODULE)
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

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        return np.ones(len(holes))


@published(MODULE)
class BoundarySize(Tabulated):
    """The total size of the cycle's facets: length in 2D, surface area in 3D.

    Parameters
    ----------
    signed : bool, default=None
        Count bridges and tendrils twice, or not at all. None follows the estimator.
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import BoundarySize
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> BoundarySize()(cycle)
    28.0
    """

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        sizes = _rim_sizes(geometry, signed).take(holes)
        return _in_data_units(sizes, geometry, geometry.complex.dimension - 1)


@published(MODULE)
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

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        sizes = interior_sizes(geometry).take(holes)
        return _in_data_units(sizes, geometry, geometry.complex.dimension)


@published(MODULE)
class IsoperimetricDeficit(Tabulated):
    """How much more rim a hole has than a ball: L²/A - 4π, or S³/V² - 36π.

    Parameters
    ----------
    signed : bool, default=None
        Count bridges and tendrils twice, or not at all. None follows the estimator.
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import IsoperimetricDeficit
    >>> cycle = persistence_forest([[0, 0], [2, 0], [2, 2], [0, 2]]).bars[0].cycle()
    >>> round(IsoperimetricDeficit()(cycle), 3)  # 16 - 4π
    3.434
    """

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        ratio = _isoperimetric_ratio(geometry, holes, signed)
        return np.maximum(ratio - _ball_ratio(geometry.complex.dimension), 0.0)


@published(MODULE)
class Circularity(Tabulated):
    """How round a hole is, in (0, 1]: 4πA/L², or 36πV²/S³.

    Parameters
    ----------
    signed : bool, default=None
        Count bridges and tendrils twice, or not at all. None follows the estimator.
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Circularity
    >>> cycle = persistence_forest([[0, 0], [2, 0], [2, 2], [0, 2]]).bars[0].cycle()
    >>> round(Circularity()(cycle), 3)  # π/4
    0.785
    """

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        ratio = _isoperimetric_ratio(geometry, holes, signed)
        return np.minimum(_ball_ratio(geometry.complex.dimension) / ratio, 1.0)


def without_rounding(values: Array, geometry: Geometry, holes: Array) -> Array:
    """Zero, in place, the values of a scale-free measure that are only rounding.

    A square's elongation is 0, and must be so when the square is rotated: noise in
    a block of zeros would come out of balancing with variance 1.
    """
    complex_ = geometry.complex
    widths = interior_sizes(geometry).take(holes) ** (1 / complex_.dimension)
    # Data with hardly any digits left still keeps all but its faintest values.
    rounding = np.minimum(2 * complex_.frame.noise / widths, 1e-4)
    values[values < 1e-11 + rounding] = 0.0
    return values
