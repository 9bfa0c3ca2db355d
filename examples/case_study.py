"""Compare kinds of shape feature in nested cross-validation.

All get the same folds, an RBF support vector machine, and 18 candidates: three values
of C by six settings of their own.

The digits and the scenes need no files. FOLDER may hold more sets; docs/case-study.md
gives their forms and their sources.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from _methods import METHODS, NAMES, candidates
from _tasks import FILES, Task, load
from sklearn import model_selection as selection
from sklearn.metrics import get_scorer
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC, SVR

PENALTIES = 10, 1, 100


def folds(task: Task, rows: np.ndarray, count: int, seed: int) -> list[Any]:
    """Split some rows, and return positions among those."""
    splitter = {
        "images": lambda *_, **__: selection.LeaveOneGroupOut(),
        "tissue": selection.StratifiedGroupKFold,
        "crystals": selection.KFold,
    }.get(task.kind, selection.StratifiedKFold)(count, shuffle=True, random_state=seed)
    groups = None if task.groups is None else task.groups[rows]
    return list(splitter.split(rows, task.y[rows], groups))


def outer_fold(
    task: Task, table: pd.DataFrame, method: str, train: np.ndarray, test: np.ndarray
) -> tuple[float, float]:
    """Return the test scores of the inner folds' choice, and of the first candidate."""
    y, machine, scorer, unit = task.y, SVC, get_scorer("accuracy"), 100
    if task.kind == "crystals":
        machine, scorer = SVR, get_scorer("neg_mean_absolute_error")
        y, unit = y / y[train].std(), -y[train].std()
    inner, results = folds(task, train, 3, seed=1), []
    for step in candidates(method, task.kind):
        known, new = (
            step.fit_transform(table.iloc[train]),
            step.transform(table.iloc[test]),
        )
        gamma = 1 / known.var(axis=0).sum()  # "scale", on centred columns
        gram, cross = rbf_kernel(known, gamma=gamma), rbf_kernel(new, known, gamma)
        for C in PENALTIES:
            model = machine(kernel="precomputed", C=C)
            merit = selection.cross_val_score(
                model, gram, y[train], cv=inner, scoring=scorer, error_score="raise"
            )
            results.append(
                (merit.mean(), scorer(model.fit(gram, y[train]), cross, y[test]))
            )
    return unit * max(results, key=lambda result: result[0])[1], unit * results[0][1]


def evaluate(task: Task, table: pd.DataFrame, method: str) -> str:
    outer = folds(task, np.arange(len(table)), 5, seed=0)
    tuned, untuned = np.transpose([outer_fold(task, table, method, *f) for f in outer])
    n = 2 if task.kind == "crystals" else 1
    return f"{tuned.mean():.{n}f} ± {tuned.std(ddof=1):.{n}f} | {untuned.mean():.{n}f}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER")
    parser.add_argument("--sets", nargs="+", choices=FILES, help="default: all at hand")
    parser.add_argument("--methods", nargs="+", choices=NAMES, default=NAMES)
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
    print("| data | features | tuned | untuned |\n|---|---|---|---|")
    for name in options.sets or at_hand:
        task = load(name, folder).trimmed() if options.quick else load(name, folder)
        table = task.table()
        for method in options.methods:
            if method in METHODS[task.kind]:
                scores = evaluate(task, table, method)
                print(f"| {name} | {NAMES[method]} | {scores} |", flush=True)


if __name__ == "__main__":
    main()
