"""Name the sample behind an error or a warning."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from .._utils import InvalidParameterError, warn
from ..exceptions import DataWarning

_Result = TypeVar("_Result")


class blame:
    """Put the sample's name on whatever goes wrong inside the block."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if error is None:
            return
        if isinstance(error, MemoryError):
            # NumPy raises a subclass and Python gives no text. Neither has a remedy.
            ours = kind is MemoryError and error.args
            reason = error if ours else "the memory ran out. Subsample it, or crop it."
            raise MemoryError(f"In {self.name}, {reason}") from error
        if kind in (ValueError, InvalidParameterError):
            named = ValueError(f"In {self.name}, {error}")
            raise named.with_traceback(traceback) from None
        if isinstance(error, Exception):  # An error in a user's code keeps its type.
            error.add_note(f"This happened in {self.name}.")


def call_for(name: str, job: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a job as if within `blame`, but at no cost while nothing goes wrong."""
    try:
        return job(*arguments)
    except Exception:
        with blame(name):
            raise


class SampleWarnings:
    """Gathers the warnings about single samples, to give each kind only once."""

    def __init__(self) -> None:
        self._found: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def add(self, name: str, kind: str, message: str) -> None:
        self._found[kind].append((name, message))

    def warn(self) -> None:
        for (name, message), *others in self._found.values():
            more = f" (and {len(others)} more)" if others else ""
            warn(f"In {name}{more}, {message}", DataWarning)
        self._found.clear()
