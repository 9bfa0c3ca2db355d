"""Functionals of the solid interior: its moments and its values."""

from functools import partial

from .._core.arrays import Values
from .._core.harmonics import MAX_ORDER
from .._utils import check_integer
from ..complexes import Space
from ._base import Formula, Invariant, Traits
from ._quantities import (
    Cycles,
    Quantity,
    anisotropy,
    enclosed_size,
    interior_moment,
    value_integral,
)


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
