"""Objects that their constructor's arguments describe, and checks of arguments.

Users subclass these objects, and may give their helpers any private name. So the
hooks that we call on them all begin with `_lf_`.
"""

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from ._pickling import Stored, defaults_of


class InvalidParameterError(ValueError, TypeError):
    """Like scikit-learn's, it is caught as either."""


def same(a: Any, b: Any) -> bool:
    """Compare two parameter values, either of which may be an array."""
    if a is b:
        return True
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    return bool(a == b)


def refuse(owner: object, name: str, wanted: str) -> InvalidParameterError:
    return InvalidParameterError(
        f"The {name!r} parameter of {type(owner).__name__} must be {wanted}. "
        f"Got {getattr(owner, name)!r} instead."
    )


def check_flag(owner: object, name: str) -> None:
    if not isinstance(getattr(owner, name), bool | np.bool_):
        raise refuse(owner, name, "True or False")


def check_choice(owner: object, name: str, choices: Collection[str | None]) -> None:
    value = getattr(owner, name)
    if not (isinstance(value, str | None) and value in choices):
        raise refuse(owner, name, f"one of {', '.join(map(repr, choices))}")


def check_integer(
    owner: object, name: str, low: float, high: float = math.inf, optional: bool = False
) -> None:
    value = getattr(owner, name)
    if optional and value is None:
        return
    if not (isinstance(value, Integral) and low <= int(value) <= high):
        span = f"[{low}, {high}]" if high < math.inf else f"[{low}, inf)"
        kind = "a positive integer, so an int" if low == 1 else "an int"
        raise refuse(owner, name, "None or " * optional + f"{kind} in the range {span}")


def check_real(
    owner: object, name: str, low: float = -math.inf, optional: bool = False
) -> None:
    value = getattr(owner, name)
    if optional and value is None:
        return
    if not (isinstance(value, Real) and math.isfinite(value) and float(value) >= low):
        bound = f" of {low:g} or more" if low > -math.inf else ""
        raise refuse(owner, name, "None or " * optional + f"a finite number{bound}")


def list_of_numbers(owner: object, name: str) -> list[float]:
    value = getattr(owner, name)
    listed = isinstance(value, Sequence) or getattr(value, "ndim", 0) == 1
    numbers = list(value) if listed else []
    if not numbers or not all(
        isinstance(x, Real) and math.isfinite(x) for x in numbers
    ):
        raise refuse(owner, name, "a sequence of one or more finite numbers")
    return [float(number) for number in numbers]


def positive_integer(value: Any, name: str) -> int:
    """Check a function's argument."""
    if not (isinstance(value, Integral) and int(value) > 0):
        raise ValueError(f"{name} must be a positive integer. Got {value!r} instead.")
    return int(value)


class Parameters(Stored):
    """An object that its constructor's arguments describe completely."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments, with nested ones if `deep`."""
        params = {}
        for name in defaults_of(type(self).__init__):
            if not hasattr(self, name):
                raise AttributeError(
                    f"{type(self).__name__}.__init__ must store its argument "
                    f"{name!r} as self.{name}, so that it can be cloned."
                )
            value = params[name] = getattr(self, name)
            if deep and isinstance(value, Parameters):
                params |= {f"{name}__{k}": v for k, v in value.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set the constructor's arguments, and return the object."""
        valid = defaults_of(type(self).__init__)
        for key in sorted(params, key=lambda key: "__" in key):
            name, _, rest = key.partition("__")
            if name not in valid or (
                rest and not isinstance(getattr(self, name), Parameters)
            ):
                raise ValueError(
                    f"Invalid parameter {key!r} for {self!r}. "
                    f"Valid parameters are: {sorted(valid)}."
                )
            if rest:
                getattr(self, name).set_params(**{rest: params[key]})
            else:
                setattr(self, name, params[key])
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Parameters) or type(other) is not type(self):
            return NotImplemented
        theirs = other.get_params(deep=False)
        return all(same(v, theirs[k]) for k, v in self.get_params(deep=False).items())

    def __hash__(self) -> int:
        # Parameters may change or be unhashable; the class does neither.
        return hash(type(self))

    def __repr__(self) -> str:
        defaults = defaults_of(type(self).__init__)
        arguments = ", ".join(
            f"{name}={value!r}"
            for name, value in self.get_params(deep=False).items()
            if not same(value, defaults[name])
        )
        return f"{type(self).__name__}({arguments})"
