"""The one place that compiles.

A compiled function, or *kernel*, allocates nothing and returns only numbers: its
caller passes in the arrays to fill. That has three reasons. numba runs Python code to
hand an array back, and a Ctrl-C that lands there turns into a SystemError. Arrays need
no reference counts, so helpers and named tuples cost nothing. And NumPy, unlike numba,
asks the system for huge pages.

Small and large samples run the same kernels. So a kernel does as much as it can in one
call, and a loop that may run for long calls `allow_interrupt`.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

from ._quicker import (
    HelperCompiler,
    KernelCompiler,
    UnrollingCompiler,
    without_garbage_collection,
)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# NUMBA_DISABLE_JIT=1 runs all kernels as plain Python, for debuggers and for coverage.
INTERPRETED = bool(numba.config.DISABLE_JIT)

# These are casts for compiled code. An unsigned index needs no test for being negative,
# and a wide one keeps arithmetic on it from mixing types.
unsigned: Callable[[Any], Any] = (
    (lambda number: int(number) & 0xFFFFFFFF) if INTERPRETED else np.uint32
)
wide: Callable[[Any], Any] = (
    (lambda number: np.int64((int(number) + 2**63) % 2**64 - 2**63))
    if INTERPRETED
    else np.int64
)

CACHED_ROWS = 4096  # Fewer rows stay in the processor's cache without `prefetch`.


def compiled(function: _Function, compiler: type = KernelCompiler) -> _Function:
    """Compile a function that Python calls: on first use, cached, without the GIL."""
    if INTERPRETED:  # Compiled code overflows and divides by zero without a warning.
        return np.errstate(all="ignore")(function)
    options = {"nogil": True, "pipeline_class": compiler, **_OPTIONS}
    dispatcher = numba.njit(**options)(function)
    # Our cache builds on private parts of numba, and needs a writable folder. Where
    # either is missing, each process compiles for itself.
    with suppress(Exception):
        from ._cache import PackageCache

        dispatcher._cache = PackageCache(function)
    dispatcher.compile = without_garbage_collection()(dispatcher.compile)
    dispatcher.compile = _holding_interrupts()(dispatcher.compile)
    return dispatcher


def unrolled(function: _Function) -> _Function:
    """Compile a kernel whose nested loops have constant lengths, and unroll those."""
    return compiled(function, UnrollingCompiler)


def helper(function: _Function) -> _Function:
    """Let compiled functions call this one, from any file, at no cost."""
    options = {"forceinline": True, "pipeline_class": HelperCompiler, **_OPTIONS}
    return register_jitable(**options)(function)


def in_parts(count: int, size: int) -> list[tuple[int, int]]:
    """Cut a long job into ranges of at most `size` items."""
    if count <= size:
        return [(0, count)]
    return [(start, min(start + size, count)) for start in range(0, count, size)]


@contextmanager
def _holding_interrupts() -> Iterator[None]:
    """Deliver a Ctrl-C only after the block, since one would corrupt the compiler."""
    handler = signal.getsignal(signal.SIGINT)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not (in_main_thread and callable(handler)):
        yield
        return
    held = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


def _prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """Start to load ``array[row]``. Any row is safe, even past the end.

    Large samples outgrow the processor's cache, and their loops then mostly wait.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        index = context.cast(builder, arguments[1], row, numba.intp)
        offset = builder.mul(index, builder.extract_value(view.strides, 0))
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.add(builder.ptrtoint(view.data, offset.type), offset)
        function = builder.module.declare_intrinsic(
            "llvm.prefetch", [byte], ir.FunctionType(ir.VoidType(), [byte, *[word] * 3])
        )
        for_reading, keep_close, of_data = word(0), word(3), word(1)
        pointer = builder.inttoptr(address, byte)
        builder.call(function, [pointer, for_reading, keep_close, of_data])

    return numba.void(array, row), generate


prefetch: Any = (lambda array, row: None) if INTERPRETED else intrinsic(_prefetch)
