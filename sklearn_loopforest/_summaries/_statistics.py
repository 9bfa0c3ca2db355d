"""Weighted means and deviations over all the bars of a sample."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._sweep import Tree
from .._utils._jit import in_parts
from .._utils._types import Longs, Values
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
        with np.errstate(all="ignore"):
            pool, _ = self._pool(measured, self._weights(measured))
            return finite(_columns(pool, measured.size), "statistics overflow")

    def _weights(self, profiles: Profiles, without: int | None = None) -> Values:
        """Return (powers, bars), with each row adding up to 1."""
        logs = np.multiply.outer(self.powers, np.log(profiles.deaths - profiles.births))
        if without is not None:
            logs[:, without] = -np.inf
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)

    def _pool(self, profiles: Profiles, weights: Values) -> tuple[_Pool, Values]:
        """Also return what `means` is the mean of, by bar.

        This avoids BLAS, whose sums depend on its number of threads.
        """
        n_bars, n_rows = len(profiles.deaths), len(profiles.values)
        lives = np.empty((n_bars, n_rows + 3))
        lives[:, -3], lives[:, -2] = profiles.births, profiles.deaths
        lives[:, -1] = lives[:, -2] - lives[:, -3]
        sums = np.zeros((len(weights), (self.n_stages + 1) * n_rows))
        parts = [slice(*part) for part in in_parts(n_bars, 512)]
        for part in parts:
            averages = profiles.averages(self.n_stages, part.start, part.stop)
            lives[part, :-3] = averages[:, -1]
            sums += np.einsum(
                "pb,bj->pj", weights[:, part], averages.reshape(len(averages), -1)
            )
        means = np.einsum("pb,bj->pj", weights, lives)
        variances = np.zeros_like(means)
        for part in parts:
            squares = np.square(lives[part] - means[:, None])
            variances += np.einsum("pb,pbj->pj", weights[:, part], squares)
        stages = sums.reshape(len(weights), -1, n_rows)[:, :-1]
        totals = np.array([n_bars, lives[:, -1].sum()])
        return _Pool(stages, means, variances, totals), lives

    def omissions(self, measured: Profiles) -> Omissions:
        n_bars = len(measured.deaths)
        if n_bars < 2:
            whole = self.row(measured)
            return Omissions(
                np.arange(n_bars), lambda bars: np.outer(bars >= n_bars, whole)
            )
        weights = self._weights(measured)
        pool, lives = self._pool(measured, weights)
        stages = measured.averages(self.n_stages)[:, None, :-1]

        @np.errstate(all="ignore")
        def rows(bars: Longs) -> Values:
            counted, own = bars < n_bars, np.minimum(bars, n_bars - 1)
            weight = (weights.T[own] * counted[:, None])[:, :, None]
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
            for k in np.flatnonzero(lost.any(axis=(1, 2))):
                fresh, _ = self._pool(measured, self._weights(measured, own[k]))
                rest.stages[k], rest.means[k], rest.variances[k] = fresh[:3]
            return _columns(rest, measured.size)

        return Omissions(np.arange(n_bars), rows)


def _columns(pool: _Pool, size: float) -> Values:
    deviations = np.sqrt(pool.variances)
    measures = np.concatenate([pool.stages, deviations[..., None, :-3]], axis=-2)
    of_bars = np.stack([pool.means[..., -3:], deviations[..., -3:]], axis=-2)
    leading = pool.totals.shape[:-1]
    blocks = [np.moveaxis(b, -1, -3).reshape(*leading, -1) for b in (measures, of_bars)]
    return np.concatenate([*blocks, np.sqrt(pool.totals / (size or 1.0))], axis=-1)
