"""What the summaries on a grid of radii share: learning it, and minding it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._forest import PersistenceForest
from .._samples import Items
from .._sweep import Bars
from .._types import Values, owned
from .._utils import (
    check_choice,
    check_integer,
    check_output_size,
    check_real,
    refuse,
    warn,
)
from ..exceptions import GridWarning
from ._base import SummaryTransformer
from ._grid import (
    SPACINGS,
    Spacing,
    even_grid,
    is_range,
    learn_range,
    off_grid_warning,
    quantile_grid,
)
from ._jobs import Collected


class Survey(NamedTuple):
    """What one training sample says about the grid, besides its span."""

    size: float | None  # of a periodic cell
    diagram: Values | None  # only for quantiles
    meets_grid: bool
    # The range of its ordinary bars, if a stray value makes a far longer one.
    ordinary: tuple[float, float] | None


class GriddedTransformer(SummaryTransformer):
    resolution: int
    grid_range: tuple[float, float] | None
    grid_spacing: Spacing
    min_persistence: float

    _setting_names = (
        *SummaryTransformer._setting_names,
        "resolution",
        "min_persistence",
    )

    def _check_params(self) -> None:
        super()._check_params()
        check_integer(self, "resolution", 1)
        check_output_size(self.resolution)
        check_choice(self, "grid_spacing", SPACINGS)
        check_real(self, "min_persistence", 0)
        if self.grid_range is not None and not is_range(self.grid_range):
            wanted = "None or two finite numbers (low, high) with low < high"
            raise refuse(self, "grid_range", wanted)

    @property
    def _grid(self) -> Values | None:
        return None if self.grid_ is None else owned(self.grid_)

    @property
    def _resolution(self) -> int:
        return int(self._fitted.resolution) if self.grid_ is None else len(self.grid_)

    def _begin(self) -> Callable[[PersistenceForest], Survey]:
        self.grid_: Values = None  # type: ignore[assignment]
        self._learned_range: tuple[float, float] | None = None
        given = None
        if self.grid_range is not None:
            low, high = map(float, self.grid_range)
            given = even_grid(
                low, high, self.resolution, self.grid_spacing == "log", True
            )
            if self.grid_spacing != "quantile":
                self.grid_ = given
        keeps_diagram = self.grid_spacing == "quantile"
        return partial(_survey, float(self.min_persistence), given, keeps_diagram)

    def _learn(self, seen: Collected, items: Items) -> None:
        surveys: list[Survey] = seen.surveys
        log = self.grid_spacing == "log"
        if self.grid_range is None:
            found, complaint = learn_range(seen.spans, items.name)
            low, high = self._learned_range = found or (0.01 * log, 1.0)
            self.grid_ = even_grid(low, high, self.resolution, log, ends=False)
            if self._summary().part == "hole":
                complaint = complaint or _stray_warning(surveys, self.grid_, low, high)
        else:
            low, high = map(float, self.grid_range)
            met = any(s.meets_grid for s in surveys) or self._summary().part != "hole"
            complaint = None if met else _missed_warning(seen.spans, low, high)
        warn(complaint, GridWarning)
        if self.grid_spacing == "quantile":
            diagrams = [s.diagram for s in surveys if s.diagram is not None]
            weights = np.array([1 / (s.size or 1.0) for s in surveys])
            self.grid_ = quantile_grid(low, high, self.resolution, diagrams, weights)

    def _review(self, seen: Collected) -> None:
        if self._learned_range is not None:
            warn(off_grid_warning(seen.spans, *self._learned_range), GridWarning)


def _survey(
    min_persistence: float,
    given: Values | None,
    keeps_diagram: bool,
    forest: PersistenceForest,
) -> Survey:
    complex_, _, bars = forest._tree
    n = bars.count_longer(min_persistence)
    diagram, meets_grid, ordinary = None, False, None
    if keeps_diagram:
        diagram = np.column_stack([bars.births[:n], bars.deaths[:n]])
    if given is not None:
        below_death = given.searchsorted(bars.deaths[:n])
        meets_grid = bool((given.searchsorted(bars.births[:n]) < below_death).any())
    elif n > 3 and forest._filtration._lf_quantity != "radius":
        ordinary = _ordinary_range(bars, n)
    return Survey(complex_.period_size, diagram, meets_grid, ordinary)


def _ordinary_range(bars: Bars, n: int) -> tuple[float, float] | None:
    """Look for a bar that spends its life in one step, beyond many short ones."""
    births, deaths = bars.births, bars.deaths
    longest = deaths[0] - births[0]
    if deaths[n // 2] - births[n // 2] > 0.05 * longest:
        return None
    first, stop = bars.offsets[0], bars.offsets[1]
    edges = [*bars.starts[first:stop].tolist(), deaths[0]]
    if max(map(float.__sub__, edges[1:], edges)) < 0.9 * longest:
        return None
    short = deaths[:n] - births[:n] <= 0.05 * longest
    if np.count_nonzero(short) < 3:
        return None
    return float(births[:n][short].min()), float(deaths[:n][short].max())


def _stray_warning(
    surveys: list[Survey], grid: Values, low: float, high: float
) -> str | None:
    crowded = [
        survey.ordinary
        for survey in surveys
        if survey.ordinary
        and survey.ordinary[1] - survey.ordinary[0] < 0.05 * (high - low)
        and np.ptp(grid.searchsorted(survey.ordinary)) < 3
    ]
    if 2 * len(crowded) <= len(surveys):
        return None
    start, end = np.median(crowded, axis=0)
    return (
        f"In {len(crowded)} of {len(surveys)} samples an extreme value stretches the "
        f"grid to ({low:.6g}, {high:.6g}), while the other bars lie in about "
        f"({start:.4g}, {end:.4g}) and get hardly a grid point. If it marks missing "
        'data, mask it and use Cubical(missing="outside"). Otherwise clip it, or set '
        "grid_range."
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
