"""Read y."""

from typing import Any

import numpy as np

from .._core.arrays import Int64Array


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
