"""Test whether classes of samples have different mean features."""

import inspect
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._core.types import Int64Array, Objects, Values
from .._utils import positive_integer
from ._design import (
    BATCH_VALUES,
    Design,
    as_generator,
    checked_design,
    confidence_bands,
)

if TYPE_CHECKING:
    import pandas as pd

# A class's variance is estimated as if this much of another unit had the variance of
# all classes together. That keeps it above zero.
_PRIOR = 0.1
_CACHED_VALUES = 60_000  # So many stay in the processor's cache.


@dataclass(frozen=True)
class GroupComparison:
    """The result of :func:`compare_groups`.

    Attributes
    ----------
    pvalue : float
        For the hypothesis that the labels have nothing to do with any feature.
    statistic : float
        The largest of the features' statistics, on about the scale of a chi-square.
    feature_pvalues : ndarray of shape (n_features,)
        Corrected for the whole family. The least of them is `pvalue`.
    classes : ndarray of shape (n_classes,)
    means, lower, upper : ndarray of shape (n_classes, n_features)
        Each class's mean over its units, in a band that holds for all classes and
        features at once.
    feature_names : ndarray or None
        The columns, if the features came as a table.
    effects : ndarray of shape (n_features,)
        The range of the classes' means, over the pooled standard deviation of the
        units within their classes. For two classes this is the size of Cohen's d.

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
    effects: Values = field(repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return each feature's ``effect``, ``pvalue`` and ``mean_<class>``.

        The rows go by falling effect, and are indexed by name or else by position.
        """
        import pandas as pd

        columns = {"effect": self.effects, "pvalue": self.feature_pvalues}
        columns |= zip(
            [f"mean_{name}" for name in self.classes], self.means, strict=True
        )
        table = pd.DataFrame(columns, self.feature_names).rename_axis("feature")
        return table.sort_values("effect", ascending=False, kind="stable")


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

    Each feature gets Welch's statistic, which allows the classes different variances.
    It is compared with the largest statistic of any feature under each permutation of
    the labels. That corrects for the whole family, and no feature's scale matters.

    Parameters
    ----------
    features : array-like of shape (n_samples, n_features)
        They must have been computed without the labels.
    y : array-like of shape (n_samples,)
        Two or more classes.
    groups : array-like of shape (n_samples,), default=None
        The patient, or other unit, that each sample comes from. Samples of one unit are
        not independent, and without `groups` the p-values would be far too small. A
        unit's samples of one class are averaged, so that all units weigh the same.
        Units with one label are permuted among themselves, and the labels of any other
        unit are permuted within it. If the classes' units differ in size, the test
        first drops samples at random until they do not. Means and bands use all.
    n_permutations : int, default=9999
        If there are no more than this in all, each is tried once.
    confidence_level : float, default=0.95
        Of the bands. They come from a studentized bootstrap of the units or, for a
        class with fewer than 12, from Student's t with Bonferroni's correction. A band
        is infinite for a class with one unit, and for a feature that has one value,
        such as zero, in all units but five or fewer. It is open on the side of a tail
        that is too long for the number of samples.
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
    design = checked_design(features, y, groups)
    if len(design.classes) < 2:
        raise ValueError(
            f"y has the single class {design.classes[0]!r}. A comparison needs two."
        )
    rng = as_generator(random_state)
    bands = confidence_bands(design, confidence_level, rng)
    scores, null, exact = _permute(design.thinned(rng), n_permutations, rng)
    # Scores that differ by rounding alone are ties, and ties count against us.
    beaten = len(null) - np.sort(null).searchsorted(scores * (1 - 1e-9) - 1e-12)
    pvalues = (beaten + (not exact)) / (len(null) + (not exact))
    columns = getattr(features, "column_names", getattr(features, "columns", None))
    names = None if columns is None else np.array(list(columns), dtype=object)
    overall = float(pvalues.min()), float(scores.max())
    return GroupComparison(
        *overall, pvalues, design.classes, *bands, names, _effects(design)
    )


def _effects(design: Design) -> Values:
    table, labels = design.means(), design.labels
    peaks = np.abs(table).max(axis=0)
    table /= np.where(peaks > 0, peaks, 1)
    means = np.array([table[labels == k].mean(axis=0) for k in range(labels.max() + 1)])
    squares = np.square(table - means[labels]).sum(axis=0)
    ranges = np.ptp(means, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        deviations = np.sqrt(squares / (len(table) - len(means)))
        return np.where(ranges > 1e-12, ranges / deviations, 0.0)


def _permute(
    design: Design, count: int, rng: np.random.Generator
) -> tuple[Values, Values, bool]:
    """Return each feature's score, each permutation's largest, and if those are all."""
    # Rows change places within strata. The units with one label make stratum 0, and
    # any other unit is a stratum of its own.
    mixed = np.bincount(design.units)[design.units] > 1
    strata = np.where(mixed, design.units + 1, 0)
    order = strata.argsort(kind="stable")
    strata, labels, table = strata[order], design.labels[order], design.means()[order]
    peaks = np.abs(table).max(axis=0)
    table /= np.where(peaks > 0, peaks, 1)
    for part in np.split(table, np.flatnonzero(np.diff(strata)) + 1):
        part -= part.mean(axis=0)
    deviations = table.std(axis=0)
    varies = deviations > 1e-12
    table = table[:, varies] / deviations[varies]
    powers, counts = np.hstack([table, table**2]), np.bincount(labels)
    totals = powers.sum(axis=0)

    def scores_of(permutations: Int64Array) -> Values:
        # Sorted by stratum, a random permutation of all is one within each stratum.
        kept = np.argsort(strata[permutations], axis=-1, kind="stable")
        drawn = labels[np.take_along_axis(permutations, kept, axis=-1)]
        sums = _class_sums(powers, totals, drawn.reshape(-1, len(table)), counts)
        pieces = np.array_split(sums, 1 + sums.size // _CACHED_VALUES)
        return np.vstack([_welch(piece, counts[:, None]) for piece in pieces])

    def largest(permutations: Values, axis: int) -> Values:
        scores = scores_of(permutations.astype(int))
        return scores.max(axis=-1, initial=0).reshape(permutations.shape[:-1])

    takes_rng = "rng" in inspect.signature(stats.permutation_test).parameters
    null = stats.permutation_test(
        (np.arange(len(table)),),
        largest,
        permutation_type="pairings",
        vectorized=True,
        n_resamples=count,
        batch=max(1, BATCH_VALUES // (max(table.shape) * len(design.classes))),
        alternative="greater",
        **{"rng" if takes_rng else "random_state": rng},
    ).null_distribution
    exact = math.factorial(min(len(table), 30)) <= count
    scores = np.zeros(len(varies))
    (scores[varies],) = scores_of(np.arange(len(table)))
    return scores, null, exact


def _class_sums(
    table: Values, totals: Values, labels: Int64Array, counts: Int64Array
) -> Values:
    """Add up each class's rows, under each row of labels. The largest has the rest."""
    sums = np.zeros((len(labels), len(counts), table.shape[1]))
    *others, largest = counts.argsort()
    for k in others:
        sums[:, k] = (labels == k).astype(float) @ table
    sums[:, largest] = totals - sums.sum(axis=1)
    return sums


def _welch(sums: Values, sizes: Int64Array) -> Values:
    """Score columns of the variance 1, by their classes' sums and sums of squares."""
    firsts, seconds = np.split(sums, 2, axis=2)
    means, freedoms = firsts / sizes, sizes - 1 + _PRIOR
    weights = sizes * freedoms / (np.maximum(seconds - firsts * means, 0) + _PRIOR)
    shares = weights / weights.sum(axis=1, keepdims=True)
    means -= (shares * means).sum(axis=1, keepdims=True)
    between = (weights * means**2).sum(axis=1)
    # Few degrees of freedom give long tails, which this brings to a common scale.
    freedom = (len(sizes) ** 2 - 1) / (3 * ((1 - shares) ** 2 / freedoms).sum(axis=1))
    return np.maximum(freedom - 0.5, freedom / 2) * np.log1p(between / freedom)
