"""The tables that set two jobs against each other in one process."""

import operator
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import joblib
import numpy as np
from gudhi.representations import Landscape
from gudhi.sklearn import CechPersistence, CubicalPersistence
from samples import KINDS, make_clouds, make_images, make_lattice
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline, make_union
from sklearn.svm import SVC

from sklearn_loopforest import (
    ForestTransformer,
    ForestUnion,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
)
from sklearn_loopforest import functionals as fu
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.inspection import hole_importance

Rows = Iterator[Sequence[object]]
Samples = list[np.ndarray]


def best_times(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    times = np.empty((repeats + 1, len(jobs)))
    for row in times:
        for k, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            row[k] = time.perf_counter() - start
    return times[1:].min(axis=0).tolist()  # the first round warms up


def in_ms(seconds: float) -> str:
    return f"{1e3 * seconds:,.0f}" if seconds >= 0.1 else f"{1e3 * seconds:#.3g}"


def baseline(X: Any, images: bool = False) -> Callable[[], Any]:
    """Return gudhi's quickest way to ordinary landscapes, on our grid and layers."""
    ours = GeneralizedLandscape("constant", filtration="cubical" if images else None)
    landscape = Landscape(5, 50, sample_range=list(ours.fit(X).grid_[[0, -1]]))
    if images:
        persistence = CubicalPersistence(X[0].ndim - 1)
    else:
        persistence = CechPersistence(X[0].shape[1] - 1)
    return partial(make_pipeline(persistence, landscape).fit_transform, X)


def statistics_and_outline() -> ForestUnion:
    return ForestUnion([("holes", HoleStatistics()), ("outline", OutlineProfile())])


def speed() -> Rows:
    yield (
        "job",
        "gudhi, ms",
        "ours, ms",
        *(f"ratio: {k}" for k in KINDS),
    )
    models = {
        "": GeneralizedLandscape("boundary_size"),
        ', `"auto"`': GeneralizedLandscape("auto"),
        ", union": statistics_and_outline(),
    }
    for dimension, n_points, name in [
        *[(2, n, "") for n in (200, 1_000, 100_000)],
        *[(3, n, "") for n in (200, 1_000, 20_000)],
        *[(dimension, 1_000, ', `"auto"`') for dimension in (2, 3)],
        (2, 1_000, ", union"),
    ]:
        n_samples = max(1, {2: 40_000, 3: 10_000}[dimension] // n_points)
        times = [
            best_times(
                baseline(X),
                partial(models[name].fit_transform, X),
                repeats=10 if n_samples > 1 else 4,
            )
            for X in (make_clouds(k, n_samples, n_points, dimension) for k in KINDS)
        ]
        theirs, ours = np.array(times).T / n_samples
        yield (
            f"{dimension}D, {n_points:,} points{name}",
            *map(in_ms, (theirs[0], ours[0])),
            *(f"{ratio:.1f}" for ratio in theirs / ours),
        )


def images() -> Rows:
    yield "images", "gudhi, ms", "ours, ms", "ratio", '`"auto"` over ours'
    for kind, side, dimension in [
        *[(kind, 512, 2) for kind in ("camera", "gravel", "noise", "smooth")],
        ("smooth", 64, 3),
    ]:
        X = make_images(kind, 1, side, dimension)
        theirs, ours, auto = best_times(
            baseline(X, images=True),
            *[
                partial(GeneralizedLandscape(f, filtration="cubical").fit_transform, X)
                for f in ("enclosed_size", "auto")
            ],
            repeats=20 if dimension == 2 else 4,
        )
        yield (
            f"{side}{'²³'[dimension - 2]}, {kind}",
            *map(in_ms, (theirs, ours)),
            f"{theirs / ours:.3g}",
            f"{auto / ours:.1f}",
        )


def crystals() -> Rows:
    yield "job", "uniform points without a box, ms", "the job, ms", "ratio"
    plain = GeneralizedLandscape("boundary_size")
    boxed = GeneralizedLandscape("boundary_size", filtration=Alpha(periodic=True))
    for dimension, n_points in [(2, 1_000), (2, 100_000), (3, 1_000), (3, 100_000)]:
        X = make_clouds("cube", max(1, 10_000 // n_points), n_points, dimension)
        free, periodic = best_times(
            partial(plain.fit_transform, X),
            partial(boxed.fit_transform, [(x, np.eye(dimension)) for x in X]),
        )
        times = in_ms(free / len(X)), in_ms(periodic / len(X))
        yield f"{dimension}D, {n_points:,} in a box", *times, f"{periodic / free:.2f}"
    for side in 10, 30:
        free, lattice = best_times(
            partial(plain.fit_transform, make_clouds("cube", 1, side**3, 3)),
            partial(plain.fit_transform, [make_lattice(side)]),
        )
        name = f"3D, {side**3:,} on a rotated lattice"
        yield name, in_ms(free), in_ms(lattice), f"{lattice / free:.2f}"


def functionals() -> Rows:
    def rise(edges: np.ndarray) -> np.ndarray:
        return np.abs(edges[:, 1, 1] - edges[:, 0, 1])

    yield "job", "10,000 points, ms", "100,000 points, ms", "ratio"
    rings = [make_clouds("sphere", 1, n, 2)[0] for n in (10_000, 100_000)]
    forests = ForestTransformer().transform(rings)[:, 0]
    jobs = {
        "`FacetSum`" if isinstance(f, fu.FacetSum) else f"`{f!r}`": (
            GeneralizedLandscape(f).fit(forests),
            forests,
        )
        for f in [
            fu.BoundarySize(),
            fu.EnclosedSize(),
            fu.Elongation(),
            fu.Moment(4),
            fu.ExcessCurvature(),
            fu.BoundaryMoment(1, 0, 2),
            fu.FacetSum(rise),
        ]
    }
    for cls in HoleStatistics, OutlineProfile:
        jobs[f"`{cls.__name__}()`, from the points"] = cls().fit(rings), rings
    for name, (model, X) in jobs.items():
        small, large = best_times(
            *[partial(model.transform, [x]) for x in X], repeats=9
        )
        yield name, in_ms(small), in_ms(large), f"{large / small:.1f}"


def in_two_threads(*jobs: Callable[[], object]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(operator.call, jobs))


def in_processes(model: GeneralizedLandscape, X: Samples) -> None:
    with joblib.parallel_config(backend="loky"):
        model.fit_transform(X)


def parallel() -> Rows:
    yield "job", "one core, s", "n_jobs=2, s", "ratio", "in processes", "ceiling"
    for dimension, n_points, n_samples in [
        (2, 1_000, 1_000),
        (2, 10_000, 100),
        (3, 1_000, 300),
    ]:
        X = make_clouds("cube", n_samples, n_points, dimension)
        models = [GeneralizedLandscape("boundary_size", n_jobs=n) for n in (1, 2)]
        half = partial(ForestTransformer().transform, make_clouds("cube", 2, 20_000, 3))
        one, two, apart, alone, together = best_times(
            *[partial(model.fit_transform, X) for model in models],
            partial(in_processes, models[1], X),
            half,
            partial(in_two_threads, half, half),
            repeats=8,
        )
        name = f"{dimension}D, {n_samples:,} clouds of {n_points:,}"
        yield (
            name,
            *(
                f"{x:.2f}"
                for x in (one, two, one / two, one / apart, 2 * alone / together)
            ),
        )


def search() -> Rows:
    yield "100 clouds of 1,000 points", "90 gudhi passes, s", "search, s", "ratio"
    sizes = ["constant", "boundary_size", "enclosed_size"]
    shapes = ["isoperimetric_deficit", "circularity", "elongation"]
    candidates = {
        "generalizedlandscape__functional": sizes + shapes,
        "generalizedlandscape__n_layers": [1, 3, 5],
    }
    pipeline = make_pipeline(GeneralizedLandscape(), GaussianNB())
    for dimension in (2, 3):
        X = make_clouds("cube", 100, 1_000, dimension)
        forests, y = ForestTransformer().transform(X), np.arange(len(X)) % 2
        grid = GridSearchCV(pipeline, candidates, cv=5, refit=False)
        once, ours = best_times(baseline(X), partial(grid.fit, forests, y), repeats=2)
        yield (
            f"{dimension}D",
            f"{90 * once:.0f}",
            f"{ours:.2f}",
            f"{90 * once / ours:.0f}",
        )


def importance() -> Rows:
    yield "10,000 points in 2D", "bars that count", "in all, s", "of that in the SVM, s"
    X, y = make_clouds("cube", 20, 10_000, 2), np.arange(20) % 2
    steps = GeneralizedLandscape(), HoleStatistics(), OutlineProfile()
    for name, step in [
        ("landscapes", steps[0]),
        ("statistics", steps[1]),
        ("both, and the outline", make_union(*steps)),
    ]:
        model = make_pipeline(step, SVC()).fit(X, y)
        count = np.count_nonzero(hole_importance(model, X[0])["importance"])
        rows = step.transform(X[:1]).repeat(count, axis=0)
        times = best_times(
            partial(hole_importance, model, X[0]),
            partial(model[-1].decision_function, rows),
            repeats=2,
        )
        yield name, f"{count:,}", *(f"{seconds:.2f}" for seconds in times)
