"""Find what to draw, given a model or a forest."""

import inspect
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np

from .._forest import PersistenceForest
from .._utils import positive_integer
from ..functionals import FunctionalsLike
from ..inspection import Tap, TappedModel, asking_for_one_sample, tap_one_sample
from ..summaries import Summary
from ._canvas import panels


def find_tap(model: TappedModel, kind: type, name: str | None) -> Tap:
    """Return the model's first summary of a kind, or the one that is so named."""
    for tap in model.taps:
        named = name is None or f"__{name}__" in f"__{tap.name}__"
        if named and isinstance(tap.original, kind):
            return tap
    found = ", ".join(f"{t.name!r} ({type(t.original).__name__})" for t in model.taps)
    wanted = "transformer" if kind is Summary else kind.__name__
    if name is not None:
        wanted += f" named {name!r}"
    raise ValueError(f"The model has no {wanted}. It has {found}.")


def as_seen(
    model: Any, sample: Any, name: str | None, kind: type = Summary
) -> tuple[Any, PersistenceForest]:
    """Return one of a model's summaries, and the forest that it builds of a sample."""
    with asking_for_one_sample(model, sample):
        tap = find_tap(tap_one_sample(model, sample)[0], kind, name)
        summary = tap.original
        forest = summary.forest_of(tap.sample())
    return summary.as_fitted() if summary.__sklearn_is_fitted__() else summary, forest


class ForestDisplay:
    """A display that is made from one forest."""

    from_forest: ClassVar[Callable[..., Any]]

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        sample: Any,
        *args: Any,
        transformer: str | None = None,
        **options: Any,
    ) -> Self:
        """Draw one sample as a model sees it, after the model's earlier steps.

        `estimator` and `transformer` are those of
        :meth:`LandscapeDisplay.from_estimator`, but any summary will do. The other
        arguments go to :meth:`from_forest`, and `signed` defaults to the summary's.
        """
        summary, forest = as_seen(estimator, sample, transformer)
        takes_signed = "signed" in inspect.signature(cls.from_forest).parameters
        if takes_signed and options.get("signed") is None:
            options["signed"] = getattr(summary, "signed", False)
        return cls.from_forest(forest, *args, **options)


def chosen_blocks(
    summary: Any, functional: FunctionalsLike | None, ax: Any
) -> tuple[list[int], list[str], Any]:
    """Return the functionals to draw, by number, their names, and their axes."""
    labels = list(summary.as_fitted().blocks())[: len(summary.functionals_)]
    if functional is not None:
        names = summary.find_blocks(functional)
    else:
        names = labels[:1] if ax is not None and np.ndim(ax) == 0 else labels
    axes = None if ax is None else panels(ax, len(names), divide=True)
    return [labels.index(name) for name in names], names, axes


def value_label(summary: Summary, noun: str) -> str:
    """Say what a summary's features are before centring."""
    if summary.scales_ is None:
        return noun
    return f"scaled root of {noun}" if hasattr(summary, "grid_") else f"scaled {noun}"


def at_most(count: int, limit: int | None, name: str) -> int:
    return count if limit is None else min(count, positive_integer(limit, name))


def check_forest(forest: Any) -> None:
    if not isinstance(forest, PersistenceForest):
        raise ValueError(
            f"forest must be a PersistenceForest, but it is a {type(forest).__name__}. "
            "Make one with persistence_forest(sample)."
        )
