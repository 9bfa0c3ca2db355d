"""What our summaries share: a block for each functional, and often a grid."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from .._core.holes import Bars
from .._core.memory import check_output_size
from .._core.profiles import Profiles, ordinary_ranges, spans_of
from .._core.types import Values
from .._cycles import HoleGeometry
from .._forest import Reader
from .._input import Items
from .._utils import (
    check_choice,
    check_flag,
    check_integer,
    check_real,
    is_overridden,
    refuse,
    warn,
)
from ..complexes import Forests, Space
from ..exceptions import GridWarning, NoHolesWarning
from ..filtrations import Alpha, DelaunayCech
from ..functionals import (
    Functional,
    FunctionalSet,
    FunctionalsLike,
    is_formula,
    listed,
    resolve_functionals,
    terms_of,
    traits_of,
    unique_labels,
    uses_signed_cycles,
)
from ._base import Summary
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
)
from ._runner import Demands, Measured
from ._scaling import Blocks, chosen_scaling


class FunctionalSummary(Summary):
    functional: FunctionalsLike
    signed: bool
    min_persistence: float = 0.0

    functionals_: list[Functional]
    _lf_labels: list[str]
    _lf_stored = Summary._lf_stored | {"lf:labels": ("_lf_labels", None)}

    def find_blocks(self, functional: FunctionalsLike) -> list[str]:
        """Return the names of the blocks of some functionals, given in any form."""
        check_is_fitted(self)
        found, labels = [], self._lf_labels
        for item in listed(functional):
            if isinstance(item, str) and item in labels:
                found.append(item)
                continue
            wanted = resolve_functionals(item, self._lf_space)
            known = [each for each in wanted if each in self.functionals_]
            if not known:
                raise ValueError(f"The estimator has no {item!r}. It has {labels}.")
            found += [labels[self.functionals_.index(each)] for each in known]
        if not found:
            raise ValueError(f"functional is an empty list. Choose from {labels}.")
        return found

    def _lf_resolve(self, space: Space | None) -> list[Functional]:
        return resolve_functionals(self.functional, space)

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_flag(self, "signed")
        check_real(self, "min_persistence", 0)
        self._lf_resolve(None)

    def _lf_prepare(self, reader: Reader, taken: Sequence[str] = ()) -> None:
        super()._lf_prepare(reader)
        self.functionals_ = clone(self._lf_resolve(self._lf_space))
        self._lf_labels = unique_labels(self.functionals_, taken)

    def _lf_demands(self) -> Demands:
        is_ours = not is_overridden(self, "measure", "learn", "row")
        terms = chain.from_iterable(map(terms_of, self.functionals_))
        in_python = not (is_ours and all(map(is_formula, terms)))
        return Demands(is_overridden(self, "learn"), is_ours, in_python)

    def _lf_review(self, survey: Survey | None, items: Items, training: bool) -> bool:
        if not (training and survey and np.isnan(survey.spans).all()):
            return False
        longer = " longer than min_persistence" if self.min_persistence else ""
        message = f"No training sample has a hole{longer}, so all features are zero."
        return warn(message, NoHolesWarning)


def blocks_of(
    summary: FunctionalSummary, width: int, lower: str, has_unit: bool = False
) -> Blocks:
    """Describe blocks of one width, unless a subclass has named others.

    With `has_unit`, the summary gives a unit even to functionals that have none.
    """
    if is_overridden(summary, "blocks"):
        return Summary._lf_blocks(summary)
    unitless = [not (has_unit or traits_of(x).has_unit) for x in summary.functionals_]
    return Blocks([width] * len(unitless), unitless, lower=lower)


def measure_bars(
    summary: FunctionalSummary,
    forests: Forests,
    sizes: Values,
    nonnegative: bool = False,
) -> tuple[Bars, Profiles]:
    """Measure every step of the bars that are longer than `min_persistence`."""
    bars = forests.bars.longer_than(summary.min_persistence)
    geometry = HoleGeometry(forests)
    geometry.is_smooth &= summary._lf_space.boundary != "staircase"
    functionals = FunctionalSet(summary.functionals_, summary.signed, nonnegative)
    return bars, Profiles.along(bars, functionals.measure(geometry, bars.steps), sizes)


def is_block_signed(summary: FunctionalSummary, block: int) -> bool:
    return uses_signed_cycles(summary.functionals_[block], summary.signed)


def numbered(word: str, count: int) -> list[str]:
    return [f"{word}{k:0{len(str(count - 1))}}" for k in range(count)]


def named_columns(names: Sequence[str], endings: Sequence[str]) -> dict[str, list[str]]:
    return {name: [f"{name}_{ending}" for ending in endings] for name in names}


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
