"""Pickles that name only public modules, and that carry their format's version."""

import sys
from collections.abc import Callable
from types import MemberDescriptorType
from typing import Any

from .._migrations import upgrade_object

FORMAT = 4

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
            f"release reads formats up to {FORMAT}. Upgrade sklearn-loopforest."
        )
    return record, version


class Stored:
    """Pickles its attributes and the format's version, under its public name."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        name = type(self).__name__
        if _PUBLISHED.get(name, [None])[0] is not type(self):  # a user's subclass
            return super().__reduce_ex__(protocol)
        return *reduce_by_name(name), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        state: Any = object.__getstate__(self)  # This is a pair if there are slots.
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        return {**(attributes or {}), **slots, "_format": FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        record, version = read_state(state, self)
        for name, value in record.items():
            if isinstance(getattr(type(self), name, None), MemberDescriptorType):
                object.__setattr__(self, name, value)  # a slot of a user's subclass
            else:
                vars(self)[name] = value
        if version < FORMAT:
            upgrade_object(self, version, {k: v[0] for k, v in _PUBLISHED.items()})
