"""Find the items of X, in whatever container."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from copy import deepcopy
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from .._core.types import Objects
from ._blame import call_for
from ._clouds import is_atomic
from ._images import from_pillow
from ._kinds import is_geometry, is_region
from ._numbers import keeping_masks

# One item per sample: a list, generator, array, Series or one-column table.
Samples: TypeAlias = Iterable[Any]

_WHAT_X_HOLDS = (
    "X should hold one item per sample, such as a list of (n_points, D) clouds or "
    "of images."
)


class Items(NamedTuple):
    """The items of X, before they are checked."""

    values: Iterable[Any]
    length: int | None  # A generator has none.
    labels: Sequence[Any] | None = None  # This is the index, if X came from pandas.
    # Items that are not in memory are loaded one by one, perhaps into one buffer.
    in_memory: bool = True
    is_single: bool = False  # Then the caller gave one sample, and no X.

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

    def named(
        self, any_kind: bool = False, none: bool = False
    ) -> Iterator[tuple[str, Any]]:
        """Yield each item with its name. Scalars and single rows need `any_kind`.

        So does None, unless `none` allows it.
        """
        position = -1
        for position, item in enumerate(self.values):
            if not (any_kind or self.is_single or getattr(item, "ndim", 0) > 1) and (
                (item is None and not none) or np.isscalar(item) or _is_row(item)
            ):
                raise ValueError(_not_a_sample(self.name(position), item, position))
            name = self.name(position)
            yield (
                name,
                item if self.in_memory else call_for(name, _detached, item, any_kind),
            )
        if position < 0 and isinstance(self.values, Iterator):
            raise ValueError(
                "X is a generator that is empty or used up. It can be read only once, "
                "so pass a list, use fit_transform, or join summaries with "
                f"ForestUnion. {_WHAT_X_HOLDS}"
            )
        if position < 0:
            raise ValueError(f"X has 0 samples. {_WHAT_X_HOLDS}")


def items_of(X: Any) -> Items:
    """Find the samples in any of the containers that X may be."""
    labels = X.index if hasattr(X, "iloc") and hasattr(X, "to_numpy") else None
    if not isinstance(X, list | tuple | np.ndarray):
        X = _column(X)
    if hasattr(X, "__array__") and not hasattr(X, "__iter__"):
        X = np.asarray(X)
    if isinstance(X, np.ndarray) and X.dtype == object and X.shape[1:] == (1,):
        X = X[:, 0]
    if hasattr(type(X), "diagram"):
        raise ValueError(f"X is one forest. {_WHAT_X_HOLDS} Wrap it as [X].")
    if is_atomic(X):
        raise ValueError(f"X is one crystal. {_WHAT_X_HOLDS} Wrap it as [X].")
    if hasattr(X, "toarray"):
        raise ValueError(f"X is a sparse matrix. {_WHAT_X_HOLDS}")
    iterable = np.iterable(X) and getattr(X, "ndim", 1) > 0
    if isinstance(X, str | bytes | Mapping | Set) or not iterable:
        raise ValueError(f"X is of the type {type(X).__name__}. {_WHAT_X_HOLDS}")
    in_memory = type(X) in (list, tuple) or isinstance(X, np.ndarray)
    if in_memory and len(X):
        in_memory = not _loads_on_demand(X[0])
    return Items(X, len(X) if isinstance(X, Sized) else None, labels, in_memory)


def rereadable(X: Any) -> Any:
    return list(X) if isinstance(X, Iterator) else X


def check_column_name(estimator: Any, X: Any, reset: bool) -> None:
    """Record the name of a table's one column, or compare it with the recorded one."""
    if reset and len(getattr(estimator, "feature_names_in_", ())) == 1:
        del estimator.feature_names_in_, estimator.n_features_in_
    is_table = hasattr(type(X), "columns") and getattr(X, "shape", (0, 0))[1] == 1
    if is_table and (reset or hasattr(estimator, "feature_names_in_")):
        validate_data(estimator, X, reset=reset, skip_check_array=True)


def _detached(item: Any, any_kind: bool) -> Any:
    """Copy an item, since a loader may go on to overwrite it, or close its file."""
    if hasattr(type(item), "diagram") or hasattr(item, "facts") or is_region(item):
        return item
    if hasattr(item, "getbands") and not any_kind:
        return from_pillow(item)
    if _loads_on_demand(item) and not (
        any_kind or is_geometry(item) or is_atomic(item)
    ):
        return keeping_masks(item, "it").copy()
    return deepcopy(item)


def _loads_on_demand(item: Any) -> bool:
    """Recognize the arrays of h5py, dask and zarr, and Pillow's images."""
    array_like = hasattr(item, "__array__") or hasattr(item, "getbands")
    return array_like and not (isinstance(item, np.ndarray) or hasattr(item, "columns"))


def _column(X: Any) -> Any:
    """Return a Series or a one-column table as an array, and anything else as it is."""
    import narwhals.stable.v2 as nw

    if hasattr(X, "to_pylist") and not hasattr(X, "columns"):  # pyarrow's arrays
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
    return (
        _from_arrow(found.to_native())
        if found.implementation.is_pyarrow()
        else found.to_numpy()
    )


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
    if not _is_row(item):
        return f"In X, {name} is the single value {item!r}. {_WHAT_X_HOLDS}"
    remedy = (
        "Give each point a row of its own."
        if position
        else "If X is one cloud or image, wrap it as [X]."
    )
    return f"In X, {name} is one row of {len(item)} values. {_WHAT_X_HOLDS} {remedy}"


def sample_tags(tags: Tags) -> Tags:
    """Say that X holds whole samples, and is no table of numbers."""
    tags.input_tags.two_d_array = False
    tags.input_tags.three_d_array = True
    return tags


def column_of(samples: Iterable[Any]) -> Objects:
    """Return an (n, 1) object array, which set_output and ColumnTransformer accept."""
    return np.fromiter(samples, dtype=object).reshape(-1, 1)
