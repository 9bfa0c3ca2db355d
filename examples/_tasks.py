"""The case study's data sets, each as a table with a row per sample."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import _rivals
import numpy as np
import pandas as pd
from sklearn.datasets import load_digits

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.datasets import make_scenes
from sklearn_loopforest.filtrations import Alpha, Cubical
from sklearn_loopforest.preprocessing import (
    CloudPreprocessor,
    ImageContours,
    clouds_from_frame,
)

FILES = {
    "mpeg7": "mpeg7.csv.gz",
    "cells": "cells.csv.gz",
    "digits": None,
    "scenes": None,
    "textures": "textures.npz",
    "lung": "lung.csv.gz",
    "volume": "zeolites.npz",
    "energy": "zeolites_relaxed.npz",
}


class Task(NamedTuple):
    kind: str
    samples: list[Any]
    y: np.ndarray
    # What depends on one sample alone, and so may precede the folds.
    columns: dict[str, Callable[[Any], Any]]
    groups: np.ndarray | None = None

    def trimmed(self) -> "Task":
        """Keep about 45 samples, from three classes."""
        few = np.isin(self.y, np.unique(self.y)[:3]) | (self.kind == "crystals")
        rows = np.random.default_rng(0).permutation(np.flatnonzero(few))[:45]
        groups = None if self.groups is None else self.groups[rows]
        return self._replace(
            samples=[self.samples[k] for k in rows], y=self.y[rows], groups=groups
        )

    def table(self) -> pd.DataFrame:
        columns = {"size": lambda sample: 1.0, **self.columns}
        return pd.DataFrame(
            {name: list(map(f, self.samples)) for name, f in columns.items()}
        )


def load(name: str, folder: Path | None) -> Task:
    if name == "digits":
        digits, tracer = load_digits(), ImageContours(level=7, pad=2, zoom=3)
        return _outlines(digits.images, digits.target, tracer, _rivals.trace_digit)
    if name == "scenes":
        scenes = make_scenes(400, random_state=0)
        return _outlines(*scenes, CloudPreprocessor(), _rivals.trace_cloud)
    path = folder / FILES[name]
    if name in ("volume", "energy"):
        return _zeolites(np.load(path), {"volume": "accessible_volume"}.get(name, name))
    if name == "textures":
        return _textures(np.load(path))
    table = pd.read_csv(path)
    if name == "lung":
        return _lung(table)
    clouds = clouds_from_frame(table, by="sample", coordinates=["x", "y"])
    y = table.groupby("sample")["label"].first().to_numpy()
    if name == "cells":  # their sizes carry information
        return _outlines(clouds, y, CloudPreprocessor(resample=200), lambda x: [x])
    clouds = CloudPreprocessor(normalize=True).transform(clouds)[:, 0]
    return _outlines(clouds, y, CloudPreprocessor(), lambda x: [x])


def _outlines(samples: Any, y: Any, to_cloud: Any, trace: Callable[..., Any]) -> Task:
    columns = {
        "forest": lambda x: persistence_forest(to_cloud.transform([x])[0, 0]),
        "descriptors": lambda x: _rivals.of_outlines(trace(x)),
        "oriented": lambda x: _rivals.of_outlines(trace(x), oriented=True),
    }
    return Task("outlines", list(samples), y, columns)


def _textures(data: Any) -> Task:
    columns = {
        "forest": lambda image: persistence_forest(image, Cubical()),
        "dark": lambda image: persistence_forest(image, Cubical(superlevel=True)),
        "descriptors": _rivals.of_texture,
    }
    return Task(
        "images", list(data["images"]), data["label"], columns, data["scale"] % 3
    )


def _lung(table: pd.DataFrame) -> Task:
    window = np.ceil(table[["x", "y"]].max().to_numpy())
    immune = table[table["type"].str.startswith("CD")]
    clouds = clouds_from_frame(immune, ["patient", "sample", "type"], ["x", "y"])
    clouds = clouds[clouds.map(len) >= 50]
    patients, _, types = clouds.index.to_frame().to_numpy().T
    columns = {
        "forest": persistence_forest,
        "descriptors": lambda points: _rivals.of_cells(points, window),
    }
    return Task("tissue", list(clouds), types, columns, patients)


def _zeolites(data: Any, target: str) -> Task:
    cuts, known = data["n_atoms"].cumsum()[:-1], ~np.isnan(data[target])
    parts = np.split(data["fractional"], cuts), data["cell"], np.split(data["Z"], cuts)
    samples = [
        (fractions @ cell, cell, numbers == 8)
        for fractions, cell, numbers, kept in zip(*parts, known, strict=True)
        if kept
    ]
    columns = {
        "forest": lambda crystal: persistence_forest(crystal[:2], Alpha(periodic=True)),
        "size": lambda crystal: abs(np.linalg.det(crystal[1])),
        "descriptors": lambda crystal: _rivals.of_crystal(*crystal),
    }
    return Task("crystals", samples, data[target][known], columns)
