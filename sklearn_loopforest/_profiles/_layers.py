"""Generalized landscapes (Lenzen and Renkin, 2025): the largest kernels on a grid.

A periodic sample's kernels go by density. Each has the width `reference_size` over the
cell's size. They lie side by side, largest first, and layer n integrates them over
[n, n + 1). In any other sample each kernel has the width 1, and is a layer.
"""

import math
from functools import cached_property

import numpy as np

from .._types import Longs, Values
from ._kernels import largest_kernels, ranked_bars
from ._profiles import Profiles

_TIED = 1e-9  # Kernels that are relatively this close hold a layer together.


class Layers:
    """The landscapes of one sample's profiles."""

    def __init__(
        self, profiles: Profiles, n_layers: int, reference_size: float | None
    ) -> None:
        self.profiles = profiles
        self.n_layers = n_layers
        self._width = (reference_size or 1.0) / profiles.size if profiles.size else 1.0

    @cached_property
    def _pieces(self) -> tuple[Longs, Longs, Values]:
        """Cut layers by kernels. Return each piece's layer, kernel's rank and width."""
        n_layers, n_bars = self.n_layers, len(self.profiles.deaths)
        count = math.ceil(min(n_layers / self._width, n_bars + 1))
        ends = self._width * np.arange(1, count)
        # Sizes that differ by rounding must not leave a sliver of the next kernel.
        whole = np.rint(ends)
        ends = np.where(np.abs(ends - whole) < 1e-11 * ends, whole, ends)
        edges = np.union1d(ends[ends < n_layers], np.arange(n_layers + 1.0))
        ranks = ends.searchsorted(edges[:-1], side="right")
        return edges[:-1].astype(np.int64), ranks, np.diff(edges)

    def at(self, grid: Values) -> Values:
        """Return (n_functionals, n_layers, len(grid)) values, for a rising grid."""
        if not self.profiles.size:
            return largest_kernels(self.profiles, grid, self.n_layers)
        layers, ranks, widths = self._pieces
        kernels = largest_kernels(self.profiles, grid, int(ranks[-1]) + 1)
        pieces = kernels.take(ranks, axis=1) * widths[:, None]
        firsts = np.flatnonzero(np.diff(layers, prepend=-1))
        return np.add.reduceat(pieces, firsts, axis=1)

    def owners_at(self, row: int, radius: float) -> Longs:
        """Return for each layer of one functional the bar that gives most, or -1."""
        bars, kernels = ranked_bars(self.profiles, row, radius)
        layers, ranks, widths = self._pieces
        held = np.flatnonzero(ranks < len(bars))
        held = held[np.argsort(-kernels[ranks[held]] * widths[held], kind="stable")]
        found, firsts = np.unique(layers[held], return_index=True)
        owners = np.full(self.n_layers, -1)
        owners[found] = bars[ranks[held[firsts]]]
        return owners

    def share_out(self, grid: Values, terms: Values, n_bars: int) -> Values:
        """Credit each term, by functional, layer and radius, to the bars behind it."""
        shares = np.zeros(n_bars)
        layers, ranks, widths = self._pieces
        for row, column in zip(*np.nonzero(terms.any(axis=1)), strict=True):
            bars, kernels = ranked_bars(self.profiles, row, float(grid[column]))
            held = ranks < len(bars)
            parts = kernels[ranks[held]] * widths[held]
            parts /= np.bincount(layers[held], parts)[layers[held]]
            parts *= terms[row, layers[held], column]
            own = np.bincount(ranks[held], parts, len(bars))
            ties = np.cumsum(np.diff(kernels, prepend=kernels[:1]) < -_TIED * kernels)
            shares[bars] += (np.bincount(ties, own) / np.bincount(ties))[ties]
        return shares

    def omissions(self, grid: Values) -> tuple[Longs, Values]:
        """List each place at which leaving a bar out changes the layers.

        Return rows of (bar, functional, grid index), and the new layers at each.
        """
        layers, ranks, widths = self._pieces
        bounds = layers.searchsorted(np.arange(self.n_layers + 1))
        places, values = [], []
        for row, column in np.ndindex(len(self.profiles.values), len(grid)):
            bars, kernels = ranked_bars(self.profiles, row, float(grid[column]))
            bars = bars[: ranks[-1] + 1]
            kernels = np.append(kernels, np.zeros(ranks[-1] + 2))
            # From a bar's first piece on, the next smaller kernels take their places.
            kept = np.append(0, np.cumsum(kernels[ranks] * widths))
            moved = np.append(0, np.cumsum(kernels[ranks + 1] * widths))
            cuts = ranks.searchsorted(np.arange(len(bars)))[:, None]
            cuts = cuts.clip(bounds[:-1], bounds[1:])
            before = kept[cuts] - kept[bounds[:-1]]
            values.append(before + (moved[bounds[1:]] - moved[cuts]))
            places.append(np.column_stack(np.broadcast_arrays(bars, row, column)))
        return np.vstack(places), np.vstack(values)
