"""The one place that compiles.

A compiled function allocates nothing and returns only numbers: its caller passes in
the arrays to fill. That has three reasons. numba runs Python code to hand an array
back, and a Ctrl-C that lands there turns into a SystemError. Arrays need no
reference counts, so helpers and named tuples cost nothing. And NumPy, unlike numba,
asks the system for huge pages.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

from ._cache import PackageCache

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# Casts for compiled code. An unsigned index needs no test for being negative, and a
# wide one keeps arithmetic on it from mixing types.
unsigned: Callable[[Any], Any] = np.uint32
wide: Callable[[Any], Any] = np.int64

CACHED_ROWS = 4096  # so many stay in the processor's cache without `prefetch`
_ROWS_PER_CALL = 1 << 20


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls: on first use, cached, without the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT
        with suppress(RuntimeError):  # numba found no writable folder
            dispatcher._cache = PackageCache(function)
        dispatcher.compile = _interruptible()(dispatcher.compile)
    return dispatcher


def helper(function: _Function) -> _Function:
    """Let compiled functions call this one, from any file, at no cost."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def in_parts(count: int, size: int = _ROWS_PER_CALL) -> list[tuple[int, int]]:
    """Cut a long loop into ranges. Python takes a Ctrl-C only between two calls."""
    if count <= size:
        return [(0, count)]
    return [(start, min(start + size, count)) for start in range(0, count, size)]


@contextmanager
def _interruptible() -> Iterator[None]:
    """Raise a Ctrl-C again that one of the compiler's callbacks swallowed."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return
    interrupts = []

    def note(number: int, frame: FrameType | None) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if interrupts:
            raise KeyboardInterrupt from None


@intrinsic
def prefetch(typing_context: Any, array: Any, row: Any) -> Any:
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
