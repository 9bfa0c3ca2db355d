"""What our summaries share: they have one block of columns for each functional."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from .._core.arrays import Values
from .._core.holes import Bars
from .._core.profiles import Profiles
from .._cycles import HoleGeometry
from .._forest import Reader
from .._input import Items
from .._utils import check_flag, check_real, is_overridden, warn
from ..complexes import Forests, Space
from ..exceptions import NoHolesWarning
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
from ._grid import Survey
from ._runner import Demands
from ._scaling import Blocks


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


def blocks_of(summary: FunctionalSummary, width: int, lower: str) -> Blocks:
    """Describe blocks of one width, unless a subclass has named others."""
    if is_overridden(summary, "blocks"):
        return Summary._lf_blocks(summary)
    unitless = [not traits_of(each).has_unit for each in summary.functionals_]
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
