"""The tables about shapes as people have them: conversion, recipes and robustness."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from ratios import Rows, best_times, in_ms, statistics_and_outline
from shapes import DATA, labelled
from skimage import draw, measure
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import (
    GeneralizedLandscape,
)
from sklearn_loopforest.preprocessing import (
    BoundaryPoints,
    CloudPreprocessor,
    clouds_from_frame,
)
from sklearn_loopforest.recipes import outline_features


def coastline(n_vertices: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, n_vertices, endpoint=False)
    radii = 1 + sum(np.sin(3**k * angles) / 3 ** (k + 1) for k in range(1, 9))
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def terrain(n_faces: int) -> tuple[np.ndarray, np.ndarray]:
    side = round((n_faces / 2) ** 0.5) + 1
    x, y = np.indices((side, side)).reshape(2, -1) / side
    corners = np.arange(side**2).reshape(side, side)[:-1, :-1].reshape(-1, 1, 1)
    faces = corners + np.array([[0, 1, side], [1, side + 1, side]])
    return np.column_stack([x, y, np.sin(6 * x) * y]), faces.reshape(-1, 3)


def region(side: int) -> Any:
    labels = np.zeros((side, side), np.uint8)
    labels[draw.disk((side // 2, side // 2), 20)] = 1
    return measure.regionprops(labels)[0]


def boundaries() -> Rows:
    yield "`BoundaryPoints()` of", "smaller, ms", "larger, ms", "ratio"
    convert = BoundaryPoints().transform
    for name, make, sizes in [
        ("a coastline of 100,000 and 1,000,000 vertices", coastline, (10**5, 10**6)),
        ("a mesh of 100,000 and 1,000,000 faces", terrain, (10**5, 10**6)),
        ("one region, in images of 100² and 10,000²", region, (100, 10_000)),
    ]:
        small, large = best_times(*(partial(convert, [make(n)]) for n in sizes))
        yield name, in_ms(small), in_ms(large), f"{large / small:.1f}"


def recipes() -> Rows:
    sys.path.append(str(Path(__file__).parents[1] / "examples"))
    from _tasks import load

    yield (
        "data",
        "recipe, ms",
        "classical, ms",
        "`BoundaryPoints`, ms",
        "plain line, ms",
    )
    for name in "mpeg7", "nuclei", "objects", "fashion", "neu":
        task = load(name, DATA)
        X = list(task.samples)[:: len(task.y) // 40]
        jobs = [
            partial(task.recipe.fit_transform, X),
            partial(lambda f, X: list(map(f, X)), task.describe, X),
        ]
        if name in ("mpeg7", "nuclei"):
            convert = partial(BoundaryPoints().transform, X)
            jobs += [convert, partial(GeneralizedLandscape().fit_transform, convert())]
        times = [in_ms(t / len(X)) for t in best_times(*jobs, repeats=3)]
        yield name, *times, *[""] * (4 - len(times))


def as_mask(outline: np.ndarray, side: int) -> np.ndarray:
    corners = (outline - outline.min(axis=0)) / np.ptp(outline, axis=0).max()
    return draw.polygon2mask((side, side), corners * (side - 1))


def with_outliers(cloud: np.ndarray, share: float, rng: Any) -> np.ndarray:
    size = round(share * len(cloud)), 2
    return np.vstack([cloud, rng.uniform(cloud.min(axis=0), cloud.max(axis=0), size)])


def robustness() -> Rows:
    """Train on MPEG-7's dense outlines, and test on the same shapes in other forms."""
    X = list(clouds_from_frame(pd.read_csv(DATA / "mpeg7.csv.gz"), by="sample"))
    y, rng = labelled("mpeg7")[1], np.random.default_rng(0)
    tolerances = [np.ptp(x, axis=0).max() / 100 for x in X]
    stored = {
        "as trained": X,
        "half the vertices": [x[::2] for x in X],
        "corners only": list(map(measure.approximate_polygon, X, tolerances)),
        **{f"masks of {n} pixels": [as_mask(x, n) for x in X] for n in (200, 64)},
    }
    noisy = {
        f"{s:.0%} outliers": [with_outliers(x, s, rng) for x in X]
        for s in (0, 0.05, 0.2)
    }
    models = {"shapes": ([outline_features(normalize=True)], stored)}
    for factor in None, 2:
        clean = CloudPreprocessor(drop_outliers=factor, normalize=True)
        steps = [clean, statistics_and_outline()]
        models[f"clouds, `drop_outliers={factor}`"] = steps, noisy

    yield "the samples are read as", "test samples", "accuracy, %"
    for name, (steps, forms) in models.items():
        scores: dict[str, list[float]] = {form: [] for form in forms}
        for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(X, y):
            model = make_pipeline(*steps, SVC(C=10)).fit(
                [X[k] for k in train], y[train]
            )
            for form, samples in forms.items():
                scores[form].append(model.score([samples[k] for k in test], y[test]))
        yield from (
            (name, form, f"{100 * np.mean(s):.1f}") for form, s in scores.items()
        )
