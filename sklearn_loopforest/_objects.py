"""What public classes share: a stable name, versioned pickles and parameters."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, Self, TypeVar

import numpy as np

FORMAT = 1
_Object = TypeVar("_Object")


def published(module: str) -> Callable[[_Object], _Object]:
    """Make pickles name a class by its public module, so that its file may move."""

    def decorate(obj: _Object) -> _Object:
        obj.__module__ = module
        return obj

    return decorate


def read_state(state: dict[str, Any], owner: object) -> dict[str, Any]:
    """Return a pickled record without its version. Migrations belong here."""
    record = dict(state)
    version = record.pop("_format", None)
    if version != FORMAT:
        raise ValueError(
            f"This {type(owner).__name__} was stored in format {version}, but this "
            f"release reads format {FORMAT}. Upgrade sklearn-loopforest to load it."
        )
    return record


class Versioned:
    """Pickles its attributes together with the format's version."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_format": FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(read_state(state, self))


@cache
def _defaults(constructor: Callable[..., None]) -> dict[str, Any]:
    parameters = list(inspect.signature(constructor).parameters.values())[1:]
    return {
        p.name: p.default
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }


def same(a: Any, b: Any) -> bool:
    """Compare two parameter values, either of which may be an array."""
    if a is b:
        return True
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    return bool(a == b)


def check_flag(owner: object, name: str) -> None:
    """Require an attribute to be a boolean."""
    value = getattr(owner, name)
    if not isinstance(value, bool | np.bool_):
        raise ValueError(
            f"The {name!r} parameter of {type(owner).__name__} must be True or "
            f"False. Got {value!r} instead."
        )


class Parameters(Versioned):
    """An object that its constructor's arguments describe completely."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments, with nested ones if `deep`."""
        params = {}
        for name in _defaults(type(self).__init__):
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
        valid = _defaults(type(self).__init__)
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
        defaults = _defaults(type(self).__init__)
        arguments = ", ".join(
            f"{name}={value!r}"
            for name, value in self.get_params(deep=False).items()
            if not same(value, defaults[name])
        )
        return f"{type(self).__name__}({arguments})"
