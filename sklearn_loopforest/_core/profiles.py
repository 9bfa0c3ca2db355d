"""What the functionals measure along each bar."""

from typing import NamedTuple

import numpy as np

from .arrays import count_below, rows_of
from .bars import Bars, steps_of
from .jit import allow_interrupt, compiled, helper, unsigned, wide
from .types import Indices, Int64Array, Values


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
    spans = np.full((len(bars.bar_starts) - 1, 2), np.nan)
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
