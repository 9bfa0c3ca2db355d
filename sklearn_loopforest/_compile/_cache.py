"""numba's cache, keyed on the whole package and proof against damaged files."""

import hashlib
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_PACKAGE = Path(__file__).parent.parent


def _fingerprint() -> str:
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


# Taken on import, so that it describes the code in memory even if an upgrade follows.
_FINGERPRINT = _fingerprint()


@cache
def _announce() -> None:
    import multiprocessing

    terminal = getattr(sys.stderr, "isatty", bool)()
    if terminal and multiprocessing.parent_process() is None:
        print(
            "sklearn-loopforest is compiling for this machine; later runs need not.",
            file=sys.stderr,
            flush=True,
        )


class _Files(IndexDataCacheFile):
    """Each data file is named for its signature, and holds the key that it is for.

    numba numbers them, so processes that compile at once could swap their files.
    """

    def save(self, key: Any, data: Any) -> None:
        try:
            index = self._load_index()
        except Exception:
            index = {}
        number = int.from_bytes(hashlib.sha256(repr(key).encode()).digest()[:4])
        index[key] = self._data_name(number)
        self._save_data(index[key], (self._source_stamp, key, data))
        self._save_index(index)

    def load(self, key: Any) -> Any:
        stored = super().load(key)
        return stored[2] if stored and stored[:2] == (self._source_stamp, key) else None


class PackageCache(FunctionCache):
    """Machine code that any change to the package outdates, and any damage drops."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _Files(
            self._cache_path, self._impl.filename_base, _FINGERPRINT
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # unpickling a cut file can raise anything
            if (found := super().load_overload(sig, target_context)) is not None:
                return found
        _announce()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
