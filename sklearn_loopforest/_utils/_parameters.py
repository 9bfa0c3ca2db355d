"""Objects that their constructor's arguments describe, and checks of arguments.

Users subclass these objects, and may give their helpers any private name. So the
hooks that we call on them all begin with `_lf_`.
"""

import inspect
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from typing import Any, Self

import numpy as np


class InvalidParameterError(ValueError, TypeError):
    """Like scikit-learn's, it is caught as either."""


@cache
def defaults_of(constructor: Callable[..., None]) -> dict[str, Any]:
    """Return a constructor's parameters, with `Parameter.empty` for no default."""
    parameters = list(inspect.signature(constructor).parameters.values())[1:]
    return {
        p.name: p.default
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }


def same(a: Any, b: Any) -> bool:
    """Compare two parameter values, which may be or hold arrays or Series."""
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(same, a, b))
    if hasattr(a, "__array__") or hasattr(b, "__array__"):
        return a is b or np.array_equal(a, b)
    return a is b or bool(a == b)


def refuse(
    owner: object, name: str, wanted: str, optional: bool = False
) -> InvalidParameterError:
    wanted = f"None or {wanted}" if optional else wanted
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
        raise refuse(owner, name, f"{kind} in the range {span}", optional)


def check_real(
    owner: object, name: str, low: float = -math.inf, optional: bool = False
) -> None:
    value = getattr(owner, name)
    if optional and value is None:
        return
    if not (isinstance(value, Real) and math.isfinite(value) and float(value) >= low):
        bound = f" of {low:g} or more" if low > -math.inf else ""
        raise refuse(owner, name, f"a finite number{bound}", optional)


def list_of_numbers(owner: object, name: str) -> list[float]:
    value = getattr(owner, name)
    listed = isinstance(value, Sequence) or getattr(value, "ndim", 0) == 1
    numbers = list(value) if listed else []
    are_finite = (isinstance(x, Real) and math.isfinite(x) for x in numbers)
    if not (numbers and all(are_finite)):
        raise refuse(owner, name, "a sequence of one or more finite numbers")
    return [float(number) for number in numbers]


def positive_integer(value: Any, name: str) -> int:
    """Check a function's argument."""
    if not (isinstance(value, Integral) and int(value) > 0):
        raise ValueError(f"{name} must be a positive integer. Got {value!r} instead.")
    return int(value)


class Parameters:
    """An object that its constructor's arguments describe completely.

    It is no BaseEstimator, since scikit-learn would then print it in its own way, which
    hides a functional's formula.
    """

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters, and with `deep` theirs, as ``<name>__<inner>``."""
        params = {
            name: getattr(self, name) for name in defaults_of(type(self).__init__)
        }
        if deep:
            for name, value in list(params.items()):
                if hasattr(value, "get_params") and not isinstance(value, type):
                    params |= {f"{name}__{k}": v for k, v in value.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set parameters by the names of :meth:`get_params`, and return the object."""
        known = list(self.get_params(deep=False))
        for key in sorted(params, key=lambda key: "__" in key):
            name, _, inner = key.partition("__")
            if name not in known:
                raise ValueError(
                    f"Invalid parameter {name!r} for {self!r}. "
                    f"Valid parameters are: {known}."
                )
            if inner:
                getattr(self, name).set_params(**{inner: params[key]})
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
        return described(self, lambda default: True)


def described(obj: Parameters, is_obvious: Callable[[Any], bool]) -> str:
    """Write the call that makes an object, without the defaults that are obvious."""
    defaults = defaults_of(type(obj).__init__)
    arguments = ", ".join(
        f"{name}={value!r}"
        for name, value in obj.get_params(deep=False).items()
        if not (same(value, defaults[name]) and is_obvious(value))
    )
    return f"{type(obj).__name__}({arguments})"
