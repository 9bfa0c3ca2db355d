"""Read the design of a study: its features, its classes and its independent units."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state

from .._samples import as_numbers
from .._types import Longs, Values, owned


class Design(NamedTuple):
    """One row for each class in each unit, with the mean of its samples.

    So a unit's samples of one class move together, and all units weigh the same.
    """

    table: Values
    classes: np.ndarray
    labels: Longs  # This is each row's class, by number.
    units: Longs
    sample_labels: Longs


def checked_design(
    features: ArrayLike, y: ArrayLike, groups: ArrayLike | None
) -> Design:
    table = owned(as_numbers(features, "features"))
    if table.ndim != 2 or not table.size:
        raise ValueError(
            f"features has the shape {table.shape}. Give a row for each sample, such "
            "as a transformer's output."
        )
    classes, labels = _encode(y, len(table), "y")
    if len(classes) > max(10, len(table) / 2):
        raise ValueError(
            f"y has {len(classes):,} distinct values for {len(table):,} samples, but "
            "it must hold classes. Cut a continuous y into bins."
        )
    if groups is None:
        return Design(table, classes, labels, np.arange(len(table)), labels)
    keys = _encode(groups, len(table), "groups")[1] * len(classes) + labels
    order = keys.argsort(kind="stable")
    keys, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    # Offsets from the least value keep a mean of that value exact.
    least = table.min(axis=0)
    means = least + np.add.reduceat(table[order] - least, firsts) / counts[:, None]
    return Design(means, classes, keys % len(classes), keys // len(classes), labels)


def as_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.Generator):
        return random_state
    return np.random.default_rng(
        check_random_state(random_state).randint(2**31, size=4)
    )


def _encode(values: Any, count: int, name: str) -> tuple[np.ndarray, Longs]:
    import pandas as pd

    # As objects, or NumPy would turn a NaN among strings into the string "nan".
    given = (
        np.array(values, dtype=object) if isinstance(values, list | tuple) else values
    )
    array = np.asarray(given)
    if array.shape not in ((count,), (count, 1)):
        raise ValueError(
            f"There are {count} samples, but {name} has "
            f"{len(array) if array.ndim == 1 else f'the shape {array.shape}'}."
        )
    if len(missing := np.flatnonzero(pd.isna(array))):
        raise ValueError(
            f"In {name}, the label of sample {missing[0]} is missing. Give it one, or "
            "drop that sample."
        )
    try:
        classes, numbers = np.unique(array.ravel(), return_inverse=True)
    except TypeError:
        kinds = sorted({type(label).__name__ for label in array.flat})
        raise ValueError(
            f"{name} mixes labels of the types {kinds}. Use one."
        ) from None
    return np.array(classes.tolist()) if given is not values else classes, numbers
