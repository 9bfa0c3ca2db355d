"""Generalized landscapes (Lenzen and Renkin, 2025): the largest tents on a grid.

A periodic sample's tents go by density. Each has the width `reference_size` over the
cell's size. They lie side by side, largest first, and layer n integrates them over
[n, n + 1). In any other sample each tent has the width 1, and is a layer.
"""

import math
from functools import cached_property

import numpy as np

from .profiles import Profiles
from .tents import largest_tents, ranked_bars
from .types import Int64Array, Values

_TIED = 1e-9  # Tents that are relatively this close hold a layer together.


class Layers:
    """The landscapes of profiles. Only `at` takes a batch of several samples."""

    def __init__(
        self, profiles: Profiles, n_layers: int, reference_size: float | None
    ) -> None:
        self.profiles = profiles
        self.n_layers = n_layers
        size = float(profiles.sizes[0])
        self._width = (reference_size or 1.0) / size if size else 1.0

    @cached_property
    def _pieces(self) -> tuple[Int64Array, Int64Array, Values]:
        """Cut layers by tents. Return each piece's layer, tent's rank and width."""
        n_layers, n_bars = self.n_layers, len(self.profiles.deaths)
        count = math.ceil(min(n_layers / self._width, n_bars + 1))
        ends = self._width * np.arange(1, count)
        # Sizes that differ by rounding must not leave a sliver of the next tent.
        whole = np.rint(ends)
        ends = np.where(np.abs(ends - whole) < 1e-11 * ends, whole, ends)
        edges = np.union1d(ends[ends < n_layers], np.arange(n_layers + 1.0))
        ranks = ends.searchsorted(edges[:-1], side="right")
        return edges[:-1].astype(np.int64), ranks, np.diff(edges)

    def at(self, grid: Values) -> Values:
        """Return (n_samples, n_functionals, n_layers, len(grid)), for a rising grid."""
        if not self.profiles.sizes[0]:
            return largest_tents(self.profiles, grid, self.n_layers)
        layers, ranks, widths = self._pieces
        tents = largest_tents(self.profiles, grid, int(ranks[-1]) + 1)
        pieces = tents.take(ranks, axis=2) * widths[:, None]
        firsts = np.flatnonzero(np.diff(layers, prepend=-1))
        return np.add.reduceat(pieces, firsts, axis=2)

    def of_one(self, grid: Values) -> Values:
        """Return the layers of the only sample, or refuse them if they overflow."""
        (layers,) = self.at(grid)
        if not np.isfinite(layers).all():
            raise ValueError("its landscape overflows float64. Rescale the data.")
        return layers

    def owners_at(self, row: int, radius: float) -> Int64Array:
        """Return for each layer of one functional the bar that gives most, or -1."""
        bars, tents = ranked_bars(self.profiles, row, radius)
        layers, ranks, widths = self._pieces
        held = np.flatnonzero(ranks < len(bars))
        held = held[np.argsort(-tents[ranks[held]] * widths[held], kind="stable")]
        found, firsts = np.unique(layers[held], return_index=True)
        owners = np.full(self.n_layers, -1)
        owners[found] = bars[ranks[held[firsts]]]
        return owners

    def share_out(self, grid: Values, terms: Values, n_bars: int) -> Values:
        """Credit each term, by functional, layer and radius, to the bars behind it."""
        shares = np.zeros(n_bars)
        layers, ranks, widths = self._pieces
        for row, column in zip(*np.nonzero(terms.any(axis=1)), strict=True):
            bars, tents = ranked_bars(self.profiles, row, float(grid[column]))
            held = ranks < len(bars)
            parts = tents[ranks[held]] * widths[held]
            parts /= np.bincount(layers[held], parts)[layers[held]]
            parts *= terms[row, layers[held], column]
            own = np.bincount(ranks[held], parts, len(bars))
            ties = np.cumsum(np.diff(tents, prepend=tents[:1]) < -_TIED * tents)
            shares[bars] += (np.bincount(ties, own) / np.bincount(ties))[ties]
        return shares

    def omissions(self, grid: Values) -> tuple[Int64Array, Values]:
        """List each place at which leaving a bar out changes the layers.

        Return rows of (bar, functional, grid index), and the new layers at each.
        """
        layers, ranks, widths = self._pieces
        bounds = layers.searchsorted(np.arange(self.n_layers + 1))
        places, values = [], []
        for row, column in np.ndindex(len(self.profiles.values), len(grid)):
            bars, tents = ranked_bars(self.profiles, row, float(grid[column]))
            bars = bars[: ranks[-1] + 1]
            tents = np.append(tents, np.zeros(ranks[-1] + 2))
            # From a bar's first piece on, the next smaller tents take their places.
            kept = np.append(0, np.cumsum(tents[ranks] * widths))
            moved = np.append(0, np.cumsum(tents[ranks + 1] * widths))
            cuts = ranks.searchsorted(np.arange(len(bars)))[:, None]
            cuts = cuts.clip(bounds[:-1], bounds[1:])
            before = kept[cuts] - kept[bounds[:-1]]
            values.append(before + (moved[bounds[1:]] - moved[cuts]))
            places.append(np.column_stack(np.broadcast_arrays(bars, row, column)))
        return np.vstack(places), np.vstack(values)
