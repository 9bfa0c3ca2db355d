"""Functionals of how the cycle hangs together and how it bends."""

import math

import numpy as np

from .._compile import compiled, unsigned
from .._cycles import Geometry
from .._types import Indices, Values
from ._base import Tabulated
from ._rounding import rounding_of, unless_rounding


class ExcessComponents(Tabulated):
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

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        return geometry.count_components(regions, signed) - 1


class ExcessCurvature(Tabulated):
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

    _lf_dimensions = (2,)

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        values = np.empty(len(regions))
        _write_excess(geometry.turning(signed), regions, values, *rounding_of(geometry))
        return values


@compiled
def _write_excess(
    turning: Values,
    regions: Indices,
    out: Values,
    sizes: Values,
    noise: float,
    exponent: float,
) -> None:
    for k in range(len(regions)):
        region = unsigned(regions[k])
        excess = max(turning[region, 0] / (2 * math.pi) - turning[region, 1], 0.0)
        out[k] = unless_rounding(excess, region, sizes, noise, exponent)
