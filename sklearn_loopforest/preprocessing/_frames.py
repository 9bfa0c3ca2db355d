"""From a long table of points to one cloud per sample."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._checks import as_numbers
from .._samples import blame
from .._stateless import column_of

if TYPE_CHECKING:
    import pandas as pd


def clouds_from_frame(
    frame: "pd.DataFrame",
    by: Hashable | list[Hashable],
    coordinates: Sequence[Hashable] | None = None,
) -> "pd.Series":
    """Group a table with one row per point into one cloud per sample.

    Parameters
    ----------
    frame : pandas.DataFrame
        The points of all samples, in any order.
    by : label or list of labels
        The columns, or index levels, that say which sample a row belongs to.
    coordinates : list of labels, default=None
        The columns that make a point. None takes all but those in `by`.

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

    if not isinstance(frame, pd.DataFrame):
        raise ValueError(
            f"frame must be a pandas DataFrame, but it is a {type(frame).__name__}."
        )
    keys = by if isinstance(by, list) else [by]
    if coordinates is None:
        coordinates = [column for column in frame.columns if column not in keys]
    columns: list[Any] = (
        [coordinates] if isinstance(coordinates, str) else [*coordinates]
    )
    missing = [key for key in keys if key not in frame and key not in frame.index.names]
    missing += [column for column in columns if column not in frame]
    if missing:
        raise ValueError(f"The table has no {missing}. Its columns are {list(frame)}.")
    if len(columns) < 2:
        raise ValueError(f"A point needs at least two coordinates. Got {columns}.")

    groups = frame.groupby(by, sort=True, observed=True)
    owners = groups.ngroup()
    if owners.isna().any():
        raise ValueError(
            f"Row {frame.index[owners.isna()].tolist()[0]!r} has no {by!r}. "
            "Drop such rows, or give them an id."
        )
    counts = groups.size()
    points = frame[columns].to_numpy()[np.argsort(owners.to_numpy(), kind="stable")]
    clouds = []
    for key, part in zip(counts.index, np.split(points, counts.cumsum()), strict=False):
        with blame(f"sample {key!r}"):
            clouds.append(as_numbers(part, "the cloud"))
    return pd.Series(column_of(clouds)[:, 0], index=counts.index, name="cloud")
