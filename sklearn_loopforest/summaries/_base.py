"""What all summaries share: samples, parallel runs, scaling and names."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import closing
from copy import copy, deepcopy
from types import SimpleNamespace
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._forest import PersistenceForest
from .._samples import Items, Samples, blame, split
from .._summaries import BAR_QUANTITIES, Summary
from .._types import Objects, Values
from .._utils import Stored, check_choice, check_flag, check_output_size, warn
from ..complexes import Space
from ..exceptions import NoHolesWarning
from ..filtrations import FiltrationLike
from ..functionals import (
    Functional,
    FunctionalsLike,
    resolve_functionals,
    unique_labels,
)
from ._jobs import Collected, Job, allocate, collect
from ._parallel import check_workers, is_serial, map_samples
from ._samples import Reader, Sample, SampleWarnings
from ._scaling import SCALINGS, balance, learn_scales
from ._stateless import sample_tags

Scaling: TypeAlias = Literal["balanced", "centered"] | None
_WAITING_BYTES = 20_000_000


class SummaryTransformer(Stored, TransformerMixin, BaseEstimator, ABC):
    """Turns each sample into one row. A subclass says with which `Summary`.

    `fit` takes a snapshot of the parameters, `_settings`, and the fitted transformer
    reads only that, but for `n_jobs` and `verbose`.
    """

    functional: FunctionalsLike
    signed: bool
    scaling: Scaling
    filtration: FiltrationLike
    n_jobs: int | None
    verbose: int

    # What a subclass adds

    _setting_names: tuple[str, ...] = ("signed", "scaling", "filtration")

    def _check_params(self) -> None:
        check_flag(self, "signed")
        check_choice(self, "scaling", SCALINGS)
        self._resolve(None)

    def _resolve(self, space: Space | None) -> list[Functional]:
        return resolve_functionals(self.functional, space)

    @abstractmethod
    def _summary(self) -> Summary:
        """Return the recipe for `_settings`, and for as much as has been learned."""

    def _begin(self) -> Callable[[PersistenceForest], Any] | None:
        """Set what the parameters fix. Return what to note of each training sample."""
        return None

    def _learn(self, seen: Collected, items: Items) -> None:
        """Set the rest, from the training samples."""

    def _review(self, seen: Collected) -> None:
        """Warn if new samples do not fit what was learned."""

    # The public interface

    def fit(self, X: Samples, y: object = None) -> Self:
        """Learn the scaling, and any grid.

        Parameters
        ----------
        X : sequence of samples
            A list, tuple, generator, stacked array or object array, or a Series or
            one-column table from pandas, polars or pyarrow. Each item is a cloud of
            shape (n_points, D), whatever else `filtration` takes, or a ready
            :class:`PersistenceForest`.
        y : ignored

        Returns
        -------
        self
            Until the next ``fit`` it keeps to the parameters that it has now. Only
            `n_jobs` and `verbose` take effect as soon as they are set.
        """
        self._fit(X, measures=self.scaling is not None)
        return self

    def fit_transform(self, X: Samples, y: object = None) -> Values:
        """Do ``fit(X).transform(X)``, but build each forest only once."""
        return self._fit(X, measures=True)

    def transform(self, X: Samples) -> Values:
        """Compute the features.

        Parameters
        ----------
        X : sequence of samples
            As for :meth:`fit`.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            Ordered by functional first. A sample with nothing to measure gives zeros
            before scaling, and no row depends on the other samples.
        """
        return self._centre(self._uncentred(X))

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> Objects:
        """Return a name for each column. Most begin with that of their functional."""
        check_is_fitted(self)
        summary = self._summary()
        suffixes = summary.suffixes()
        names = [f"{label}_{suffix}" for label in self._labels() for suffix in suffixes]
        return np.array([*names, *summary.other_names()], dtype=object)

    # For the inspection and the plots

    @property
    def _fitted(self) -> Any:
        return SimpleNamespace(**self._settings)

    @property
    def _space(self) -> Space:
        return Space(self.dimension_, self._periodic)

    def _labels(self) -> list[str]:
        taken = BAR_QUANTITIES if self._summary().other_names() else ()
        return unique_labels(self.functionals_, taken)

    def _reader(self) -> Reader:
        check_is_fitted(self)
        return Reader(self._settings["filtration"], self._space)

    def _uncentred(self, X: Samples) -> Values:
        reader, items, summary = self._reader(), split(X), self._summary()
        job = Job(summary, self._space, measures=True)
        seen = self._run(job, items, reader.read(items), reader.doubts)
        reader.doubts.warn()
        self._review(seen)
        return balance(seen.features, summary, self.scales_)

    def _centre(self, features: Values) -> Values:
        if self.means_ is not None:
            features -= self.means_
        return features

    def _trace(self, sample: Any) -> tuple[PersistenceForest, Any, Values]:
        """Return a forest, what its bars measure, and its row before centring."""
        forest, summary = self._reader().forest_of(sample), self._summary()
        with blame("the sample"):
            measured = summary.measure(forest._barcode._tree)
            return (
                forest,
                measured,
                balance(summary.row(measured), summary, self.scales_),
            )

    def _replaying(self, rows: Callable[[int], Values]) -> Self:
        """Return a twin that centres and gives these rows, whatever X holds."""
        twin = copy(self)
        twin.__dict__["_uncentred"] = lambda X: rows(split(X).length or 0)
        return twin

    # The work

    def _fit(self, X: Samples, measures: bool) -> Any:
        """Fit, and if `measures` return the features. A failure changes nothing."""
        self._check_params()
        draft = copy(self)
        features = draft._fit_in_place(X, measures)
        self.__dict__.update(vars(draft))
        return features

    def _fit_in_place(self, X: Samples, measures: bool) -> Values | None:
        self._take_settings()
        reader, items = Reader(self.filtration), split(X)
        samples = reader.read_past_first_space(items)
        self.dimension_, self._periodic = space = reader.space or Space(2)
        self.functionals_: list[Functional] = clone(self._resolve(space))
        survey = self._begin()
        summary = self._summary()
        measures |= summary.part != "hole"
        check_output_size(items.length or 1 if measures else 1, sum(summary.blocks))
        seen = self._run(
            Job(summary, space, measures, survey), items, samples, reader.doubts
        )
        self._warn_of(seen, reader.doubts, summary)
        self._learn(seen, items)
        self._quantity = reader.quantity

        self.scales_: Values | None = None
        self.means_: Values | None = None
        if not measures:
            return None
        features, waited, summary = seen.features, not summary.ready, self._summary()
        if waited:
            features = _finish(features, summary, items)
        if self.scaling is not None:
            self.scales_ = learn_scales(features, summary)
        balance(features, summary, self.scales_)
        if summary.part != "hole":  # what `hole_importance` puts in their place
            self._training_means = features.mean(axis=0)
        if self.scaling == "centered":
            self.means_ = features.mean(axis=0)
        return self._centre(features)

    def _take_settings(self) -> None:
        self._settings = {
            name: deepcopy(getattr(self, name)) for name in self._setting_names
        }

    def _run(
        self, job: Job, items: Items, samples: Iterable[Sample], doubts: SampleWarnings
    ) -> Collected:
        check_workers(self)
        # Shrinking saves memory, and moves work from one thread to all.
        if items.length == 1:
            job = job._replace(allowance=sys.maxsize)
        elif items.length and is_serial(self.n_jobs):
            job = job._replace(allowance=_WAITING_BYTES // items.length)
        outcomes = map_samples(
            job.run,
            samples,
            items.length,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
            holds_gil=job.measures and job.summary.gauge.holds_gil,
        )
        with closing(outcomes):
            seen = collect(outcomes, job, items.length)
        for position in seen.flat:
            doubts.add_flat(items.name(position))
        return seen

    @staticmethod
    def _warn_of(seen: Collected, doubts: SampleWarnings, summary: Summary) -> None:
        if not np.isnan(seen.spans).all():
            doubts.warn()
            return
        # One warning, since the doubts are then the likely cause.
        longer = " longer than min_persistence" * bool(summary.min_persistence)
        message = (
            f"No training sample has a hole{longer}, so all their features are zero."
        )
        grid = " A learned grid is then set to end at 1." * (not summary.ready)
        warn(" ".join([*doubts.messages(), message + grid]), NoHolesWarning)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def __sklearn_tags__(self) -> Tags:
        return sample_tags(super().__sklearn_tags__())


def _finish(waiting: list[Any], summary: Summary, items: Items) -> Values:
    out = allocate(len(waiting), summary)
    while waiting:  # each is released as its row is written
        position = len(waiting) - 1
        with blame(items.name(position)):
            out[position] = summary.row(waiting.pop())
    return out
