"""Generalized landscapes (Lenzen and Renkin, 2025): the largest kernels on a grid.

A periodic sample's kernels go by density. Each has the width `reference_size` over the
cell's size; they lie side by side, largest first, and layer n integrates over
[n, n + 1).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._sweep import Tree
from .._types import Longs, Values
from ._base import Omissions, Summary, numbered
from ._kernels import largest_kernels, ranked_bars
from ._profiles import Profiles, measure_profiles
from ._pruning import pruned

_TIED = 1e-9  # kernels this close, relatively, hold a layer together


class _Overlaps(NamedTuple):
    """The pieces into which layers and kernels cut each other, in order."""

    layers: Longs
    ranks: Longs
    widths: Values


@dataclass(frozen=True, kw_only=True)
class Landscape(Summary):
    n_layers: int
    resolution: int
    grid: Values | None  # rising
    reference_size: float | None = None

    rooted = True

    @property
    def ready(self) -> bool:
        return self.grid is not None and self.reference_size is not None

    @property
    def blocks(self) -> list[int]:
        return [self.n_layers * self.resolution] * len(self.gauge.functionals)

    def suffixes(self) -> list[str]:
        points = numbered("grid", self.resolution)
        return [f"layer{n + 1}_{p}" for n in range(self.n_layers) for p in points]

    def measure(self, tree: Tree) -> Profiles:
        size = tree.complex.period_size
        return measure_profiles(tree, self.gauge, self.min_persistence, size)

    def shrink(self, measured: Profiles, allowance: int) -> Profiles:
        if (
            measured.size
            or 2 * measured.starts.nbytes + measured.values.nbytes < allowance
        ):
            return measured
        return pruned(measured, self.n_layers)

    def row(self, measured: Profiles) -> Values:
        assert self.grid is not None
        if not measured.size:
            return largest_kernels(measured, self.grid, self.n_layers).reshape(-1)
        overlaps = self._overlaps(measured)
        kernels = largest_kernels(measured, self.grid, int(overlaps.ranks[-1]) + 1)
        return _laid_out(kernels, overlaps).reshape(-1)

    def owners_at(self, profiles: Profiles, row: int, radius: float) -> Longs:
        """Return for each layer the bar that gives most of it, or -1."""
        bars, kernels = ranked_bars(profiles, row, radius)
        layers, ranks, widths = self._overlaps(profiles)
        held = np.flatnonzero(ranks < len(bars))
        held = held[np.argsort(-kernels[ranks[held]] * widths[held], kind="stable")]
        found, firsts = np.unique(layers[held], return_index=True)
        owners = np.full(self.n_layers, -1)
        owners[found] = bars[ranks[held[firsts]]]
        return owners

    def share_out(self, profiles: Profiles, terms: Values, n_bars: int) -> Values:
        """Credit each (functional, layer, radius) term to the bars behind it."""
        assert self.grid is not None
        shares, (layers, ranks, widths) = np.zeros(n_bars), self._overlaps(profiles)
        for row, column in zip(*np.nonzero(terms.any(axis=1)), strict=True):
            bars, kernels = ranked_bars(profiles, row, float(self.grid[column]))
            held = ranks < len(bars)
            parts = kernels[ranks[held]] * widths[held]
            parts /= np.bincount(layers[held], parts)[layers[held]]
            own = np.bincount(
                ranks[held], parts * terms[row, layers[held], column], len(bars)
            )
            ties = np.cumsum(np.diff(kernels, prepend=kernels[:1]) < -_TIED * kernels)
            shares[bars] += (np.bincount(ties, own) / np.bincount(ties))[ties]
        return shares

    def omissions(self, measured: Profiles) -> Omissions:
        overlaps = self._overlaps(measured)
        kernels, owners = self._ranked(measured, int(overlaps.ranks[-1]) + 2)

        def rows(bars: Longs) -> Values:
            gone = (owners[:, :-1] == bars[:, None, None, None]).cumsum(axis=2) > 0
            moved_up = np.where(gone, kernels[:, 1:], kernels[:, :-1])
            return _laid_out(moved_up, overlaps).reshape(len(bars), -1)

        return Omissions(np.setdiff1d(owners[:, :-1], -1), rows)

    def _ranked(self, profiles: Profiles, depth: int) -> tuple[Values, Longs]:
        """Return the largest kernels, and their bars or -1."""
        assert self.grid is not None
        kernels = np.zeros((len(profiles.values), depth, self.resolution))
        owners = np.full(kernels.shape, -1)
        for row, column in np.ndindex(len(kernels), self.resolution):
            bars, heights = ranked_bars(profiles, row, float(self.grid[column]))
            count = min(depth, len(bars))
            kernels[row, :count, column] = heights[:count]
            owners[row, :count, column] = bars[:count]
        return kernels, owners

    def _overlaps(self, profiles: Profiles) -> _Overlaps:
        width = (self.reference_size or 1.0) / profiles.size if profiles.size else 1.0
        count = math.ceil(min(self.n_layers / width, len(profiles.deaths) + 1))
        ends = width * np.arange(1, count)
        # Sizes that differ by rounding must not leave a sliver of the next kernel.
        ends = np.where(
            np.abs(ends - np.rint(ends)) < 1e-11 * ends, np.rint(ends), ends
        )
        edges = np.union1d(ends[ends < self.n_layers], np.arange(self.n_layers + 1.0))
        ranks = ends.searchsorted(edges[:-1], side="right")
        return _Overlaps(edges[:-1].astype(np.int64), ranks, np.diff(edges))


def _laid_out(kernels: Values, overlaps: _Overlaps) -> Values:
    """Integrate over each layer. The last two axes are the rank and the radius."""
    pieces = kernels.take(overlaps.ranks, axis=-2) * overlaps.widths[:, None]
    firsts = np.flatnonzero(np.diff(overlaps.layers, prepend=-1))
    return np.add.reduceat(pieces, firsts, axis=-2)
