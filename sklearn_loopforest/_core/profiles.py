"""What the functionals measure along each bar, and its statistics over all bars."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .arrays import count_below, filled, rows_of
from .holes import Bars, steps_of
from .jit import allow_interrupt, compiled, helper, unsigned, wide
from .types import Indices, Int64Array, Values

SHORT = 0.02  # This share of a range is one step of the default grid.


class Profiles(NamedTuple):
    """Step functions on bars. Bar k has the steps from offsets[k] to offsets[k + 1]."""

    offsets: Indices
    starts: Values  # of each step
    deaths: Values  # of each bar
    values: Values  # (n_functionals, n_steps)
    bar_starts: Int64Array
    sizes: Values  # of each sample, where the summary goes by density, and otherwise 0

    @classmethod
    def along(cls, bars: Bars, values: Values, sizes: Values) -> "Profiles":
        return cls(
            bars.offsets, bars.starts, bars.deaths, values, bars.bar_starts, sizes
        )

    @property
    def births(self) -> Values:
        return self.starts.take(self.offsets[:-1])

    @property
    def n_bytes(self) -> int:
        return 2 * self.starts.nbytes + self.values.nbytes

    def take(self, bars: Int64Array) -> "Profiles":
        """Copy some bars, whose numbers rise."""
        offsets, steps = steps_of(self.offsets, bars)
        return Profiles(
            offsets,
            self.starts.take(steps),
            self.deaths.take(bars),
            self.values.take(steps, axis=1),
            bars.searchsorted(self.bar_starts),
            self.sizes,
        )

    def averages(self, n_stages: int) -> Values:
        """Return (bars, n_stages + 1, functionals), as `average_bar` fills them."""
        table = np.empty((len(self.deaths), n_stages + 1, len(self.values)))
        _average_bars(self, table)
        return table

    def sums(self, grid: Values) -> Values:
        """Add up each sample's profiles, as (n_samples, n_functionals, len(grid))."""
        sums = np.zeros((len(self.sizes), len(grid), len(self.values)))
        _add_profiles(self, grid, sums)
        return sums.swapaxes(1, 2) / np.where(self.sizes, self.sizes, 1)[:, None, None]


def spans_of(bars: Bars) -> Values:
    """Return the range of each sample's bars that are at least 1% of its longest.

    A sample without bars has NaNs.
    """
    spans = filled((len(bars.bar_starts) - 1, 2), np.nan)
    _find_spans(bars.births, bars.deaths, bars.bar_starts, spans)
    return spans


@compiled
def _find_spans(
    births: Values, deaths: Values, starts: Int64Array, spans: Values
) -> None:
    for sample in range(len(spans)):
        first, low, high = starts[sample], np.inf, -np.inf
        for bar in rows_of(starts, sample):
            if deaths[bar] - births[bar] < 0.01 * (deaths[first] - births[first]):
                break
            spans[sample, 0] = low = min(low, births[bar])
            spans[sample, 1] = high = max(high, deaths[bar])


def ordinary_ranges(bars: Bars) -> Values:
    """Look for a longest bar that spends its life in one step, beyond many short ones.

    Return the range of each such sample's short bars, and NaNs for the others.
    """
    ranges = filled((len(bars.bar_starts) - 1, 2), np.nan)
    _find_ordinary_ranges(bars, ranges)
    return ranges


@compiled
def _find_ordinary_ranges(bars: Bars, ranges: Values) -> None:
    births, deaths, offsets, _, starts, bar_starts = bars
    for sample in range(len(ranges)):
        first, stop = bar_starts[sample], bar_starts[sample + 1]
        if stop - first <= 3:
            continue
        end, widest = deaths[first], 0.0
        for step in range(offsets[first + 1] - 1, offsets[first] - 1, -1):
            end, widest = starts[step], max(widest, end - starts[step])
        longest = deaths[first] - births[first]
        if widest < 0.9 * longest:
            continue
        n_short, low, high = 0, np.inf, -np.inf
        for bar in range(first, stop):
            if deaths[bar] - births[bar] <= SHORT * longest:
                low, high = min(low, births[bar]), max(high, deaths[bar])
                n_short += 1
        if n_short >= max(3, (stop - first) / 2) and high - low < SHORT * longest:
            ranges[sample, 0], ranges[sample, 1] = low, high


@helper
def average_bar(profiles: Profiles, bar: int, table: Values) -> None:
    """Write a row of averages for each stage of a bar, and one for all its life.

    Stage j of n is the part from (j / n)² to ((j + 1) / n)².
    """
    starts, values, n_stages = profiles.starts, profiles.values, len(table) - 1
    step, last = wide(profiles.offsets[bar]), profiles.offsets[bar + 1] - 1
    birth = starts[step]
    scale, done = n_stages * n_stages / (profiles.deaths[bar] - birth), 0.0
    for stage in range(n_stages + 1):
        for f in range(len(values)):
            table[stage, f] = 0.0
    for stage in range(n_stages):  # in these units it ends at (stage + 1)²
        end = (stage + 1.0) * (stage + 1.0)
        while done < end:
            step_end = (starts[step + 1] - birth) * scale if step < last else np.inf
            share = (min(step_end, end) - done) / (2 * stage + 1)
            for f in range(len(values)):
                table[stage, f] += share * values[f, unsigned(step)]
            done = min(step_end, end)
            step += step_end <= end
        share = (2 * stage + 1) / (n_stages * n_stages)
        for f in range(len(values)):
            table[n_stages, f] += share * table[stage, f]


@compiled
def _average_bars(profiles: Profiles, table: Values) -> None:
    for bar in range(len(table)):
        average_bar(profiles, bar, table[bar])


@compiled
def _add_profiles(profiles: Profiles, grid: Values, sums: Values) -> None:
    offsets, starts, deaths, values, bar_starts, _ = profiles
    for sample in range(len(sums)):
        for bar in rows_of(bar_starts, sample):
            allow_interrupt(bar)
            step, last = offsets[bar], offsets[bar + 1] - 1
            j = count_below(grid, starts[step], False)
            while j < len(grid) and grid[j] < deaths[bar]:
                while step < last and starts[step + 1] <= grid[j]:
                    step += 1
                for row in range(len(values)):
                    sums[sample, j, row] += values[row, step]
                j += 1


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
        filled_in = self._weights, self._lives, self.pool
        if not _pool(profiles, powers, without, room, *filled_in):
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
