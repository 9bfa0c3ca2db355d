"""Confidence bands for class means, which hold for all classes and features at once."""

import math

import numpy as np
from scipy import stats

from .._core.arrays import Values
from ._design import Design

_N_BOOTSTRAPS = 2000
_FEW_UNITS = 12  # Below this, a bootstrap knows too little of the tails.
_FEW_SHOWING = 6  # Fewer units than this say too little of a feature's other values.
BATCH_VALUES = 2_000_000


def confidence_bands(
    design: Design, level: float, rng: np.random.Generator
) -> tuple[Values, Values, Values]:
    """Return each class's means, and their lower and upper bounds."""
    if not 0 < level < 1:
        raise ValueError(f"confidence_level must lie between 0 and 1. Got {level!r}.")
    table, n_classes = design.means(), len(design.classes)
    ranges, risk = np.ptp(table, axis=0), (1 - level) / n_classes
    # Many features sit at one end of their range, such as zero, in most units.
    at_ends = (table == end for end in (table.min(axis=0), table.max(axis=0)))
    n_tied = np.maximum(*(at.sum(axis=0) for at in at_ends))
    known = (n_tied == 1) | (len(table) - n_tied >= _FEW_SHOWING)
    known &= ranges > 0

    means = np.empty((n_classes, table.shape[1]))
    widths = np.full(means.shape, np.inf)
    for k in range(n_classes):
        rows = table[design.labels == k]
        means[k] = rows.mean(axis=0)
        if len(rows) > 1 and known.any():
            residuals = (rows - means[k])[:, known] / ranges[known]
            # No resampling can tell what the units did not show. An event that n units
            # all miss may have the probability log(1 / risk) / n: the "rule of three".
            unseen = (n_tied[known] - 1) / len(table) * math.log(1 / risk) / len(rows)
            relative = _half_widths(residuals, risk, rng) + unseen
            widths[k, known] = relative * ranges[known]
    # Most studies miss the rare values of a long tail, and then underrate both the mean
    # and its error. So the band is wider on that side, and it is open where the samples
    # are too few for the skewness, much as in Cochran's rule.
    counts = np.bincount(design.labels[design.batches])[:, None]
    skewness, bounds = _skewness(design), []
    for sign in -1, 1:
        tail = np.maximum(sign * skewness, 0)
        beyond_chance = np.maximum(tail - 2 * math.sqrt(6 / counts.sum()), 0)
        reach = widths * (1 + 4 * beyond_chance / np.sqrt(counts))
        reach[(tail > 2) & (16 * tail**2 > counts)] = np.inf
        bounds.append(means + sign * reach)
    return means, bounds[0], bounds[1]


def _skewness(design: Design) -> Values:
    """Return each feature's skewness within the classes."""
    labels, ranges = design.labels[design.batches], np.ptp(design.features, axis=0)
    residuals = design.features / np.where(ranges > 0, ranges, 1)
    for k in range(len(design.classes)):
        residuals[labels == k] -= residuals[labels == k].mean(axis=0)
    squares = residuals * residuals
    variances = np.maximum(squares.mean(axis=0), 1e-20)
    return (squares * residuals).mean(axis=0) / variances**1.5


def _half_widths(residuals: Values, risk: float, rng: np.random.Generator) -> Values:
    """Take one class's residuals, in columns whose range is 1."""
    n_units, n_columns = residuals.shape

    def deviations_and_errors(weights: Values) -> tuple[Values, Values]:
        mean = weights @ residuals / n_units
        squares = np.maximum(weights @ residuals**2 - n_units * mean**2, 0)
        # The few units at hand may all agree by chance. So allow for one more that is
        # as far off as any two are apart.
        return np.abs(mean), np.sqrt(squares * n_units / (n_units - 1) + 1) / n_units

    (errors,) = deviations_and_errors(np.ones((1, n_units)))[1]
    if n_units < _FEW_UNITS:
        return errors * stats.t.isf(risk / (2 * n_columns), n_units - 1)
    batch = max(1, min(_N_BOOTSTRAPS, BATCH_VALUES // max(n_columns, n_units)))
    largest = []
    for _ in range(math.ceil(max(_N_BOOTSTRAPS, min(20 / risk, 1e5)) / batch)):
        draws = rng.multinomial(n_units, np.full(n_units, 1 / n_units), batch)
        largest.append(
            np.divide(*deviations_and_errors(draws.astype(float))).max(axis=1)
        )
    return errors * np.quantile(np.concatenate(largest), 1 - risk, method="higher")
