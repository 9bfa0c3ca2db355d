"""The two things for which a running kernel turns to Python: Ctrl-C, and NumPy's sort.

Both take the GIL for a moment. An exception that Python raises ends the kernel.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from ._jit import INTERPRETED, helper

_STEPS = (1 << 18) - 1  # So many steps of a loop take some tens of milliseconds.


@helper
def allow_interrupt(step: int) -> None:
    """Take any Ctrl-C now and then. A long loop passes its counter."""
    if step & _STEPS == _STEPS:
        _handle_signals()


def _signal_handling(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        with _in_python(context, builder):
            _call(builder, ir.IntType(32), "PyErr_CheckSignals")

    return numba.void(), generate


def _sorting(typing_context: Any, keys: Any, start: Any, stop: Any) -> Any:
    """Do ``keys[start:stop].sort()``, for a whole array that Python passed in."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array = context.make_array(keys)(context, builder, arguments[0]).parent
        with _in_python(context, builder) as python:
            part = _call(
                builder, python.pyobj, "PySequence_GetSlice", array, *arguments[1:]
            )
            python.decref(python.call_method(part, "sort"))
            python.decref(part)

    return numba.void(keys, numba.intp, numba.intp), generate


@contextmanager
def _in_python(context: Any, builder: Any) -> Iterator[Any]:
    """Hold the GIL around the code that the block generates."""
    python = context.get_python_api(builder)
    gil = python.gil_ensure()
    yield python
    raised = cgutils.is_not_null(builder, python.err_occurred())
    python.gil_release(gil)
    with cgutils.if_unlikely(builder, raised):
        context.call_conv.return_exc(builder)


def _call(builder: Any, result: Any, name: str, *arguments: Any) -> Any:
    """Call a function of Python's C interface."""
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, arguments)


_handle_signals: Any = (lambda: None) if INTERPRETED else intrinsic(_signal_handling)
sort: Any = (
    (lambda keys, start, stop: keys[start:stop].sort())
    if INTERPRETED
    else intrinsic(_sorting)
)
