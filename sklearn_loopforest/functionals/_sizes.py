"""Functionals made of the sizes of the cycle and of the interior."""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import ClassVar

import numpy as np

from .._compile import compiled, unsigned
from .._cycles import Geometry, shared
from .._types import Indices, Longs, Values
from ..complexes import Space
from ._base import ROUNDING, Pass, Tabulated, Together

_CYCLE, _INTERIOR, _DEFICIT, _CIRCULARITY = range(4)
_UNUSED = np.empty(0)


@shared
def _boundary_sizes(geometry: Geometry, signed: bool) -> Values:
    table = geometry.complex.smooth_sizes(geometry.of_cell, len(geometry.parents))
    if table is None:
        return geometry.cycle_sizes(signed)
    # For a hole of a few pixels the estimate may be less than any shape can have.
    d = geometry.complex.space.dimension
    of_balls = _ball_ratio(d) ** (1 / d) * geometry.sizes() ** ((d - 1) / d)
    return np.maximum(geometry.totals(table), of_balls)


@cache
def _ball_ratio(dimension: int) -> float:
    return (
        dimension**dimension
        * math.pi ** (dimension / 2)
        / math.gamma(dimension / 2 + 1)
    )


class _Size(Tabulated):
    _lf_formula: ClassVar[int]

    def _lf_together(self, space: Space) -> Together:
        return _size_pass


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


class BoundarySize(_Size):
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

    _lf_formula, _lf_sums = _CYCLE, True


class EnclosedSize(_Size):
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

    _lf_formula, _lf_sums = _INTERIOR, True

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name


class IsoperimetricDeficit(_Size):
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

    _lf_formula = _DEFICIT


class Circularity(_Size):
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

    _lf_formula = _CIRCULARITY


def _size_pass(members: Sequence[_Size], rows: Longs, signed: bool) -> Pass:
    formulas = [member._lf_formula for member in members]
    return partial(_measure_sizes, set(formulas), np.array(formulas), rows, signed)


def _measure_sizes(
    wanted: set[int],
    formulas: Longs,
    rows: Longs,
    signed: bool,
    geometry: Geometry,
    regions: Indices,
    out: Values,
) -> None:
    d, unit = geometry.complex.space.dimension, geometry.complex.unit
    power = d if _INTERIOR in wanted else d - 1 if _CYCLE in wanted else -1
    if (power + 1) * math.log10(unit) < -290:
        raise ValueError("its sizes are too small for float64. Rescale the data.")
    cycles = _UNUSED if wanted == {_INTERIOR} else _boundary_sizes(geometry, signed)
    sizes = _UNUSED if wanted == {_CYCLE} else geometry.sizes()
    constants = d, unit, geometry.density, _ball_ratio(d)
    _write_sizes(formulas, rows, cycles, sizes, regions, *constants, out)


@compiled
def _write_sizes(
    formulas: Longs,
    rows: Longs,
    cycles: Values,
    sizes: Values,
    regions: Indices,
    dimension: int,
    unit: float,
    density: float,
    of_ball: float,
    out: Values,
) -> None:
    for j in range(len(rows)):
        formula, row = formulas[j], out[rows[j]]
        for k in range(len(regions)):
            region = unsigned(regions[k])
            value = sizes[region] * unit if formula == _INTERIOR else cycles[region]
            is_ratio = (formula == _DEFICIT) | (formula == _CIRCULARITY)
            factor = value / sizes[region] if is_ratio else unit
            value *= factor
            for _ in range(dimension - 2):  # A power may overflow where this does not.
                value *= factor
            if formula == _DEFICIT:
                row[k] = 0.0 if value < (1 + ROUNDING) * of_ball else value - of_ball
            elif formula == _CIRCULARITY:
                row[k] = 1.0 if of_ball / value > 1 else of_ball / value
            else:
                row[k] = value * density
