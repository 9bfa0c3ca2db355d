"""How much a model relies on each functional: in its score, and for one sample."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from sklearn.metrics import check_scoring
from sklearn.utils import check_consistent_length

from .._core.jit import in_parts
from .._core.types import Values
from .._input import items_of, rereadable
from .._utils import positive_integer, same
from ..summaries import ForestUnion, describe_blocks
from ._design import as_generator
from ._explainer import Explainer, Response, is_same
from ._models import Tap, TappedModel

if TYPE_CHECKING:
    import pandas as pd


# Where a column is: an ensemble may hold several copies of its transformer.
Places: TypeAlias = list[tuple[Tap, int]]
Block: TypeAlias = dict[str, Places]  # by the names of its columns

_FEW_COLUMNS = 32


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

    def score(columns: Block, order: Any) -> float:
        for tap, rows in features.items():
            tap.rows = rows
            if own := [k for owner, k in chain(*columns.values()) if owner is tap]:
                tap.rows = shuffled = rows.copy()
                shuffled[:, own] = rows[np.ix_(order, own)]
        return float(tapped.apply(lambda twin: scorer(twin, X, y)))

    baseline, blocks = score({}, None), _blocks(tapped.taps)
    scores = [[score(block, order) for order in orders] for block in blocks.values()]
    falls = baseline - np.array(scores)
    table = pd.DataFrame(list(blocks), columns=["transformer", "block"])
    table["importance"], table["std"] = falls.mean(axis=1), falls.std(axis=1)
    table.attrs = {"score": baseline}
    return _finished(table, tapped.taps, by="importance")


def _blocks(taps: list[Tap]) -> dict[tuple[str, str], Block]:
    """Return the columns by the names of their transformer and of their block."""
    blocks: dict[tuple[str, str], Block] = {}
    for tap in taps:
        positions = count()
        for block, names in tap.original.as_fitted().blocks().items():
            columns = blocks.setdefault((tap.name, block), {})
            for name in names:
                columns.setdefault(name, []).append((tap, next(positions)))
    return blocks


def _finished(table: "pd.DataFrame", taps: list[Tap], by: str) -> "pd.DataFrame":
    words: dict[str, dict[str, str]] = defaultdict(dict)
    for tap in taps:
        words[tap.name] |= describe_blocks(tap.original.as_fitted())
    names = zip(table.transformer, table.block, strict=True)
    table["description"] = [words[name][block] for name, block in names]
    return table.sort_values(by, ascending=False, kind="stable", ignore_index=True)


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


def functional_effects(
    model: Any,
    sample: Any,
    *,
    target: Any = None,
    response_method: Response = "auto",
) -> "pd.DataFrame":
    """Explain one prediction by the functionals that led to it.

    A block's effect is the model's output minus its output with that block at its
    training means. For a linear model the effects add up to the difference from the
    output for the mean training sample. The sample's forest is built once.

    Parameters
    ----------
    model, sample, target, response_method
        As for :func:`hole_importance`.

    Returns
    -------
    pandas.DataFrame
        A row for each block, by falling `effect`, with the columns

        - ``transformer``, ``block``: the names of the steps that lead to the summary,
          and the name of its functional or other block;
        - ``effect``: positive if the block speaks for the target;
        - ``feature``: the column that, alone, moves the output furthest the same way.
          If the features go straight to a model with over a million values in its
          support vectors, only the 32 columns furthest from their means are tried;
        - ``cycle``: the :class:`~sklearn_loopforest.Cycle` behind that column, or None
          if it has none, as where the sample lacks a hole that others have;
        - ``forest``: the :class:`~sklearn_loopforest.PersistenceForest` that it is in;
        - ``description``: what the block measures, in plain words.

        ``attrs`` holds the ``target`` and the model's ``output``.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.inspection import functional_effects
    >>> X, y = make_shapes(20, random_state=0)
    >>> features = GeneralizedLandscape(["length", "area"])
    >>> table = functional_effects(make_pipeline(features, SVC()).fit(X, y), X[0])
    >>> sorted(table["block"])
    ['boundary_size', 'enclosed_size']
    """
    import pandas as pd

    explainer = Explainer(model, sample, target, response_method)
    taps = [site.tap for site in explainer.sites]
    blocks = _blocks(taps)
    wholes = [list(chain(*columns.values())) for columns in blocks.values()]
    effects = _effects_at_means(explainer, wholes)
    features = _leading_columns(explainer, list(blocks.values()), effects)

    table = pd.DataFrame(list(blocks), columns=["transformer", "block"])
    table["effect"], table["feature"] = effects, features
    places = [own[name][0] for own, name in zip(blocks.values(), features, strict=True)]
    cycles, forests = np.full((2, len(table)), None)
    for tap, summary, forest, measured, _ in explainer.sites:
        if rows := [row for row, (owner, _) in enumerate(places) if owner is tap]:
            columns = [places[row][1] for row in rows]
            cycles[rows] = summary.cycles_behind(forest, measured, columns)
            forests[rows] = forest
    table["cycle"], table["forest"] = cycles, forests
    table.attrs = {"target": explainer.target, "output": explainer.output}
    return _finished(table, taps, by="effect")


def _effects_at_means(explainer: Explainer, changes: Sequence[Places]) -> Values:
    """Put the features at some places at their training means, for each change."""
    means = {site.tap: site.training_means() for site in explainer.sites}
    effects = np.empty(len(changes))
    for start, stop in in_parts(len(changes), explainer.batch_size):
        rows = {x.tap: np.tile(x.features, (stop - start, 1)) for x in explainer.sites}
        for row, places in enumerate(changes[start:stop]):
            for tap, k in places:
                rows[tap][row, k] = means[tap][k]
        effects[start:stop] = explainer.effects(rows)
    return effects


def _leading_columns(
    explainer: Explainer, blocks: list[Block], effects: Values
) -> list[str]:
    """Return the column of each block that does most of the block's effect."""
    sites = explainer.sites
    gaps = {x.tap: np.abs(x.features - x.training_means()).tolist() for x in sites}
    most = _FEW_COLUMNS if explainer.tries_few_columns else None
    candidates, changes = [], []
    for columns in blocks:
        own = {name: max(gaps[tap][k] for tap, k in columns[name]) for name in columns}
        # Ties go to the column furthest from its mean, since trees often react to none.
        first, *others = sorted(own, key=own.__getitem__, reverse=True)[:most]
        candidates.append([first, *filter(own.get, others)])
        changes += [columns[name] for name in candidates[-1]]
    ends = np.cumsum(list(map(len, candidates)))
    alone = np.split(_effects_at_means(explainer, changes), ends[:-1])
    return [
        names[np.argmax(sign * own)]
        for names, sign, own in zip(candidates, np.sign(effects), alone, strict=True)
    ]
