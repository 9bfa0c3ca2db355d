"""Check the rows that a user's summary gives."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from .._types import Values, owned


def in_column_order(rows: Any, blocks: Mapping[str, Sequence[str]]) -> Values:
    """Copy a row, or several, into an array. Values that have names go by those."""
    import pandas as pd

    if isinstance(rows, Mapping):
        rows = pd.Series(rows)
    if isinstance(rows, list | tuple) and rows and hasattr(rows[0], "keys"):
        return np.array([in_column_order(row, blocks) for row in rows])
    if not isinstance(rows, pd.Series | pd.DataFrame):
        return owned(rows)
    labels, names = list(rows.keys()), list(chain.from_iterable(blocks.values()))
    if labels in (names, list(range(len(labels)))):
        return owned(rows)
    for wanted in names, list(blocks):
        if len(wanted) == len(labels) == len(names) and set(wanted) == set(labels):
            return owned(rows[wanted])
    raise ValueError(
        f"the row has the labels {labels}, but the blocks name the columns {names}. "
        "Use those names, or return an array in their order."
    )
