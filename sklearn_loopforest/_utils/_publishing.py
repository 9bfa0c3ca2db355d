"""Let pickles name only public modules."""

import sys
from collections.abc import Callable
from typing import Any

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
