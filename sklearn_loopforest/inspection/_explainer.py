"""One sample inside a model: its forests, its features, and the model's output."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from sklearn.base import is_classifier

from .._core.types import Values
from .._forest import PersistenceForest
from .._input import blame
from ..summaries import Summary
from ._models import Tap, TappedModel, asking_for_one_sample, repeated, tap_one_sample

Response: TypeAlias = Literal["auto", "decision_function", "predict_proba"]

_BATCH_VALUES = 1_000_000


class Site(NamedTuple):
    """One summary in a model, with what it makes of the sample."""

    tap: Tap
    summary: Summary
    forest: PersistenceForest
    measured: Any
    features: Values

    def training_means(self) -> Values:
        if self.summary.training_means_ is None:
            raise ValueError(
                f"{type(self.summary).__name__} does not know its training means, "
                "with which this explanation compares. Fit it again."
            )
        return self.summary.training_means_


class Output:
    """The one number of a model's response that is explained."""

    def __init__(
        self, model: TappedModel, X: Any, target: Any, method: Response
    ) -> None:
        self._model, self._method = model, _response_method(model.twin, method)
        self._classes, self.target = None, target
        if is_classifier(model.twin):
            self._classes = np.asarray(model.twin.classes_).tolist()
            if target is None:
                (self.target,) = self._call("predict", X).tolist()
            if self.target not in self._classes:
                raise ValueError(
                    f"target {target!r} is not one of the classes {self._classes}."
                )

    def _call(self, method: str, X: Any) -> np.ndarray:
        with blame("the sample"):
            return np.asarray(self._model.call(method, X))

    def of(self, X: Any) -> Values:
        outputs = self._call(self._method, X).astype(np.float64)
        outputs = outputs.reshape(len(outputs), -1)
        n_outputs = outputs.shape[1]
        if self._classes is not None:
            column = self._classes.index(self.target)
            if n_outputs == 1:  # A single column speaks for the second class.
                return outputs[:, 0] if column else -outputs[:, 0]
            if n_outputs != len(self._classes):
                raise ValueError(
                    f"The model's {self._method} has {n_outputs} columns for "
                    f'{len(self._classes)} classes. Use decision_function_shape="ovr".'
                )
            return outputs[:, column]
        index = 0 if self.target is None and n_outputs == 1 else self.target
        if not (isinstance(index, Integral) and 0 <= int(index) < n_outputs):
            raise ValueError(
                f"target must be the index of one of the model's {n_outputs} outputs. "
                f"Got {self.target!r}."
            )
        return outputs[:, int(index)]


class Explainer:
    """Gives a model's output for one sample, and for variants of its features."""

    def __init__(self, model: Any, sample: Any, target: Any, method: Response) -> None:
        self.sites: list[Site] = []
        with asking_for_one_sample(model, sample):
            tapped, self._X = tap_one_sample(model, sample)
            for tap in tapped.taps:
                self.sites.append(self._site(tap))
        self._output = Output(tapped, self._with({}), target, method)
        self.target = self._output.target
        # A large kernel machine is slow, and reacts most to the columns that move most.
        # Behind another transformer, we cannot tell which those are.
        is_large = tapped.n_support_values > 10**6
        self.tries_few_columns = is_large and not tapped.has_later_transformer
        (self.output,) = self._output.of(self._with({})).tolist()

    @property
    def batch_size(self) -> int:
        """Return how many variants may be made at once, for the memory's sake."""
        return max(1, _BATCH_VALUES // sum(len(site.features) for site in self.sites))

    def effects(self, variants: Mapping[Tap, Values]) -> Values:
        """Return by how much the output falls if some taps give these rows instead."""
        return self.output - self._output.of(self._with(variants))

    def _site(self, tap: Tap) -> Site:
        summary, sample = tap.original.as_fitted(), tap.sample()
        forest = None
        for site in self.sites:  # Summaries that would build the same forest share one.
            alike = all(
                getattr(site.summary, n) == getattr(summary, n)
                for n in ("kind_", "filtration_")
            )
            if alike and is_same(site.tap.sample(), sample):
                forest = site.forest
        forest = summary.forest_of(forest or sample)
        with blame("the sample"):
            measured = summary.measure(forest)
            features = summary.scale(summary.row(measured)).ravel()
        return Site(tap, summary, forest, measured, features)

    def _with(self, variants: Mapping[Tap, Values]) -> Any:
        """Let the taps give these rows or their own, and return an X of as many."""
        count = max(map(len, variants.values()), default=1)
        for site in self.sites:
            same_rows = np.broadcast_to(site.features, (count, len(site.features)))
            site.tap.rows = variants.get(site.tap, same_rows)
        return repeated(self._X, count)


def _response_method(model: Any, method: str) -> str:
    options = ["decision_function", "predict_proba"]
    if method not in ("auto", *options):
        raise ValueError(
            "response_method must be 'auto', 'decision_function' or 'predict_proba'. "
            f"Got {method!r} instead."
        )
    if method != "auto":
        options = [method]
    elif not is_classifier(model):
        options.append("predict")
    for option in options:
        if hasattr(model, option):
            return option
    raise ValueError(f"The model has no {' or '.join(options)}.")


def is_same(a: Any, b: Any) -> bool:
    """Tell whether two samples are equal, as when each branch has made its own copy."""
    if a is b or type(a) is not type(b):
        return a is b
    if isinstance(a, PersistenceForest):
        return is_same(*(tuple(forest.__getstate__().values()) for forest in (a, b)))
    if isinstance(a, tuple | list):
        return len(a) == len(b) and all(map(is_same, a, b))
    if isinstance(a, np.ndarray) and a.dtype == object:
        return a.shape == b.shape and all(map(is_same, a.flat, b.flat))
    if isinstance(a, np.ndarray):
        masks = np.ma.getmask(a), np.ma.getmask(b)
        return np.array_equal(*masks) and np.array_equal(a, b, a.dtype.kind == "f")
    return (a == b) is True
