"""The scalings, which give each block of columns an equal say.

docs/method.md states the rule. Nothing here knows an estimator.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._core.arrays import take_signed_roots
from .._core.jit import in_parts
from .._core.types import Int64Array, Values

Scaling: TypeAlias = Literal["auto", "balanced", "centered", "supervised"] | None
SCALINGS = "auto", None, "balanced", "centered", "supervised"

# Samples of up to so many points tell apart measures that differ by this share.
_FEW_POINTS, _RESOLUTION = 200, 0.02
# A block that varies less than this varies only by rounding. Square roots can differ
# by so much, where a grid point touches the end of a bar.
_NO_SPREAD = 1e-7


class Blocks(NamedTuple):
    """What the scaling needs to know of the columns."""

    widths: Sequence[int]
    unitless: Sequence[bool]
    # Rows on a grid take square roots. They are never pulled in, since their grid
    # leaves strays out and their zeros must stay zero.
    on_grid: bool = False
    lower: str = "the number of columns"  # what to lower if there are too many


class Scaler(NamedTuple):
    """A learned scaling. Its steps come in this order, and None skips one."""

    scaling: Scaling = None
    medians: Values | None = None  # of each column
    limits: Values | None = None  # of each block's distance from its medians
    scales: Values | None = None  # of each block
    means: Values | None = None  # of each column
    relevance: Values | None = None  # of each block; it is part of `scales`
    training_means: Values | None = None  # of the result

    def apply(self, rows: Values, blocks: Blocks, center: bool = True) -> Values:
        """Scale a table of rows in place."""
        if self.scales is not None:
            if blocks.on_grid:
                _take_roots(rows)
            if self.medians is not None and self.limits is not None:
                _pull_in(rows, blocks.widths, self.medians, self.limits)
            rows /= np.repeat(self.scales, blocks.widths)
        if center and self.means is not None:
            rows -= self.means
        return rows


def chosen_scaling(scaling: Scaling, n_samples: int, n_blocks: int) -> Scaling:
    """Say what `scaling` means for a training set. One sample has nothing to centre."""
    if scaling == "auto":
        scaling = "centered" if n_blocks > 1 else None
    return scaling if n_samples > 1 or scaling == "balanced" else None


def learn_scaler(
    scaling: Scaling,
    blocks: Blocks,
    rows: Values,
    n_points: float,
    targets: Sequence[Int64Array] = (),
) -> Scaler:
    """Learn a scaling, and apply it to the training rows in place.

    `n_points` is the size of a typical sample. Each target numbers the rows' classes.
    """
    widths = blocks.widths
    scaling = chosen_scaling(scaling, len(rows), len(widths))
    if scaling is None:
        return Scaler(training_means=rows.mean(axis=0))
    if blocks.on_grid:
        _take_roots(rows)

    medians = _column_medians(rows)
    floors = _lengths(medians[None], widths)[0]
    floors = np.maximum(floors, np.sqrt(widths) * blocks.unitless)
    floors *= _RESOLUTION * math.sqrt(_FEW_POINTS / max(n_points, _FEW_POINTS))
    limits = None
    if not blocks.on_grid:
        usual = np.quantile(_lengths(rows - medians, widths), 0.9, 0, method="lower")
        limits = 5 * np.hypot(usual, floors)
        _pull_in(rows, widths, medians, limits)

    parts = np.split(rows, np.cumsum(widths)[:-1], axis=1)
    peaks, spreads = np.transpose([_peak_and_spread(part) for part in parts])
    scales = np.hypot(spreads, floors)
    if scaling == "balanced":
        scales = np.where(spreads > 0, scales, peaks)
    scales[scales == 0] = 1.0

    relevance = None
    if scaling == "supervised" and targets:
        shares = [
            _explained(part, spread, targets)
            for part, spread in zip(parts, spreads, strict=True)
        ]
        relevance = np.array(shares) * (spreads / scales) ** 2
        scales /= np.sqrt(np.maximum(relevance / np.maximum(1 - relevance, 0.01), 1e-3))
    elif scaling == "supervised":
        scaling = "centered"
    rows /= np.repeat(scales, widths)

    means, training_means = None, rows.mean(axis=0)
    if scaling != "balanced":
        means, training_means = training_means, np.zeros(rows.shape[1])
        rows -= means
    return Scaler(
        scaling=scaling,
        medians=None if limits is None else medians,
        limits=limits,
        scales=scales,
        means=means,
        relevance=relevance,
        training_means=training_means,
    )


def _column_medians(rows: Values) -> Values:
    """Do ``np.median(rows, axis=0)``, but spare the many columns of mostly zeros."""
    medians = np.zeros(rows.shape[1])
    dense = np.flatnonzero(2 * np.count_nonzero(rows, axis=0) >= len(rows))
    columns = rows.T[dense]
    columns.sort()
    medians[dense] = columns[:, len(rows) // 2] / 2 + columns[:, ~(len(rows) // 2)] / 2
    return medians


def _lengths(rows: Values, widths: Sequence[int]) -> Values:
    """Return the length of each block of each row, without a square's overflow."""
    return np.hypot.reduceat(np.abs(rows), np.cumsum(widths) - widths, axis=1)


def _pull_in(
    rows: Values, widths: Sequence[int], medians: Values, limits: Values
) -> None:
    """Move the blocks that lie beyond their limit to less than twice that."""
    offsets = rows - medians
    distances = _lengths(offsets, widths)
    far = (distances > limits) & (limits > 0)
    if far.any():
        ratios = np.divide(limits, distances, out=np.ones(far.shape), where=far)
        offsets *= np.repeat(ratios * (2 - ratios), widths, axis=1)
        np.copyto(rows, medians + offsets, where=np.repeat(far, widths, axis=1))


def _peak_and_spread(block: Values) -> tuple[float, float]:
    """Return a block's largest value, and the root of its total variance."""
    peak = max(block.max(initial=0), -block.min(initial=0))
    if not peak:
        return 0.0, 0.0
    block = block / peak
    block -= block.mean(axis=0)
    spread = np.sqrt(np.einsum("ij,ij->", block, block) / len(block))
    return peak, peak * spread if spread > _NO_SPREAD else 0.0


def _explained(block: Values, spread: float, targets: Sequence[Int64Array]) -> float:
    """Return the share of a block's variance between the classes, beyond chance."""
    if not spread:
        return 0.0
    block, n, shares = (block - block.mean(axis=0)) / spread, len(block), []
    for labels in targets:
        counts, order = np.bincount(labels), labels.argsort(kind="stable")
        sums = np.add.reduceat(block[order], counts.cumsum() - counts)
        within = 1 - (np.square(sums).sum(axis=1) / counts).sum() / n
        shares.append(1 - within * (n - 1) / (n - len(counts)))
    return float(np.clip(shares, 0, 1).mean())


def _take_roots(rows: Values) -> None:
    for start, stop in in_parts(rows.size, 1 << 26):
        take_signed_roots(rows.reshape(-1)[start:stop])


class UsualSizes(NamedTuple):
    """The range of the sizes of nearly all training samples."""

    low: float
    high: float
    n_samples: int

    def warning(self, sizes: Values) -> str | None:
        """Complain if the median of these sizes lies clearly outside."""
        sizes = sizes[sizes > 0]
        if not len(sizes):
            return None
        # The fewer the samples, the less their median and their range say.
        count = min(len(sizes), self.n_samples)
        margin = 1 + 1 / math.sqrt(count) + 3 / count
        median = np.median(sizes)
        if self.low / margin <= median <= self.high * margin:
            return None
        return (
            f"The samples' median size is {median:.4g}, but nearly all training "
            f"samples had {self.low:.4g} to {self.high:.4g}, and the features depend "
            "on it. Are they in other units than the training data? Rescale them, or "
            "fit the model on normalized samples."
        )


def learn_sizes(sizes: Values) -> UsualSizes | None:
    sizes = np.sort(sizes[sizes > 0])
    if len(sizes) < 2:
        return None
    trim = len(sizes) // 20
    return UsualSizes(float(sizes[trim]), float(sizes[-1 - trim]), len(sizes))
