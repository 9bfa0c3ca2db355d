"""How much memory this process may still take."""

import ctypes
import math
import os
import platform
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

SMALL = 50_000_000  # So few bytes are not worth the time that a check takes.

# For each version of control groups: the file of the limit, the file of the usage, and
# the prefix of the lines in memory.stat that count cached files.
_CONTROL_GROUPS = {
    "": ("memory.max", "memory.current", ""),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}


def available_memory(root: Path = Path("/")) -> int:
    """Return the least of what the host, the container and the process have left."""
    return max(0, min(_host(root), *_containers(root), *_process(root), 2**62))


@cache
def keep_freed_memory() -> None:
    """Let each batch reuse the last one's memory, which spares a fifth of the time.

    glibc returns free memory to the system once that exceeds twice the largest block
    that it has seen freed, up to 32 MiB. So free one such block, as any array might.
    """
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.malloc.restype = ctypes.c_void_p
        libc.free(ctypes.c_void_p(libc.malloc(31 << 20)))


def gigabytes(size: float) -> str:
    return f"{size / 1e9:,.2f} GB" if size < 1e10 else f"{size / 1e9:,.0f} GB"


def _field(path: Path, name: str) -> int:
    found = re.search(rf"^{name}:?\s+(\d+)( kB)?", path.read_text(), re.MULTILINE)
    if found is None:
        raise ValueError(f"{path} has no {name}")
    return int(found[1]) * (1024 if found[2] else 1)


def _host(root: Path) -> int:
    with suppress(OSError, ValueError):
        table = root / "proc/meminfo"
        return _field(table, "MemAvailable") + _field(table, "SwapFree")
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return 2**46  # Windows does not overcommit, so there an allocation fails at once


def _containers(root: Path) -> Iterator[int]:
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controller, name in (line.split(":", 2) for line in lines):
        if controller not in _CONTROL_GROUPS:
            continue
        limit, usage, prefix = _CONTROL_GROUPS[controller]
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents):
            folder = root / "sys/fs/cgroup" / controller / level
            with suppress(OSError, ValueError):  # "max" is no limit
                left = int((folder / limit).read_text())
                left -= int((folder / usage).read_text())
                for files in "active_file", "inactive_file":  # These can be evicted.
                    left += _field(folder / "memory.stat", prefix + files)
                yield left


def _process(root: Path) -> Iterator[int]:
    if sys.platform == "win32":
        return
    import resource

    for kind, used in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            with suppress(OSError, ValueError):
                limit -= _field(root / "proc/self/status", used)
            yield limit


def check_memory(need: float, task: str, remedy: str) -> None:
    """Refuse at once a task on one sample that needs more bytes than are left."""
    if need > SMALL and need > (left := available_memory()):
        raise MemoryError(
            f"{task} needs about {gigabytes(need)} of memory, but {gigabytes(left)} is "
            f"available. {remedy}"
        )


def check_output_size(*shape: int, lower: str) -> None:
    """Refuse at once a float64 array that is too large, and say what to `lower`."""
    size = 8 * math.prod(map(int, shape))
    if size > SMALL and size > available_memory():
        raise ValueError(
            f"The output of {' × '.join(f'{n:,}' for n in shape)} values needs "
            f"{gigabytes(size)}, too large for the memory. Lower {lower}."
        )
