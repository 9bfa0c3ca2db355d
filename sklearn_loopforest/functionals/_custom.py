"""Functionals made of a user's function."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from .._core.types import Indices, Values, as_c_array
from .._cycles import Cycle, Geometry
from .._utils import refuse
from ..complexes import Space
from ._base import ROUNDING, Formula, Functional, Traits, is_signed
from ._quantities import Cycles


def _function_name(function: Any) -> str:
    function = getattr(function, "func", function)  # functools.partial
    return getattr(function, "__name__", type(function).__name__).strip("<>")


def _check_function(owner: Any) -> None:
    if not callable(owner.function):
        raise refuse(owner, "function", "callable")


@dataclass(eq=False, repr=False)
class FromFunction(Functional):
    """Any ``callable(cycle) -> float``, as an object.

    Estimators wrap plain callables in it. Do so yourself to name one, to give it
    arguments or signed cycles, or to use it in arithmetic.

    Parameters
    ----------
    function : callable
        Takes a :class:`~sklearn_loopforest.Cycle` and returns a number. A lambda
        works with any ``n_jobs``, but an estimator that holds one cannot be pickled.
    kw_args : dict, default=None
        More keyword arguments for `function`. To search over them, list the dicts
        under ``functional__kw_args``.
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

    function: Callable[..., float]
    _: KW_ONLY
    kw_args: Mapping[str, Any] | None = None
    signed: bool | None = None
    name: str | None = None

    def __call__(self, cycle: Cycle) -> float:
        """Measure one cycle."""
        signed = is_signed(self, cycle.signed)
        cycle = Cycle(cycle._geometry, cycle._region, signed)
        return self.function(cycle, **self.kw_args or {})

    def _lf_check(self, space: Space | None) -> None:
        _check_function(self)
        if not isinstance(self.kw_args, Mapping | None):
            raise refuse(self, "kw_args", "None or a dict")
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return _function_name(self.function)


class _Sum(Formula):
    _lf_traits = Traits(has_unit=True, is_sum=True)
    function: Callable[[Values], Any]

    def _lf_check(self, space: Space | None) -> None:
        _check_function(self)
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return _function_name(self.function)

    def _lf_formula(self, cycles: Cycles) -> Values:
        add = _add_facets if isinstance(self, FacetSum) else _add_cells
        return np.concatenate([add(self, part) for part in cycles.by_sample()])


def _terms(functional: _Sum, geometry: Geometry, corners: Indices) -> Values:
    if not len(corners):
        return np.empty(0)
    coordinates = geometry.locate(corners)
    terms = np.asarray(functional.function(coordinates))
    if terms.shape != (len(corners),) or terms.dtype.kind not in "biuf":
        raise ValueError(
            f"the functional {functional._lf_label()!r} got coordinates of shape "
            f"{coordinates.shape} and must return {len(corners)} real numbers, but "
            f"returned the shape {terms.shape} and the type {terms.dtype}."
        )
    return as_c_array(terms) * geometry.density


def _total(add: Callable[[Values], Values], terms: Values) -> Values:
    """Add terms of either sign, so that cancelling ones give exactly 0."""
    sums = add(terms)
    if terms.min(initial=0) >= 0:
        return np.maximum(sums, 0.0)
    sums[np.abs(sums) < ROUNDING * add(np.abs(terms))] = 0.0
    return sums


def _are_few(geometry: Geometry, regions: Indices) -> bool:
    """Tell whether a pass over the whole sample would be wasted, as for a short bar."""
    if len(regions) == 1:
        return True
    if 50 * len(regions) > len(geometry.parents):
        return False
    return bool(geometry.cell_counts()[regions].sum() < len(geometry.of_cell))


def _one_by_one(
    functional: _Sum, geometry: Geometry, parts: Iterable[Indices]
) -> Values:
    add = partial(np.sum, keepdims=True)
    return np.hstack([_total(add, _terms(functional, geometry, p)) for p in parts])


@dataclass(eq=False, repr=False)
class FacetSum(_Sum):
    """A sum over the cycle's facets, at the speed of a built-in.

    Parameters
    ----------
    function : callable
        Takes coordinates of shape (n, corners, D) and returns n terms, each from its
        own facet alone. Facets are oriented as in ``cycle.facets``.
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

    function: Callable[[Values], Any]
    _: KW_ONLY
    signed: bool | None = None
    name: str | None = None


class CellSum(_Sum):
    """A sum over the interior's cells, at the speed of a built-in.

    Parameters
    ----------
    function : callable
        Takes coordinates of shape (n, corners, D) and returns n terms, each from its
        own cell alone. Corners are ordered as in ``cycle.interior``.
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
        self, function: Callable[[Values], Any], *, name: str | None = None
    ) -> None:
        self.function = function
        self.name = name


def _add_facets(functional: _Sum, cycles: Cycles) -> Values:
    geometry, regions, signed = cycles.geometry, cycles.regions, cycles.signed
    corners = geometry.complex.side_corners
    if _are_few(geometry, regions):
        parts = (geometry.cycle(region, signed) for region in regions.tolist())
        return _one_by_one(functional, geometry, map(corners, parts))
    terms = _terms(functional, geometry, corners(geometry.sides(signed).numbers))
    return _total(partial(geometry.sum_sides, signed), terms).take(regions)


def _add_cells(functional: _Sum, cycles: Cycles) -> Values:
    geometry, regions = cycles.geometry, cycles.regions
    corners = geometry.complex.cell_corners
    if _are_few(geometry, regions):
        interiors = map(geometry.interior, regions.tolist())
        return _one_by_one(functional, geometry, map(corners, interiors))
    cells = geometry.cells()
    terms = _terms(functional, geometry, corners(cells))
    return _total(partial(geometry.sum_cells, cells), terms).take(regions)
