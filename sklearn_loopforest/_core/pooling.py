"""Weighted means and deviations over all the bars of a sample."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .jit import allow_interrupt, compiled, helper
from .profiles import Profiles, average_bar
from .types import Int64Array, Values

BAR_QUANTITIES = "birth", "death", "persistence"


class Pool(NamedTuple):
    """The statistics of a set of bars. The first axis may hold several pools."""

    stages: Values  # (pools, powers, n_stages, functionals): the means in each stage
    means: Values  # (pools, powers, functionals + 3): over life, and BAR_QUANTITIES
    variances: Values  # These have the shape of `means`.
    totals: Values  # (pools, 2): the number of bars and the sum of their lengths

    def columns(self, sizes: Values) -> Values:
        """Return rows of ``HoleStatistics``, for samples of these sizes or of 0."""
        n_pools, _, _, n_rows = self.stages.shape
        deviations = np.sqrt(self.variances)
        lives = np.concatenate([self.stages, deviations[:, :, None, :n_rows]], axis=2)
        of_bars = np.stack([self.means[..., n_rows:], deviations[..., n_rows:]], axis=2)
        parts = [x.transpose(0, 3, 1, 2).reshape(n_pools, -1) for x in (lives, of_bars)]
        totals = self.totals / np.where(sizes, sizes, 1)[:, None]
        return np.hstack([*parts, np.sqrt(totals)])


class Pooling:
    """Pools the bars of each sample. Only a batch of one can leave bars out."""

    def __init__(
        self, profiles: Profiles, n_stages: int, powers: Values, without: int = -1
    ) -> None:
        self._profiles, self._n_stages, self._powers = profiles, n_stages, powers
        n_rows, n_bars = len(profiles.values), len(profiles.deaths)
        self._weights = np.empty((n_bars, len(powers)))
        # For each bar, these are the quantities of which `Pool.means` are the means.
        self._lives = np.empty((n_bars, n_rows + 3))
        pools = len(profiles.sizes), len(powers)
        self.pool = Pool(
            stages=np.zeros((*pools, n_stages, n_rows)),
            means=np.zeros((*pools, n_rows + 3)),
            variances=np.zeros((*pools, n_rows + 3)),
            totals=np.zeros((pools[0], 2)),
        )
        room = np.empty((n_stages + 1, n_rows))
        if not _pool(
            profiles, powers, without, room, self._weights, self._lives, self.pool
        ):
            raise ValueError(
                "its variances are too small for float64. Rescale the data."
            )

    @cached_property
    def _averages(self) -> Values:
        return self._profiles.averages(self._n_stages)[:, None, :-1]

    @np.errstate(all="ignore")
    def without(self, bars: Int64Array) -> Pool:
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
        return rest


@compiled
def _pool(
    profiles: Profiles,
    powers: Values,
    without: int,
    averages: Values,
    all_weights: Values,
    all_lives: Values,
    pool: Pool,
) -> bool:
    """Fill the last three arguments. Tell if no square is too small for float64."""
    _, n_powers, n_stages, n_rows = pool.stages.shape
    for sample in range(len(pool.totals)):
        first, stop = profiles.bar_starts[sample], profiles.bar_starts[sample + 1]
        weights, lives = all_weights[first:stop], all_lives[first:stop]
        for bar in range(len(lives)):
            birth = profiles.starts[profiles.offsets[first + bar]]
            death = profiles.deaths[first + bar]
            lives[bar, -3], lives[bar, -2], lives[bar, -1] = birth, death, death - birth
        _weigh(lives, powers, without, weights, pool.totals[sample])
        stages = pool.stages[sample]
        for bar in range(len(lives)):
            allow_interrupt(bar)
            average_bar(profiles, first + bar, averages)
            for row in range(n_rows):
                lives[bar, row] = averages[n_stages, row]
            for p in range(n_powers):
                weight = weights[bar, p]
                for stage in range(n_stages):
                    for row in range(n_rows):
                        stages[p, stage, row] += weight * averages[stage, row]
        if not _add_moments(weights, lives, pool.means[sample], pool.variances[sample]):
            return False
    return True


@helper
def _weigh(
    lives: Values, powers: Values, without: int, weights: Values, totals: Values
) -> None:
    """Give each power weights that add up to 1."""
    shortest, longest = np.inf, 0.0
    for bar in range(len(lives)):
        if bar != without:
            length = lives[bar, -1]
            shortest, longest = min(shortest, length), max(longest, length)
            totals[0], totals[1] = totals[0] + 1, totals[1] + length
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


@helper
def _add_moments(
    weights: Values, lives: Values, means: Values, variances: Values
) -> bool:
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
