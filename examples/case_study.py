"""Compare what a user would type with gudhi's landscapes and classical descriptors.

All get the same five folds, the same scaling and an untuned support vector machine.
The digits need no files. FOLDER may hold more sets, which docs/case-study.md describes.
"""

import argparse
from pathlib import Path
from typing import Any, Self

import numpy as np
from _tasks import FILES, Task, load
from gudhi.representations import Landscape
from gudhi.sklearn import CechPersistence, CubicalPersistence
from sklearn import model_selection as selection
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.compose import TransformedTargetRegressor
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    persistence_forest,
)
from sklearn_loopforest._input import classes_of
from sklearn_loopforest.summaries._scaling import Blocks, learn_scaler

Scores = np.ndarray


class BlockScaler(TransformerMixin, BaseEstimator):
    """The scalings "centered" and "supervised", for rows that are ready.

    `widths` are those of the blocks. With this, all rivals get the scaling that our
    summaries have.
    """

    def __init__(self, widths: list[int], scaling: Any, on_grid: bool = False) -> None:
        self.widths = widths
        self.scaling = scaling
        self.on_grid = on_grid

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.blocks_ = blocks = Blocks(
            self.widths, [False] * len(self.widths), self.on_grid
        )
        targets = classes_of(y, len(X))
        self.scaler_ = learn_scaler(self.scaling, blocks, X.copy(), 200, targets)
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        return self.scaler_.apply(X.copy(), self.blocks_)


def cross_validate(task: Task, features: Any, X: Any) -> Scores:
    """Return each fold's accuracy in %, or its mean absolute error."""
    splitter, model = selection.StratifiedKFold, SVC(C=10)
    scoring, unit = "accuracy", 100
    if task.y.dtype.kind == "f":
        model = TransformedTargetRegressor(SVR(C=10), transformer=StandardScaler())
        splitter, scoring, unit = selection.KFold, "neg_mean_absolute_error", -1
    elif task.groups is not None:
        splitter = selection.StratifiedGroupKFold
    folds = splitter(5, shuffle=True, random_state=0).split(X, task.y, task.groups)
    return unit * selection.cross_val_score(
        make_pipeline(features, model),
        X,
        task.y,
        cv=list(folds),
        scoring=scoring,
        error_score="raise",
    )


def best(task: Task, scores: list[Scores]) -> Scores:
    return (min if task.y.dtype.kind == "f" else max)(scores, key=np.mean)


def prepared(task: Task) -> list[Any]:
    if task.prepare is None:
        return list(task.samples)
    output = task.prepare.transform(task.samples)
    return list(output[:, 0] if isinstance(output, np.ndarray) else output)


def plain(task: Task) -> Scores:
    forests = ForestTransformer(task.filtration).transform(prepared(task))
    return cross_validate(task, GeneralizedLandscape(), forests)


def gudhi(task: Task) -> Scores:
    """Score gudhi's landscapes in the same degree, with square roots and centring."""
    X = prepared(task)
    if task.filtration == "cubical":
        diagrams = CubicalPersistence(1).fit_transform(X)
    elif task.filtration == "alpha":
        clouds = [np.asarray(cloud, float) for cloud in X]
        diagrams = CechPersistence(X[0].shape[1] - 1).fit_transform(clouds)
    else:  # gudhi has no alpha complex for a skewed cell, so it gets our diagrams.
        diagrams = [persistence_forest(x, task.filtration).diagram for x in X]
    # Tiny bars far out would stretch gudhi's grid, so we also try it without them.
    lengths = [d[:, 1] - d[:, 0] for d in diagrams]
    long = [
        d[x >= x.max(initial=0) / 100] for d, x in zip(diagrams, lengths, strict=True)
    ]
    model = make_pipeline(Landscape(5, 50), BlockScaler([250], "centered", True))
    return best(task, [cross_validate(task, model, each) for each in (diagrams, long)])


def recipe(task: Task) -> Scores:
    if not isinstance(task.recipe, Pipeline):
        return cross_validate(task, task.recipe, task.samples)
    # The steps before the last look at one sample at a time, so they can run once.
    X = task.samples
    for _, step in task.recipe.steps[:-1]:
        X = step.transform(X)
    return cross_validate(task, task.recipe[-1], X)


def classical(task: Task) -> Scores:
    """Return the scores of the best of four scalings, which favours the rival."""
    described = list(map(task.describe, task.samples))
    rows = np.array([np.hstack(list(blocks.values())) for blocks in described])
    widths = [len(block) for block in described[0].values()]
    scores = [
        cross_validate(task, BlockScaler(blocks, scaling), rows)
        for blocks in (widths, [1] * sum(widths))
        for scaling in ("centered", "supervised")
    ]
    return best(task, scores)


def main() -> None:
    methods = {method.__name__: method for method in (gudhi, plain, recipe, classical)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER")
    parser.add_argument("--sets", nargs="+", choices=FILES, help="default: all at hand")
    parser.add_argument("--methods", nargs="+", choices=methods, default=list(methods))
    parser.add_argument("--quick", action="store_true", help="use 45 samples of each")
    options = parser.parse_args()
    folder = options.folder
    at_hand = [
        n for n, f in FILES.items() if not f or (folder and (folder / f).exists())
    ]
    for name in set(options.sets or ()) - set(at_hand):
        parser.error(f"give a FOLDER that holds {FILES[name]}, or choose other --sets")

    print(
        "Scores are accuracies in %, or for volume and energy mean absolute errors.\n"
    )
    print("| data | " + " | ".join(options.methods) + " |")
    print("|---" * (1 + len(options.methods)) + "|")
    for name in options.sets or at_hand:
        task = load(name, folder).trimmed() if options.quick else load(name, folder)
        digits = 2 if task.y.dtype.kind == "f" else 1
        scores = (methods[method](task) for method in options.methods)
        cells = [f"{s.mean():.{digits}f} ± {s.std(ddof=1):.{digits}f}" for s in scores]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
