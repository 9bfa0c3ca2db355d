"""A cache of machine code that is keyed on the whole package, and survives damage."""

import hashlib
import pickle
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
    """Data files that are named for their signature, and hold their key and a checksum.

    numba numbers its files, so processes that compile at once could swap them.
    """

    def save(self, key: Any, data: Any) -> None:
        try:
            index = self._load_index()
        except Exception:
            index = {}
        number = int.from_bytes(hashlib.sha256(repr(key).encode()).digest()[:4])
        index[key] = self._data_name(number)
        code = self._dump((_FINGERPRINT, key, data))
        self._save_data(index[key], (hashlib.sha256(code).digest(), code))
        self._save_index(index)

    def load(self, key: Any) -> Any:
        checksum, code = super().load(key)
        if hashlib.sha256(code).digest() != checksum:
            return None
        fingerprint, stored_key, data = pickle.loads(code)
        return data if (fingerprint, stored_key) == (_FINGERPRINT, key) else None


class PackageCache(FunctionCache):
    """One kernel's machine code. Any change to the package outdates it."""

    _cache_file: Any

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        del self._cache_file  # This fails if numba no longer reads that attribute.
        self._cache_file = _Files(
            self._cache_path, self._impl.filename_base, _FINGERPRINT
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # Unpickling a damaged file can raise anything.
            if (found := super().load_overload(sig, target_context)) is not None:
                return found
        _announce()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # A full disk, say, only costs the cache.
            super().save_overload(sig, data)
