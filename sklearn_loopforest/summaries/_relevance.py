"""How much each block of features tells of the targets."""

from typing import Any

import numpy as np

from .._types import Longs, Values


def relevance(blocks: list[Values], scales: Values, y: Any) -> Values | None:
    """Return for each block the share of its variance that lies between the classes.

    The share is corrected for what chance alone would give. Several targets are
    averaged. Return None if no class of any target has two samples.
    """
    n_samples = len(blocks[0])
    targets = [] if y is None else _classes_of(y, n_samples)
    targets = [labels for labels in targets if labels.max() + 1 < n_samples]
    if not targets:
        return None
    shares = np.zeros((len(targets), len(blocks)))
    for k, (block, scale) in enumerate(zip(blocks, scales, strict=True)):
        block = (block - block.mean(axis=0)) / scale
        total = np.einsum("ij,ij->", block, block)
        if total < n_samples / 2:  # It does not vary, or else it would now be 1.
            continue
        for row, labels in zip(shares, targets, strict=True):
            counts, order = np.bincount(labels), labels.argsort(kind="stable")
            sums = np.add.reduceat(block[order], counts.cumsum() - counts)
            within = 1 - (np.square(sums).sum(axis=1) / counts).sum() / total
            row[k] = 1 - within * (n_samples - 1) / (n_samples - len(counts))
    return shares.clip(0, 1).mean(axis=0)


def _classes_of(y: Any, n_samples: int) -> list[Longs]:
    """Number the classes of each target. A continuous one is cut by rank."""
    import pandas as pd

    y = y.toarray() if hasattr(y, "toarray") else y
    table = y if isinstance(y, pd.DataFrame) else pd.DataFrame(np.asarray(y))
    if len(table) != n_samples:
        raise ValueError(f"X has {n_samples} samples, but y has {len(table)}.")
    if len(missing := np.flatnonzero(table.isna().any(axis=1))):
        raise ValueError(f"In y, the target of sample {missing[0]} is missing.")
    targets = []
    for _, column in table.infer_objects().items():
        if column.dtype.kind == "f" and (column % 1 != 0).any():
            n_classes = min(10, max(2, n_samples // 10))
            column = (column.rank(method="min") - 1) * n_classes // n_samples
        targets.append(pd.factorize(column)[0])
    return targets


def supervised_weights(shares: Values) -> Values:
    """Return the factor for each block, given its relevance."""
    return np.sqrt(np.maximum(shares / np.maximum(1 - shares, 0.01), 0.001))
