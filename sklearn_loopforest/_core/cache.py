"""A cache of machine code that is keyed on this folder, and survives damage.

numba's own is keyed on each kernel's file, and so misses a change to a helper in
another. It also ignores a folder that it cannot write to.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from . import __version__


def _fingerprint() -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for file in sorted(files(__package__).iterdir(), key=lambda file: file.name):
        if file.name.endswith((".py", ".pyc")):
            digest.update(file.read_bytes())
    return digest.hexdigest()


# Taken on import, so that it describes the code in memory even if an upgrade follows.
_FINGERPRINT = _fingerprint()


def _folders() -> list[Path]:
    """List where to look. New code goes to the first that can be written."""
    ours = f"sklearn_loopforest-{__version__}"
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, ours)]
    beside = Path(__file__).with_name("__pycache__")
    return [beside, Path(user_cache_dir("numba", appauthor=False), ours)]


class KernelCache(NullCache):
    """One file for each signature of a kernel, which begins with its checksum."""

    def __init__(
        self, function: Any, guard: Callable[[], AbstractContextManager[None]]
    ) -> None:
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._guard = guard

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with self._guard():
            target_context.refresh()
            for folder in _folders():
                with suppress(Exception):  # A damaged file can raise anything.
                    path = folder / self._file_name(sig, target_context.codegen())
                    stored = path.read_bytes()
                    if stored[:32] == _checksum(stored[32:]):
                        parts = pickle.loads(stored[32:])
                        return CompileResult._rebuild(target_context, *parts)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        for folder in _folders():
            # Processes may compile at once, so a file appears whole or not at all.
            draft = folder / f"{uuid.uuid4()}.tmp"
            try:
                code = dumps(data._reduce())
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_checksum(code) + code)
                draft.replace(folder / self._file_name(sig, data.codegen))
                return
            except Exception:  # A full disk, say, only costs the cache.
                with suppress(OSError):
                    draft.unlink()

    def _file_name(self, sig: Any, codegen: Any) -> str:
        key = sig, codegen.magic_tuple(), numba.config.BOUNDSCHECK, sys.version
        return f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


def _checksum(code: bytes) -> bytes:
    return hashlib.sha256(_FINGERPRINT.encode() + code).digest()
