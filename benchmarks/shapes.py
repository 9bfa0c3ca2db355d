"""The tables about real shapes and small images. They read the case study's files."""

from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from ratios import Rows, Samples, baseline, best_times, in_ms, statistics_and_outline
from sklearn.datasets import load_digits
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
)
from sklearn_loopforest.preprocessing import (
    CloudPreprocessor,
    ImageContours,
    clouds_from_frame,
)

DATA = Path(__file__).parents[2] / "shared" / "data"


@cache
def labelled(name: str) -> tuple[Samples, np.ndarray]:
    """Return the clouds of a data set, as the case study prepares them."""
    if name == "digits":
        digits, tracer = load_digits(), ImageContours(level=7, pad=2, zoom=3)
        return list(tracer.transform(digits.images)[:, 0]), digits.target
    table = pd.read_csv(DATA / f"{name}.csv.gz")
    options: Any = {"resample": 200} if name == "cells" else {"normalize": True}
    clouds = CloudPreprocessor(**options).transform(
        clouds_from_frame(table, by="sample")
    )
    return list(clouds[:, 0]), table.groupby("sample")["label"].first().to_numpy()


def small() -> Rows:
    sets = {name: labelled(name)[0][::3] for name in ("mpeg7", "cells", "digits")}
    union = statistics_and_outline()
    models = GeneralizedLandscape("length"), GeneralizedLandscape(), union
    yield "data", "gudhi, ms", '`"length"`', '`"auto"`', "union"
    for name, X in sets.items():
        jobs = [partial(model.fit_transform, X) for model in models]
        theirs, *ours = best_times(baseline(X), *jobs, repeats=7)
        yield name, in_ms(theirs / len(X)), *(f"{theirs / t:.2f}" for t in ours)


def small_images() -> Rows:
    functionals = "enclosed_size", "length", "auto"
    yield "28² images", "gudhi, ms", *(f'`"{name}"`' for name in functionals)
    models = [GeneralizedLandscape(f, filtration="cubical") for f in functionals]
    X = list(np.load(DATA / "fashion.npz")["images"][:400])
    jobs = [partial(model.fit_transform, X) for model in models]
    theirs, *ours = best_times(baseline(X, images=True), *jobs, repeats=15)
    yield "Fashion", in_ms(theirs / len(X)), *(f"{theirs / t:.2f}" for t in ours)


def small_search() -> Rows:
    X, y = labelled("cells")
    candidates = {
        "shape__functional": ["length", "area", "circularity", "elongation"],
        "shape__n_layers": [1, 3, 5],
    }
    model = Pipeline([("shape", GeneralizedLandscape()), ("bayes", GaussianNB())])
    search = GridSearchCV(model, candidates, cv=5, refit=False)
    once, plain, ready = best_times(
        baseline(X),
        partial(search.fit, X, y),
        lambda: search.fit(ForestTransformer().transform(X), y),
        repeats=2,
    )
    yield "the cells", "60 gudhi passes, s", "search, s", "ratio"
    for name, ours in ("as points", plain), ("as ready forests", ready):
        yield name, f"{60 * once:.1f}", f"{ours:.1f}", f"{60 * once / ours:.1f}"


def small_parallel() -> Rows:
    X = labelled("mpeg7")[0] * 8
    yield "MPEG-7, eight times", "one job, ms", "n_jobs=2, ms", "ratio"
    for functional in "length", "auto":
        models = (GeneralizedLandscape(functional, n_jobs=n) for n in (1, 2))
        one, two = best_times(*(partial(m.fit_transform, X) for m in models), repeats=4)
        yield f'`"{functional}"`', in_ms(one), in_ms(two), f"{one / two:.2f}"
