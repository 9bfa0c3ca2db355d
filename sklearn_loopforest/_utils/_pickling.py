"""Pickles that name only public modules, and that carry their format's version."""

import inspect
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

FORMAT = 2

# For each public name: its object, and the function of its module that restores it.
_PUBLISHED: dict[str, tuple[Any, Callable[..., Any]]] = {}


def publish(module: str, *others: Any) -> None:
    """Let pickles reach a module's `__all__` through it, so that files may move.

    Classes keep their true `__module__`, which `inspect` and debuggers need.
    """
    space = vars(sys.modules[module])

    def _restore(name: str, *arguments: Any) -> Any:
        found = _PUBLISHED[name][0]
        return found(*arguments) if arguments else found.__new__(found)

    _restore.__module__, _restore.__qualname__ = module, "_restore"
    space["_restore"] = _restore
    for obj in (*(space[name] for name in space["__all__"]), *others):
        space[obj.__name__] = obj
        _PUBLISHED[obj.__name__] = obj, _restore


def reduce_by_name(name: str, *arguments: Any) -> tuple[Any, ...]:
    return _PUBLISHED[name][1], (name, *arguments)


def read_state(state: dict[str, Any], owner: object) -> tuple[dict[str, Any], int]:
    """Return a pickled record without its version, and that version."""
    record = dict(state)
    version = record.pop("_format", None)
    if version not in range(1, FORMAT + 1):
        raise ValueError(
            f"This {type(owner).__name__} was stored in format {version}, but this "
            f"release reads formats up to {FORMAT}. Upgrade sklearn-loopforest to load "
            "it."
        )
    return record, version


@cache
def defaults_of(constructor: Callable[..., None]) -> dict[str, Any]:
    """Return a constructor's parameters, with `Parameter.empty` for no default."""
    parameters = list(inspect.signature(constructor).parameters.values())[1:]
    return {
        p.name: p.default
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }


class Stored:
    """Pickles its attributes and the format's version, under its public name."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        name = type(self).__name__
        if _PUBLISHED.get(name, [None])[0] is not type(self):  # a user's subclass
            return super().__reduce_ex__(protocol)
        return *reduce_by_name(name), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_format": FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        record, version = read_state(state, self)
        vars(self).update(record)
        # A parameter that was added since takes its default, which must therefore
        # give the behaviour of the releases before it.
        for cls in type(self).__mro__[:-1]:
            for name, default in defaults_of(cls.__init__).items():  # type: ignore[misc]
                if default is not inspect.Parameter.empty and not hasattr(self, name):
                    vars(self)[name] = default
        if version < FORMAT:
            self._lf_migrate(version)

    def _lf_migrate(self, version: int) -> None:
        """Bring the attributes of an earlier format up to date."""
