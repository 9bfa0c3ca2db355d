"""What several examples share."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import ForestTransformer, GeneralizedLandscape
from sklearn_loopforest.recipes import outline_features


def compare(X: Any, y: np.ndarray, oriented: bool = False) -> None:
    """Print the accuracy of ordinary landscapes, the plain line, and the recipe."""
    # Forests depend on no label and no other sample, so building them first leaks
    # nothing, and every model on every fold reuses them.
    forests = ForestTransformer().transform(X)
    features = {
        "ordinary landscapes": GeneralizedLandscape("constant", scaling="centered"),
        "GeneralizedLandscape()": GeneralizedLandscape(),
        "outline_features()": outline_features(resample=False),
    }
    if oriented:
        features["the same, oriented"] = outline_features(oriented=True, resample=False)

    print(f"Mean accuracy over 3 folds of {len(y):,} samples:\n")
    folds = StratifiedKFold(3, shuffle=True, random_state=0)
    for name, step in features.items():
        model = make_pipeline(step, SVC(C=10))
        scores = cross_val_score(model, forests, y, cv=folds, error_score="raise")
        print(f"{name:24}{scores.mean():6.1%}", flush=True)


def output_folder(description: str | None) -> Path:
    return command_line(description).output


def command_line(
    description: str | None, data: str | None = None
) -> argparse.Namespace:
    """Read where figures go and, if `data` names a kind of file, the path of one."""
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", nargs="?", type=Path, metavar=data)
    parser.add_argument(
        "--output", type=Path, default=Path("figures"), metavar="FOLDER"
    )
    return parser.parse_args()


def save(figure: Any, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    print(f"Wrote {path}")
