"""The base class of functionals, and their arithmetic."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from .._arrays import extremes
from .._cycles import Cycle, Geometry, interiors
from .._jit import Array
from .._objects import Parameters, check_flag, published

MODULE = "sklearn_loopforest.functionals"

# A difference below this fraction of its terms is rounding. Left in, it could be
# negative, and square roots and balancing would blow it up into a feature.
ROUNDING = 1e-12


@published(MODULE)
class Functional(Parameters, ABC):
    """A measure of cycles. Subclass it and write ``__call__(self, cycle)``.

    The result must be a finite number that is not negative. A subclass with
    parameters stores each under its own name, as scikit-learn estimators do.
    Functionals clone, compare, print and pickle, and combine among themselves and
    with numbers by ``+ - * / **``.

    Parameters
    ----------
    signed : bool, default=None
        Receive signed or unsigned cycles, whatever the estimator says.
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

    def _measure(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        """Measure these holes' cycles. `signed` is the estimator's choice."""
        signed = self._kind(signed)
        fresh = np.ones(len(holes), dtype=bool)
        if not signed:  # a hole that has its parent's cells has its unsigned cycle
            counts, parents = interiors(geometry).counts, geometry.holes.parents
            fresh[1:] = parents[holes[1:]] != holes[:-1]
            fresh[1:] |= counts[holes[1:]] != counts[holes[:-1]]
        values = [
            self._as_number(self(Cycle(geometry, hole, signed)))
            for hole in holes[fresh]
        ]
        return np.array(values, dtype=np.float64)[fresh.cumsum() - 1]

    def _as_number(self, value: Any) -> float:
        if np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf":
            return float(value)
        if isinstance(value, Real):
            return float(value)
        raise ValueError(
            f"the functional {self._label()!r} returned {value!r}. "
            "It must return one real number."
        )

    def _kind(self, signed: bool) -> bool:
        return bool(signed if self.signed is None else self.signed)

    def _sees_bridges(self, signed: bool) -> bool:
        """Tell whether any part of this measures signed cycles."""
        return self._kind(signed)

    def _holds_gil(self) -> bool:
        """Tell whether this runs Python code per cycle, which threads cannot share."""
        return True

    def _check(self, dimension: int | None) -> None:
        """Raise a ValueError for a bad parameter or, if known, a wrong dimension."""
        if self.signed is not None:
            check_flag(self, "signed")
        if self.name is not None and not (isinstance(self.name, str) and self.name):
            raise ValueError(
                f"The 'name' parameter of {type(self).__name__} must be None or a "
                f"non-empty string. Got {self.name!r} instead."
            )

    def _label(self) -> str:
        if self.name is not None:
            return self.name
        kinds = {None: "", True: "_signed", False: "_unsigned"}
        return self._stem() + kinds[self.signed]

    def _stem(self) -> str:
        name = type(self).__name__
        return "".join(f"_{c.lower()}" if c.isupper() else c for c in name).lstrip("_")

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


class Tabulated(Functional):
    """A functional that measures all the holes of a sample in one pass."""

    _planar: ClassVar[bool] = False

    @abstractmethod
    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array: ...

    def __call__(self, cycle: Cycle) -> float:
        """Measure one cycle."""
        self._check(cycle._geometry.complex.dimension)
        holes = np.array([cycle._hole], dtype=np.int32)
        with np.errstate(all="ignore"):
            values = self._table(cycle._geometry, holes, self._kind(cycle.signed))
        return float(values[0])

    def _measure(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        if type(self).__call__ is not Tabulated.__call__:  # a user overrode it
            return super()._measure(geometry, holes, signed)
        with np.errstate(all="ignore"):  # `measure` reports what is not finite
            return self._table(geometry, holes, self._kind(signed))

    def _holds_gil(self) -> bool:
        return type(self).__call__ is not Tabulated.__call__

    def _check(self, dimension: int | None) -> None:
        super()._check(dimension)
        if self._planar and dimension not in (None, 2):
            raise ValueError(
                f"The functional {self._label()!r} is defined only in 2D, but the data "
                f'is {dimension}D. Use functional="auto" for those that fit.'
            )


@published(MODULE)
class _Combination(Tabulated):
    """Two functionals, or one and a number, joined by an operator."""

    _RANKS: ClassVar = {"+": 1, "-": 1, "*": 2, "/": 2, "**": 3}

    def __init__(
        self, operator: str, left: Any, right: Any, *, name: str | None = None
    ) -> None:
        self.operator = operator
        self.left = left
        self.right = right
        self.name = name

    def _parts(self) -> list[Functional]:
        return [x for x in (self.left, self.right) if isinstance(x, Functional)]

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        a, b = (
            x._measure(geometry, holes, signed)
            if isinstance(x, Functional)
            else float(x)
            for x in (self.left, self.right)
        )
        if self.operator in "+-":
            total = np.add(a, b if self.operator == "+" else -b)
            total[np.abs(total) < ROUNDING * np.abs(a)] = 0.0
            return total
        return {"*": np.multiply, "/": np.divide, "**": np.power}[self.operator](a, b)

    def _sees_bridges(self, signed: bool) -> bool:
        return any(part._sees_bridges(signed) for part in self._parts())

    def _holds_gil(self) -> bool:
        return any(part._holds_gil() for part in self._parts())

    def _check(self, dimension: int | None) -> None:
        super()._check(dimension)
        for part in self._parts():
            part._check(dimension)

    def _formula(self, spell: Callable[[Functional], str], gap: str) -> str:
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

    def _stem(self) -> str:
        return self._formula(lambda part: part._label(), "")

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


def measure(
    functional: Functional, geometry: Geometry, holes: Array, signed: bool
) -> Array:
    """Measure holes, and refuse values of which no landscape can be made."""
    if not len(holes):
        return np.empty(0)
    values = functional._measure(geometry, holes, signed)
    low, high = extremes(values)
    if not 0 <= low <= high < np.inf:
        bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[0]
        raise ValueError(
            f"the functional {functional._label()!r} gave {values[bad]:g} for a cycle "
            f"at radius {geometry.holes.starts[holes[bad]]:g}. Its values must be "
            "finite and not negative: change it, or rescale the data."
        )
    return values
