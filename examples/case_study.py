"""Compare four kinds of shape feature in nested cross-validation.

All get the same folds, an RBF support vector machine, and nine candidates: three
values of C by three values of one parameter of their own.

The digits and the scenes need no files. FOLDER may hold two more sets, as tables
with the columns sample, label, x and y:

  mpeg7.csv.gz  MPEG-7 CE-Shape-1 part B (Latecki, Lakämper and Eckhardt, 2000)
  cells.csv.gz  osteosarcoma cells from the geomstats project's data sets (MIT
                licence), which credits Ashok Prasad for the images

The digits are the UCI optical digits (Alpaydin and Kaynak).
"""

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import _rivals
import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

from sklearn_loopforest import ForestTransformer, GeneralizedLandscape
from sklearn_loopforest.datasets import make_scenes
from sklearn_loopforest.preprocessing import (
    CloudPreprocessor,
    ImageContours,
    clouds_from_frame,
)

SETS = ["mpeg7", "cells", "digits", "scenes"]
# For each kind of feature: its transformer, and the parameter to tune.
METHODS: dict[str, tuple[Any, str, list[Any]]] = {
    "plain landscapes": (
        GeneralizedLandscape("constant", scaling="balanced"),
        "n_layers",
        [2, 5, 10],
    ),
    "persistence images": (_rivals.PersistenceImages(), "bandwidth", [0.02, 0.05, 0.1]),
    "generalized landscapes": (
        GeneralizedLandscape("auto", scaling="balanced"),
        "n_layers",
        [2, 5, 10],
    ),
    "classical descriptors": (
        make_pipeline(FunctionTransformer(_rivals.lowest), StandardScaler()),
        "functiontransformer__kw_args",
        [{"harmonics": k} for k in (4, 12, 32)],
    ),
}
KINDS = {method.split()[0]: method for method in METHODS}


class Task(NamedTuple):
    samples: list[np.ndarray]
    y: np.ndarray
    to_cloud: Any  # a stateless transformer
    to_outlines: Callable[[np.ndarray], list[np.ndarray]]


def load(name: str, folder: Path | None) -> Task:
    if name == "digits":
        digits, tracer = load_digits(), ImageContours(level=7, pad=2, zoom=3)
        return Task(list(digits.images), digits.target, tracer, _rivals.trace_digit)
    if name == "scenes":
        scenes, y = make_scenes(400, random_state=0)
        return Task(scenes, y, CloudPreprocessor(), _rivals.trace_cloud)
    table = pd.read_csv(folder / f"{name}.csv.gz")
    clouds = clouds_from_frame(table, by="sample", coordinates=["x", "y"])
    y = table.groupby("sample")["label"].first().to_numpy()
    if name == "cells":  # their sizes carry information
        return Task(list(clouds), y, CloudPreprocessor(resample=200), lambda x: [x])
    clouds = CloudPreprocessor(normalize=True).transform(clouds)[:, 0]
    return Task(list(clouds), y, CloudPreprocessor(), lambda x: [x])


def trimmed(task: Task) -> Task:
    """Keep 15 samples from each of the first three classes."""
    rows = [k for c in np.unique(task.y)[:3] for k in np.flatnonzero(task.y == c)[:15]]
    return task._replace(samples=[task.samples[k] for k in rows], y=task.y[rows])


def prepare(task: Task, method: str) -> np.ndarray:
    """Do the work that depends on one sample alone, and so may precede the folds."""
    if method == "classical descriptors":
        return np.array([_rivals.describe(task.to_outlines(x)) for x in task.samples])
    return ForestTransformer().transform(task.to_cloud.transform(task.samples))


def evaluate(task: Task, method: str) -> tuple[np.ndarray, float, float]:
    """Return the outer folds' accuracies, and the seconds for one pass and for all."""
    features, parameter, values = METHODS[method]
    clone(features).fit_transform(prepare(trimmed(task), method))  # warms up
    start = time.perf_counter()
    X = prepare(task, method)
    clone(features).fit_transform(X)
    one_pass = time.perf_counter() - start

    search = GridSearchCV(
        Pipeline([("features", features), ("svm", SVC())]),
        {f"features__{parameter}": values, "svm__C": [1, 10, 100]},
        cv=StratifiedKFold(3, shuffle=True, random_state=1),
        error_score="raise",
    )
    outer = StratifiedKFold(5, shuffle=True, random_state=0)
    scores = cross_val_score(
        search, X, task.y, cv=outer, error_score="raise", n_jobs=-1
    )
    return scores, one_pass, time.perf_counter() - start


def rows(names: list[str], options: argparse.Namespace) -> Iterator[str]:
    yield "| data | features | accuracy, % | one pass, s | nested search, s |"
    yield "|---|---|---|---|---|"
    for name in names:
        task = load(name, options.folder)
        if options.quick:
            task = trimmed(task)
        for method in (KINDS[kind] for kind in options.methods):
            scores, once, total = evaluate(task, method)
            accuracy = f"{100 * scores.mean():.1f} ± {100 * scores.std(ddof=1):.1f}"
            yield f"| {name} | {method} | {accuracy} | {once:.1f} | {total:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER")
    parser.add_argument("--sets", nargs="+", choices=SETS, help="default: all at hand")
    parser.add_argument("--methods", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--quick", action="store_true", help="use 45 samples of each")
    options = parser.parse_args()
    names = options.sets or (SETS if options.folder else SETS[2:])
    for name in set(names) & set(SETS[:2]):
        if not (options.folder and (options.folder / f"{name}.csv.gz").exists()):
            parser.error(f"give a FOLDER that holds {name}.csv.gz, or choose --sets")
    for row in rows(names, options):
        print(row, flush=True)
    print(
        "\nClassical descriptors tend to win on single, ordered outlines. Generalized "
        "landscapes\nneed neither an order nor a segmentation: their ground is "
        "unordered clouds with many holes."
    )


if __name__ == "__main__":
    main()
