"""The one place that compiles kernels."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

CACHED_ROWS = 4096  # so many stay in the processor's cache without `prefetch`


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, without the GIL, and cache it if possible.

    Call each kernel with one signature only. A second one costs a second
    compilation, and numba numbers its cache files per function, so processes
    that compile different signatures at once can overwrite each other's.
    A kernel calls only kernels of its own file: the cache watches no other.
    Large tables that it reads at random should come from NumPy, which, unlike
    numba, asks the system for huge pages.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found no writable folder
        return numba.njit(**options)(function)


@intrinsic
def _prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """In a kernel, start to load ``array[row]``. Any row is safe, even past the end.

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


prefetch = (lambda array, row: None) if numba.config.DISABLE_JIT else _prefetch


def owned(array: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    """Copy outside data into the one kind of array that kernels are compiled for.

    Read-only, strided and Fortran-ordered arrays are all distinct numba types.
    """
    return np.array(array, dtype=dtype, order="C")
