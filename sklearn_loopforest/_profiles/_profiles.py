"""What the functionals measure along each bar."""

from typing import NamedTuple

import numpy as np

from .._compile import allow_interrupt, compiled, count_below
from .._cycles import HoleGeometry
from .._sweep import Tree
from .._types import Fields, Indices, Longs, Values
from ..functionals import FunctionalSet


class Profiles(NamedTuple):
    """Step functions on bars. Bar k has the steps from offsets[k] to offsets[k + 1]."""

    offsets: Indices
    starts: Values  # of each step
    deaths: Values  # of each bar
    values: Values  # (n_functionals, n_steps)
    size: float  # of the sample, where the summary goes by density, and otherwise 0

    @property
    def births(self) -> Values:
        return self.starts.take(self.offsets[:-1])

    @property
    def n_bytes(self) -> int:
        return 2 * self.starts.nbytes + self.values.nbytes

    def averages(
        self, n_stages: int, start: int = 0, stop: int | None = None
    ) -> Values:
        """Return (bars, n_stages + 1, functionals): over each stage, then all of life.

        Stage j is the part from (j / n)² to ((j + 1) / n)² of a bar.
        """
        stop = len(self.deaths) if stop is None else stop
        table = np.zeros((stop - start, n_stages + 1, len(self.values)))
        _average(self[:], start, table)
        return table


def measure_profiles(
    tree: Tree,
    functionals: FunctionalSet,
    min_persistence: float = 0.0,
    size: float | None = None,
) -> Profiles:
    """Measure every step of the bars that are longer than `min_persistence`."""
    bars = tree.bars
    offsets, steps, starts, deaths = bars.offsets, bars.steps, bars.starts, bars.deaths
    if min_persistence:
        n = bars.count_longer(min_persistence)
        offsets, deaths = offsets[: n + 1], deaths[:n]
        steps, starts = steps[: offsets[n]], starts[: offsets[n]]
    # A geometry of its own, so that forests do not grow with every search.
    values = functionals.measure(HoleGeometry(tree), steps)
    return Profiles(offsets, starts, deaths, values, size or 0.0)


@compiled
def _average(profiles: Fields, start: int, table: Values) -> None:
    offsets, starts, deaths, values, _ = profiles
    n_stages = table.shape[1] - 1
    for row in range(len(table)):
        step, last = offsets[start + row], offsets[start + row + 1] - 1
        birth = starts[step]
        scale, done = n_stages * n_stages / (deaths[start + row] - birth), 0.0
        for stage in range(n_stages):  # in these units it ends at (stage + 1)²
            end = (stage + 1.0) * (stage + 1.0)
            while done < end:
                step_end = (starts[step + 1] - birth) * scale if step < last else np.inf
                share = (min(step_end, end) - done) / (2 * stage + 1)
                for f in range(len(values)):
                    table[row, stage, f] += share * values[f, step]
                done = min(step_end, end)
                step += step_end <= end
            share = (2 * stage + 1) / (n_stages * n_stages)
            for f in range(len(values)):
                table[row, n_stages, f] += share * table[row, stage, f]


def sum_profiles(profiles: Profiles, grid: Values, bars: Longs | None = None) -> Values:
    """Add up the profiles of some bars, or of all, as (n_functionals, len(grid))."""
    bars = np.arange(len(profiles.deaths)) if bars is None else bars
    sums = np.zeros((len(grid), len(profiles.values)))
    _add_profiles(profiles[:], bars, grid, sums)
    return sums.T / (profiles.size or 1.0)


@compiled
def _add_profiles(profiles: Fields, bars: Longs, grid: Values, sums: Values) -> None:
    offsets, starts, deaths, values, _ = profiles
    for bar in bars:
        allow_interrupt(bar)
        step, last = offsets[bar], offsets[bar + 1] - 1
        j = count_below(grid, starts[step], False)
        while j < len(grid) and grid[j] < deaths[bar]:
            while step < last and starts[step + 1] <= grid[j]:
                step += 1
            for row in range(len(values)):
                sums[j, row] += values[row, step]
            j += 1
