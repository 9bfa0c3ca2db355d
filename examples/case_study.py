"""Compare what a user would type with gudhi's landscapes and classical descriptors.

All get the same five folds, scaling by blocks and an untuned support vector machine.
The digits need no files. FOLDER may hold more sets, which docs/evidence.md describes.
"""

import argparse
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from _tasks import FILES, Task, load
from gudhi.representations import Landscape
from gudhi.sklearn import CechPersistence, CubicalPersistence
from sklearn import model_selection as selection
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.compose import TransformedTargetRegressor
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC, SVR

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    persistence_forest,
)

Scores = np.ndarray


class BlockScaler(TransformerMixin, BaseEstimator):
    """Gives the rivals' blocks of columns an equal say, as our summaries' have.

    With `supervised`, it then weighs each block by its variance between the classes.
    """

    def __init__(self, widths: list[int], supervised: bool = False) -> None:
        self.widths = widths
        self.supervised = supervised

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        def by_block(rows: np.ndarray) -> np.ndarray:
            return np.add.reduceat(
                rows.var(axis=0), np.cumsum(self.widths) - self.widths
            )

        total, weights = np.maximum(by_block(X), 1e-24), 1.0
        if self.supervised:
            classes = (
                pd.qcut(y, 8, labels=False, duplicates="drop")
                if y.dtype.kind == "f"
                else y
            )
            within = by_block(
                X - pd.DataFrame(X).groupby(classes).transform("mean").to_numpy()
            )
            share = (
                1 - within / total * (len(y) - 1) / (len(y) - len(set(classes)))
            ).clip(0, 1)
            weights = np.maximum(share / np.maximum(1 - share, 0.01), 1e-3)
        self.means_ = X.mean(axis=0)
        self.factors_ = np.repeat(
            np.sqrt(weights / total) * (total > 1e-24), self.widths
        )
        return self

    def transform(self, X: np.ndarray) -> np.ndarray:
        return (X - self.means_) * self.factors_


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
    needed = None if isinstance(task.filtration, str) else task.filtration
    forests = ForestTransformer(needed).transform(prepared(task))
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
    model = make_pipeline(
        Landscape(5, 50), FunctionTransformer(np.sqrt), BlockScaler([250])
    )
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
        cross_validate(task, BlockScaler(blocks, supervised), rows)
        for blocks in (widths, [1] * sum(widths))
        for supervised in (False, True)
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
    parser.add_argument("--upright", action="store_true", help="orient the 3D recipe")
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
        task = load(name, folder, options.upright)
        task = task.trimmed() if options.quick else task
        digits = 2 if task.y.dtype.kind == "f" else 1
        scores = (methods[method](task) for method in options.methods)
        cells = [f"{s.mean():.{digits}f} ± {s.std(ddof=1):.{digits}f}" for s in scores]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
