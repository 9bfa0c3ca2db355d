"""Turn data into an array of real numbers, or say what is wrong with it."""

from numbers import Real
from typing import Any

import numpy as np

from .._compile import extremes
from .._types import Numbers
from ._precision import Rounded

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
    if data.dtype.kind == "f" and data.size:
        if data.dtype == np.float64 and data.flags.carray:
            low, high = extremes(np.asarray(data).ravel())
        else:
            low, high = float(data.min()), float(data.max())
        if not -LARGEST <= low <= high <= LARGEST:
            raise ValueError(_describe_bad_value(data, what))
    return data


def _to_array(data: Any, what: str) -> Numbers:
    if np.ma.is_masked(data):
        raise ValueError(f"{what} has masked values. Drop or fill them.")
    if hasattr(data, "toarray"):
        raise ValueError(f"{what} is a sparse matrix. Convert it with .toarray().")
    try:
        return np.asarray(data)
    except ValueError as error:
        raise ValueError(
            f"{what} has rows of different lengths. Give all rows the same length."
        ) from error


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


def is_nested(value: Any) -> bool:
    return isinstance(value, list | tuple) or np.ndim(value) > 0


def _describe_bad_value(data: Numbers, what: str) -> str:
    bad = np.flatnonzero(~(np.abs(data) <= np.longdouble(LARGEST)))[0]
    value = data.flat[bad]
    place = tuple(int(i) for i in np.unravel_index(bad, data.shape))
    if np.isfinite(value):
        return f"{what} holds {value} at {place}, too large to work with. Rescale it."
    name = "NaN" if np.isnan(value) else "infinity"
    return f"{what} holds {name} at {place}. Drop or replace such values."
