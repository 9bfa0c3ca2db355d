"""The records of estimators, functionals and filtrations."""

from typing import Any, ClassVar

from .._utils import PUBLISHED, reduce_by_name
from ._migrations import restore_name, upgrade_object

FORMAT = 4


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


def _plain(value: Any) -> Any:
    return tuple(map(_plain, value)) if isinstance(value, tuple) else value


class Stored:
    """Pickles its attributes and the format's version, under its public name."""

    # For each key of the record: the private attribute of ours that it holds, and what
    # makes the named tuple, if it is one. Those are stored as plain tuples.
    _lf_stored: ClassVar[dict[str, tuple[str, Any]]] = {}

    def __reduce_ex__(self, protocol: Any) -> Any:
        name = type(self).__name__
        if PUBLISHED.get(name, [None])[0] is not type(self):  # a user's subclass
            return super().__reduce_ex__(protocol)
        return *reduce_by_name(name), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        state: Any = object.__getstate__(self)  # This is a pair if there are slots.
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        record = {**(attributes or {}), **slots, "_format": FORMAT}
        for key, (name, kind) in self._lf_stored.items():
            if name in record:
                value = record.pop(name)
                record[key] = _plain(value) if kind else value
        return record

    def __setstate__(self, state: dict[str, Any]) -> None:
        record, version = read_state(state, self)
        if version < FORMAT:
            upgrade_object(type(self), record, version)
        for key, (name, kind) in self._lf_stored.items():
            if key in record:
                value = record.pop(key)
                record[name] = kind(*value) if kind and value else value
        for name, value in record.items():
            object.__setattr__(self, name, value)
        if version < 3:
            restore_name(self, state, version)
