"""How much a model relies on each functional: in its score, and for one sample."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from sklearn.metrics import check_scoring
from sklearn.utils import check_consistent_length

from .._core.types import Values
from .._input import items_of, rereadable
from .._utils import positive_integer, same
from ..summaries import ForestUnion
from ._design import as_generator
from ._explainer import Explainer, Response, Site, is_same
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


_FEW_COLUMNS = 32

# These are a transformer's name and the names of some of its columns. An ensemble may
# hold several copies of the transformer, and a change applies to them all.
Change: TypeAlias = tuple[str, Sequence[str]]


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
    variants = _Variants(explainer)
    effects = variants.effects(list(variants.blocks.values()))
    features = [
        variants.leading_column(change, effect)
        for change, effect in zip(variants.blocks.values(), effects, strict=True)
    ]
    table = pd.DataFrame(list(variants.blocks), columns=["transformer", "block"])
    table["effect"], table["feature"] = effects, features

    cycles, forests = np.full((2, len(table)), None)
    rows_of_site = defaultdict(list)
    for row, (name, feature) in enumerate(
        zip(table.transformer, features, strict=True)
    ):
        rows_of_site[variants.places[name, feature][0][0]].append(row)
    for number, rows in rows_of_site.items():
        tap, summary, forest, measured, _ = explainer.sites[number]
        columns = [variants.places[tap.name, features[row]][0][1] for row in rows]
        cycles[rows] = summary.cycles_behind(forest, measured, columns)
        forests[rows] = forest
    table["cycle"], table["forest"] = cycles, forests
    table = with_descriptions(
        table, [site.tap for site in explainer.sites]
    ).sort_values("effect", ascending=False, kind="stable", ignore_index=True)
    table.attrs = {"target": explainer.target, "output": explainer.output}
    return table


class _Variants:
    """Puts some of one sample's features at their training means."""

    def __init__(self, explainer: Explainer) -> None:
        self._explainer = explainer
        self._means = [site.training_means() for site in explainer.sites]
        self.blocks: dict[tuple[str, str], Change] = {}
        # For a transformer's column, these are the sites that have it, and where.
        self.places: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
        for number, site in enumerate(explainer.sites):
            self._add(number, site)

    def _add(self, number: int, site: Site) -> None:
        name, position = site.tap.name, 0
        for block, columns in site.summary.blocks().items():
            _, known = self.blocks.get((name, block), (name, ()))
            self.blocks[name, block] = name, list(dict.fromkeys([*known, *columns]))
            for column in columns:
                self.places[name, column].append((number, position))
                position += 1

    def effects(self, changes: Sequence[Change]) -> Values:
        sites, size = self._explainer.sites, self._explainer.batch_size
        effects = np.empty(len(changes))
        for start in range(0, len(changes), size):
            batch = changes[start : start + size]
            rows = {site.tap: np.tile(site.features, (len(batch), 1)) for site in sites}
            for row, (name, columns) in enumerate(batch):
                for column in columns:
                    for number, place in self.places[name, column]:
                        rows[sites[number].tap][row, place] = self._means[number][place]
            effects[start : start + size] = self._explainer.effects(rows)
        return effects

    def leading_column(self, block: Change, effect: float) -> str:
        """Return the column of a block that does most of the block's effect."""
        name, columns = block
        gaps = np.array([self._gap(name, column) for column in columns])
        # Ties go to the column furthest from its mean, since trees often react to none.
        order = np.argsort(-gaps, kind="stable")[: max(1, np.count_nonzero(gaps))]
        if self._explainer.tries_few_columns:
            order = order[:_FEW_COLUMNS]
        alone = self.effects([(name, [columns[k]]) for k in order])
        return columns[order[np.argmax(np.sign(effect) * alone)]]

    def _gap(self, name: str, column: str) -> float:
        return max(
            abs(self._explainer.sites[number].features[k] - self._means[number][k])
            for number, k in self.places[name, column]
        )
