"""What several examples share."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC

from sklearn_loopforest import ForestTransformer, GeneralizedLandscape


def compare(clouds: Any, y: np.ndarray, depths: list[int]) -> None:
    """Search over functionals and depth, and print plain beside generalized."""
    # Forests depend on no label and no other sample, so building them first leaks
    # nothing, and every candidate on every fold reuses them.
    forests = ForestTransformer(n_jobs=-1).transform(clouds)
    landscape = GeneralizedLandscape(scaling="balanced", resolution=30)
    functionals = ["constant", "length", "area", "auto"]
    search = GridSearchCV(
        Pipeline([("landscape", landscape), ("svm", SVC(C=10))]),
        {"landscape__functional": functionals, "landscape__n_layers": depths},
        cv=StratifiedKFold(5, shuffle=True, random_state=0),
        refit=False,
        n_jobs=-1,
        error_score="raise",
    ).fit(forests, y)

    results = pd.DataFrame(search.cv_results_["params"])
    results.columns = ["functional", "layers"]
    results["score"] = search.cv_results_["mean_test_score"]
    table = results.pivot(index="layers", columns="functional", values="score")
    table = table[functionals].rename(columns={"constant": "plain"})
    print(f"Mean accuracy over 5 folds of {len(y):,} samples:\n")
    print(table.to_string(float_format="{:.1%}".format))
    plain, generalized = (
        table["plain"].max(),
        table.drop(columns="plain").max(axis=None),
    )
    print(f"\nBest plain landscape: {plain:.1%}    Best generalized: {generalized:.1%}")


def output_folder(description: str | None) -> Path:
    """Read from the command line where figures go."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--output", type=Path, default=Path("figures"), metavar="FOLDER"
    )
    return parser.parse_args().output


def save(figure: Any, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    print(f"Wrote {path}")
