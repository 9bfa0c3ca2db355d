"""Let a Ctrl-C into a running kernel. Python alone would take it only afterwards."""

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
    """Run Python's signal handlers, and leave the kernel if one of them raises."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        python, kind = (
            context.get_python_api(builder),
            ir.FunctionType(ir.IntType(32), []),
        )
        check = cgutils.get_or_insert_function(
            builder.module, kind, "PyErr_CheckSignals"
        )
        gil = python.gil_ensure()
        raised = cgutils.is_not_null(builder, builder.call(check, []))
        python.gil_release(gil)
        with cgutils.if_unlikely(builder, raised):
            context.call_conv.return_exc(builder)

    return numba.void(), generate


_handle_signals: Any = (lambda: None) if INTERPRETED else intrinsic(_signal_handling)
