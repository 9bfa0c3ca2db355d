"""What all filtrations have in common."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from .._objects import Parameters, published
from ._complex import Complex

MODULE = "sklearn_loopforest.filtrations"


class Checked(NamedTuple):
    """One sample that passed the quick checks."""

    data: Any
    dimension: int | None  # None for an empty list, which fits any
    size: int  # a rough measure of the work, in points
    wide: bool = False  # a cloud that may be transposed


@published(MODULE)
class Filtration(Parameters, ABC):
    """Base class of the rules that turn one sample into a filtered complex.

    Filtrations clone, compare and print like their constructor call, and a
    search reaches their parameters as ``filtration__<name>``.

    Examples
    --------
    >>> from sklearn_loopforest.filtrations import Cubical, Filtration
    >>> isinstance(Cubical(), Filtration)
    True
    >>> Cubical().set_params(superlevel=True)
    Cubical(superlevel=True)
    """

    @abstractmethod
    def _check_params(self) -> None:
        """Raise a ValueError for a bad parameter."""

    @abstractmethod
    def _check(self, sample: Any) -> Checked:
        """Refuse a bad sample, in far less time than building it would take."""

    @abstractmethod
    def _build(self, data: Any) -> Complex:
        """Build the complex of a checked sample."""

    def _agrees_with(self, other: "Filtration") -> bool:
        """Tell whether both give the same complexes."""
        return self == other
