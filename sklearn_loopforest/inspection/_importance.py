"""How much each hole of one sample moves a model's output."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.jit import in_parts
from .._core.types import Values
from .._forest import PersistenceForest
from .._utils import positive_integer
from ._explainer import Explainer, Response, Site

if TYPE_CHECKING:
    import pandas as pd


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

    Use it for samples with many holes, such as tissue or a porous material. A sample
    that is one shape has one hole that matters, and without it the sample is nearly
    empty, so even the sign says little. There, use :func:`functional_effects` or
    :func:`boundary_importance`.

    Parameters
    ----------
    model : estimator
        A fitted model that holds this package's summaries, at any depth: in Pipelines,
        unions, searches, ensembles or any other wrapper.
    sample : object
        One raw item of the model's X. If the model begins with a ColumnTransformer, it
        is one row: a one-row DataFrame, a Series or a dict.
    target : label or int, default=None
        The class to explain; None is the predicted one. For a regressor with several
        outputs, the index of one.
    response_method : {"auto", "decision_function", "predict_proba"}, default="auto"
        A classifier's output. "auto" is the decision function if there is one.
    batch_size : int, default=512
        How many variants of the sample the model gets at once, at most.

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
    >>> model = make_pipeline(HoleStatistics(), SVC()).fit(X, y)
    >>> hole_importance(model, X[0]).bar.iloc[0].index  # the large hole decides
    0
    """
    import pandas as pd

    batch_size = positive_integer(batch_size, "batch_size")
    explainer = Explainer(model, sample, target, response_method)
    batch_size = min(batch_size, explainer.batch_size)

    # Each bar is left out of all the summaries that see its forest at once.
    of_bars: dict[PersistenceForest, list[Site]] = defaultdict(list)
    of_others: dict[str, list[Site]] = defaultdict(list)
    for site in explainer.sites:
        first_bar = np.arange(len(site.forest.bars))[:1]
        if site.summary.rows_without(site.measured, first_bar) is None:
            of_others[site.tap.name].append(site)
        else:
            of_bars[site.forest].append(site)
    parts = [_of_bars(explainer, sites, batch_size) for sites in of_bars.values()]
    parts += [_of_summary(explainer, sites) for sites in of_others.values()]

    table = pd.concat(map(pd.DataFrame, parts))
    table = table.sort_values(
        "importance", ascending=False, kind="stable", ignore_index=True
    )
    table.attrs = {"target": explainer.target, "output": explainer.output}
    return table


def _of_bars(explainer: Explainer, sites: list[Site], size: int) -> dict[str, Any]:
    forest = sites[0].forest
    counts = np.zeros(len(forest.bars), bool)
    for site in sites:
        listed: Any = site.summary.bars_that_count(site.measured)
        counts[slice(None) if listed is None else listed] = True
    bars, importances = np.flatnonzero(counts), np.zeros(len(counts))
    for start, stop in in_parts(len(bars), size):
        batch, variants = bars[start:stop], {}
        for tap, summary, _, measured, _ in sites:
            rows: Any = summary.rows_without(measured, batch)
            variants[tap] = summary.scale(rows).reshape(len(batch), -1)
        importances[batch] = explainer.effects(variants)
    return _columns(importances, forest.bars[:], forest.diagram, sites, "hole")


def _of_summary(explainer: Explainer, sites: list[Site]) -> dict[str, Any]:
    effect = explainer.effects({s.tap: s.training_means()[None] for s in sites})
    no_bar = np.full((1, 2), np.nan)
    return _columns(effect, [None], no_bar, sites, sites[0].summary.part)


def _columns(
    importances: Values, bars: Any, diagram: Values, sites: list[Site], part: str
) -> dict[str, Any]:
    return {
        "importance": importances,
        "bar": np.fromiter(bars, dtype=object),
        "birth": diagram[:, 0],
        "death": diagram[:, 1],
        "forest": np.fromiter([sites[0].forest] * len(bars), dtype=object),
        "part": part,
        "transformer": ", ".join(dict.fromkeys(site.tap.name for site in sites)),
    }
