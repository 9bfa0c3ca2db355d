"""What our summaries share: they have one block of columns for each functional."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from .._compile import compiled
from .._forest import PersistenceForest
from .._profiles import Profiles, measure_profiles
from .._samples import Items
from .._sweep import reordered
from .._types import Values
from .._utils import check_flag, check_real, warn
from ..complexes import Space
from ..exceptions import NoHolesWarning
from ..functionals import (
    Functional,
    FunctionalSet,
    FunctionalsLike,
    listed,
    resolve_functionals,
    unique_labels,
)
from ._base import Summary
from ._scaling import Blocks


@dataclass(eq=False, slots=True)
class Measured:
    """One sample's measure."""

    values: Any  # These are `Profiles`, unless the summary says otherwise.
    span: tuple[float, float]  # The radii at which there is most to measure, or NaNs.
    survey: Any = None  # This is whatever else a grid is learned from.
    forest: PersistenceForest | None = None  # Only explanations need it.
    explained: Any = None  # Explanations keep their tables here.

    def in_public_order(self) -> Profiles:
        """Return the profiles with the bars in the order of ``forest.bars``."""
        assert self.forest is not None
        tree, profiles = self.forest._tree, self.values
        order = tree.public_order()[: len(profiles.deaths)]
        bars, steps = reordered(tree.bars, order)
        starts, deaths = profiles.starts[steps], profiles.deaths[order]
        values = profiles.values.take(steps, axis=1)
        return Profiles(bars.offsets, starts, deaths, values, profiles.size)


class FunctionalSummary(Summary):
    functional: FunctionalsLike
    signed: bool
    min_persistence: float = 0.0

    _lf_knows_widths = True
    _lf_staircase = False  # A migration sets this to measure all images as staircases.
    _lf_nonnegative: ClassVar[bool] = False
    _lf_other_blocks: ClassVar[tuple[str, ...]] = ()  # No functional gets these names.

    def blocks(self) -> dict[str, list[str]]:
        endings = self._lf_endings()
        return {name: [f"{name}_{end}" for end in endings] for name in self._lf_labels}

    def find_blocks(self, functional: FunctionalsLike) -> list[str]:
        """Return the names of the blocks of some functionals, given in any form."""
        check_is_fitted(self)
        found, labels = [], self._lf_labels
        for item in listed(functional):
            if isinstance(item, str) and item in labels:
                found.append(item)
                continue
            wanted = resolve_functionals(item, Space(*self._lf_space))
            known = [each for each in wanted if each in self.functionals_]
            if not known:
                raise ValueError(f"The estimator has no {item!r}. It has {labels}.")
            found += [labels[self.functionals_.index(each)] for each in known]
        if not found:
            raise ValueError(f"functional is an empty list. Choose from {labels}.")
        return found

    @abstractmethod
    def _lf_endings(self) -> list[str]:
        """Name the columns of one functional."""

    def _lf_resolve(self, space: Space | None) -> list[Functional]:
        return resolve_functionals(self.functional, space)

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_flag(self, "signed")
        check_real(self, "min_persistence", 0)
        self._lf_resolve(None)

    def _lf_prepare(self, space: Space) -> None:
        self.functionals_: list[Functional] = clone(self._lf_resolve(space))
        self._lf_labels = unique_labels(self.functionals_, self._lf_other_blocks)
        self.__dict__.pop("_lf_functionals", None)
        self.__dict__.pop("_lf_staircase", None)

    @cached_property
    def _lf_functionals(self) -> FunctionalSet:
        signed = getattr(self, "_lf_fitted_params", {}).get("signed", self.signed)
        space = Space(*self._lf_space)
        return FunctionalSet(self.functionals_, signed, space, self._lf_nonnegative)

    def _lf_measure_bars(
        self, forest: PersistenceForest, size: float | None
    ) -> Measured:
        tree, shortest = forest._tree, float(self.min_persistence)
        if self._lf_staircase:
            tree = tree._replace(complex=tree.complex.as_staircase())
        profiles = measure_profiles(tree, self._lf_functionals, shortest, size)
        span = _span(tree.bars.births, tree.bars.deaths, len(profiles.deaths))
        return Measured(profiles, span, forest=forest)

    def _lf_blocks(self) -> Blocks:
        blocks = super()._lf_blocks()
        unitless = [each._lf_is_unitless() for each in self.functionals_]
        unitless += [False] * len(self._lf_other_blocks)
        return blocks._replace(unitless=unitless)

    def _lf_is_signed(self, block: int) -> bool:
        """Tell whether the functional of a block measures signed cycles."""
        signed = self._lf_functionals.signed
        return self.functionals_[block]._lf_uses_signed_cycles(signed)

    def _lf_holds_gil(self) -> bool:
        return self._lf_functionals.holds_gil

    def _lf_digest(self, measured: Measured) -> Measured:
        return Measured(None, measured.span, measured.survey)

    def _lf_review(self, digests: list[Measured], items: Items, training: bool) -> None:
        if training and all(math.isnan(digest.span[0]) for digest in digests):
            longer = " longer than min_persistence" if self.min_persistence else ""
            warn(
                f"No training sample has a hole{longer}, so all features are zero.",
                NoHolesWarning,
            )

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state.pop("_lf_functionals", None)
        return state


def numbered(word: str, count: int) -> list[str]:
    return [f"{word}{k:0{len(str(count - 1))}}" for k in range(count)]


@compiled
def _span(births: Values, deaths: Values, n_bars: int) -> tuple[float, float]:
    """Return the range of the bars that are at least 1% as long as the first."""
    if not n_bars:
        return np.nan, np.nan
    low, high = births[0], deaths[0]
    for bar in range(1, n_bars):
        if deaths[bar] - births[bar] < 0.01 * (deaths[0] - births[0]):
            break
        low, high = min(low, births[bar]), max(high, deaths[bar])
    return low, high
