"""The "balanced" scaling, which gives each functional an equal say."""

import numpy as np

from .._jit import Array

# Samples that differ by less are the same sample, up to rounding. Their square
# roots can differ by this much, where a grid point touches the end of a bar.
_NO_SPREAD = 1e-7


def learn_scales(features: Array, n_blocks: int) -> Array:
    """Return for each block the root of the total variance of its square roots."""
    scales = np.ones(n_blocks)
    for k, block in enumerate(np.split(features, n_blocks, axis=1)):
        roots = np.sqrt(block)
        peak = roots.max()
        if peak > 0:
            roots /= peak
            roots -= roots.mean(axis=0)
            spread = np.sqrt(np.einsum("ij,ij->", roots, roots) / len(roots))
            # A block that does not vary cannot have variance 1; it gets the peak 1.
            scales[k] = peak * (spread if spread > _NO_SPREAD else 1.0)
    return scales


def apply_scales(features: Array, scales: Array | None) -> Array:
    """Scale rows in place."""
    if scales is not None:
        np.sqrt(features, out=features)
        features /= np.repeat(scales, features.shape[1] // len(scales))
    return features
