"""Weighted means and deviations over all the bars of a sample."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._compile import compiled, in_parts
from .._types import Fields, Longs, Values
from ._profiles import Profiles

BAR_QUANTITIES = "birth", "death", "persistence"


class Pool(NamedTuple):
    """The statistics of a set of bars. The first axis may hold several pools."""

    stages: Values  # (pools, powers, n_stages, functionals): the means in each stage
    means: Values  # (pools, powers, functionals + 3): over life, and BAR_QUANTITIES
    variances: Values  # These have the shape of `means`.
    totals: Values  # (pools, 2): the number of bars and the sum of their lengths

    def columns(self, size: float) -> Values:
        """Return rows of ``HoleStatistics``, for a sample of this size or 0."""
        n_pools, n_powers, n_stages, n_rows = self.stages.shape
        rows = np.empty((n_pools, n_powers * (n_rows * (n_stages + 1) + 6) + 2))
        _write_columns(*self, size or 1.0, rows)
        return rows


class Pooling:
    """Pools the bars of one sample, of which there is at least one."""

    def __init__(
        self, profiles: Profiles, n_stages: int, powers: Values, without: int = -1
    ) -> None:
        self._profiles, self._n_stages, self._powers = profiles, n_stages, powers
        n_rows, n_bars = len(profiles.values), len(profiles.deaths)
        self._weights = weights = np.empty((n_bars, len(powers)))
        # For each bar, these are the quantities of which `Pool.means` are the means.
        self._lives = lives = np.empty((n_bars, n_rows + 3))
        means = np.zeros((1, len(powers), n_rows + 3))
        stages = np.zeros((1, len(powers), n_stages, n_rows))
        self.pool = pool = Pool(stages, means, np.zeros(means.shape), np.zeros((1, 2)))
        _weigh(profiles[:], powers, without, weights, lives, pool.totals[0])
        for start, stop in in_parts(n_bars, 128):
            averages = profiles.averages(n_stages, start, stop)
            _add_stages(averages, start, weights, lives, stages[0])
        if not _add_moments(weights, lives, means[0], pool.variances[0]):
            raise ValueError(
                "its variances are too small for float64. Rescale the data."
            )

    @cached_property
    def _averages(self) -> Values:
        return self._profiles.averages(self._n_stages)[:, None, :-1]

    @np.errstate(all="ignore")
    def without(self, bars: Longs) -> Pool:
        """Return a pool for each of these bars, of all the others. Some must remain."""
        pool, weight = self.pool, self._weights[bars][:, :, None]
        odds = weight / (1 - weight)
        gaps = self._lives[bars, None] - pool.means
        rest = Pool(
            pool.stages - odds[..., None] * (self._averages[bars] - pool.stages),
            pool.means - odds * gaps,
            (pool.variances - odds * gaps * gaps) / (1 - weight),
            pool.totals - np.c_[np.ones(len(bars)), self._lives[bars, -1]],
        )
        # Taking away nearly all of a sum leaves no digits, so pool those rests afresh.
        lost = (weight > 0.5) | (rest.variances < 1e-6 * pool.variances)
        for k in np.flatnonzero(lost.any(axis=(1, 2))):
            fresh = Pooling(self._profiles, self._n_stages, self._powers, int(bars[k]))
            rest.stages[k], rest.means[k], rest.variances[k] = fresh.pool[:3]
        return Pool(*map(np.ascontiguousarray, rest))


@compiled
def _write_columns(
    stages: Values,
    means: Values,
    variances: Values,
    totals: Values,
    size: float,
    rows: Values,
) -> None:
    _, n_powers, n_stages, n_rows = stages.shape
    for pool in range(len(rows)):
        at = 0
        for quantity in range(n_rows + 3):
            for p in range(n_powers):
                if quantity < n_rows:
                    for stage in range(n_stages):
                        rows[pool, at + stage] = stages[pool, p, stage, quantity]
                    at += n_stages
                else:
                    rows[pool, at] = means[pool, p, quantity]
                    at += 1
                rows[pool, at] = np.sqrt(variances[pool, p, quantity])
                at += 1
        for k in range(2):
            rows[pool, at + k] = np.sqrt(totals[pool, k] / size)


@compiled
def _weigh(
    fields: Fields,
    powers: Values,
    without: int,
    weights: Values,
    lives: Values,
    totals: Values,
) -> None:
    """Give each power weights that add up to 1, and note the bars' own quantities."""
    profiles, shortest, longest = Profiles(*fields), np.inf, 0.0
    for bar in range(len(lives)):
        birth, death = profiles.starts[profiles.offsets[bar]], profiles.deaths[bar]
        lives[bar, -3], lives[bar, -2], lives[bar, -1] = birth, death, death - birth
        if bar != without:
            shortest = min(shortest, death - birth)
            longest = max(longest, death - birth)
            totals[0], totals[1] = totals[0] + 1, totals[1] + (death - birth)
    for p in range(len(powers)):
        heaviest, total = longest if powers[p] >= 0 else shortest, 0.0
        for bar in range(len(lives)):
            share = lives[bar, -1] / heaviest
            weight = share if powers[p] == 1 else share ** powers[p]
            if bar == without:
                weight = 0.0
            weights[bar, p], total = weight, total + weight
        for bar in range(len(lives)):
            weights[bar, p] /= total


@compiled
def _add_stages(
    averages: Values, start: int, weights: Values, lives: Values, stages: Values
) -> None:
    n_powers, n_stages, n_rows = stages.shape
    for k in range(len(averages)):
        for row in range(n_rows):
            lives[start + k, row] = averages[k, n_stages, row]
        for p in range(n_powers):
            weight = weights[start + k, p]
            for stage in range(n_stages):
                for row in range(n_rows):
                    stages[p, stage, row] += weight * averages[k, stage, row]


@compiled
def _add_moments(
    weights: Values, lives: Values, means: Values, variances: Values
) -> bool:
    """Also tell whether all the quantities are large enough to be squared."""
    for bar in range(len(lives)):
        for p in range(len(means)):
            weight = weights[bar, p]
            for column in range(lives.shape[1]):
                means[p, column] += weight * lives[bar, column]
    for bar in range(len(lives)):
        for p in range(len(means)):
            weight = weights[bar, p]
            for column in range(lives.shape[1]):
                gap = lives[bar, column] - means[p, column]
                variances[p, column] += weight * gap * gap
    for column in range(lives.shape[1]):
        largest = 0.0
        for bar in range(len(lives)):
            largest = max(largest, abs(lives[bar, column]))
            if largest > 1e-140:
                break
        if 0 < largest <= 1e-140:
            return False
    return True
