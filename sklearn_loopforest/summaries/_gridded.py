"""What the summaries on a grid of radii share: they learn it, and they review it."""

from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from .._forest import PersistenceForest, slack
from .._samples import Items
from .._sweep import Bars
from .._types import Values
from .._utils import check_choice, check_integer, check_output_size, refuse, warn
from ..complexes import Space
from ..exceptions import GridWarning
from ..filtrations import Alpha, DelaunayCech
from ._functional import FunctionalSummary, Measured
from ._grid import (
    SHORT,
    SPACINGS,
    Spacing,
    even_grid,
    find_strays,
    is_range,
    learn_range,
    misses_many,
    off_grid_warning,
    quantile_grid,
    reaches_of,
    stray_warning,
)
from ._scaling import Blocks, chosen_scaling


class Survey(NamedTuple):
    """What one sample says about the grid, besides its span."""

    size: float  # This is that of a periodic cell, or 0.
    diagram: Values | None  # Only a grid of quantiles needs it.
    meets_grid: bool
    # If a stray value makes one bar far longer, this is the range of the other bars.
    ordinary: tuple[float, float] | None


class GriddedSummary(FunctionalSummary):
    resolution: int
    grid_range: tuple[float, float] | None
    grid_spacing: Spacing
    grid_: Any
    grid_spacing_: str
    _lf_learned_range: tuple[float, float] | None

    _lf_on_grid = True

    def measure(self, forest: PersistenceForest) -> Measured:
        measured = self._lf_measure_bars(forest, forest._tree.complex.period_size)
        measured.survey = self._lf_survey(forest)
        return measured

    def learn(self, measured: list[Measured], y: Any) -> None:
        if self.grid_range is None:
            scaled = chosen_scaling(self.scaling, len(measured), len(self.functionals_))
            if self.grid_spacing == "auto" and scaled:
                self.grid_spacing_ = "log" if self._lf_has_plain_radii() else "linear"
            log = self.grid_spacing_ == "log"
            spans, _ = _spans_without_extremes(measured)
            strays = find_strays(spans, log)
            measured = list(compress(measured, ~strays))
            found = learn_range(spans[~strays])
            low, high = self._lf_learned_range = found or (0.01 if log else 0.0, 1.0)
            spans = spans[~strays & ~np.isnan(spans[:, 0])]
            is_free = self.grid_spacing in ("auto", None)
            if is_free and not log and misses_many(spans, low, high):
                log = self._lf_has_plain_radii()
                self.grid_spacing_ = "log" if log else "quantile"
                if not log:  # Each sample gets an equal share of the grid.
                    shares = 1 / np.diff(spans)[:, 0]
                    self.grid_ = quantile_grid(
                        low, high, self.resolution, spans[:, None], shares
                    )
                    return
            self.grid_ = even_grid(low, high, self.resolution, log, ends=False)
        else:
            low, high = map(float, self.grid_range)
        if self.grid_spacing == "quantile":
            diagrams = [each.survey.diagram for each in measured]
            weights = np.array([1 / (each.survey.size or 1.0) for each in measured])
            self.grid_ = quantile_grid(low, high, self.resolution, diagrams, weights)

    def _lf_has_plain_radii(self) -> bool:
        """Tell whether the samples are clouds without weights or a box."""
        chosen: Any = self.filtration_
        is_cloud = isinstance(chosen, Alpha | DelaunayCech)
        return is_cloud and not (chosen.weighted or chosen.periodic)

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_integer(self, "resolution", 1)
        check_output_size(self.resolution, lower="resolution")
        check_choice(self, "grid_spacing", SPACINGS)
        if self.grid_range is not None and not is_range(self.grid_range):
            wanted = "None or two finite numbers (low, high) with low < high"
            raise refuse(self, "grid_range", wanted)

    def _lf_prepare(self, space: Space) -> None:
        super()._lf_prepare(space)
        self.grid_ = None
        self.grid_spacing_ = (self.grid_spacing or "auto").replace("auto", "linear")
        self._lf_learned_range = None
        if self.grid_range is not None and self.grid_spacing != "quantile":
            low, high = map(float, self.grid_range)
            log = self.grid_spacing == "log"
            self.grid_ = even_grid(low, high, self.resolution, log, ends=True)

    def _lf_blocks(self) -> Blocks:
        # A landscape integrates over radii, and a crystal's curves go by density.
        blocks = super()._lf_blocks()
        if hasattr(self, "n_layers") or Space(*self._lf_space).periodic:
            return blocks._replace(unitless=[False] * len(blocks.widths))
        return blocks

    def _lf_must_learn(self) -> bool:
        return self.grid_ is None

    def _lf_shrink(self, measured: Measured, allowance: int) -> tuple[Measured, int]:
        measured.forest = None
        return measured, measured.values.n_bytes

    def _lf_survey(self, forest: PersistenceForest) -> Survey | None:
        if self.__sklearn_is_fitted__():
            return None
        complex_, _, bars = forest._tree
        n_bars = bars.count_longer(float(self.min_persistence))
        births, deaths = bars.births[:n_bars], bars.deaths[:n_bars]
        diagram, meets_grid, ordinary = None, True, None
        if self.grid_spacing == "quantile":
            diagram = np.column_stack([births, deaths])
        if self.grid_ is not None:
            grid = self.grid_ + slack(self.grid_, forest._noise)
            meets_grid = (grid.searchsorted(births) < grid.searchsorted(deaths)).any()
        elif self.grid_range is not None:
            low, high = self.grid_range
            meets_grid = bool(((births < high) & (deaths > low)).any())
        elif n_bars > 3 and forest.filtration.quantity != "radius":
            ordinary = _ordinary_range(bars, n_bars)
        return Survey(complex_.period_size or 0.0, diagram, meets_grid, ordinary)

    def _lf_review(self, digests: list[Measured], items: Items, training: bool) -> None:
        super()._lf_review(digests, items, training)
        spans = np.array([digest.span for digest in digests])
        learned, message = self._lf_learned_range, None
        if learned and not training:
            message = off_grid_warning(spans, *learned)
        elif learned:
            spans, message = _spans_without_extremes(digests)
            strays = find_strays(spans, self.grid_spacing_ == "log")
            message = stray_warning(spans, strays, items.name) or message
        elif training and not any(digest.survey.meets_grid for digest in digests):
            message = _missed_warning(spans, *map(float, self.grid_range or ()))
        warn(message, GridWarning)


def _ordinary_range(bars: Bars, n: int) -> tuple[float, float] | None:
    """Look for a bar that spends its life in one step, beyond many short ones."""
    births, deaths = bars.births, bars.deaths
    longest = deaths[0] - births[0]
    if deaths[n // 2] - births[n // 2] > SHORT * longest:
        return None
    first, stop = bars.offsets[0], bars.offsets[1]
    edges = [*bars.starts[first:stop].tolist(), deaths[0]]
    if max(map(float.__sub__, edges[1:], edges)) < 0.9 * longest:
        return None
    short = deaths[:n] - births[:n] <= SHORT * longest
    low, high = float(births[:n][short].min()), float(deaths[:n][short].max())
    return (low, high) if short.sum() >= 3 and high - low < SHORT * longest else None


def _spans_without_extremes(measured: list[Measured]) -> tuple[Values, str | None]:
    """Return the samples' spans, and a warning if an extreme value was left out.

    A marker of missing data, or a hot pixel, may be in most samples. It makes one bar
    so long that no point of an even grid would meet the others.
    """
    spans = np.array([each.span for each in measured])
    found = {k: m.survey.ordinary for k, m in enumerate(measured) if m.survey.ordinary}
    if found and 2 * len(found) <= len(measured):
        reaches = reaches_of(spans)
        found = {
            k: found[k] for k in found if SHORT * reaches[k] > np.nanmedian(reaches)
        }
    if len(found) <= len(measured) // 20 or not found:
        return spans, None
    low, high = np.nanmin(spans), np.nanmax(spans)
    spans[list(found)] = list(found.values())
    return spans, (
        f"In {len(found)} of {len(spans)} samples an extreme value makes a bar that "
        f"reaches across ({low:.6g}, {high:.6g}). The grid was learned from the other "
        "bars. If the value marks missing data, mask it and use Cubical(missing="
        '"outside"). If that bar is what matters, set grid_range.'
    )


def _missed_warning(spans: Values, low: float, high: float) -> str | None:
    if np.isnan(spans).all():
        return None
    return (
        f"The grid of grid_range=({low:.4g}, {high:.4g}) misses every bar of the "
        "training samples, so all their features are zero. The bars span "
        f"({np.nanmin(spans):.4g}, {np.nanmax(spans):.4g}). Check the units, raise "
        "resolution, or let the grid be learned."
    )
