"""Curves: a functional summed over the holes at each radius, or on the channels."""

from dataclasses import dataclass

import numpy as np

from .._compile import compiled, count_up_to, in_parts
from .._cycles import Channels, closing_values
from .._sweep import Tree
from .._types import Longs, Values
from ._base import Omissions, Summary, finite, numbered
from ._profiles import Profiles, measure_profiles


@dataclass(frozen=True, kw_only=True)
class _Curve(Summary):
    resolution: int
    grid: Values | None  # rising

    rooted = True

    @property
    def ready(self) -> bool:
        return self.grid is not None

    @property
    def blocks(self) -> list[int]:
        return [self.resolution] * len(self.gauge.functionals)

    def _sums(self, profiles: Profiles, bars: Longs) -> Values:
        assert self.grid is not None
        sums = np.zeros((self.resolution, len(profiles.values)))
        for start, stop in in_parts(len(bars), 1 << 18):
            _add_profiles(profiles, bars[start:stop], self.grid, sums)
        return sums.T / (profiles.size or 1.0)


class HoleCurve(_Curve):
    """For the functional 1 this is the Betti curve."""

    def suffixes(self) -> list[str]:
        return numbered("grid", self.resolution)

    def measure(self, tree: Tree) -> Profiles:
        size = tree.complex.period_size
        return measure_profiles(tree, self.gauge, self.min_persistence, size)

    def row(self, measured: Profiles) -> Values:
        sums = self._sums(measured, np.arange(len(measured.deaths)))
        return finite(sums.reshape(-1), "curves overflow")

    def omissions(self, measured: Profiles) -> Omissions:
        assert self.grid is not None
        whole, grid = self.row(measured), self.grid

        def rows(bars: Longs) -> Values:
            table = np.tile(whole, (len(bars), 1))
            for k in np.flatnonzero(bars < len(measured.deaths)):
                table[k] -= self._sums(measured, bars[k : k + 1]).ravel()
            return table

        alive = grid.searchsorted(measured.births) < grid.searchsorted(measured.deaths)
        return Omissions(np.flatnonzero(alive), rows)


class ChannelCurve(_Curve):
    """The channels are measured like one bar, which lasts until the last one closes."""

    part = "channels"

    def suffixes(self) -> list[str]:
        return numbered("channels_grid", self.resolution)

    def measure(self, tree: Tree) -> Profiles:
        if not tree.complex.space.periodic:
            raise ValueError("it is not periodic, and so has no channels.")
        channels = Channels(tree)
        regions = np.arange(len(channels.parents), dtype=np.int32)[::-1].copy()
        # A ratio may be undefined at radii that the grid will never ask for.
        values = self.gauge.measure_unchecked(channels, regions)
        offsets, death = np.array([0, len(regions)], np.int32), channels.span[1]
        return Profiles(
            offsets, channels.radii[regions], np.array([death]), values, 0.0
        )

    def row(self, measured: Profiles) -> Values:
        assert self.grid is not None
        values = self._sums(measured, np.arange(1)).copy()
        self.gauge.check(values, self.grid, np.arange(len(self.grid), dtype=np.int32))
        return values.reshape(-1)

    def span(self, tree: Tree) -> tuple[float, float]:
        closings = closing_values(tree)
        low, high = float(closings.min()), float(closings.max())
        # In a simple lattice all channels close at once. Show their way there.
        return (low if low < high else high - (abs(high) or 1.0)), high


@compiled
def _add_profiles(profiles: Profiles, bars: Longs, grid: Values, sums: Values) -> None:
    offsets, starts, deaths, values, _ = profiles
    for bar in bars:
        step, last = offsets[bar], offsets[bar + 1] - 1
        j = count_up_to(grid, starts[step])
        while j and grid[j - 1] == starts[step]:
            j -= 1
        while j < len(grid) and grid[j] < deaths[bar]:
            while step < last and starts[step + 1] <= grid[j]:
                step += 1
            for row in range(len(values)):
                sums[j, row] += values[row, step]
            j += 1
