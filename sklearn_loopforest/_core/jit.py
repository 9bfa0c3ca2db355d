"""The one place that compiles.

A compiled function, or *kernel*, allocates nothing and returns only numbers: its
caller passes in the arrays to fill. That has three reasons. numba runs Python code to
hand an array back, and a Ctrl-C that lands there turns into a SystemError. Arrays need
no reference counts, so helpers and named tuples cost nothing. And NumPy, unlike numba,
asks the system for huge pages.

Small and large samples run the same kernels, so a loop that may run for long calls
`allow_interrupt`.
"""

import gc
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, singledispatch
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic, overload, register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_STEPS = (1 << 18) - 1  # So many steps of a loop take some tens of milliseconds.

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


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls: on first use, cached, without the GIL."""
    if INTERPRETED:  # Compiled code overflows and divides by zero without a warning.
        return np.errstate(all="ignore")(function)
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    _LISTENER.kernels.add(dispatcher)
    # Our cache builds on private parts of numba. Without them, each process compiles.
    with suppress(Exception):
        from .cache import KernelCache

        dispatcher._cache = KernelCache(function, undisturbed)
    return dispatcher


def helper(function: _Function) -> _Function:
    """Let compiled functions call this one, from any file, at no cost."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def by_type(function: Callable[..., Any]) -> Any:
    """Make a helper with a version for each named tuple that is its first argument.

    Add versions with its `register`, as for ``functools.singledispatch``.
    """
    versions = singledispatch(function)
    declare = overload(versions, {"forceinline": True, **_OPTIONS}, strict=False)
    declare(lambda record, *others: versions.dispatch(record.instance_class))
    return versions


def in_parts(count: int, size: int) -> list[tuple[int, int]]:
    """Cut a long job into ranges of at most `size` items."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]


@contextmanager
def undisturbed() -> Iterator[None]:
    """Hold back Ctrl-C and the garbage collector, for the compiler's sake.

    The first would corrupt it, and the second would keep searching its many objects.
    """
    handler, held, collects = signal.getsignal(signal.SIGINT), [], gc.isenabled()
    holds = threading.current_thread() is threading.main_thread() and callable(handler)
    if holds:
        signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    gc.disable()
    try:
        yield
    finally:
        if collects:
            gc.enable()
        if holds:
            signal.signal(signal.SIGINT, handler)
        if held and callable(handler):
            handler(*held[0])


@cache
def _announce() -> None:
    in_terminal = getattr(sys.stderr, "isatty", bool)()
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    if (in_terminal or in_notebook) and multiprocessing.parent_process() is None:
        print(
            "sklearn-loopforest is compiling for this machine; later runs need not.",
            file=sys.stderr,
            flush=True,
        )


class _Listener(event.Listener):
    """Hears when numba compiles one of our kernels. It compiles one at a time."""

    def __init__(self) -> None:
        self.kernels: set[Any] = set()
        self._guards = ExitStack()

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] in self.kernels:
            _announce()
            self._guards.enter_context(undisturbed())

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"] in self.kernels:
            self._guards.close()


_LISTENER = _Listener()
event.register("numba:compile", _LISTENER)


@helper
def allow_interrupt(step: int) -> None:
    """Take any Ctrl-C now and then. A long loop passes its counter."""
    if step & _STEPS == _STEPS:
        _handle_signals()


def _signal_handling(typing_context: Any) -> Any:
    """Take the GIL, and let Python handle signals. An exception ends the kernel."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        python, word = context.get_python_api(builder), ir.IntType(32)
        check = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(word, []), "PyErr_CheckSignals"
        )
        gil = python.gil_ensure()
        raised = builder.icmp_signed("!=", builder.call(check, []), word(0))
        python.gil_release(gil)
        with cgutils.if_unlikely(builder, raised):
            context.call_conv.return_exc(builder)

    return numba.void(), generate


_handle_signals: Any = (lambda: None) if INTERPRETED else intrinsic(_signal_handling)


def _prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """Start to load ``array[row]``. Any row is safe, even past the end.

    Large samples outgrow the processor's cache, and their loops then mostly wait.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        _load_soon(builder, view, context.cast(builder, arguments[1], row, numba.intp))

    return numba.void(array, row), generate


def _look_ahead(typing_context: Any, array: Any, rows: Any, k: Any) -> Any:
    """Prefetch for a loop that reads ``array[rows[k]]``, with `rows` contiguous."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        listed = context.make_array(rows)(context, builder, arguments[1])
        here = context.cast(builder, arguments[2], k, numba.intp)
        ahead = builder.add(here, here.type(24))
        at = builder.select(builder.icmp_signed("<", ahead, listed.nitems), ahead, here)
        row = builder.load(builder.gep(listed.data, [at]))
        _load_soon(builder, view, context.cast(builder, row, rows.dtype, numba.intp))

    return numba.void(array, rows, k), generate


def _load_soon(builder: Any, view: Any, row: Any) -> None:
    offset = builder.mul(row, builder.extract_value(view.strides, 0))
    byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
    address = builder.add(builder.ptrtoint(view.data, offset.type), offset)
    function = builder.module.declare_intrinsic(
        "llvm.prefetch", [byte], ir.FunctionType(ir.VoidType(), [byte, *[word] * 3])
    )
    for_reading, keep_close, of_data = word(0), word(3), word(1)
    pointer = builder.inttoptr(address, byte)
    builder.call(function, [pointer, for_reading, keep_close, of_data])


prefetch: Any = (lambda *arguments: None) if INTERPRETED else intrinsic(_prefetch)
look_ahead: Any = prefetch if INTERPRETED else intrinsic(_look_ahead)
