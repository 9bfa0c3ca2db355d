"""The case study's data sets, each with what a user would type for it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import _classical
import numpy as np
import pandas as pd
from skimage.measure import find_contours
from sklearn.datasets import load_digits
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sklearn_loopforest import GeneralizedCurve, recipes
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.preprocessing import (
    BoundaryPoints,
    CloudPreprocessor,
    ImageContours,
    clouds_from_frame,
)

FILES = {
    "mpeg7": "mpeg7.csv.gz",
    "cells": "cells.csv.gz",
    "digits": None,
    "leaves": "leaves.npz",
    "nuclei": "nuclei.npz",
    "fashion": "fashion.npz",
    "neu": "neu.npz",
    "solar": "elpv.npz",
    "textures": "textures.npz",
    "objects": "princeton.npz",
    "neurons": "neurons.npz",
    "lung": "lung.csv.gz",
    "volume": "zeolites.npz",
    "energy": "zeolites_relaxed.npz",
}


class Task(NamedTuple):
    samples: Any
    y: np.ndarray
    groups: np.ndarray | None
    recipe: Any  # It takes the samples.
    describe: Callable[[Any], _classical.Blocks]
    # A landscape takes the samples after this step, which looks at one at a time.
    prepare: Any = None
    filtration: Any = "alpha"

    def trimmed(self) -> "Task":
        """Keep about 45 samples, from three classes."""
        few = np.isin(self.y, np.unique(self.y)[:3]) | (self.y.dtype.kind == "f")
        rows = np.random.default_rng(0).permutation(np.flatnonzero(few))[:45]
        samples = [self.samples[k] for k in rows]
        return self._replace(samples=samples, y=self.y[rows], groups=None)


def load(name: str, folder: Path | None, upright: bool = False) -> Task:
    if name == "digits":
        return _digits()
    path = folder / FILES[name]
    if name == "lung":
        return _lung(pd.read_csv(path))
    if name in ("mpeg7", "cells"):
        table = pd.read_csv(path)
        outlines = list(clouds_from_frame(table, by="sample"))
        y = table.groupby("sample")["label"].first().to_numpy()
        return _outlines(outlines, y, None, normalize=name == "mpeg7")
    data = dict(np.load(path))
    if name in ("volume", "energy"):
        return _zeolites(data, data.get("accessible_volume", data.get("energy")))
    y, groups = data["label"], data.get("group")
    if name == "leaves":
        return _outlines(data["outlines"], y, groups, normalize=True)
    if name == "nuclei":
        return _outlines(data["masks"], y, groups, normalize=True)
    if "points" in data:
        clouds = data["points"] * data["step"][:, None, None]
        normalize = name == "objects"
        recipe = recipes.surface_features(
            oriented=upright, normalize=normalize, resample=False
        )
        describe = partial(_classical.of_cloud, with_size=not normalize)
        return Task(clouds, y, None, recipe, describe)
    recipe = recipes.image_features(oriented=name != "textures")
    describe = partial(_classical.of_image, with_hog=name == "fashion")
    return Task(
        data["images"], y, data.get("scale", groups), recipe, describe, None, "cubical"
    )


def _outlines(samples: Any, y: np.ndarray, groups: Any, normalize: bool) -> Task:
    def describe(sample: np.ndarray) -> _classical.Blocks:
        rings = (
            find_contours(np.pad(sample, 1), 0.5) if sample.dtype == bool else [sample]
        )
        return _classical.of_outlines(rings, with_size=not normalize)

    if samples[0].dtype == bool:
        prepare = BoundaryPoints(normalize=True)
    else:  # The cells' outlines follow their pixels, and differ in their numbers.
        prepare = CloudPreprocessor(
            normalize=normalize, resample=None if normalize else 200
        )
    recipe = recipes.outline_features(normalize=normalize)
    return Task(samples, y, groups, recipe, describe, prepare)


def _digits() -> Task:
    def describe(image: np.ndarray) -> _classical.Blocks:
        return _classical.of_outlines(_classical.trace_digit(image), with_size=True)

    digits, tracer = load_digits(), ImageContours(level=7, pad=2, zoom=3)
    recipe = recipes.outline_features(resample=False)
    recipe.steps.insert(0, ("points", tracer))
    return Task(digits.images, digits.target, None, recipe, describe, tracer)


def _lung(table: pd.DataFrame) -> Task:
    window = np.ceil(table[["x", "y"]].max().to_numpy())
    immune = table[table["type"].str.startswith("CD")]
    clouds = clouds_from_frame(immune, ["patient", "sample", "type"])
    clouds = clouds[clouds.map(len) >= 50]
    patients, _, types = clouds.index.to_frame().to_numpy().T
    recipe = recipes.outline_features(resample=False)
    describe = partial(_classical.of_cells, window=window)
    return Task(list(clouds), types, patients, recipe, describe)


def _zeolites(data: dict[str, np.ndarray], target: np.ndarray) -> Task:
    cuts, known = data["n_atoms"].cumsum()[:-1], ~np.isnan(target)
    parts = np.split(data["fractional"], cuts), data["cell"], np.split(data["Z"], cuts)
    samples = [
        (fractions @ cell, cell, numbers == 8)
        for fractions, cell, numbers, kept in zip(*parts, known, strict=True)
        if kept
    ]
    periodic = Alpha(periodic=True)
    prepare = FunctionTransformer(lambda X: [sample[:2] for sample in X])
    channels = GeneralizedCurve(region="channels", filtration=periodic)
    recipe = make_pipeline(prepare, channels)
    return Task(
        samples,
        target[known],
        None,
        recipe,
        lambda sample: _classical.of_crystal(*sample),
        prepare,
        periodic,
    )
