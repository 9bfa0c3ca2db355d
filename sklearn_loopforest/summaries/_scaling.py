"""The scalings, which give each block of columns an equal say."""

import numpy as np

from .._summaries import Summary
from .._types import Values

SCALINGS = None, "balanced", "centered"

# Samples that differ by less are the same sample, up to rounding. Their square
# roots can differ by this much, where a grid point touches the end of a bar.
_NO_SPREAD = 1e-7


def learn_scales(features: Values, summary: Summary) -> Values:
    """Return for each block the root of its total variance, after any roots."""
    scales = np.ones(len(summary.blocks))
    for k, block in enumerate(
        np.split(features, np.cumsum(summary.blocks)[:-1], axis=1)
    ):
        block = _rooted(block.copy()) if summary.rooted else block.copy()
        peak = np.abs(block).max()
        if peak > 0:
            block /= peak
            block -= block.mean(axis=0)
            spread = np.sqrt(np.einsum("ij,ij->", block, block) / len(block))
            # A block that does not vary cannot have variance 1; it gets the peak 1.
            scales[k] = peak * (spread if spread > _NO_SPREAD else 1.0)
    return scales


def balance(features: Values, summary: Summary, scales: Values | None) -> Values:
    """Scale rows in place."""
    if scales is not None:
        if summary.rooted:
            _rooted(features)
        features /= np.repeat(scales, summary.blocks)
    return features


def _rooted(features: Values) -> Values:
    negative = features < 0
    np.sqrt(np.abs(features, out=features), out=features)
    return np.negative(features, out=features, where=negative)
