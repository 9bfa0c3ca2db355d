"""Weighted means and deviations over all the bars of a sample."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._compile import compiled, in_parts
from .._sweep import Tree
from .._types import Longs, Values
from ._base import Omissions, Summary, finite
from ._profiles import Profiles, measure_profiles

BAR_QUANTITIES = "birth", "death", "persistence"


class _Pool(NamedTuple):
    """Any leading axes are for several pools. The next is for the powers."""

    stages: Values  # (..., powers, n_stages, functionals): means
    means: Values  # (..., powers, functionals + 3): over life, then BAR_QUANTITIES
    variances: Values  # of the same
    totals: Values  # (..., 2): the number of bars and the sum of their lengths


@dataclass(frozen=True, kw_only=True)
class Statistics(Summary):
    n_stages: int
    powers: tuple[float, ...]

    @property
    def blocks(self) -> list[int]:
        width = len(self.powers) * (self.n_stages + 1)
        return (
            [width] * len(self.gauge.functionals) + [2 * len(self.powers)] * 3 + [1, 1]
        )

    def suffixes(self) -> list[str]:
        return self._by_power([*(f"stage{j + 1}" for j in range(self.n_stages)), "std"])

    def other_names(self) -> list[str]:
        endings = self._by_power(["mean", "std"])
        names = [f"{name}_{ending}" for name in BAR_QUANTITIES for ending in endings]
        return [*names, "root_n_bars", "root_total_persistence"]

    def _by_power(self, words: list[str]) -> list[str]:
        return [f"power{a:.15g}_{word}" for a in self.powers for word in words]

    def measure(self, tree: Tree) -> Profiles:
        return measure_profiles(
            tree, self.gauge, self.min_persistence, tree.complex.size
        )

    def row(self, measured: Profiles) -> Values:
        if not len(measured.deaths):
            return np.zeros(sum(self.blocks))
        return finite(
            _columns(self._pool(measured)[0], measured.size), "statistics overflow"
        )

    def _pool(
        self, profiles: Profiles, without: int = -1
    ) -> tuple[_Pool, Values, Values]:
        """Also return, by bar, the weights and what `means` is the mean of."""
        (n_rows, _), n_bars, n_powers = (
            profiles.values.shape,
            len(profiles.deaths),
            len(self.powers),
        )
        weights, lives = np.empty((n_bars, n_powers)), np.empty((n_bars, n_rows + 3))
        pool = _Pool(
            np.zeros((n_powers, self.n_stages, n_rows)),
            np.zeros((n_powers, n_rows + 3)),
            np.zeros((n_powers, n_rows + 3)),
            np.zeros(2),
        )
        _weigh(profiles, np.array(self.powers), without, weights, lives, pool.totals)
        for start, stop in in_parts(n_bars, 128):
            averages = profiles.averages(self.n_stages, start, stop)
            _add_stages(averages, start, weights, lives, pool.stages)
        _add_moments(weights, lives, pool.means, pool.variances)
        return pool, weights, lives

    def omissions(self, measured: Profiles) -> Omissions:
        n_bars = len(measured.deaths)
        if n_bars < 2:
            whole = self.row(measured)
            return Omissions(
                np.arange(n_bars), lambda bars: np.outer(bars >= n_bars, whole)
            )
        pool, weights, lives = self._pool(measured)
        stages = measured.averages(self.n_stages)[:, None, :-1]

        @np.errstate(all="ignore")
        def rows(bars: Longs) -> Values:
            counted, own = bars < n_bars, np.minimum(bars, n_bars - 1)
            weight = (weights[own] * counted[:, None])[:, :, None]
            odds, gaps = weight / (1 - weight), lives[own, None] - pool.means
            rest = _Pool(
                pool.stages - odds[..., None] * (stages[own] - pool.stages),
                pool.means - odds * gaps,
                (pool.variances - odds * gaps * gaps) / (1 - weight),
                pool.totals
                - counted[:, None] * np.c_[np.ones(len(own)), lives[own, -1]],
            )
            # Taking away nearly all of a sum leaves no digits. Pool the rest afresh.
            lost = (weight > 0.5) | (rest.variances < 1e-6 * pool.variances)
            for k in np.flatnonzero(lost.any(axis=(1, 2)) & counted):
                fresh = self._pool(measured, int(own[k]))[0]
                rest.stages[k], rest.means[k], rest.variances[k] = fresh[:3]
            return _columns(rest, measured.size)

        return Omissions(np.arange(n_bars), rows)


def _columns(pool: _Pool, size: float) -> Values:
    *leading, n_powers, n_stages, n_rows = pool.stages.shape
    split = n_rows * n_powers * (n_stages + 1)
    row = np.empty((*leading, split + 6 * n_powers + 2))
    measures = row[..., :split].reshape(*leading, n_rows, n_powers, n_stages + 1)
    of_bars = row[..., split:-2].reshape(*leading, 3, n_powers, 2)
    deviations = np.sqrt(pool.variances).swapaxes(-1, -2)
    measures[..., :-1] = pool.stages.swapaxes(-1, -2).swapaxes(-2, -3)
    measures[..., -1] = deviations[..., :-3, :]
    of_bars[..., 0] = pool.means[..., -3:].swapaxes(-1, -2)
    of_bars[..., 1] = deviations[..., -3:, :]
    row[..., -2:] = np.sqrt(pool.totals / (size or 1.0))
    return row


@compiled
def _weigh(
    profiles: Profiles,
    powers: Values,
    without: int,
    weights: Values,
    lives: Values,
    totals: Values,
) -> None:
    """Give each power weights that add up to 1, and note the bars' own quantities."""
    shortest, longest = np.inf, 0.0
    for bar in range(len(lives)):
        birth, death = profiles.starts[profiles.offsets[bar]], profiles.deaths[bar]
        lives[bar, -3], lives[bar, -2], lives[bar, -1] = birth, death, death - birth
        if bar != without:
            shortest, longest = (
                min(shortest, death - birth),
                max(longest, death - birth),
            )
            totals[0], totals[1] = totals[0] + 1, totals[1] + (death - birth)
    for p in range(len(powers)):
        heaviest, total = longest if powers[p] >= 0 else shortest, 0.0
        for bar in range(len(lives)):
            weight = (lives[bar, -1] / heaviest) ** powers[p] if bar != without else 0.0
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
) -> None:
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
