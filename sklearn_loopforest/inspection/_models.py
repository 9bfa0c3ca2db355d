"""Find the summaries inside any fitted model, and stand in for them.

The model is a black box. We copy the objects that lead to a summary, put a `Tap` in the
summary's place, and let the copy predict as the model would.
"""

import inspect
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any, ClassVar, Self

import numpy as np
from joblib import parallel_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import FeatureUnion

from .._core.types import Values
from .._input import check_column_name, column_of, items_of, rereadable
from ..summaries import ForestUnion, Summary


class _StandIn(BaseEstimator):
    """Takes the place of a fitted transformer, whose other attributes it shows."""

    def __init__(self, original: Any) -> None:
        self.original = original

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "original"), name)

    def fit(self, X: Any, y: Any = None) -> Self:
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return True


class Tap(TransformerMixin, _StandIn):
    """Stands in for a summary. It records its first input, and then gives `rows`."""

    KINDS: ClassVar[tuple[type, ...]] = (Summary,)

    def __init__(self, original: Any, name: str) -> None:
        self.original = original
        self.name = name  # This is its path, as in the model's parameters.
        self.prefix = ""  # Unions put this before its columns' names.
        self.X: Any = None
        self.rows: Values | None = None

    def transform(self, X: Any) -> Values:
        if self.rows is not None:
            return self.rows.copy()
        check_column_name(self.original, X, reset=False)
        self.X = rereadable(X)
        fitted = self.original.__sklearn_is_fitted__()
        width = len(self.original.get_feature_names_out()) if fitted else 1
        return np.zeros((items_of(self.X).length or 0, width))

    def sample(self) -> Any:
        """Return the one sample that arrived here."""
        (arrived,) = items_of(self.X).values
        return arrived


class _Replay(_StandIn):
    """Runs a step that depends on no summary once, and then repeats its output."""

    _output: Any = None

    def transform(self, X: Any) -> Any:
        if self._output is None:
            self._output = rereadable(self.original.transform(X))
        if isinstance(self._output, Mapping):  # We cannot know how to repeat that.
            return self.original.transform(X)
        return repeated(self._output, n_rows(X))


class TappedModel:
    """A copy of a model, with a `Tap` for each summary that X reaches, or for all."""

    def __init__(self, model: Any, X: Any, kind: type[Tap] = Tap) -> None:
        self._kind = kind
        self.taps: list[Tap] = []
        self.n_support_values = 0  # A prediction takes as many steps.
        self.has_later_transformer = False
        self._plain: dict[int, Any] = {}  # These objects hold no summary.
        self.twin = self._rewired(model, (), as_ovr=True)
        if not self.taps:
            raise ValueError(
                "The model must be one of this package's summaries, or hold one. Got "
                f"{type(model).__name__}."
            )
        if X is None:
            return
        methods = "predict", "transform", "decision_function", "score_samples"
        try:
            self.call(next(name for name in methods if hasattr(self.twin, name)), X)
        except Exception:  # The taps' zeros need not suit the steps after them.
            if any(tap.X is None for tap in self.taps):
                raise
        self.taps = [tap for tap in self.taps if tap.X is not None]
        if not self.taps:
            raise ValueError("The model's summaries get no samples when it predicts.")

    def call(self, method: str, X: Any) -> Any:
        return self.apply(operator.methodcaller(method, X))

    def apply(self, function: Callable[[Any], Any]) -> Any:
        """Pass the copy of the model to a function."""
        with parallel_config(backend="sequential"):  # Taps must stay in this process.
            return function(self.twin)

    def _rewired(self, part: Any, path: tuple[str, ...], as_ovr: bool) -> Any:
        """Return a copy of `part` with taps, or `part` itself if it needs no change."""
        if isinstance(part, self._kind.KINDS):
            self.taps.append(self._kind(part, "__".join(path)))
            return self.taps[-1]
        if id(part) in self._plain or isinstance(part, type | ModuleType):
            return part
        self._plain[id(part)] = part  # This also ends any cycle of references.
        twin = self._rebuilt(part, path, as_ovr)
        if twin is not part:
            del self._plain[id(part)]
        return twin

    def _rebuilt(self, part: Any, path: tuple[str, ...], as_ovr: bool) -> Any:
        if isinstance(part, MethodType):
            owner = self._rewired(part.__self__, path, as_ovr)
            return part if owner is part.__self__ else getattr(owner, part.__name__)
        if isinstance(part, FunctionType | partial):
            return self._refuse_hidden(part)
        if type(part) in (list, tuple):
            if len(part) in (2, 3) and isinstance(part[0], str):
                path = (*path, part[0])
            new = [self._rewired(item, path, as_ovr) for item in part]
            return part if all(map(operator.is_, new, part)) else type(part)(new)
        if type(part) is dict:
            values = list(part.values())
            new = self._rewired(values, path, as_ovr)
            return part if new is values else dict(zip(part, new, strict=True))
        return self._rebuilt_object(part, path, as_ovr)

    def _rebuilt_object(self, part: Any, path: tuple[str, ...], as_ovr: bool) -> Any:
        state = getattr(part, "__dict__", {})
        changes: dict[str, Any] = {}
        n_taps = len(self.taps)
        self.n_support_values += np.size(state.get("support_vectors_", ()))
        for key, value in state.items():
            was_searched = key == "estimator" and "best_estimator_" in state
            if f"{key}_" in state or was_searched:
                continue  # This is the template of a fitted copy.
            if key == "estimators_" and "named_estimators_" in state:
                names = {id(e): name for name, e in part.named_estimators_.items()}
                pairs = [(names.get(id(each), ""), each) for each in value]
                if (new := self._rewired(pairs, path, as_ovr=False)) is not pairs:
                    changes[key] = [each for _, each in new]
                continue
            # The members of an ensemble must go on giving the columns that it expects.
            in_ensemble = key in ("estimators_", "calibrated_classifiers_")
            new = self._rewired(value, path, as_ovr and not in_ensemble)
            if new is not value:
                changes[key] = new
        if len(self.taps) == n_taps > 0 and isinstance(part, TransformerMixin):
            self.has_later_transformer = True
        if as_ovr and state.get("decision_function_shape") == "ovo":
            changes["decision_function_shape"] = "ovr"  # That has a column per class.
        if not changes:
            return part
        twin = object.__new__(FeatureUnion if type(part) is ForestUnion else type(part))
        vars(twin).update(state | changes)
        if len(self.taps) == n_taps:  # This part may come after a tap, so it must run.
            return twin
        if state.get("verbose_feature_names_out") is True:
            for tap in self.taps[n_taps:]:
                tap.prefix = f"{tap.name.split('__')[len(path)]}__{tap.prefix}"
        for key in {"steps", "transformer_list", "transformers_"} & set(changes):
            setattr(twin, key, _with_replays(state[key], changes[key], key == "steps"))
            vars(twin)["verbose"] = False
        return twin

    def _refuse_hidden(self, function: Any) -> Any:
        """Refuse a function that uses a summary, since we could not stand in for it."""
        if isinstance(function, partial):
            used = [function.func, *function.args, *function.keywords.values()]
        else:
            scope = inspect.getclosurevars(function)
            used = [*scope.nonlocals.values(), *scope.globals.values()]
            used = [each for each in used if isinstance(each, BaseEstimator)]
        n_taps = len(self.taps)
        self._rewired(used, (), as_ovr=False)
        if len(self.taps) > n_taps:
            raise ValueError(
                f"The model uses a summary inside the function {function!r}, where it "
                "cannot be explained. Make it a step, in a FrozenEstimator if need be."
            )
        return function


def _with_replays(old: list[Any], new: list[Any], in_series: bool) -> list[Any]:
    """Replay the unchanged branches of a union, or the steps before a changed one."""
    entries = list(new)
    for k, (name, step, *rest) in enumerate(new):
        if step is not old[k][1] and in_series:
            break
        if step is old[k][1] and hasattr(step, "transform"):
            entries[k] = name, _Replay(step), *rest
    return entries


def holds(model: Any, kind: type) -> bool:
    """Tell whether a model is an estimator of some kind, or has one as a parameter."""
    parts = [model, *getattr(model, "get_params", dict)().values()]
    inner = [vars(part).get("estimator") for part in parts if hasattr(part, "__dict__")]
    return any(isinstance(part, kind) for part in parts) or any(
        holds(part, kind) for part in inner if part is not None
    )


def n_rows(X: Any) -> int:
    return X.shape[0] if hasattr(X, "shape") else len(X)


def repeated(X: Any, count: int) -> Any:
    """Return `count` rows, in the container of an X that has so many or only one."""
    import narwhals.stable.v2 as nw

    if n_rows(X) == count:
        return X
    rows = np.zeros(count, int)
    if isinstance(X, list | tuple):
        return [X[row] for row in rows]
    if type(X) is np.ndarray and X.ndim > 2:  # Copies of an image would be large.
        return np.broadcast_to(X, (count, *X.shape[1:]))
    if hasattr(X, "iloc"):
        return X.iloc[rows].reset_index(drop=True)
    if hasattr(X, "tocsr"):
        return X.tocsr()[rows]
    table = nw.from_native(X, pass_through=True, allow_series=True)
    return nw.to_native(table[rows], pass_through=True)


def tap_one_sample(
    model: Any, sample: Any, kind: type[Tap] = Tap
) -> tuple[TappedModel, Any]:
    """Return the tapped model, and the X that holds just this sample."""
    X = _as_one_row(model, sample)
    return TappedModel(model, X, kind), X


def _as_one_row(model: Any, sample: Any) -> Any:
    import pandas as pd

    takes_table = holds(model, ColumnTransformer)
    if isinstance(sample, pd.Series) or (takes_table and isinstance(sample, Mapping)):
        return pd.DataFrame({name: _one_value(x) for name, x in sample.items()})
    if hasattr(type(sample), "columns") and len(sample) == 1:
        return sample
    if type(sample) is np.ndarray:
        is_row = sample.dtype == object and sample.ndim == 2 and len(sample) == 1
        return sample if is_row else sample[None]
    return [sample]


def _one_value(value: Any) -> Any:
    return [value] if np.isscalar(value) or value is None else column_of([value])[:, 0]


@contextmanager
def asking_for_one_sample(model: Any, sample: Any) -> Iterator[None]:
    """Explain an error inside the block, if the cause is that `sample` is a whole X."""
    try:
        yield
    except Exception:
        if not _is_valid_x(model, sample):
            raise
        raise ValueError(
            f"This explains one sample, but it got {len(sample)} of them. Pass one "
            "item of X, or one row if X is a table."
        ) from None


def _is_valid_x(model: Any, X: Any) -> bool:
    try:
        taps = TappedModel(model, getattr(X, "iloc", X)[:2]).taps
        return all(len(tap.original.transform(tap.X)) == 2 for tap in taps)
    except Exception:
        return False
