"""From a long table of points to one cloud per sample."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._input import as_numbers, blame, column_of, coordinate_columns, from_table

if TYPE_CHECKING:
    import pandas as pd
    from narwhals.typing import IntoFrame
    from numpy.typing import ArrayLike


def clouds_from_frame(
    frame: "IntoFrame",
    by: "Hashable | ArrayLike | list[Any]",
    coordinates: Sequence[Hashable] | None = None,
) -> "pd.Series":
    """Group a table with one row per point into one cloud per sample.

    Parameters
    ----------
    frame : DataFrame from pandas or polars, or pyarrow.Table
        The points of all samples, in any order.
    by : label, Series, array, or a list of these
        What says which sample a row belongs to: columns or index levels, or an id for
        each row.
    coordinates : list of labels, default=None
        The columns that make a point. None takes x and y, and z if it is there. Without
        such names it takes the two columns that `by` leaves, and refuses more.

    Returns
    -------
    pandas.Series
        Arrays of shape (n_points, len(coordinates)), with their rows in the table's
        order. It is indexed by sorted id, like ``frame.groupby(by).first()``, so
        labels taken that way line up.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_loopforest.preprocessing import clouds_from_frame
    >>> table = pd.DataFrame({"id": ["b", "a", "b"], "x": [0, 1, 2], "y": [3, 4, 5]})
    >>> clouds_from_frame(table, by="id", coordinates=["x", "y"])["b"]
    array([[0, 3],
           [2, 5]])
    """
    import pandas as pd

    given = by if isinstance(by, list) else [by]
    coordinates = [coordinates] if isinstance(coordinates, str) else coordinates
    table = _in_pandas(frame)
    keys = [_as_key(key, table) for key in given]
    named = [key for key in keys if not isinstance(key, pd.Series)]
    if coordinates is None:
        taken = named + [key.name for key in keys if isinstance(key, pd.Series)]
        coordinates = _guess_coordinates([c for c in table.columns if c not in taken])
    columns: list[Any] = [*coordinates]
    missing = [
        key for key in named if key not in table and key not in table.index.names
    ]
    missing += [column for column in columns if column not in table]
    if missing:
        raise ValueError(f"The table has no {missing}. Its columns are {list(table)}.")
    if len(columns) < 2:
        raise ValueError(f"A point needs at least two coordinates. Got {columns}.")

    groups = table.groupby(
        keys[0] if len(keys) == 1 else keys, sort=True, observed=True
    )
    owners = groups.ngroup()
    if owners.isna().any():
        what = repr(by) if len(named) == len(keys) else "id"
        raise ValueError(
            f"Row {table.index[owners.isna()].tolist()[0]!r} has no {what}. "
            "Drop such rows, or give them an id."
        )
    counts = groups.size()
    points = from_table(table[columns])[np.argsort(owners.to_numpy(), kind="stable")]
    clouds = []
    for key, part in zip(counts.index, np.split(points, counts.cumsum()), strict=False):
        with blame(f"sample {key!r}"):
            clouds.append(as_numbers(part, "the cloud"))
    return pd.Series(column_of(clouds)[:, 0], index=counts.index, name="cloud")


def _in_pandas(frame: Any) -> "pd.DataFrame":
    import narwhals.stable.v2 as nw
    import pandas as pd

    if isinstance(frame, pd.DataFrame):
        return frame
    table = nw.from_native(frame, pass_through=True)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if not isinstance(table, nw.DataFrame):
        raise ValueError(
            "frame must be a DataFrame from pandas or polars, or a pyarrow Table, but "
            f"it is a {type(frame).__name__}."
        )
    # We go column by column, since `to_pandas` would need pyarrow.
    return pd.DataFrame({name: _as_column(table[name]) for name in table.columns})


def _as_column(column: Any) -> Any:
    """Return a narwhals Series for pandas, with categories in their own order."""
    import narwhals.stable.v2 as nw
    import pandas as pd

    if column.dtype.is_nested():
        return np.full(len(column), None)  # It can be neither an id nor a coordinate.
    arrow = column.implementation.is_pyarrow() and column.dtype == nw.Categorical
    if arrow:
        return column.to_native().to_pandas().array
    if column.dtype == nw.Enum:
        return pd.Categorical(column.to_list(), column.dtype.categories)
    return column.to_numpy()


def _guess_coordinates(names: list[Any]) -> list[Any]:
    names = [name for name in names if not str(name).startswith("__index_level_")]
    if named := coordinate_columns(names):
        return named
    if len(names) > 2:
        raise ValueError(
            f"It is unclear which of the columns {names} make a point. List them as "
            "coordinates."
        )
    return names


def _as_key(key: Any, table: "pd.DataFrame") -> Any:
    """Return a label as it is, and ids as a pandas Series."""
    import narwhals.stable.v2 as nw
    import pandas as pd

    if not hasattr(key, "__array__") or np.isscalar(key):
        return key
    ids = np.asarray(key)
    if ids.shape != (len(table),):
        raise ValueError(
            f"by has the shape {ids.shape}. Give one id for each of the "
            f"{len(table)} rows."
        )
    if isinstance(key, pd.Series):  # pandas matches it to the rows by its index.
        return key
    series = nw.from_native(key, pass_through=True, series_only=True)
    if isinstance(series, nw.Series):
        ids = _as_column(series)
    elif isinstance(key, pd.Categorical):
        ids = key
    return pd.Series(ids, table.index, name=getattr(key, "name", None))
