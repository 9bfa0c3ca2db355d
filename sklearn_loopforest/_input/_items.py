"""Find the items of X, in whatever container."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from copy import deepcopy
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import issparse
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from .._core.types import Objects
from .._utils import warn
from ..exceptions import DataWarning
from ._batches import call_for
from ._clouds import is_atomic
from ._images import from_pillow
from ._kinds import (
    has_hierarchy,
    is_a,
    is_mesh,
    is_nested,
    is_picture,
    is_ready,
    is_region,
    is_shape_object,
    is_table,
    leading_shape,
)
from ._numbers import keeping_masks

# One item per sample: a list, generator, array, Series or one-column table.
Samples: TypeAlias = Iterable[Any]

_WHAT_X_HOLDS = (
    "X should hold one item per sample, such as a list of shapes, images or "
    "(n_points, D) clouds."
)
LOOK_AHEAD = 32  # So many samples of a stream may wait for a decision.
_HEAD_BYTES = 200_000_000


class Items(NamedTuple):
    """The items of X, before they are checked."""

    values: Iterable[Any]
    length: int | None  # A generator has none.
    labels: Sequence[Any] | None = None  # This is the index, if X came from pandas.
    # Items that are not in memory are loaded one by one, perhaps into one buffer.
    in_memory: bool = True
    is_single: bool = False  # Then the caller gave one sample, and no X.
    unit: tuple[str, float] | None = None  # a map's unit, with its length in metres

    def name(self, position: int) -> str:
        if self.is_single:
            return "the sample"
        if self.labels is None:
            return f"sample {position}"
        label = self.labels[position]
        if isinstance(label, np.generic):
            label = label.item()
        if isinstance(label, int) and label == position:
            return f"sample {position}"
        return f"sample {position} (index {label!r})"


class Queue:
    """The named items of X. They can be looked at ahead, and are then read once.

    Scalars and single rows need `any_kind`. So does None, unless `none` allows it.
    """

    def __init__(
        self, items: Items, any_kind: bool = False, none: bool = False
    ) -> None:
        self.items = items
        self._rest = self._named(any_kind, none)
        self._seen = deque(self._rest if items.in_memory else ())

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        while self._seen:
            yield self._seen.popleft()
        yield from self._rest

    def peek(self) -> Iterator[tuple[str, Any]]:
        """Yield the named items from the first on, and keep them for later."""
        yield from self._seen
        for entry in self._rest:
            self._seen.append(entry)
            yield entry

    def head(self) -> list[Any]:
        """Return the items by which to decide: all, or the first of a stream."""
        if not self.items.in_memory:
            n_bytes = 0
            for _, item in islice(self.peek(), LOOK_AHEAD):
                n_bytes += getattr(item, "nbytes", 0)
                axes = leading_shape(item)
                is_plain = len(axes) == 2 and axes[1] < 4 < axes[0]  # such as a cloud
                if n_bytes > _HEAD_BYTES or is_plain or (not axes and item is not None):
                    break
        return [item for _, item in self._seen]

    def _named(self, any_kind: bool, none: bool) -> Iterator[tuple[str, Any]]:
        items, position = self.items, -1
        for position, item in enumerate(items.values):
            name = items.name(position)
            if not (any_kind or items.is_single or getattr(item, "ndim", 0) > 1) and (
                (item is None and not none) or np.isscalar(item) or _is_row(item)
            ):
                raise ValueError(_not_a_sample(name, item, position))
            if not items.in_memory:
                item = call_for(name, _detached, item, any_kind)
            yield name, item
        if position < 0 and isinstance(items.values, Iterator):
            raise ValueError(
                "X is a generator that is empty or used up. It can be read only once, "
                "so pass a list, use fit_transform, or join summaries with "
                f"ForestUnion. {_WHAT_X_HOLDS}"
            )
        if position < 0:
            raise ValueError(f"X has 0 samples. {_WHAT_X_HOLDS}")


def items_of(X: Any) -> Items:
    """Find the samples in any of the containers that X may be."""
    labels, unit = None, None
    if is_a(X, "pandas.DataFrame", "pandas.Series"):
        X = _shapes_of_table(X) if is_a(X, "geopandas.GeoDataFrame") else X
        labels, unit = X.index, _unit_of(X)
    if not isinstance(X, list | tuple | np.ndarray):
        _refuse_single(X)
        X = _column(X)
    if hasattr(X, "__array__") and not hasattr(X, "__iter__"):
        X = np.asarray(X)
    if isinstance(X, np.ndarray) and X.dtype == object and X.shape[1:] == (1,):
        X = X[:, 0]
    if has_hierarchy(X) and X[1] is not None:
        raise ValueError(
            "X is OpenCV's pair (contours, hierarchy). Pass the contours alone."
        )
    iterable = np.iterable(X) and getattr(X, "ndim", 1) > 0
    if isinstance(X, str | bytes | Mapping | Set) or not iterable:
        raise ValueError(f"X is of the type {type(X).__name__}. {_WHAT_X_HOLDS}")
    in_memory = type(X) in (list, tuple) or isinstance(X, np.ndarray)
    if in_memory and len(X):
        in_memory = not _loads_on_demand(X[0])
    return Items(
        X, len(X) if isinstance(X, Sized) else None, labels, in_memory, unit=unit
    )


def _refuse_single(X: Any) -> None:
    if issparse(X):
        raise ValueError(f"X is a sparse matrix. {_WHAT_X_HOLDS}")
    if isinstance(X, Mapping) and X.get("type") == "FeatureCollection":
        raise ValueError('X is a FeatureCollection. Pass its list X["features"].')
    is_shape = is_region(X) or is_mesh(X) or is_a(X, "shapely.BaseGeometry")
    for noun, is_one in (
        ("forest", is_ready(X)),
        ("crystal", is_atomic(X)),
        ("shape", is_shape),
    ):
        if is_one:
            raise ValueError(f"X is one {noun}. {_WHAT_X_HOLDS} Wrap it as [X].")


def _shapes_of_table(table: Any) -> Any:
    """Return the geometry of a GeoDataFrame, unless other columns hold shapes too."""
    others = table.drop(columns=table.geometry.name)
    are_shapes = others.map(lambda value: is_nested(value) or is_shape_object(value))
    if are_shapes.any(axis=None):
        raise ValueError(
            f"X has the columns {list(table)}, and several hold shapes. Pass one "
            "column, or give each its own transformer in a ColumnTransformer."
        )
    if others.shape[1]:
        message = (
            f"The columns {list(others)} are not used. To say so, pass X.geometry."
        )
        warn(message, DataWarning)
    return table.geometry


def _unit_of(X: Any) -> tuple[str, float] | None:
    """Return the unit of a column of geometries, and refuse degrees."""
    if X.shape[1:] not in ((), (1,)):
        return None
    shapes = (X.iloc[:, 0] if X.ndim == 2 else X).array
    if not is_a(shapes, "geopandas.GeometryArray") or shapes.crs is None:
        return None
    if not shapes.crs.is_geographic:
        axis = shapes.crs.axis_info[0]
        return axis.unit_name, axis.unit_conversion_factor
    # GeoJSON files are taken to be in degrees, whatever their coordinates.
    if (np.abs(shapes.total_bounds) > [361, 91, 361, 91]).any():
        return None
    raise ValueError(
        "The coordinates of X are degrees, in which shapes stretch towards the poles. "
        "Project them, as with X.to_crs(X.estimate_utm_crs()). If they are no degrees, "
        "use X.set_crs(None, allow_override=True)."
    )


def rereadable(X: Any) -> Any:
    return list(X) if isinstance(X, Iterator) else X


def check_column_name(estimator: Any, X: Any, reset: bool) -> None:
    """Record the name of a table's one column, or compare it with the recorded one."""
    if reset and len(getattr(estimator, "feature_names_in_", ())) == 1:
        del estimator.feature_names_in_, estimator.n_features_in_
    is_column = is_table(X) and X.shape[1] == 1
    if is_column and (reset or hasattr(estimator, "feature_names_in_")):
        validate_data(estimator, X, reset=reset, skip_check_array=True)


def _detached(item: Any, any_kind: bool) -> Any:
    """Copy an item, since a loader may go on to overwrite it, or close its file."""
    if is_ready(item) or is_region(item):
        return item
    if is_picture(item) and not any_kind:
        return from_pillow(item)
    is_array = _loads_on_demand(item) and not (is_shape_object(item) or is_atomic(item))
    if is_array and not any_kind:
        return keeping_masks(item, "it").copy()
    return deepcopy(item)


def _loads_on_demand(item: Any) -> bool:
    """Recognize the arrays of h5py, dask and zarr, and Pillow's images."""
    array_like = hasattr(item, "__array__") or is_picture(item)
    return array_like and not (isinstance(item, np.ndarray) or is_table(item))


def _column(X: Any) -> Any:
    """Return a Series or a one-column table as an array, and anything else as it is."""
    import narwhals.stable.v2 as nw

    if is_a(X, "pyarrow.Array", "pyarrow.ChunkedArray"):
        return _from_arrow(X)
    if hasattr(X, "__dask_graph__") and hasattr(X, "index"):
        X = X.compute()
    found = nw.from_native(X, pass_through=True, allow_series=True)
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    if isinstance(found, nw.DataFrame):
        if len(found.columns) != 1:
            raise ValueError(
                f"X is a table with {len(found.columns)} columns. {_WHAT_X_HOLDS} "
                "Select the one column that holds them, wrap a single cloud as [X], or "
                "group a table of points with preprocessing.clouds_from_frame."
            )
        found = found.get_column(found.columns[0])
    if not isinstance(found, nw.Series):
        return X
    if found.implementation.is_pyarrow():
        return _from_arrow(found.to_native())
    return found.to_numpy()


def _from_arrow(column: Any) -> Any:
    if not hasattr(column.type, "permutation"):
        return column.to_numpy(zero_copy_only=False)
    chunks = getattr(column, "chunks", [column])  # These are tensors of a fixed shape.
    return [tensor for chunk in chunks for tensor in chunk.to_numpy_ndarray()]


def _is_row(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and item.size > 0 and item.dtype != object
    return isinstance(item, list | tuple) and len(item) > 0 and np.isscalar(item[0])


def _not_a_sample(name: str, item: Any, position: int) -> str:
    if isinstance(item, bytes | str):
        return (
            f"In X, {name} is the single value {item[:40]!r}. {_WHAT_X_HOLDS} Load "
            "files first, and convert WKB or WKT with shapely.from_wkb or from_wkt."
        )
    if not _is_row(item):
        return f"In X, {name} is the single value {item!r}. {_WHAT_X_HOLDS}"
    remedy = "Give each point a row of its own, as reshape(-1, 2) does for x, y, x, y."
    if not position:
        remedy = f"If X is one cloud or image, wrap it as [X]. {remedy}"
    return f"In X, {name} is one row of {len(item)} values. {_WHAT_X_HOLDS} {remedy}"


def sample_tags(tags: Tags) -> Tags:
    """Say that X holds whole samples, and is no table of numbers."""
    tags.input_tags.two_d_array = False
    tags.input_tags.three_d_array = True
    return tags


def column_of(samples: Iterable[Any]) -> Objects:
    """Return an (n, 1) object array, which set_output and ColumnTransformer accept."""
    return np.fromiter(samples, dtype=object).reshape(-1, 1)
