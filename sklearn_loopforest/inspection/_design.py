"""The design of a study, and confidence bands for its class means."""

import math
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.utils import check_random_state

from .._core.types import Int64Array, Values, as_c_array
from .._input import as_numbers, is_continuous


class Design(NamedTuple):
    """Samples in *batches*: one batch for each class in each unit.

    A batch counts as the mean of its samples. So a unit's samples of one class move
    together, and all units weigh the same.
    """

    features: Values
    batches: Int64Array  # of each sample
    classes: np.ndarray
    labels: Int64Array  # each batch's class, by number
    units: Int64Array  # of each batch

    def means(self) -> Values:
        """Return a row for each batch."""
        counts, order = np.bincount(self.batches), self.batches.argsort(kind="stable")
        if counts.max() == 1:
            return self.features[order]
        # Offsets from the least value keep a mean of that value exact.
        least = self.features.min(axis=0)
        sums = np.add.reduceat(self.features[order] - least, counts.cumsum() - counts)
        return least + sums / counts[:, None]

    def thinned(self, rng: np.random.Generator) -> "Design":
        """Drop samples at random until a batch's size says nothing of its class.

        The mean of many samples varies less, and is less skewed, than that of a few,
        so batches of different sizes cannot be exchanged.
        """
        sizes = np.bincount(self.batches)
        least = np.full(self.units.max() + 1, sizes.max())
        np.minimum.at(least, self.units, sizes)
        kept = least[self.units]
        alone = np.flatnonzero(np.bincount(self.units)[self.units] == 1)
        alone = alone[sizes[alone].argsort(kind="stable")]
        ranked = [alone[self.labels[alone] == k] for k in np.unique(self.labels[alone])]
        for ours, theirs in permutations(ranked, 2):
            quantiles = (np.arange(len(ours)) + 0.5) / len(ours)
            peers = theirs[(quantiles * len(theirs)).astype(int)]
            kept[ours] = np.minimum(kept[ours], sizes[peers])
        if np.array_equal(kept, sizes):
            return self
        order = np.lexsort([rng.random(len(self.batches)), self.batches])
        ranks = np.arange(len(order)) - (sizes.cumsum() - sizes).repeat(sizes)
        rows = order[ranks < kept.repeat(sizes)]
        return self._replace(features=self.features[rows], batches=self.batches[rows])


def checked_design(
    features: ArrayLike, y: ArrayLike, groups: ArrayLike | None
) -> Design:
    table = as_c_array(as_numbers(features, "features"))
    if table.ndim != 2 or not table.size:
        raise ValueError(
            f"features has the shape {table.shape}. Give a row for each sample, such "
            "as a transformer's output."
        )
    classes, labels = encode_labels(y, len(table), "y")
    many = len(classes) > len(table) / 2 or is_continuous(classes[labels])
    if many and len(classes) > 10:
        raise ValueError(
            f"y has {len(classes):,} distinct values for {len(table):,} samples, but "
            "it must hold classes. Cut a continuous y into bins."
        )
    units = np.arange(len(table))
    if groups is not None:
        units = encode_labels(groups, len(table), "groups")[1]
    keys, batches = np.unique(units * len(classes) + labels, return_inverse=True)
    return Design(table, batches, classes, keys % len(classes), keys // len(classes))


def as_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.Generator):
        return random_state
    return np.random.default_rng(
        check_random_state(random_state).randint(2**31, size=4)
    )


def encode_labels(values: Any, count: int, name: str) -> tuple[np.ndarray, Int64Array]:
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
