"""Functionals made of a user's function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._cycles import Cycle, Geometry
from .._jit import Array, owned
from .._objects import published
from .._sweep import sum_cells, sum_facets
from ..filtrations._complex import OUTSIDE
from ._base import MODULE, ROUNDING, Functional, Tabulated


def _function_name(function: Any) -> str:
    function = getattr(function, "func", function)  # functools.partial
    return getattr(function, "__name__", type(function).__name__).strip("<>")


def _check_function(owner: Any) -> None:
    if not callable(owner.function):
        raise ValueError(
            f"The 'function' parameter of {type(owner).__name__} must be callable. "
            f"Got {owner.function!r} instead."
        )


@published(MODULE)
class FromFunction(Functional):
    """Any ``callable(cycle) -> float``, as an object.

    Estimators wrap plain callables in it. Do so yourself to name one, to give it
    signed cycles, or to use it in arithmetic.

    Parameters
    ----------
    function : callable
        Takes a :class:`~sklearn_loopforest.Cycle` and returns a number. A lambda
        works with any ``n_jobs``, but an estimator that holds one cannot be pickled.
    signed : bool, default=None
        Pass signed or unsigned cycles. None follows the estimator.
    name : str, default=None
        The start of the feature names. None takes the function's name.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import BoundarySize, FromFunction
    >>> edges = FromFunction(lambda cycle: len(cycle.facets), name="edges")
    >>> bar = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0]
    >>> bar.profile(BoundarySize() / edges)
    (array([4., 5.]), array([7.]))
    """

    def __init__(
        self,
        function: Callable[[Cycle], float],
        *,
        signed: bool | None = None,
        name: str | None = None,
    ) -> None:
        self.function = function
        self.signed = signed
        self.name = name

    def __call__(self, cycle: Cycle) -> float:
        """Measure one cycle."""
        signed = self._kind(cycle.signed)
        return self.function(Cycle(cycle._geometry, cycle._hole, signed))

    def _check(self, dimension: int | None) -> None:
        _check_function(self)
        super()._check(dimension)

    def _stem(self) -> str:
        return _function_name(self.function)


class _Sum(Tabulated):
    function: Callable[[Array], Any]

    def _check(self, dimension: int | None) -> None:
        _check_function(self)
        super()._check(dimension)

    def _stem(self) -> str:
        return _function_name(self.function)

    def _terms(self, geometry: Geometry, rows: Array) -> Array:
        coordinates = geometry.complex.frame.points.take(rows, axis=0)
        terms = np.asarray(self.function(coordinates))
        if terms.shape != (len(rows),) or terms.dtype.kind not in "biuf":
            raise ValueError(
                f"the functional {self._label()!r} got coordinates of shape "
                f"{coordinates.shape} and must return {len(rows)} real numbers, but "
                f"returned the shape {terms.shape} and the type {terms.dtype}."
            )
        return owned(terms)

    @staticmethod
    def _total(add: Callable[[Array], Array], terms: Array) -> Array:
        """Add terms of either sign, so that cancelling ones give exactly 0."""
        sums = add(terms)
        if terms.min() >= 0:
            return np.maximum(sums, 0.0)
        sums[np.abs(sums) < ROUNDING * add(np.abs(terms))] = 0.0
        return sums


@published(MODULE)
class FacetSum(_Sum):
    """A sum over the cycle's facets, at the speed of a built-in.

    Parameters
    ----------
    function : callable
        Takes coordinates of shape (n, corners, D) and returns n terms, each from its
        own facet alone. Facets are oriented as in ``cycle.facets``. Terms may be
        negative, as long as their sums are not.
    signed : bool, default=None
        Sum over signed or unsigned cycles. None follows the estimator.
    name : str, default=None
        The start of the feature names. None takes the function's name.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import FacetSum
    >>> def climb(edges):
    ...     return abs(edges[:, 1, 1] - edges[:, 0, 1])
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> FacetSum(climb)(cycle)
    16.0
    """

    def __init__(
        self,
        function: Callable[[Array], Any],
        *,
        signed: bool | None = None,
        name: str | None = None,
    ) -> None:
        self.function = function
        self.signed = signed
        self.name = name

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        complex_, tree = geometry.complex, geometry.holes
        if len(holes) == 1:
            rim = self._terms(geometry, Cycle(geometry, holes[0], signed).facets)
            return self._total(lambda terms: terms.sum(keepdims=True), rim)
        beside = tree.of_cell.take(complex_.mesh.sides.T)
        seen = (beside != OUTSIDE) & (beside != tree.leaves_at(signed))
        second, facets = np.nonzero(seen)
        terms = np.zeros(seen.shape)
        terms[seen] = self._terms(geometry, complex_.oriented(facets, second == 1))
        return self._total(lambda t: sum_facets(complex_, tree, signed, *t), terms)[
            holes
        ]


@published(MODULE)
class CellSum(_Sum):
    """A sum over the interior's cells, at the speed of a built-in.

    Parameters
    ----------
    function : callable
        Takes coordinates of shape (n, corners, D) and returns n terms, each from its
        own cell alone. Corners are ordered as in ``cycle.interior``. Terms may be
        negative, as long as their sums are not.
    name : str, default=None
        The start of the feature names. None takes the function's name.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import CellSum
    >>> def area(triangles):
    ...     return np.linalg.det(triangles[:, 1:] - triangles[:, :1]) / 2
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> round(CellSum(area)(cycle), 6)
    48.0
    """

    def __init__(
        self, function: Callable[[Array], Any], *, name: str | None = None
    ) -> None:
        self.function = function
        self.name = name

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        complex_, tree = geometry.complex, geometry.holes
        if len(holes) == 1:
            inside = self._terms(geometry, Cycle(geometry, holes[0], signed).interior)
            return self._total(lambda terms: terms.sum(keepdims=True), inside)
        seen = tree.of_cell[:-1] != OUTSIDE
        rows = complex_.frame.rows.take(complex_.mesh.cells.compress(seen, axis=0))
        terms = np.zeros(len(seen))
        terms[seen] = self._terms(geometry, rows)
        return self._total(lambda t: sum_cells(tree, t), terms)[holes]
