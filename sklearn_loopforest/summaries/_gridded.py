"""What the summaries on a grid of radii share: they learn it, and they review it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.memory import check_output_size
from .._core.profiles import spans_of
from .._forest import Reader
from .._input import Items
from .._utils import check_choice, check_integer, refuse, warn
from ..complexes import Forests
from ..exceptions import GridWarning
from ..filtrations import Alpha, DelaunayCech
from ._functional import FunctionalSummary, measure_bars
from ._grid import (
    SPACINGS,
    Spacing,
    Survey,
    even_grid,
    is_range,
    learn_grid,
    learning_warning,
    missed_warning,
    off_grid_warning,
    ordinary_ranges,
)
from ._runner import Demands, Measured
from ._scaling import chosen_scaling


class GriddedSummary(FunctionalSummary):
    resolution: int
    grid_range: tuple[float, float] | None
    grid_spacing: Spacing
    grid_: Any
    grid_spacing_: str
    _lf_learned_range: tuple[float, float] | None
    _lf_stored = FunctionalSummary._lf_stored | {
        "lf:learned_range": ("_lf_learned_range", None)
    }

    def learn(self, measured: list[Measured], y: Any) -> None:
        if self.grid_ is not None:
            return
        survey = Survey.join([each.survey for each in measured])
        spacing = self.grid_spacing
        chosen: Any = self.filtration_
        is_cloud = isinstance(chosen, Alpha | DelaunayCech)
        allows_log = is_cloud and not (chosen.weighted or chosen.periodic)
        if spacing == "auto":
            scaled = chosen_scaling(
                self.scaling, len(survey.spans), len(self.functionals_)
            )
            spacing = "log" if scaled and allows_log else None
        grid = learn_grid(survey, self.resolution, spacing, self.grid_range, allows_log)
        self.grid_, self.grid_spacing_, self._lf_learned_range = grid

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_integer(self, "resolution", 1)
        check_output_size(self.resolution, lower="resolution")
        check_choice(self, "grid_spacing", SPACINGS)
        if self.grid_range is not None and not is_range(self.grid_range):
            wanted = "None or two finite numbers (low, high) with low < high"
            raise refuse(self, "grid_range", wanted)

    def _lf_prepare(self, reader: Reader, taken: Sequence[str] = ()) -> None:
        super()._lf_prepare(reader)
        self.grid_ = self._lf_learned_range = None
        if self.grid_range is not None and self.grid_spacing != "quantile":
            log, (low, high) = self.grid_spacing == "log", map(float, self.grid_range)
            self.grid_ = even_grid(low, high, self.resolution, log, ends=True)
            self.grid_spacing_ = "log" if log else "linear"

    def _lf_demands(self) -> Demands:
        demands = super()._lf_demands()
        demands.must_learn |= self.grid_ is None
        return demands

    def _lf_review(self, survey: Survey | None, items: Items, training: bool) -> bool:
        if survey is None or super()._lf_review(survey, items, training):
            return survey is not None
        learned, message = self._lf_learned_range, None
        if learned and not training:
            message = off_grid_warning(survey.spans, *learned)
        elif learned:
            message = learning_warning(survey, self.grid_spacing_ == "log", items.name)
        elif training and self.grid_range is not None and not survey.meets_grid.any():
            message = missed_warning(survey.spans, *map(float, self.grid_range))
        return warn(message, GridWarning)


def measure_on_grid(
    summary: GriddedSummary, forests: Forests, nonnegative: bool
) -> Measured:
    facts = forests.complex.facts
    sizes = facts.sizes * facts.space.periodic
    bars, profiles = measure_bars(summary, forests, sizes, nonnegative)
    survey = Survey(spans_of(bars))
    if summary.__sklearn_is_fitted__():
        return Measured(profiles, survey)
    births, deaths, starts = bars.births, bars.deaths, bars.bar_starts
    ordinary = np.full(survey.spans.shape, np.nan)
    meets = np.ones(1, bool)
    diagrams = []
    if summary.grid_ is not None:
        points = [x - forests.slack(x, starts) for x in (births, deaths)]
        meets = np.less(*map(summary.grid_.searchsorted, points))
    elif summary.grid_range is not None:
        meets = (births < summary.grid_range[1]) & (deaths > summary.grid_range[0])
    elif forests.filtration.quantity != "radius" and len(births):
        ordinary = ordinary_ranges(bars)
    if summary.grid_spacing == "quantile":
        diagrams = np.split(np.column_stack([births, deaths]), starts[1:-1])
    return Measured(
        profiles,
        Survey(survey.spans, ordinary, meets.any(keepdims=True), sizes, diagrams),
    )
