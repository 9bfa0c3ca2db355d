"""Name the sample behind an error."""

from types import TracebackType

from .._utils import InvalidParameterError


class blame:
    """Put the sample's name on whatever goes wrong inside the block."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __enter__(self) -> None:
        pass

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if isinstance(error, MemoryError):
            reason = str(error) or "out of memory. Subsample it."
            raise MemoryError(f"In {self.name}, {reason}") from error
        if type(error) in (ValueError, InvalidParameterError):
            raise ValueError(f"In {self.name}, {error}").with_traceback(
                traceback
            ) from None
        if isinstance(error, Exception):  # from a user's code: keep its type
            error.add_note(f"This happened in {self.name}.")
