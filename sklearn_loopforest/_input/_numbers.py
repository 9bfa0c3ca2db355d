"""Turn data into real numbers of a known precision, or say what is wrong with it."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from .._core.arrays import all_between
from .._core.types import Int64Array, Numbers, Values
from .._utils import reduce_by_name
from ._kinds import is_a, is_nested

_DOUBLE = 2.0**-52
_NARROW = {2: 2.0**-10, 4: 2.0**-23}


class Placement(NamedTuple):
    """Where a cloud lay on the shape that it was made from."""

    origin: Values
    scale: float
    raster: bool  # The shape was a mask, whose first axis runs down the page.

    def restore(self, points: Values) -> Values:
        return self.origin + self.scale * points if points.size else points


class Rounded(np.ndarray):
    """float64 coordinates that were made from less precise ones.

    `precision` takes the place of the dtype's epsilon. Without it, a preprocessor
    would pass the rounding of a float32 lattice off as real gaps between its points.
    `placement` lets plots draw on the user's shape. Arithmetic and slicing drop it.
    """

    precision: float
    placement: Placement | None = None

    def __array_finalize__(self, source: Any) -> None:
        self.precision = getattr(source, "precision", _DOUBLE)

    def __array_wrap__(
        self, array: Any, context: Any = None, scalar: Any = False
    ) -> Any:
        if array.ndim == 2 and array.dtype == np.float64:
            return super().__array_wrap__(array, context, scalar)
        return array[()] if array.ndim == 0 else np.asarray(array)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce_ex__(self, protocol: Any) -> Any:
        placement = self.placement and tuple(self.placement)
        return reduce_by_name(
            "with_precision", np.asarray(self), self.precision, placement
        )

    def __deepcopy__(self, memo: Any) -> Any:
        return with_precision(np.array(self), self.precision, self.placement)


def with_precision(points: Values, precision: float, placement: Any = None) -> Values:
    """Mark coordinates with their precision, if snapping would not cover it anyway."""
    if precision < 1e-13 and placement is None:
        return points
    marked = points.view(Rounded)
    marked.precision = precision if precision >= 1e-13 else _DOUBLE
    marked.placement = placement and Placement(*placement)
    return marked


def precision_of(data: Numbers) -> float:
    """Return the relative rounding of the largest coordinate."""
    own = _NARROW.get(data.itemsize, _DOUBLE) if data.dtype.kind == "f" else _DOUBLE
    return max(own, data.precision) if isinstance(data, Rounded) else own


def noise_of(data: Numbers, magnitude: float) -> float:
    """Return how far rounding may have moved coordinates up to this size."""
    return 4 * precision_of(data) * magnitude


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
    if data.dtype.kind != "f" or not data.size:
        return True
    if data.dtype == np.float64 and data.flags.behaved and data.flags.forc:
        return all_between(np.asarray(data).ravel("K"), -LARGEST, LARGEST)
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
        if isinstance(data, list | tuple) and _may_hold_mask(data):
            parts = [keeping_masks(part, what) for part in data]
            masked = any(map(np.ma.isMaskedArray, parts))
            return np.ma.stack(parts) if masked else np.array(parts)
        return np.asanyarray(data)
    except ValueError as error:
        raise ValueError(
            f"{what} has rows of different lengths. Give all rows the same length."
        ) from error


def _may_hold_mask(parts: Sequence[Any]) -> bool:
    if set(map(type, parts)) <= {list, tuple, np.ndarray}:  # This is only quicker.
        return False
    return any(type(x) is not np.ndarray and getattr(x, "ndim", 0) > 0 for x in parts)


def from_table(table: Any) -> Numbers:
    """Convert a pandas table, and remember the precision of its coarsest column."""
    given = table.dtypes.tolist()
    dtypes = [getattr(dtype, "numpy_dtype", dtype) for dtype in given]
    plain = dtypes and all(isinstance(d, np.dtype) and d.kind in "biuf" for d in dtypes)
    is_nullable = not all(isinstance(dtype, np.dtype) for dtype in given)
    if not plain or (is_nullable and table.isna().any(axis=None)):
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


def classes_of(y: Any, n_samples: int) -> list[Int64Array]:
    """Number the classes of each target, and cut a continuous one by rank.

    A target of which no class has two samples tells nothing, and is left out.
    """
    import pandas as pd

    if y is None:
        return []
    y = y.toarray() if hasattr(y, "toarray") else y
    if not isinstance(y, pd.DataFrame | pd.Series):
        # As objects, or NumPy would turn a NaN among strings into the string "nan".
        y = np.asarray(y, dtype=object if isinstance(y, list | tuple) else None)
    table = pd.DataFrame(y).infer_objects()
    if len(table) != n_samples:
        raise ValueError(f"X has {n_samples} samples, but y has {len(table)}.")
    if len(missing := np.flatnonzero(table.isna().any(axis=1))):
        raise ValueError(f"In y, the target of sample {missing[0]} is missing.")
    targets = []
    for _, column in table.items():
        if is_continuous(column):
            n_classes = min(10, max(2, n_samples // 10))
            column = (column.rank(method="min") - 1) * n_classes // n_samples
        targets.append(pd.factorize(column)[0])
    return [labels for labels in targets if labels.max() + 1 < n_samples]


def is_continuous(target: Any) -> bool:
    """Tell whether over a fifth of the samples have a number that no other has."""
    if target.dtype.kind not in "iufmM":
        return False
    counts = np.unique(target, return_counts=True)[1]
    return bool(5 * np.count_nonzero(counts == 1) > len(target))
