"""Test whether classes of samples have different mean features."""

import inspect
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.utils import check_random_state

from .._samples import as_numbers
from .._types import Longs, Objects, Values, owned
from .._utils import positive_integer

_N_BOOTSTRAPS = 2000
_FEW_UNITS = 12  # below this, a bootstrap knows too little of the tails
_BATCH_VALUES = 2_000_000


@dataclass(frozen=True)
class GroupComparison:
    """The result of :func:`compare_groups`.

    Attributes
    ----------
    pvalue : float
        For the hypothesis that the labels have nothing to do with any feature.
    statistic : float
        The largest share of a feature's variance that lies between the classes.
    feature_pvalues : ndarray of shape (n_features,)
        Corrected for the whole family. The least of them is `pvalue`.
    classes : ndarray of shape (n_classes,)
    means, lower, upper : ndarray of shape (n_classes, n_features)
        Each class's mean, in a band that holds for all classes and features at once.
    feature_names : ndarray or None
        The columns, if the features came as a table.

    Examples
    --------
    >>> from sklearn_loopforest.inspection import compare_groups
    >>> compare_groups([[1], [2], [3], [7], [8], [9]], list("aaabbb")).means
    array([[2.],
           [8.]])
    """

    pvalue: float
    statistic: float
    feature_pvalues: Values = field(repr=False)
    classes: np.ndarray
    means: Values = field(repr=False)
    lower: Values = field(repr=False)
    upper: Values = field(repr=False)
    feature_names: Objects | None = field(repr=False)


def compare_groups(
    features: ArrayLike,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    n_permutations: int = 9999,
    confidence_level: float = 0.95,
    random_state: int | np.random.RandomState | np.random.Generator | None = None,
) -> GroupComparison:
    """Test by permutation whether the classes' mean features differ.

    Each feature gets the share of its variance that lies between the classes, which
    ranks like an F statistic. It is compared with the largest share of any feature
    under each permutation of the labels. That corrects for the whole family, and no
    feature's scale matters.

    Parameters
    ----------
    features : array-like of shape (n_samples, n_features)
        They must have been computed without the labels.
    y : array-like of shape (n_samples,)
        Two or more classes.
    groups : array-like of shape (n_samples,), default=None
        The patient, or other unit, that each sample comes from. Samples of one unit are
        not independent, and without `groups` the p-values would be far too small. If
        each unit has one label, whole units are permuted. Otherwise labels are permuted
        within units, and units with a single label add nothing to the test.
    n_permutations : int, default=9999
        If there are no more than this in all, each is tried once.
    confidence_level : float, default=0.95
        Of the bands. They come from a studentized bootstrap of the units or, for a
        class with fewer than 12, from Student's t with Bonferroni's correction. A class
        with one unit has infinite bands. A feature that never varies has none, and one
        that is zero in all but one or two samples may have too narrow a band.
    random_state : int, RandomState, Generator or None, default=None

    Returns
    -------
    GroupComparison

    References
    ----------
    P. H. Westfall and S. S. Young, "Resampling-Based Multiple Testing", Wiley, 1993.

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedCurve
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.inspection import compare_groups
    >>> X, y = make_shapes(20, random_state=0)
    >>> features = GeneralizedCurve("area").fit_transform(X)
    >>> compare_groups(features, y, random_state=0).pvalue < 0.01
    True
    """
    n_permutations = positive_integer(n_permutations, "n_permutations")
    table, classes, labels, units = checked_design(features, y, groups)
    if len(classes) < 2:
        raise ValueError(
            f"y has the single class {classes[0]!r}. A comparison needs two."
        )
    rng = as_generator(random_state)
    means, lower, upper = confidence_bands(table, labels, units, confidence_level, rng)
    shares, null, exact = _permute(table, labels, units, n_permutations, rng)
    # Shares that differ by rounding alone are ties, and ties count against us.
    beaten = len(null) - np.sort(null).searchsorted(shares - 1e-10)
    pvalues = (beaten + (not exact)) / (len(null) + (not exact))
    columns = getattr(features, "column_names", getattr(features, "columns", None))
    names = None if columns is None else np.array(list(columns), dtype=object)
    return GroupComparison(
        float(pvalues.min()),
        float(shares.max()),
        pvalues,
        classes,
        means,
        lower,
        upper,
        names,
    )


def checked_design(
    features: ArrayLike, y: ArrayLike, groups: ArrayLike | None
) -> tuple[Values, np.ndarray, Longs, Longs]:
    """Return the features, the classes, and each sample's class and unit by number."""
    table = owned(as_numbers(features, "features"))
    if table.ndim != 2 or not table.size:
        raise ValueError(
            f"features has the shape {table.shape}. Give a row for each sample, such "
            "as a transformer's output."
        )
    classes, labels = _encode(y, len(table), "y")
    if groups is None:
        return table, classes, labels, np.arange(len(table))
    return table, classes, labels, _encode(groups, len(table), "groups")[1]


def as_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.Generator):
        return random_state
    return np.random.default_rng(
        check_random_state(random_state).randint(2**31, size=4)
    )


def confidence_bands(
    table: Values, labels: Longs, units: Longs, level: float, rng: np.random.Generator
) -> tuple[Values, Values, Values]:
    """Return each class's means, and their lower and upper bounds."""
    if not 0 < level < 1:
        raise ValueError(f"confidence_level must lie between 0 and 1. Got {level!r}.")
    n_classes, ranges = int(labels.max()) + 1, np.ptp(table, axis=0)
    means, widths = np.zeros((2, n_classes, table.shape[1]))
    unit_means, varies = [], ranges > 0
    for k in range(n_classes):
        means[k] = table[labels == k].mean(axis=0)
        sums, counts = _by_unit(table[labels == k] - means[k], units[labels == k])
        unit_means.append(means[k] + sums / counts[:, None])
        if varies.any():
            sums, risk = sums[:, varies] / ranges[varies], (1 - level) / n_classes
            widths[k, varies] = _half_widths(sums, counts, risk, rng)
    widths = widths * ranges + _room_for_unseen(table, unit_means, 1 - level)
    return means, means - widths, means + widths


def _room_for_unseen(table: Values, unit_means: list[Values], risk: float) -> Values:
    """Widen the bands of features that mostly sit at one end of their range.

    No resampling can tell what a class's units did not show. An event that n units all
    miss may still have the probability log(1 / risk) / n: this is the "rule of three".
    """
    at_ends = (table == end for end in (table.min(axis=0), table.max(axis=0)))
    tied = (np.maximum(*(at.sum(axis=0) for at in at_ends)) - 1) / len(table)
    spread = np.ptp(np.vstack(unit_means), axis=0)
    n_units = np.array([[len(means)] for means in unit_means])
    return tied * spread * math.log(len(unit_means) / risk) / n_units


def _half_widths(
    sums: Values, counts: Values, risk: float, rng: np.random.Generator
) -> Values:
    """Take each unit's sum of residuals, in columns whose range is 1."""
    n_units, n_columns = sums.shape
    if n_units < 2:
        return np.full(n_columns, np.inf)

    def deviations_and_errors(weights: Values) -> tuple[Values, Values]:
        total = (weights @ counts)[:, None]
        mean = weights @ sums / total
        squares = weights @ sums**2 - 2 * mean * (weights @ (sums * counts[:, None]))
        squares += mean**2 * (weights @ counts**2)[:, None]
        # Many features are nearly always zero, and the few units at hand may all be.
        # So allow for one more sample that is as far off as any two are apart.
        variance = np.maximum(squares, 0) * n_units / (n_units - 1) + 1
        return np.abs(mean), np.sqrt(variance) / total

    (errors,) = deviations_and_errors(np.ones((1, n_units)))[1]
    if n_units < _FEW_UNITS:
        return errors * stats.t.isf(risk / (2 * n_columns), n_units - 1)
    batch = max(1, min(_N_BOOTSTRAPS, _BATCH_VALUES // max(n_columns, n_units)))
    largest = [
        np.divide(*deviations_and_errors(draws.astype(float))).max(axis=1)
        for _ in range(math.ceil(max(_N_BOOTSTRAPS, min(20 / risk, 1e5)) / batch))
        for draws in [rng.multinomial(n_units, np.full(n_units, 1 / n_units), batch)]
    ]
    return errors * np.quantile(np.concatenate(largest), 1 - risk, method="higher")


def _permute(
    table: Values, labels: Longs, units: Longs, count: int, rng: np.random.Generator
) -> tuple[Values, Values, bool]:
    """Return each feature's share, each permutation's largest, and if those are all."""
    within = len(set(zip(units, labels, strict=True))) > units.max() + 1
    peaks = np.abs(table).max(axis=0)
    table = table / np.where(peaks > 0, peaks, 1)
    sums, counts = _by_unit(table, units)
    table -= (sums / counts[:, None])[units] if within else table.mean(axis=0)
    norms = np.linalg.norm(table, axis=0)
    table /= np.where(norms > 1e-12 * math.sqrt(len(table)), norms, np.inf)
    if within:  # the samples change places, and lie unit by unit
        order = units.argsort(kind="stable")
        sums, counts, own, strata = (
            table[order],
            np.ones(len(table)),
            labels[order],
            units[order],
        )
    else:
        sums, counts = _by_unit(table, units)
        own, strata = (
            labels[np.unique(units, return_index=True)[1]],
            np.zeros(len(sums), int),
        )

    def shares_of(permutations: Longs) -> Values:
        # Sorted by unit, a random permutation of all is one within each unit.
        kept = np.argsort(strata[permutations], axis=-1, kind="stable")
        drawn = own[np.take_along_axis(permutations, kept, axis=-1)]
        members = [(drawn == k).astype(float) for k in range(own.max() + 1)]
        return np.add.reduce(
            [(m @ sums) ** 2 / (m @ counts)[..., None] for m in members]
        )

    seed = (
        "rng"
        if "rng" in inspect.signature(stats.permutation_test).parameters
        else "random_state"
    )
    null = stats.permutation_test(
        (np.arange(len(own)),),
        lambda permutations, axis: shares_of(permutations.astype(int)).max(axis=-1),
        permutation_type="pairings",
        vectorized=True,
        n_resamples=count,
        batch=max(1, _BATCH_VALUES // max(sums.shape)),
        alternative="greater",
        **{seed: rng},
    ).null_distribution
    exact = math.factorial(min(len(own), 30)) <= count
    return shares_of(np.arange(len(own))), null, exact


def _by_unit(table: Values, units: Longs) -> tuple[Values, Values]:
    """Return the sum of each unit's rows, and their number."""
    order = units.argsort(kind="stable")
    _, firsts, counts = np.unique(units[order], return_index=True, return_counts=True)
    return np.add.reduceat(table[order], firsts), counts.astype(float)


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
