"""Print the tables of docs/performance.md.

    python benchmarks/run.py [TABLE ...]

Without arguments it prints them all. Every ratio compares runs that alternate in
one process, warm, on one core unless said, and takes the best of the repeats.
"""

import argparse
import json
import operator
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import gudhi
import numpy as np
from clouds import KINDS, make_clouds
from gudhi.representations import Landscape
from gudhi.sklearn import CechPersistence
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn_loopforest.filtrations._cloud import prepare
from sklearn_loopforest.filtrations._triangulate import general_cells, planar_cells
from threadpoolctl import threadpool_limits

from sklearn_loopforest import ForestTransformer, GeneralizedLandscape
from sklearn_loopforest.functionals import (
    BoundarySize,
    Elongation,
    EnclosedSize,
    ExcessComponents,
    ExcessCurvature,
    FacetSum,
    Moment,
)

Rows = Iterator[Sequence[object]]


def best_times(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    times = np.empty((repeats + 1, len(jobs)))
    for row in times:
        for k, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            row[k] = time.perf_counter() - start
    return times[1:].min(axis=0).tolist()  # the first round warms up


def plain_landscape(model: GeneralizedLandscape) -> Landscape:
    """Return gudhi's landscape with the grid and layers of a fitted model."""
    ends = [model.grid_[0], model.grid_[-1]]
    return Landscape(model.n_layers, model.resolution, sample_range=ends)


def baseline(X: list[np.ndarray], model: GeneralizedLandscape) -> Callable[[], Any]:
    degree = X[0].shape[1] - 1
    return partial(
        make_pipeline(CechPersistence(degree), plain_landscape(model)).fit_transform, X
    )


def triangulation(X: list[np.ndarray]) -> Callable[[], None]:
    sorted_clouds = [prepare(x, weighted=False).frame.vertices for x in X]

    def run() -> None:
        for vertices in sorted_clouds:
            if vertices.shape[1] == 2:
                planar_cells(vertices)
            else:
                general_cells(vertices, None)

    return run


def speed() -> Rows:
    yield "job", "cloud", "gudhi, ms", "ours, ms", "ratio", "target", "triangulation"
    for dimension, n_points, n_samples, functional, target in [
        (2, 200, 200, "boundary_size", 4),
        (2, 1_000, 50, "boundary_size", 4),
        (2, 100_000, 1, "boundary_size", 8),
        (3, 1_000, 10, "boundary_size", 2),
        (3, 20_000, 1, "boundary_size", 2.7),
        (2, 1_000, 50, "auto", 2),
    ]:
        for kind in KINDS:
            X = make_clouds(kind, n_samples, n_points, dimension)
            model = GeneralizedLandscape(functional).fit(X)
            theirs, ours, floor = best_times(
                baseline(X, model),
                partial(model.fit_transform, X),
                triangulation(X),
                repeats=20 if n_points <= 1_000 else 5,
            )
            yield (
                f"{dimension}D, {n_points:,} points"
                + ", auto" * (functional == "auto"),
                kind,
                f"{1e3 * theirs / n_samples:.4g}",
                f"{1e3 * ours / n_samples:.3g}",
                f"{theirs / ours:.1f}",
                target,
                f"{floor / ours:.0%}",
            )


def images() -> Rows:
    from scipy.ndimage import gaussian_filter

    def theirs(image: np.ndarray, landscape: Landscape) -> None:
        cubes = gudhi.CubicalComplex(top_dimensional_cells=image)
        cubes.compute_persistence()
        landscape.fit_transform(
            [cubes.persistence_intervals_in_dimension(image.ndim - 1)]
        )

    yield "image", "values", "gudhi, ms", "ours, ms", "ratio", "target"
    for shape in [(512, 512), (64, 64, 64)]:
        noise = np.random.default_rng(0).random(shape)
        smooth = gaussian_filter(noise, 2)
        levels = (255 * (smooth - smooth.min()) / np.ptp(smooth)).astype(np.uint8)
        for name, image in [("white noise", noise), ("smooth, 8-bit", levels)]:
            model = GeneralizedLandscape("enclosed_size", filtration="cubical").fit(
                [image]
            )
            slow, fast = best_times(
                partial(theirs, image, plain_landscape(model)),
                partial(model.fit_transform, [image]),
                repeats=3,
            )
            size = "×".join(map(str, shape))
            yield (
                size,
                name,
                f"{1e3 * slow:.0f}",
                f"{1e3 * fast:.0f}",
                f"{slow / fast:.1f}",
                1,
            )


def in_two_threads(*jobs: Callable[[], object]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(operator.call, jobs))


def parallel() -> Rows:
    """The last column shows what the machine gives to work that shares nothing."""
    yield "job", "cloud", "one core, s", "n_jobs=2, s", "ratio", "target", "ceiling"
    for dimension in (2, 3):
        for kind in KINDS:
            X = make_clouds(kind, 500, 1_000, dimension)
            models = [GeneralizedLandscape("boundary_size", n_jobs=n) for n in (1, 2)]
            half = triangulation(X[: 250 if dimension == 2 else 50])
            one, two, alone, together = best_times(
                *[partial(model.fit_transform, X) for model in models],
                half,
                partial(in_two_threads, half, half),
                repeats=15 if dimension == 2 else 2,
            )
            ratios = f"{one / two:.2f}", 1.7, f"{2 * alone / together:.2f}"
            yield f"{dimension}D", kind, f"{one:.2f}", f"{two:.2f}", *ratios


def search() -> Rows:
    yield (
        "100 clouds of 1,000 points",
        "cloud",
        "90 gudhi passes, s",
        "search, s",
        "ratio",
        "target",
    )
    candidates = {
        "generalizedlandscape__functional": [
            "constant",
            "boundary_size",
            "enclosed_size",
            "isoperimetric_deficit",
            "circularity",
            "elongation",
        ],
        "generalizedlandscape__n_layers": [1, 3, 5],
    }
    pipeline = make_pipeline(GeneralizedLandscape(), GaussianNB())
    for dimension in (2, 3):
        for kind in KINDS:
            X = make_clouds(kind, 100, 1_000, dimension)
            forests, y = ForestTransformer().transform(X), np.arange(len(X)) % 2
            one_pass, ours = best_times(
                baseline(X, GeneralizedLandscape().fit(forests)),
                partial(
                    GridSearchCV(pipeline, candidates, cv=5, refit=False).fit,
                    forests,
                    y,
                ),
                repeats=2 if dimension == 2 else 1,
            )
            theirs = 90 * one_pass
            yield (
                f"{dimension}D",
                kind,
                f"{theirs:.0f}",
                f"{ours:.2f}",
                f"{theirs / ours:.0f}",
                15,
            )


def child(*arguments: object, **environment: str) -> str:
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | environment,
        check=True,
        stdout=subprocess.PIPE,
        text=True,
    ).stdout


def scale() -> Rows:
    script = Path(__file__).with_name("one_cloud.py")
    yield "points", "cloud", "s", "MB", "time ratio (14)", "memory ratio (11)"
    for dimension, n_points in [(2, 100_000), (3, 20_000)]:
        for kind in KINDS:
            small, large = (
                json.loads(child(script, kind, n, dimension))
                for n in (n_points, 10 * n_points)
            )
            yield (
                f"{dimension}D, {n_points:,} to {10 * n_points:,}",
                kind,
                f"{small['seconds']:.2f} to {large['seconds']:.2f}",
                f"{small['megabytes']:.0f} to {large['megabytes']:.0f}",
                f"{large['seconds'] / small['seconds']:.1f}",
                f"{large['megabytes'] / small['megabytes']:.1f}",
            )


def compile_afresh(code: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        child("-c", code, NUMBA_CACHE_DIR=cache)


def startup() -> Rows:
    """Time a process from its start to its result, without its shutdown."""
    yield "job", "compiling, s (20)", "later, s (2.5)", "imports of dependencies, s"
    for dimension in (2, 3):
        for functional in ("boundary_size", "auto"):
            code = (
                "import os, numpy, sklearn_loopforest as package\n"
                f"cloud = numpy.random.default_rng(0).random((1000, {dimension}))\n"
                f"package.GeneralizedLandscape({functional!r}).fit_transform([cloud])\n"
                "os._exit(0)"
            )
            (first,) = best_times(partial(compile_afresh, code), repeats=2)
            later, floor = best_times(
                partial(child, "-c", code),
                partial(child, "-c", "import os, numba, sklearn.base; os._exit(0)"),
                repeats=7,
            )
            times = f"{first:.1f}", f"{later:.2f}", f"{floor:.2f}"
            yield f"{dimension}D, {functional}", *times


def functionals() -> Rows:
    def rise(edges: np.ndarray) -> np.ndarray:
        return np.abs(edges[:, 1, 1] - edges[:, 0, 1])

    yield "functional", "10,000 points, ms", "100,000 points, ms", "ratio"
    rings = [make_clouds("sphere", 1, n, 2)[0] for n in (10_000, 100_000)]
    forests = ForestTransformer().transform(rings)[:, 0]
    for functional in [
        BoundarySize(),
        EnclosedSize(),
        BoundarySize() ** 2 / EnclosedSize(),
        Elongation(),
        Moment(4),
        ExcessCurvature(),
        ExcessComponents(),
        FacetSum(rise),
    ]:
        model = GeneralizedLandscape(functional).fit(forests)
        small, large = best_times(*[partial(model.transform, [f]) for f in forests])
        name = "FacetSum" if isinstance(functional, FacetSum) else repr(functional)
        yield (
            f"`{name}`",
            f"{1e3 * small:.1f}",
            f"{1e3 * large:.0f}",
            f"{large / small:.0f}",
        )


def main() -> None:
    makers = speed, images, functionals, parallel, search, scale, startup
    tables = {make.__name__: make for make in makers}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"unknown tables {sorted(unknown)}; choose from {list(tables)}")
    with threadpool_limits(1):
        for name in names:
            print(f"\n## {name}\n")
            for k, row in enumerate(tables[name]()):
                print("| " + " | ".join(map(str, row)) + " |", flush=True)
                if k == 0:
                    print("|" + "---|" * len(row))


if __name__ == "__main__":
    main()
