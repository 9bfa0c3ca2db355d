"""Generalized landscapes (Lenzen and Renkin, 2025): the largest tents on a grid.

A periodic sample's tents go by density. Each has the width `reference_size` over the
cell's size. They lie side by side, largest first, and layer n integrates them over
[n, n + 1). In any other sample each tent has the width 1, and is a layer.
"""

import math
from functools import cached_property

import numpy as np

from .profiles import Profiles
from .tents import largest_tents, tents_at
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

    @cached_property
    def _firsts(self) -> Int64Array:
        """Return each layer's first piece."""
        return self._pieces[0].searchsorted(np.arange(self.n_layers))

    def at(self, grid: Values) -> Values:
        """Return (n_samples, n_functionals, n_layers, len(grid)), for a rising grid."""
        if not self.profiles.sizes[0]:
            return largest_tents(self.profiles, grid, self.n_layers)
        _, ranks, widths = self._pieces
        tents = largest_tents(self.profiles, grid, int(ranks[-1]) + 1)
        pieces = tents.take(ranks, axis=2) * widths[:, None]
        return np.add.reduceat(pieces, self._firsts, axis=2)

    def of_one(self, grid: Values) -> Values:
        """Return the layers of the only sample, or refuse them if they overflow."""
        (layers,) = self.at(grid)
        if not np.isfinite(layers).all():
            raise ValueError("its landscape overflows float64. Rescale the data.")
        return layers

    def _ranked(self, radius: float) -> tuple[Int64Array, Values]:
        """Return a row of bars and one of tents for each functional, largest first.

        Tents of 0, whose bar is -1, fill the rows to beyond the last piece.
        """
        bars, alive = tents_at(self.profiles, radius)
        tents = np.zeros((len(alive), max(len(bars), self._pieces[1][-1] + 2)))
        tents[:, : len(bars)] = alive
        order = np.argsort(-tents, kind="stable")
        tents = np.take_along_axis(tents, order, axis=1)
        return np.append(bars, -1)[np.where(tents > 0, order, -1)], tents

    def owners_at(self, radius: float) -> Int64Array:
        """Return, by functional and layer, the bar that gives most, or -1."""
        (bars, tents), (layers, ranks, widths) = self._ranked(radius), self._pieces
        parts = tents[:, ranks] * widths
        most = np.maximum.reduceat(parts, self._firsts, axis=1)[:, layers]
        best = np.where(parts == most, ranks, ranks[-1])
        return np.take_along_axis(bars, np.minimum.reduceat(best, self._firsts, 1), 1)

    def share_out(self, grid: Values, terms: Values, n_bars: int) -> Values:
        """Credit each term, by functional, layer and radius, to the bars behind it."""
        shares = np.zeros(n_bars + 1)  # The last is that of the bar -1.
        layers, ranks, widths = self._pieces
        for column in np.flatnonzero(terms.any(axis=(0, 1))):
            bars, tents = self._ranked(float(grid[column]))
            parts = tents[:, ranks] * widths
            totals = np.add.reduceat(parts, self._firsts, axis=1)[:, layers]
            parts = parts / np.where(totals, totals, 1) * terms[:, layers, column]
            drops = np.diff(tents, prepend=np.inf) < -_TIED * tents
            ties = drops.cumsum().reshape(tents.shape) - 1
            counts = np.bincount(ties.ravel())
            sums = np.bincount(ties[:, ranks].ravel(), parts.ravel(), len(counts))
            np.add.at(shares, bars.ravel(), (sums / counts)[ties.ravel()])
        return shares[:-1]

    def omissions(self, grid: Values) -> tuple[Int64Array, Values]:
        """List each place at which leaving a bar out changes the layers.

        Return rows of (bar, functional, grid index), and the new layers at each.
        """
        _, ranks, widths = self._pieces
        firsts, stops = self._firsts, np.append(self._firsts[1:], len(ranks))
        places, values = [], []
        for column, radius in enumerate(grid.tolist()):
            bars, tents = self._ranked(radius)
            rows, gone = np.nonzero(bars[:, : ranks[-1] + 1] >= 0)
            # From a bar's first piece on, the next smaller tents take their places.
            kept, moved = np.zeros((2, len(tents), len(ranks) + 1))
            kept[:, 1:] = np.cumsum(tents[:, ranks] * widths, axis=1)
            moved[:, 1:] = np.cumsum(tents[:, ranks + 1] * widths, axis=1)
            row = rows[:, None]
            cuts = ranks.searchsorted(gone)[:, None].clip(firsts, stops)
            before = kept[row, cuts] - kept[row, firsts]
            values.append(before + (moved[row, stops] - moved[row, cuts]))
            columns = np.full(len(rows), column)
            places.append(np.column_stack([bars[rows, gone], rows, columns]))
        return np.vstack(places), np.vstack(values)
