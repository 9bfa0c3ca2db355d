"""The scalings, which give each block of columns an equal say.

docs/method.md states the rule. Nothing here knows an estimator.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from .._core.arrays import all_between, median_of, starts_of
from .._core.columns import (
    Columns,
    add_squares,
    block_distances,
    describe_columns,
    standardize,
)
from .._core.types import Int64Array, Values, as_c_array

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
        if self.scales is None:
            return rows
        if self.medians is not None and self.limits is not None:
            _pull_in(rows, blocks.widths, self.medians, self.limits)
        means = self.means if center else None
        _standardize(rows, blocks.on_grid, self.scales.repeat(blocks.widths), means)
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
    columns = describe_columns(rows, take_roots=blocks.on_grid)
    medians = _column_medians(rows, columns)
    floors = np.hypot.reduceat(np.abs(medians), starts_of(widths)[:-1])
    floors = np.maximum(floors, np.sqrt(widths) * blocks.unitless)
    floors *= _RESOLUTION * math.sqrt(_FEW_POINTS / max(n_points, _FEW_POINTS))
    limits = None
    if not blocks.on_grid:
        usual = np.quantile(_distances(rows, medians, widths), 0.9, 0, method="lower")
        limits = 5 * np.hypot(usual, floors)
        _pull_in(rows, widths, medians, limits)
        columns = describe_columns(rows)

    peaks, spreads = _peaks_and_spreads(rows, columns, widths)
    scales = np.hypot(spreads, floors)
    if scaling == "balanced":
        scales = np.where(spreads > 0, scales, peaks)
    scales[scales == 0] = 1.0

    relevance = None
    if scaling == "supervised" and targets:
        shares = _explained(rows, columns.means, spreads, widths, targets)
        relevance = shares * (spreads / scales) ** 2
        scales /= np.sqrt(np.maximum(relevance / np.maximum(1 - relevance, 0.01), 1e-3))
    elif scaling == "supervised":
        scaling = "centered"

    divisors = np.repeat(scales, widths)
    means, training_means = None, columns.means / divisors
    if scaling != "balanced":
        means, training_means = training_means, np.zeros(rows.shape[1])
    _standardize(rows, False, divisors, means)
    return Scaler(
        scaling=scaling,
        medians=None if limits is None else medians,
        limits=limits,
        scales=scales,
        means=means,
        relevance=relevance,
        training_means=training_means,
    )


def _standardize(
    rows: Values, roots: bool, scales: Values, means: Values | None
) -> None:
    means = np.zeros(len(scales)) if means is None else as_c_array(means)
    standardize(rows, roots, scales, means)


def _column_medians(rows: Values, columns: Columns) -> Values:
    """Do ``np.median(rows, axis=0)``, but spare the many columns of mostly zeros."""
    medians = np.zeros(rows.shape[1])
    dense = np.flatnonzero(2 * columns.n_nonzero >= len(rows))
    ranked, middle = rows.T[dense], len(rows) // 2
    ranked.partition(middle)
    lower = ranked[:, : len(rows) - middle].max(axis=1)
    medians[dense] = ranked[:, middle] / 2 + lower / 2
    return medians


def _distances(rows: Values, centres: Values, widths: Sequence[int]) -> Values:
    distances = np.empty((len(rows), len(widths)))
    block_distances(rows, as_c_array(centres), starts_of(widths), distances)
    return distances


def _pull_in(
    rows: Values, widths: Sequence[int], medians: Values, limits: Values
) -> None:
    """Move the blocks that lie beyond their limit to less than twice that."""
    distances, starts = _distances(rows, medians, widths), starts_of(widths)
    far = (distances > limits) & (limits > 0)
    for block in np.flatnonzero(far.any(axis=0)):
        own, moved = slice(*starts[block : block + 2]), far[:, block]
        ratios = limits[block] / distances[moved, block, None]
        offsets = (rows[moved, own] - medians[own]) * (ratios * (2 - ratios))
        rows[moved, own] = medians[own] + offsets


def _peaks_and_spreads(
    rows: Values, columns: Columns, widths: Sequence[int]
) -> tuple[Values, Values]:
    """Return each block's largest value, and the root of its total variance."""
    firsts, squares = starts_of(widths)[:-1], np.zeros(rows.shape[1])
    peaks = np.maximum.reduceat(columns.peaks, firsts)
    add_squares(rows, columns.means, np.where(peaks, peaks, 1).repeat(widths), squares)
    spreads = np.sqrt(np.add.reduceat(squares, firsts) / len(rows))
    return peaks, peaks * spreads * (spreads > _NO_SPREAD)


def _explained(
    rows: Values,
    means: Values,
    spreads: Values,
    widths: Sequence[int],
    targets: Sequence[Int64Array],
) -> Values:
    """Return the share of each block's variance between the classes, beyond chance."""
    units, n, shares = np.where(spreads, spreads, 1).repeat(widths), len(rows), []
    for labels in targets:
        counts = np.bincount(labels)
        averaging = csr_array((1 / counts[labels], (labels, np.arange(n))))
        offsets = (averaging @ rows - means) / units
        squares = (counts[:, None] * offsets * offsets).sum(axis=0)
        within = 1 - np.add.reduceat(squares, starts_of(widths)[:-1]) / n
        shares.append(1 - within * (n - 1) / (n - len(counts)))
    return np.clip(shares, 0, 1).mean(axis=0) * (spreads > 0)


class UsualSizes(NamedTuple):
    """The range of the sizes of nearly all training samples."""

    low: float
    high: float
    n_samples: int

    def warning(self, sizes: Values) -> str | None:
        """Complain if the median of these sizes lies clearly outside."""
        sizes = sizes[sizes > 0]
        if all_between(sizes, self.low, self.high):
            return None
        # The fewer the samples, the less their median and their range say.
        count = min(len(sizes), self.n_samples)
        margin = 1 + 1 / math.sqrt(count) + 3 / count
        median = median_of(sizes)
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
