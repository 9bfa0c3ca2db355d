"""The one place that compiles kernels."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, without the GIL, and cache it if possible.

    Call each kernel with one signature only. A second one costs a second
    compilation, and numba numbers its cache files per function, so processes
    that compile different signatures at once can overwrite each other's.
    A kernel calls only kernels of its own file: the cache watches no other.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found no writable folder
        return numba.njit(**options)(function)


def owned(array: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    """Copy outside data into the one kind of array that kernels are compiled for.

    Read-only, strided and Fortran-ordered arrays are all distinct numba types.
    """
    return np.array(array, dtype=dtype, order="C")
