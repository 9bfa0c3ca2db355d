"""The base class of functionals, their arithmetic, and the plan that measures them."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from typing import Any, ClassVar, NamedTuple, TypeGuard

import numpy as np

from .._core.arrays import all_between
from .._core.jit import in_parts
from .._core.memory import check_memory
from .._core.types import MAX_FLOAT, Indices, Values
from .._cycles import Cycle, Geometry
from .._storage import Stored
from .._utils import Parameters, check_flag, described, refuse, same
from ..complexes import Space
from ._quantities import Cycles, Quantity

# A difference below this fraction of its terms is rounding. Left in, it could be
# negative, and square roots and balancing would blow it up into a feature.
ROUNDING = 1e-12

_WORD_STARTS = r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])"

_RECIPES = {
    2: " The recipe for shapes in 2D is outline_features().",
    3: " The recipe for shapes in 3D is surface_features().",
}


class Functional(Stored, Parameters, ABC):
    """A measure of cycles. Subclass it and write ``__call__(self, cycle)``.

    The result must be a finite number, and for landscapes not a negative one. A
    subclass with parameters stores each under its own name, as estimators do.
    Functionals clone, compare, print and pickle, and combine among themselves and
    with numbers by ``+ - * / **`` and ``abs``.

    Parameters
    ----------
    signed : bool, default=None
        Whether a facet with the hole on both sides, as in a bridge or a tendril, counts
        twice or not at all. None follows the estimator.
    name : str, default=None
        The start of the feature names. None derives it from the class.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Functional
    >>> class Width(Functional):
    ...     def __call__(self, cycle):
    ...         x = cycle.points[cycle.facets, 0]
    ...         return x.max() - x.min()
    >>> bar = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0]
    >>> bar.profile(Width() ** 2)
    (array([4., 5.]), array([36.]))
    """

    # Defaults for subclasses whose constructors do not take these.
    signed: bool | None = None
    name: str | None = None

    __array_ufunc__ = None  # NumPy scalars defer to the reflected operators

    def __init__(self, *, signed: bool | None = None, name: str | None = None) -> None:
        self.signed = signed
        self.name = name

    @abstractmethod
    def __call__(self, cycle: Cycle) -> float:
        """Measure one cycle."""

    def _lf_check(self, space: Space | None) -> None:
        """Raise a ValueError for a bad parameter or, if known, the wrong samples."""
        if self.signed is not None:
            check_flag(self, "signed")
        if self.name is not None and not (isinstance(self.name, str) and self.name):
            raise refuse(self, "name", "None or a non-empty string")

    def _lf_label(self) -> str:
        if self.name is not None:
            return self.name
        kinds = {None: "", True: "_signed", False: "_unsigned"}
        return self._lf_stem() + kinds[self.signed]

    def _lf_stem(self) -> str:
        return re.sub(_WORD_STARTS, "_", type(self).__name__).lower().lstrip("_")

    def __repr__(self) -> str:
        return described(self, lambda default: default is None or same(default, "abs"))

    def __abs__(self) -> "Functional":
        return _Combination("abs", self, None)

    def __add__(self, other: Any) -> "Functional":
        return _combine("+", self, other)

    def __radd__(self, other: Any) -> "Functional":
        return _combine("+", other, self)

    def __sub__(self, other: Any) -> "Functional":
        return _combine("-", self, other)

    def __rsub__(self, other: Any) -> "Functional":
        return _combine("-", other, self)

    def __mul__(self, other: Any) -> "Functional":
        return _combine("*", self, other)

    def __rmul__(self, other: Any) -> "Functional":
        return _combine("*", other, self)

    def __truediv__(self, other: Any) -> "Functional":
        return _combine("/", self, other)

    def __rtruediv__(self, other: Any) -> "Functional":
        return _combine("/", other, self)

    def __pow__(self, other: Any) -> "Functional":
        return _combine("**", self, other)

    def __rpow__(self, other: Any) -> "Functional":
        return _combine("**", other, self)


def _as_number(value: Any, functional: Functional) -> float:
    if isinstance(value, float | int | Real):
        return float(value)
    if np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf":
        return float(value)
    raise ValueError(
        f"the functional {functional._lf_label()!r} returned {value!r}. "
        "It must return one real number."
    )


class Traits(NamedTuple):
    dimensions: tuple[int, ...] = ()  # none means any
    has_unit: bool = False
    is_sum: bool = False  # Only sums can measure channels.


class Formula(Functional):
    """A formula on quantities, which it gets for many cycles at once."""

    _lf_traits: ClassVar[Traits] = Traits()

    def _lf_needs(self, dimension: int) -> Sequence[Quantity]:
        """Declare the quantities, so that one plan can share their passes."""
        return ()

    # This takes the cycles, and then those quantities.
    _lf_formula: Callable[..., Values]

    def __call__(self, cycle: Cycle) -> float:
        """Measure one cycle."""
        geometry, regions = cycle._geometry, np.array([cycle._region], dtype=np.int32)
        self._lf_check(geometry.complex.facts.space)
        if not geometry.occupied(regions)[0]:
            return 0.0
        with np.errstate(all="ignore"):
            cycles = Cycles(geometry, regions, is_signed(self, cycle.signed))
            return float(_apply(self, cycles, self._lf_needs(cycles.dimension))[0])

    def _lf_check(self, space: Space | None) -> None:
        super()._lf_check(space)
        dimensions = self._lf_traits.dimensions
        if space and dimensions and space.dimension not in dimensions:
            where = " and ".join(f"{d}D" for d in dimensions)
            raise ValueError(
                f"The functional {self._lf_label()!r} is defined only in {where}, but "
                f'the data is {space.dimension}D. Use functional="auto" or "shape" for '
                "those that fit." + _RECIPES.get(space.dimension, "")
            )


class Invariant(Formula):
    """A formula that is its one quantity, where that is more than rounding."""

    def _lf_formula(self, cycles: Cycles, quantity: Values) -> Values:
        return cycles.without_rounding(quantity)


def is_formula(functional: Functional) -> TypeGuard[Formula]:
    """Tell whether a functional needs no Python for each cycle."""
    return type(functional).__call__ is Formula.__call__


def is_signed(functional: Functional, signed: bool) -> bool:
    """Take the estimator's choice, unless the functional has its own."""
    return bool(signed if functional.signed is None else functional.signed)


def terms_of(functional: Functional) -> list[Functional]:
    """Return the functionals of which arithmetic has made this one."""
    if type(functional) is not _Combination:
        return [functional]
    return [term for part in functional._parts() for term in terms_of(part)]


def uses_signed_cycles(functional: Functional, signed: bool) -> bool:
    return any(is_signed(term, signed) for term in terms_of(functional))


def traits_of(functional: Functional) -> Traits:
    """A user's functional is taken to have a unit, and to be no sum."""
    if not is_formula(functional):
        return Traits(has_unit=True)
    if type(functional) is not _Combination:
        return functional._lf_traits
    terms = list(map(traits_of, terms_of(functional)))
    return Traits((), any(t.has_unit for t in terms), all(t.is_sum for t in terms))


def evaluate(functional: Functional, cycles: Cycles) -> Values:
    if is_formula(functional):
        return _apply(functional, cycles, functional._lf_needs(cycles.dimension))
    return np.concatenate([_one_by_one(functional, x) for x in cycles.by_sample()])


def _apply(formula: Any, cycles: Cycles, needs: Sequence[Quantity]) -> Values:
    return formula._lf_formula(cycles, *[need(cycles) for need in needs])


def _one_by_one(functional: Functional, cycles: Cycles) -> Values:
    geometry, regions, signed = cycles.geometry, cycles.regions, cycles.signed
    fresh = np.ones(len(regions), dtype=bool)
    if not signed:  # a region that has its parent's cells has its unsigned cycle
        counts = geometry.cell_counts()
        fresh[1:] = geometry.parents[regions[1:]] != regions[:-1]
        fresh[1:] |= counts[regions[1:]] != counts[regions[:-1]]
    values = [
        _as_number(functional(Cycle(geometry, region, signed)), functional)
        for region in regions[fresh]
    ]
    return np.array(values, dtype=np.float64)[fresh.cumsum() - 1]


class _Combination(Formula):
    """Two functionals, or one and a number, joined by an operator; or abs of one."""

    _RANKS: ClassVar = {"+": 1, "-": 1, "*": 2, "/": 2, "**": 3, "abs": 4}

    def __init__(
        self, operator: str, left: Any, right: Any, *, name: str | None = None
    ) -> None:
        self.operator = operator
        self.left = left
        self.right = right
        self.name = name

    def _parts(self) -> list[Functional]:
        return [x for x in (self.left, self.right) if isinstance(x, Functional)]

    def _lf_formula(self, cycles: Cycles) -> Values:
        def values_of(x: Any) -> Any:
            if not isinstance(x, Functional):
                return float(x)
            signed = is_signed(x, cycles.signed)
            return evaluate(x, Cycles(cycles.geometry, cycles.regions, signed))

        a = values_of(self.left)
        if self.operator == "abs":
            return np.abs(a)
        b = values_of(self.right)
        if self.operator in "+-":
            total = np.add(a, b if self.operator == "+" else -b)
            total[np.abs(total) < ROUNDING * np.abs(a)] = 0.0
            return total
        return {"*": np.multiply, "/": np.divide, "**": np.power}[self.operator](a, b)

    def _lf_check(self, space: Space | None) -> None:
        super()._lf_check(space)
        for part in self._parts():
            part._lf_check(space)

    def _formula(self, spell: Callable[[Functional], str], gap: str) -> str:
        if self.operator == "abs":
            return f"abs({spell(self.left)})"
        rank = self._RANKS[self.operator]
        words = []
        # Powers group to the right, and everything else to the left.
        for x, tight in ((self.left, rank == 3), (self.right, rank != 3)):
            if not isinstance(x, Functional):
                word, bare = repr(x), x >= 0
            elif isinstance(x, _Combination) and x.name is None:
                word, bare = spell(x), self._RANKS[x.operator] >= rank + tight
            else:
                word, bare = spell(x), True
            words.append(word if bare else f"({word})")
        return f"{gap}{self.operator}{gap}".join(words)

    def _lf_stem(self) -> str:
        return self._formula(lambda part: part._lf_label(), "")

    def __repr__(self) -> str:
        formula = self._formula(repr, " ")
        if self.name is None:
            return formula
        return f"({formula}).set_params(name={self.name!r})"


def _combine(operator: str, *operands: Any) -> Any:
    plain = []
    for x in operands:
        if isinstance(x, np.generic):
            x = x.item()
        if not isinstance(x, Functional | Real):
            return NotImplemented
        if isinstance(x, Real) and not math.isfinite(x):
            raise ValueError(f"A functional cannot be combined with {x}.")
        plain.append(x)
    return _Combination(operator, *plain)


_HUGE = 1e12
_PIECE = 30_000  # So many cycles' values stay in the processor's cache.


class FunctionalSet:
    """Functionals that are measured by one plan, so that they can share passes."""

    def __init__(
        self, functionals: Sequence[Functional], signed: bool, nonnegative: bool = False
    ) -> None:
        self.functionals, self._signed = functionals, signed
        self._lowest = 0.0 if nonnegative else -MAX_FLOAT

    def measure(self, geometry: Geometry, regions: Indices) -> Values:
        """Return (n_functionals, n_regions) values."""
        values = self.measure_unchecked(geometry, regions)
        if not all_between(values.ravel(), max(self._lowest, -_HUGE), _HUGE):
            # A user's mesh may have flat cells. A hole of those alone has no shape, and
            # its ratios divide by zero or by rounding.
            samples = geometry.samples().take(regions)
            rounding = 4 * np.maximum(geometry.complex.facts.noises[samples], 1e-15)
            walls = geometry.cycle_sizes(False)[regions]
            flat = geometry.sizes()[regions] <= rounding * walls
            values[~(np.abs(values) < _HUGE) & flat] = 0.0
            self.check(values, geometry.radii, regions)
        return values

    @np.errstate(all="ignore")  # `check` reports what is not finite
    def measure_unchecked(self, geometry: Geometry, regions: Indices) -> Values:
        need = 16 * len(self.functionals) * len(regions)
        check_memory(need, "measuring its cycles", "Make it smaller, or measure less.")
        values = np.empty((len(self.functionals), len(regions)))
        if not len(regions):
            return values
        dimension = geometry.complex.facts.space.dimension
        planned = []
        for row, functional in enumerate(self.functionals):
            signed = is_signed(functional, self._signed)
            if is_formula(functional) and (needs := functional._lf_needs(dimension)):
                planned.append((values[row], functional, signed, needs))
            else:
                values[row] = evaluate(functional, Cycles(geometry, regions, signed))

        # Quantities are tabulated once, so their formulas can go piece by piece.
        for start, stop in in_parts(len(regions), _PIECE):
            plans: dict[bool, Cycles] = {}
            for _, _, signed, needs in planned:
                if signed not in plans:
                    plans[signed] = Cycles(geometry, regions[start:stop], signed)
                plans[signed].plan += [x for x in needs if type(x) is partial]
            for out, formula, signed, needs in planned:
                out[start:stop] = _apply(formula, plans[signed], needs)
        return values

    def check(self, values: Values, radii: Values, regions: Indices) -> None:
        if all_between(values.ravel(), self._lowest, MAX_FLOAT):
            return
        row, column = np.argwhere(~((values >= self._lowest) & (values < np.inf)))[0]
        demand = "finite: change it, or rescale the data."
        if np.isfinite(values[row, column]):
            demand = "at least 0 in a landscape. The other summaries take any sign."
        raise ValueError(
            f"the functional {self.functionals[row]._lf_label()!r} gave "
            f"{values[row, column]:g} for a cycle at radius "
            f"{radii[regions[column]]:g}. Its values must be {demand}"
        )
