"""Warnings, optional imports, results that are computed once, and public names."""

import sys
import warnings
from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from importlib import import_module
from types import FrameType
from typing import Any, TypeVar, cast

_LIBRARIES = "sklearn_loopforest", "sklearn", "joblib", "contextlib"


def warn(message: str | None, category: type[Warning]) -> bool:
    """Issue a warning at the user's line if there is a message, and tell if so."""
    if not message:
        return False
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
    return True


def require(module: str, who: str, extra: str) -> Any:
    """Return a module, or say how to get it. `who` ends in "need" or "needs"."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("skimage", "scikit-image")
        raise ImportError(
            f"{who} {package}. Install it with `pip install {package}`, or install "
            f"sklearn-loopforest with its extra [{extra}]."
        ) from error


_Table = TypeVar("_Table", bound=Callable[..., Any])


def shared(table: _Table) -> _Table:
    """Compute `table(owner, *args)` once, and keep it in the dict `owner.tables`.

    Readers must not edit it. `cached_property` would make all threads share one lock.
    """

    @wraps(table)
    def lookup(owner: Any, *args: Hashable) -> Any:
        key = (table.__name__, *args)
        found = owner.tables.get(key)
        if found is None:
            found = owner.tables[key] = table(owner, *args)
        return found

    return cast(_Table, lookup)


def is_overridden(obj: object, *methods: str) -> bool:
    """Tell whether a user's subclass has its own version of any of these methods."""
    kind: type = type(obj)
    return _overrides(kind, methods)


@lru_cache(256)
def _overrides(kind: type, methods: tuple[str, ...]) -> bool:
    owners = (next(c for c in kind.__mro__ if m in vars(c)) for m in methods)
    return any(owner.__module__.split(".")[0] != _LIBRARIES[0] for owner in owners)


# For each public name: its object, and the function of its module that restores it.
PUBLISHED: dict[str, tuple[Any, Callable[..., Any]]] = {}


def publish(module: str, *others: Any) -> None:
    """Let pickles reach a module's `__all__` through it, so that files may move.

    Classes keep their true `__module__`, which `inspect` and debuggers need.
    """
    space = vars(sys.modules[module])

    def _restore(name: str, *arguments: Any) -> Any:
        found = PUBLISHED[name][0]
        return found(*arguments) if arguments else found.__new__(found)

    _restore.__module__, _restore.__qualname__ = module, "_restore"
    space["_restore"] = _restore
    for obj in (*(space[name] for name in space["__all__"]), *others):
        space[obj.__name__] = obj
        PUBLISHED[obj.__name__] = obj, _restore


def reduce_by_name(name: str, *arguments: Any) -> tuple[Any, ...]:
    return PUBLISHED[name][1], (name, *arguments)
