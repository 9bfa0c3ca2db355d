"""What all filtrations have in common."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, cast

from .._storage import Stored
from .._utils import Parameters
from ..complexes import Complex, Space, join_complexes


class Scope(NamedTuple):
    """What the filtrations that get one batch have in common."""

    kept: dict[Hashable, Any]  # what one leaves for the next
    # If no complex outlives the call, it need not copy the caller's pixels.
    may_borrow: bool = False


class Checked(NamedTuple):
    """One sample that passed the quick checks."""

    data: Any
    space: Space | None  # This is None if it is not known yet, or if any space fits.
    work: int  # This is a rough measure of the work, in points.
    # A sample that looks like a mistake gets this error, unless others have its space.
    refusal: str | None = None
    warning: str | None = None
    is_unusual: bool = False  # Then other finite values in its place might not pass.
    squeezed: bool = False  # This image had a third axis. Among volumes it is one.


class Filtration(Stored, Parameters, ABC):
    """A rule that turns one sample into a filtered complex. Subclass it with ``build``.

    A subclass with parameters stores each under its own name, as scikit-learn
    estimators do. Filtrations clone, compare, print and pickle, and a search reaches
    their parameters as ``filtration__<name>``.

    Attributes
    ----------
    quantity : str
        What the filtration's values are, such as "radius". Plots label axes with it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import complexes, persistence_forest
    >>> from sklearn_loopforest.filtrations import Filtration
    >>> class Clipped(Filtration):
    ...     def __init__(self, top=1.0):
    ...         self.top = top
    ...     def build(self, sample):
    ...         return complexes.from_image(np.minimum(sample, self.top))
    >>> persistence_forest(np.pad([[9]], 1), Clipped(top=4)).diagram
    array([[0., 4.]])
    """

    quantity = "value"

    @abstractmethod
    def build(self, sample: Any) -> Complex:
        """Return the complex of one sample, and leave the sample as it is.

        Make it with :func:`~sklearn_loopforest.complexes.from_simplices` or
        :func:`~sklearn_loopforest.complexes.from_image`, or with another filtration's
        ``build``. A ValueError that this raises gets the sample's name.
        """

    def _lf_check_params(self) -> None:
        """Raise a ValueError for a bad parameter."""

    def _lf_agrees_with(self, other: "Filtration") -> bool:
        """Tell whether both give the same complexes."""
        return self == other


class BuiltIn(Filtration):
    """A filtration that can refuse a sample in far less time than building takes."""

    @abstractmethod
    def _lf_check(self, sample: Any, space: Space | None) -> Checked:
        """Check a sample. One that fits several spaces takes the given one."""

    def _lf_check_key(self) -> Any:
        """Return something that is equal only for filtrations that check alike."""
        return id(self)

    @abstractmethod
    def _lf_build(self, samples: list[Any], scope: Scope) -> Iterable[Complex]:
        """Build the checked samples' complexes: as a batch, or one by one."""

    def build(self, sample: Any) -> Complex:
        """Return the complex of one sample."""
        self._lf_check_params()
        (complex_,) = self._lf_build([self._lf_check(sample, None).data], Scope({}))
        return complex_


def as_built_in(filtration: Filtration) -> BuiltIn | None:
    """Return the filtration, unless its `build` is a user's."""
    is_ours = type(filtration).build is BuiltIn.build
    return cast(BuiltIn, filtration) if is_ours else None


def build_complexes(
    filtration: Filtration, samples: list[Any], scope: Scope
) -> Iterable[Complex]:
    if built_in := as_built_in(filtration):
        return built_in._lf_build(samples, scope)
    return join_complexes(_users_complex(filtration, sample) for sample in samples)


def _users_complex(filtration: Filtration, sample: Any) -> Complex:
    complex_ = filtration.build(sample)
    if not isinstance(complex_, Complex):
        raise ValueError(
            f"{type(filtration).__name__}.build returned a {type(complex_).__name__}. "
            "It must return a result of complexes.from_simplices or from_image."
        )
    return complex_


class Given(Filtration):
    """Stands for whatever made a complex that came as a sample."""

    def build(self, sample: Any) -> Complex:
        if not isinstance(sample, Complex):
            raise ValueError(
                "the other samples came as ready complexes, so there is no filtration "
                "for this one. Make a complex of it in the same way."
            )
        return sample
