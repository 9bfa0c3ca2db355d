"""Find what to draw, given an estimator or a forest."""

from abc import ABC, abstractmethod
from inspect import signature
from numbers import Integral
from typing import Any, Self

from sklearn.pipeline import Pipeline

from .._estimators import GeneralizedLandscape
from .._forest import PersistenceForest
from .._samples import persistence_forest, split


def landscape_step(estimator: Any, X: Any) -> tuple[GeneralizedLandscape, Any]:
    """Return the estimator's GeneralizedLandscape, and X as it arrives there."""
    estimator = getattr(estimator, "best_estimator_", estimator)
    if isinstance(estimator, GeneralizedLandscape):
        return estimator, X
    if isinstance(estimator, Pipeline):
        for k, (_, step) in enumerate(estimator.steps):
            if isinstance(step, GeneralizedLandscape):
                return step, estimator[:k].transform(X) if k else X
    raise ValueError(
        "estimator must be a GeneralizedLandscape, a Pipeline with one among its "
        f"steps, or a fitted search over either. Got {type(estimator).__name__}."
    )


def landscape_step_for(estimator: Any, sample: Any) -> tuple[GeneralizedLandscape, Any]:
    """Do the same for one sample."""
    step, X = landscape_step(estimator, [sample])
    (arrived,) = split(X).values
    return step, arrived


def at_most(count: int, limit: int | None, name: str) -> int:
    if limit is None:
        return count
    if not (isinstance(limit, Integral) and limit > 0):
        raise ValueError(f"{name} must be None or a positive integer. Got {limit!r}.")
    return min(count, limit)


def check_forest(forest: Any) -> None:
    if not isinstance(forest, PersistenceForest):
        raise ValueError(
            f"forest must be a PersistenceForest, but it is a {type(forest).__name__}. "
            "Make one with persistence_forest(sample)."
        )


class ForestDisplay(ABC):
    """A display of one forest."""

    @classmethod
    @abstractmethod
    def from_forest(cls, forest: PersistenceForest, *args: Any, **kwargs: Any) -> Self:
        """Draw a forest."""

    @classmethod
    def from_estimator(
        cls, estimator: Any, sample: Any, *args: Any, **kwargs: Any
    ) -> Self:
        """Draw one sample as an estimator sees it.

        Parameters
        ----------
        estimator : GeneralizedLandscape, or a Pipeline or fitted search with one
            It gives the preprocessing, the filtration and the default of `signed`.
        sample : array-like or PersistenceForest
            One item of an X.
        *args, **kwargs
            As for :meth:`from_forest`.
        """
        step, sample = landscape_step_for(estimator, sample)
        if "signed" in signature(cls.from_forest).parameters:
            kwargs.setdefault("signed", step.signed)
        forest = persistence_forest(sample, step.filtration)
        return cls.from_forest(forest, *args, **kwargs)
