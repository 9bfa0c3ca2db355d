"""The kinds of array that the package passes around.

A compiled function is built for exactly these, C-ordered and writable.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Values: TypeAlias = NDArray[np.float64]  # radii, pixel values, coordinates, measures
Indices: TypeAlias = NDArray[np.int32]  # vertices, facets, cells, holes, bars
Int64Array: TypeAlias = NDArray[np.int64]  # the caller's rows, sort keys, counts
Flags: TypeAlias = NDArray[np.bool_]
ComplexArray: TypeAlias = NDArray[np.complex128]
Objects: TypeAlias = NDArray[np.object_]  # samples, forests, names
Numbers: TypeAlias = NDArray[Any]  # the caller's data, checked but in its own dtype

MAX_INDEX = 2**31 - 1
MAX_FLOAT = float(np.finfo(np.float64).max)

# In place of a cell or a hole. As it is -1, a table with one spare row at its end
# can be indexed without a test for it.
OUTSIDE = -1


def as_c_array(array: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Copy outside data into the one kind of array that we compile for.

    Read-only, strided and Fortran-ordered arrays are all distinct numba types.
    """
    return np.array(array, dtype, order="C")
