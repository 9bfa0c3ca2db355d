"""How much each hole of one sample moves a model's output."""

from collections.abc import Callable, Iterator
from copy import copy
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from sklearn.base import is_classifier

from .._estimators import balance
from .._forest import PersistenceForest
from .._samples import blame
from .._types import Longs, Values
from .._utils import positive_integer
from ..filtrations import resolve_filtration
from ._models import Site, as_one_row, final_step, repeated, rewired

if TYPE_CHECKING:
    import pandas as pd

Response = Literal["auto", "decision_function", "predict_proba"]


class _Tap:
    """One of our transformers, with the rows that it is to give next."""

    def __init__(self, site: Site, forest: PersistenceForest) -> None:
        self.name, self.forest, step = site.name, forest, site.transformer
        self.summary, self._scales = step._summary(), step.scales_
        _, measured, self.whole = step._trace(forest)
        self.omissions = self.summary.omissions(measured)
        self.training_means = getattr(step, "_training_means", None)
        self.rows: Values | None = None
        self.stand_in = step._replaying(self._give)

    def leave_out(self, bars: Longs) -> None:
        assert self.omissions is not None
        self.rows = balance(self.omissions.rows(bars), self.summary, self._scales)

    def _give(self, count: int) -> Values:
        rows, self.rows = self.rows, None
        return np.tile(self.whole, (count, 1)) if rows is None else rows


def hole_importance(
    model: Any,
    sample: Any,
    *,
    target: Any = None,
    response_method: Response = "auto",
    batch_size: int = 512,
) -> "pd.DataFrame":
    """Measure how much each hole of a sample moves the output of any fitted model.

    A bar's importance is the model's output minus its output with that bar left out
    of the features: its children stay, the layers below it move up, and statistics are
    pooled again. The sample itself is not changed. Importances need not add up to
    anything, and two holes that can stand in for each other may both get little.

    Parameters
    ----------
    model : estimator
        A fitted model that holds this package's transformers, in any nesting of
        Pipelines, FeatureUnions, ColumnTransformers and searches.
    sample : object
        One raw item of the model's X. If the model begins with a ColumnTransformer, it
        is one row: a one-row DataFrame, a Series or a dict.
    target : label or int, default=None
        The class to explain; None is the predicted one. For a regressor with several
        outputs, the index of one.
    response_method : {"auto", "decision_function", "predict_proba"}, default="auto"
        A classifier's output. "auto" is the decision function if there is one.
    batch_size : int, default=512
        How many variants of the sample the model gets at once.

    Returns
    -------
    pandas.DataFrame
        A row for each bar, by falling signed `importance`, with the columns

        - ``importance``: positive if the hole speaks for the target;
        - ``bar``, ``birth``, ``death``: the :class:`~sklearn_loopforest.Bar`;
        - ``forest``: the :class:`~sklearn_loopforest.PersistenceForest` that it is in;
        - ``part``: "hole", or "outline" or "channels". Those two have no bar, and are
          measured by putting their features' training means in their place;
        - ``transformer``: the names of the steps that saw it.

        ``attrs`` holds the ``target`` and the model's ``output``.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_loopforest import HoleStatistics
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.inspection import hole_importance
    >>> X, y = make_shapes(20, random_state=0)
    >>> model = make_pipeline(HoleStatistics(scaling="centered"), SVC()).fit(X, y)
    >>> hole_importance(model, X[0]).bar.iloc[0].index  # the large hole decides
    0
    """
    import pandas as pd

    batch_size = positive_integer(batch_size, "batch_size")
    X, taps, forests = as_one_row(model, sample), list[_Tap](), _Forests()

    def tapped(site: Site) -> Any:
        taps.append(_Tap(site, forests.of(site)))
        return taps[-1].stand_in

    twin = rewired(model, X, tapped)
    respond, target = _responder(twin, repeated(X, 1), target, response_method)
    (output,) = respond(repeated(X, 1))

    def effects(count: int) -> Values:
        return output - respond(repeated(X, count))

    table = pd.concat(map(pd.DataFrame, _parts(taps, effects, batch_size)))
    table = table.sort_values(
        "importance", ascending=False, kind="stable", ignore_index=True
    )
    table.attrs = {"target": target, "output": float(output)}
    return table


def _parts(
    taps: list[_Tap], effects: Callable[[int], Values], batch_size: int
) -> Iterator[dict[str, Any]]:
    """Yield the table's columns: for each forest's bars, then for other parts."""
    on_bars = [tap for tap in taps if tap.omissions]
    for forest in dict.fromkeys(tap.forest for tap in on_bars):
        sharing = [tap for tap in on_bars if tap.forest is forest]
        bars = np.unique(
            np.concatenate([t.omissions.bars for t in sharing if t.omissions])
        )
        importances = np.zeros(len(forest.bars))
        for start in range(0, len(bars), batch_size):
            batch = bars[start : start + batch_size]
            for tap in sharing:
                tap.leave_out(batch)
            importances[batch] = effects(len(batch))
        yield _columns(importances, forest.bars[:], forest.diagram, sharing)
    for tap in taps:
        if not tap.omissions:
            tap.rows = np.array([tap.training_means])
            yield _columns(effects(1), [None], np.full((1, 2), np.nan), [tap])


def _columns(
    importances: Values, bars: Any, diagram: Values, taps: list[_Tap]
) -> dict[str, Any]:
    return {
        "importance": importances,
        "bar": np.fromiter(bars, dtype=object),
        "birth": diagram[:, 0],
        "death": diagram[:, 1],
        "forest": np.fromiter([taps[0].forest] * len(bars), dtype=object),
        "part": taps[0].summary.part,
        "transformer": ", ".join(tap.name for tap in taps),
    }


class _Forests:
    """Builds one forest for all the transformers that would build the same."""

    def __init__(self) -> None:
        self._known: list[tuple[Any, PersistenceForest]] = []

    def of(self, site: Site) -> PersistenceForest:
        reader, sample = site.transformer._reader(), site.sample()
        filtration = resolve_filtration(site.transformer._fitted.filtration)
        for other, forest in self._known:
            ready = isinstance(sample, PersistenceForest)
            if (ready or filtration._lf_agrees_with(forest._filtration)) and _same(
                sample, other
            ):
                return forest
        forest = reader.forest_of(sample)
        for other, twin in self._known:  # each branch may have a ForestTransformer
            if (
                other is twin
                and sample is forest
                and _same(*map(_stored, (twin, forest)))
            ):
                return twin
        reader.doubts.warn()
        self._known.append((sample, forest))
        return forest


def _stored(forest: PersistenceForest) -> tuple[Any, ...]:
    return tuple(forest.__getstate__().values())


def _same(a: Any, b: Any) -> bool:
    if a is b or type(a) is not type(b):
        return a is b
    if isinstance(a, tuple):
        return len(a) == len(b) and all(map(_same, a, b))
    if isinstance(a, np.ndarray):
        masks = np.ma.getmask(a), np.ma.getmask(b)
        return np.array_equal(*masks) and np.array_equal(a, b, a.dtype.kind == "f")
    return (a == b) is True


def _responder(
    model: Any, X: Any, target: Any, method: str
) -> tuple[Callable[[Any], Values], Any]:
    """Return the function from an X to the output that is explained, and the target."""
    if method not in ("auto", "decision_function", "predict_proba"):
        raise ValueError(
            "response_method must be 'auto', 'decision_function' or 'predict_proba'. "
            f"Got {method!r} instead."
        )
    last, options = final_step(model), ["decision_function", "predict_proba"]
    if method == "auto":
        options += [] if is_classifier(last) else ["predict"]
    else:
        options = [method]
    name = next((option for option in options if hasattr(model, option)), None)
    if name is None:
        raise ValueError(
            f"The model ends in {type(last).__name__}, which has no "
            f"{' or '.join(options)}."
        )
    call, column = getattr(model, name), target
    if is_classifier(last):
        classes = np.asarray(model.classes_).tolist()
        if target is None:
            (target,) = np.asarray(model.predict(X)).tolist()
        if target not in classes:
            raise ValueError(
                f"target must be one of the classes {classes}. Got {target!r}."
            )
        column = classes.index(target)
        if (
            name == "decision_function"
            and getattr(last, "decision_function_shape", "") == "ovo"
        ):
            call = _one_against_rest(model, last)

    def respond(X: Any) -> Values:
        with blame("the sample"):
            outputs = np.asarray(call(X), dtype=np.float64)
        outputs = outputs.reshape(len(outputs), -1)
        if (
            is_classifier(last) and outputs.shape[1] == 1
        ):  # it speaks for the second class
            return outputs[:, 0] * (1 if column else -1)
        index = 0 if column is None and outputs.shape[1] == 1 else column
        if not (isinstance(index, Integral) and 0 <= int(index) < outputs.shape[1]):
            raise ValueError(
                f"target must be the index of one of the model's {outputs.shape[1]} "
                f"outputs. Got {target!r}."
            )
        return outputs[:, int(index)]

    return respond, target


def _one_against_rest(model: Any, last: Any) -> Callable[[Any], Values]:
    """Return a decision function with a column per class, not per pair of classes."""
    if model is last or not hasattr(model, "steps"):
        return copy(last).set_params(decision_function_shape="ovr").decision_function
    rest = _one_against_rest(model.steps[-1][1], last)
    return lambda X: rest(model[:-1].transform(X) if len(model) > 1 else X)
