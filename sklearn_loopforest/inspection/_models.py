"""Find our transformers inside a fitted model, and stand in for them."""

from collections.abc import Callable, Mapping
from copy import copy
from functools import cache, partial
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import FeatureUnion, Pipeline

from .._estimators import SummaryTransformer
from .._samples import split

Input = Callable[[], Any]  # an X, computed when it is first needed


class Site(NamedTuple):
    """One of our transformers in a model."""

    name: str  # its path, as in the model's parameters
    transformer: Any
    input: Input

    def sample(self) -> Any:
        (arrived,) = split(self.input()).values
        return arrived


def find_sites(model: Any, X: Any) -> list[Site]:
    sites: list[Site] = []
    rewired(model, X, sites.append)
    return sites


def rewired(model: Any, X: Any, replace: Callable[[Site], Any]) -> Any:
    """Return a twin of the model that has `replace(site)` for each of our transformers.

    The twin takes `repeated(X, n)`. Whatever does not depend on our transformers runs
    only once, on X. The model itself is not changed.
    """
    if not _holds_ours(model):
        raise ValueError(
            "The model must be one of this package's transformers, or hold one in "
            "Pipelines, FeatureUnions, ColumnTransformers or fitted searches. Got "
            f"{type(model).__name__}."
        )
    return _rewire(model, lambda: X, "", replace)


def as_one_row(model: Any, sample: Any) -> Any:
    """Return the X that has just this sample."""
    if not _takes_table(model):
        return [sample]
    import pandas as pd

    if isinstance(sample, Mapping | pd.Series):
        return pd.DataFrame(
            {name: pd.Series([value]) for name, value in sample.items()}
        )
    if isinstance(sample, np.ndarray) and sample.dtype == object and sample.ndim == 1:
        return sample[None]
    if getattr(sample, "shape", (0,))[0] != 1:
        raise ValueError(
            "This model begins with a ColumnTransformer, so its sample is one row of a "
            "table: a one-row DataFrame, a Series or a dict."
        )
    return sample


def repeated(X: Any, count: int) -> Any:
    """Return so many copies of a one-row X, in the same kind of container."""
    if isinstance(X, list):
        return X * count
    rows = np.zeros(count, dtype=int)
    if hasattr(X, "iloc"):
        return X.iloc[rows].reset_index(drop=True)
    return X.tocsr()[rows] if hasattr(X, "tocsr") else X[rows]


class _Replay(BaseEstimator):
    """Gives a transformer's output for one sample, for as many rows as it is asked."""

    def __init__(self, original: Any, output: Input) -> None:
        self.original = original
        self.output = output

    def fit(self, X: Any, y: Any = None) -> Self:
        return self

    def transform(self, X: Any) -> Any:
        return repeated(self.output(), X.shape[0] if hasattr(X, "shape") else len(X))

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        return self.original.get_feature_names_out(input_features)

    def __sklearn_is_fitted__(self) -> bool:
        return True


def _rewire(model: Any, X: Input, path: str, replace: Callable[[Site], Any]) -> Any:
    model = _unwrapped(model)
    if isinstance(model, SummaryTransformer):
        return replace(Site(path.removesuffix("__"), model, X))
    if isinstance(model, str):  # "drop" or "passthrough"
        return model
    if not _holds_ours(model):
        return _Replay(model, cache(lambda: model.transform(X())))

    twin = copy(model)
    if isinstance(model, Pipeline):
        k = next(k for k, (_, step) in enumerate(model.steps) if _holds_ours(step))
        before = [
            ("before", _Replay(model[:k], cache(lambda: model[:k].transform(X()))))
        ]
        name, step = model.steps[k]
        step = _rewire(
            step, before[0][1].output if k else X, f"{path}{name}__", replace
        )
        twin.steps = [*before * (k > 0), (name, step), *model.steps[k + 1 :]]
        return twin
    twin.n_jobs = None
    if isinstance(model, FeatureUnion):
        twin.transformer_list = [
            (name, _rewire(part, X, f"{path}{name}__", replace))
            for name, part in model.transformer_list
        ]
    else:
        twin.transformers_ = [
            (
                name,
                _rewire(part, partial(_select, X, key), f"{path}{name}__", replace),
                key,
            )
            for name, part, key in model.transformers_
        ]
    return twin


def _select(X: Input, key: Any) -> Any:
    table = X()
    if not hasattr(table, "iloc"):
        return table[:, key]
    first = (key.start or key.stop) if isinstance(key, slice) else np.ravel(key)[0]
    return table.loc[:, key] if isinstance(first, str) else table.iloc[:, key]


def _unwrapped(model: Any) -> Any:
    return (
        _unwrapped(model.best_estimator_)
        if hasattr(model, "best_estimator_")
        else model
    )


def final_step(model: Any) -> Any:
    model = _unwrapped(model)
    return final_step(model.steps[-1][1]) if isinstance(model, Pipeline) else model


def _parts(model: Any) -> list[Any]:
    for kind, name in (
        (Pipeline, "steps"),
        (FeatureUnion, "transformer_list"),
        (ColumnTransformer, "transformers_"),
    ):
        if isinstance(model, kind):
            return [_unwrapped(entry[1]) for entry in getattr(model, name, [])]
    return []


def _holds_ours(model: Any) -> bool:
    model = _unwrapped(model)
    return isinstance(model, SummaryTransformer) or any(map(_holds_ours, _parts(model)))


def _takes_table(model: Any) -> bool:
    model = _unwrapped(model)
    if isinstance(model, Pipeline):
        return _takes_table(next(filter(_holds_ours, _parts(model)), None))
    return isinstance(model, ColumnTransformer) or any(map(_takes_table, _parts(model)))
