"""How much a model's score depends on each functional."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.metrics import check_scoring
from sklearn.utils import check_consistent_length

from .._core.arrays import Values
from .._input import items_of, rereadable
from .._utils import positive_integer, same
from ..summaries import ForestUnion
from ._design import as_generator
from ._explainer import is_same
from ._models import Tap, TappedModel
from ._words import with_descriptions

if TYPE_CHECKING:
    import pandas as pd


def functional_importance(
    model: Any,
    X: Any,
    y: Any,
    *,
    scoring: Any = None,
    n_repeats: int = 5,
    random_state: Any = None,
) -> "pd.DataFrame":
    """Measure how much a fitted model's score depends on each functional.

    The columns of one block are shuffled together among the samples, and the model is
    scored again. Each forest is built once. Functionals that can stand in for each
    other may all get little, as in ``sklearn.inspection.permutation_importance``.

    Parameters
    ----------
    model : estimator
        As for :func:`hole_importance`.
    X, y
        Samples as the model takes them, and their targets. Use some that the model
        was not trained on.
    scoring : str or callable, default=None
        One of scikit-learn's scores. None is the model's own ``score``.
    n_repeats : int, default=5
        How often each block is shuffled.
    random_state : int, Generator or RandomState, default=None
        The seed of the shuffles.

    Returns
    -------
    pandas.DataFrame
        A row for each block, by falling `importance`, with the columns

        - ``transformer``, ``block``, ``description``: see :func:`functional_effects`;
        - ``importance``, ``std``: the mean fall of the score, and its deviation.

        ``attrs`` holds the model's ``score`` without shuffling.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.inspection import functional_importance
    >>> X, y = make_shapes(40, random_state=0)
    >>> model = make_pipeline(GeneralizedLandscape(), SVC()).fit(X[:20], y[:20])
    >>> functional_importance(model, X[20:], y[20:], random_state=0).shape
    (15, 5)
    """
    import pandas as pd

    n_repeats = positive_integer(n_repeats, "n_repeats")
    if not (isinstance(scoring, str | None) or callable(scoring)):
        raise ValueError(f"scoring must be one name or one scorer. Got {scoring!r}.")
    X = rereadable(X)
    check_consistent_length(X, y)
    if len(y) < 2:
        raise ValueError("Shuffling needs at least two samples.")
    tapped, scorer = TappedModel(model, X), check_scoring(model, scoring)
    features = _features(tapped.taps)
    generator = as_generator(random_state)
    orders = [generator.permutation(len(y)) for _ in range(n_repeats)]

    def score(places: list[tuple[Tap, slice]], order: Any) -> float:
        for tap, rows in features.items():
            tap.rows = rows
        for tap, columns in places:
            tap.rows = shuffled = features[tap].copy()
            shuffled[:, columns] = shuffled[order, columns]
        return float(tapped.apply(lambda twin: scorer(twin, X, y)))

    baseline, blocks = score([], None), _blocks(tapped.taps)
    scores = [[score(places, order) for order in orders] for places in blocks.values()]
    falls = baseline - np.array(scores)
    table = pd.DataFrame(list(blocks), columns=["transformer", "block"])
    table["importance"], table["std"] = falls.mean(axis=1), falls.std(axis=1)
    table = with_descriptions(table, tapped.taps).sort_values(
        "importance", ascending=False, kind="stable", ignore_index=True
    )
    table.attrs = {"score": baseline}
    return table


def _blocks(taps: list[Tap]) -> dict[tuple[str, str], list[tuple[Tap, slice]]]:
    """Return where each block's columns are. An ensemble may have several copies."""
    blocks = defaultdict(list)
    for tap in taps:
        start = 0
        for block, columns in tap.original.as_fitted().blocks().items():
            blocks[tap.name, block].append((tap, slice(start, start + len(columns))))
            start += len(columns)
    return blocks


def _features(taps: list[Tap]) -> dict[Tap, Values]:
    """Return each summary's features. Those that get the same X share its forests."""
    features: dict[Tap, Values] = {}
    while taps:
        group = [tap for tap in taps if _have_one_input(tap, taps[0])]
        union = ForestUnion([(str(k), tap.original) for k, tap in enumerate(group)])
        ends = np.cumsum([len(tap.get_feature_names_out()) for tap in group])
        joined = np.asarray(union.transform(group[0].X))
        features |= dict(zip(group, np.hsplit(joined, ends[:-1]), strict=True))
        taps = [tap for tap in taps if tap not in features]
    return features


def _have_one_input(a: Tap, b: Tap) -> bool:
    if a.X is b.X:
        return True
    names = (getattr(tap, "feature_names_in_", None) for tap in (a, b))
    return same(*names) and all(
        map(is_same, items_of(a.X).values, items_of(b.X).values)
    )
