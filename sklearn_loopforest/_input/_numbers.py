"""Turn data into an array of real numbers, or say what is wrong with it."""

from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import issparse

from .._core.arrays import Numbers, all_between
from ._kinds import is_a, is_nested
from ._precision import Rounded, precision_of, with_precision

LARGEST = 1e300


def as_numbers(data: Any, what: str) -> Numbers:
    """Return `data` as a finite real array, in its own dtype and uncopied if it can."""
    return check_finite(as_reals(data, what), what)


def as_reals(data: Any, what: str) -> Numbers:
    """Return `data` as a real array, without looking at the values of a numeric one."""
    if type(data) not in (np.ndarray, Rounded):
        data = _to_array(data, what)
    if data.dtype.kind == "O":
        data = _from_objects(data, what)
    kind = data.dtype.kind
    if kind == "c":
        raise ValueError(
            f"{what} holds complex values. Pass real numbers, for instance "
            "np.column_stack([z.real, z.imag])."
        )
    if kind not in "biuf":
        held = "text" if kind in "SUT" else f"values of type {data.dtype}"
        raise ValueError(f"{what} holds {held}. Convert it to numbers.")
    return data


def check_finite(data: Numbers, what: str) -> Numbers:
    if not is_finite(data):
        raise ValueError(_describe_bad_value(data, what))
    return data


def is_finite(data: Numbers) -> bool:
    if data.dtype.char == "d" and data.flags.carray and data.dtype.isnative:
        return all_between(np.asarray(data).ravel(), -LARGEST, LARGEST)
    if data.dtype.kind != "f" or not data.size:
        return True
    return -LARGEST <= float(data.min()) <= float(data.max()) <= LARGEST


def _to_array(data: Any, what: str) -> Numbers:
    if issparse(data):
        raise ValueError(f"{what} is a sparse matrix. Convert it with .toarray().")
    if is_a(data, "pandas.DataFrame"):
        return from_table(data)
    array = keeping_masks(data, what)
    if np.ma.is_masked(array):
        raise ValueError(f"{what} has masked values. Drop or fill them.")
    return np.asarray(array)


def keeping_masks(data: Any, what: str) -> Numbers:
    """Return an array, which is masked if the data or any of its slices is."""
    if hasattr(data, "__dask_graph__"):
        data = data.compute()
    try:
        if isinstance(data, list | tuple) and any(map(_may_hold_mask, data)):
            parts = [keeping_masks(part, what) for part in data]
            masked = any(map(np.ma.isMaskedArray, parts))
            return np.ma.stack(parts) if masked else np.array(parts)
        return np.asanyarray(data)
    except ValueError as error:
        raise ValueError(
            f"{what} has rows of different lengths. Give all rows the same length."
        ) from error


def _may_hold_mask(part: Any) -> bool:
    return type(part) is not np.ndarray and getattr(part, "ndim", 0) > 0


def from_table(table: Any) -> Numbers:
    """Convert a pandas table, and remember the precision of its coarsest column."""
    dtypes = [getattr(dtype, "numpy_dtype", dtype) for dtype in table.dtypes]
    plain = dtypes and all(isinstance(d, np.dtype) and d.kind in "biuf" for d in dtypes)
    if not plain or table.isna().any(axis=None):
        return table.to_numpy()
    array = table.to_numpy(np.result_type(*dtypes))
    precision = max(precision_of(np.empty(0, dtype)) for dtype in dtypes)
    return with_precision(array, precision) if array.dtype == np.float64 else array


def _from_objects(data: Numbers, what: str) -> Numbers:
    if data.ndim and data.size and is_nested(data.flat[0]):
        # Arrow gives a list of lists as an object array of rows.
        return as_reals(data.tolist(), what)
    for value in data.flat:
        if isinstance(value, str | bytes):
            raise ValueError(
                f"{what} holds text ({value!r}). Keep only the numeric columns."
            )
        if isinstance(value, complex | np.complexfloating):
            return np.array([value])
    try:
        return data.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        odd = next((v for v in data.flat if not isinstance(v, Real)), data.flat[0])
        raise ValueError(
            f"{what} holds a missing value or something that is not a number "
            f"({type(odd).__name__}). Pass an array of real numbers."
        ) from error


def _describe_bad_value(data: Numbers, what: str) -> str:
    bad = np.flatnonzero(~(np.abs(data) <= np.longdouble(LARGEST)))[0]
    value = data.flat[bad]
    place = tuple(int(i) for i in np.unravel_index(bad, data.shape))
    if np.isfinite(value):
        return f"{what} holds {value} at {place}, too large to work with. Rescale it."
    name = "NaN" if np.isnan(value) else "infinity"
    return f"{what} holds {name} at {place}. Drop or replace such values."
