"""The base class of functionals, and their arithmetic."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from .._cycles import Cycle, Geometry
from .._types import Indices, Longs, Values
from .._utils import Parameters, check_flag, refuse
from ..complexes import Space

# A difference below this fraction of its terms is rounding. Left in, it could be
# negative, and square roots and balancing would blow it up into a feature.
ROUNDING = 1e-12

_ONLY_ROW = np.zeros(1, np.int64)
_WORD_STARTS = r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])"


class Functional(Parameters, ABC):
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

    def _lf_measure(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        """Measure these regions' cycles. `signed` is the estimator's choice."""
        signed = self._lf_is_signed(signed)
        fresh = np.ones(len(regions), dtype=bool)
        if not signed:  # a region that has its parent's cells has its unsigned cycle
            counts = geometry.cell_counts()
            fresh[1:] = geometry.parents[regions[1:]] != regions[:-1]
            fresh[1:] |= counts[regions[1:]] != counts[regions[:-1]]
        values = [
            _as_number(self(Cycle(geometry, region, signed)), self)
            for region in regions[fresh]
        ]
        return np.array(values, dtype=np.float64)[fresh.cumsum() - 1]

    def _lf_is_signed(self, signed: bool) -> bool:
        return bool(signed if self.signed is None else self.signed)

    def _lf_uses_signed_cycles(self, signed: bool) -> bool:
        """Tell whether any part of this measures signed cycles."""
        return self._lf_is_signed(signed)

    def _lf_holds_gil(self) -> bool:
        """Tell whether this runs Python code per cycle, which threads cannot share."""
        return True

    def _lf_is_sum(self) -> bool:
        """Tell whether this is made of sums alone, and so can measure channels."""
        return False

    def _lf_is_unitless(self) -> bool:
        """Tell whether this is known to ignore the unit of the coordinates."""
        return False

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

    def _lf_is_obvious(self, default: Any) -> bool:
        return default is None or (isinstance(default, str) and default == "abs")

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
    plain = np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf"
    if plain or isinstance(value, Real):
        return float(value)
    raise ValueError(
        f"the functional {functional._lf_label()!r} returned {value!r}. "
        "It must return one real number."
    )


# A pass measures some regions for several functionals, into their rows of a table. It
# is made from those functionals, their rows, and whether cycles are signed.
Pass = Callable[[Geometry, Indices, Values], None]
Together = Callable[[Sequence[Any], Longs, bool], Pass]


class Tabulated(Functional):
    """A functional that measures all the regions of a sample in one pass."""

    _lf_dimensions: ClassVar[tuple[int, ...]] = ()  # none means any
    _lf_sums: ClassVar[bool] = False
    _lf_unitless: ClassVar[bool] = True

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        """Measure these regions. By default this runs a shared pass for one member."""
        together = self._lf_together(geometry.complex.space)
        assert together is not None
        out = np.empty((1, len(regions)))
        together([self], _ONLY_ROW, signed)(geometry, regions, out)
        return out[0]

    def _lf_together(self, space: Space) -> Together | None:
        """Return what measures this at once with all others that return the same."""
        return None

    def __call__(self, cycle: Cycle) -> float:
        """Measure one cycle."""
        geometry, regions = cycle._geometry, np.array([cycle._region], dtype=np.int32)
        self._lf_check(geometry.complex.space)
        if not geometry.occupied(regions)[0]:
            return 0.0
        with np.errstate(all="ignore"):
            values = self._lf_table(geometry, regions, self._lf_is_signed(cycle.signed))
        return float(values[0])

    def _lf_is_overridden(self) -> bool:
        return type(self).__call__ is not Tabulated.__call__

    def _lf_measure(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        if self._lf_is_overridden():
            return super()._lf_measure(geometry, regions, signed)
        return self._lf_table(geometry, regions, self._lf_is_signed(signed))

    def _lf_holds_gil(self) -> bool:
        return self._lf_is_overridden()

    def _lf_is_sum(self) -> bool:
        return self._lf_sums and not self._lf_is_overridden()

    def _lf_is_unitless(self) -> bool:
        return self._lf_unitless and not (self._lf_sums or self._lf_is_overridden())

    def _lf_check(self, space: Space | None) -> None:
        super()._lf_check(space)
        if space and self._lf_dimensions and space.dimension not in self._lf_dimensions:
            where = " and ".join(f"{d}D" for d in self._lf_dimensions)
            raise ValueError(
                f"The functional {self._lf_label()!r} is defined only in {where}, but "
                f'the data is {space.dimension}D. Use functional="auto" or "shape" for '
                "those that fit."
            )


class _Combination(Tabulated):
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

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        a = _operand(self.left, geometry, regions, signed)
        if self.operator == "abs":
            return np.abs(a)
        b = _operand(self.right, geometry, regions, signed)
        if self.operator in "+-":
            total = np.add(a, b if self.operator == "+" else -b)
            total[np.abs(total) < ROUNDING * np.abs(a)] = 0.0
            return total
        return {"*": np.multiply, "/": np.divide, "**": np.power}[self.operator](a, b)

    def _lf_uses_signed_cycles(self, signed: bool) -> bool:
        return any(part._lf_uses_signed_cycles(signed) for part in self._parts())

    def _lf_holds_gil(self) -> bool:
        return any(part._lf_holds_gil() for part in self._parts())

    def _lf_is_sum(self) -> bool:
        return all(part._lf_is_sum() for part in self._parts())

    def _lf_is_unitless(self) -> bool:
        return all(part._lf_is_unitless() for part in self._parts())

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


def _operand(x: Any, geometry: Geometry, regions: Indices, signed: bool) -> Any:
    if hasattr(x, "_lf_measure"):
        return x._lf_measure(geometry, regions, signed)
    return float(x)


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
