"""The case study's kinds of feature, each with six candidates. The first is untuned."""

from itertools import product
from typing import Any

import pandas as pd
from _rivals import Descriptors, PersistenceImages
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

from sklearn_loopforest import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
)

CENTRED: dict[str, Any] = {"scaling": "centered"}
# Harmonics; scales of patterns; the reach of Ripley's L; the reach of the distribution.
LIMITS = {
    "outlines": (12, 4, 32),
    "images": (3, 2, 1),
    "tissue": (150, 60, 25),
    "crystals": (9, 6, 12),
}
NAMES = {
    "plain": "plain landscapes",
    "persistence": "persistence images",
    "generalized": "generalized landscapes",
    "curves": "generalized curves",
    "statistics": "hole statistics",
    "union": "statistics and outline",
    "classical": "classical descriptors",
    "oriented": "statistics and outline, oriented",
    "signed": "classical, oriented",
    "channels": "channel curves",
    "porous": "channels and statistics",
}
COMMON = ["plain", "persistence", "generalized", "statistics", "classical"]
METHODS = {
    "outlines": [*COMMON, "union", "oriented", "signed"],
    "images": COMMON,
    "tissue": [*COMMON, "curves", "union"],
    "crystals": [*COMMON, "curves", "channels", "porous"],
}


def _from_column(column: str, role: str, step: Any) -> Any:
    def renamed(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(**{role: table[column]})

    return make_pipeline(FunctionTransformer(renamed), clone(step))


def candidates(method: str, kind: str) -> list[Any]:
    """Return transformers that take a task's table."""
    forests = ["forest", "dark"] if kind == "images" else ["forest"]
    if method in ("classical", "signed"):
        column = "descriptors" if method == "classical" else "oriented"
        options = product(LIMITS[kind], (True, False))
        return [_from_column(column, "descriptors", Descriptors(*o)) for o in options]
    if method == "persistence":
        return [
            make_union(
                *(_from_column(c, "forest", PersistenceImages(*o)) for c in forests)
            )
            for o in product((0.05, 0.02, 0.1), (1, 2))
        ]
    return [
        make_column_transformer(*product(steps, forests))
        for steps in _summaries(method, kind)
    ]


def _summaries(method: str, kind: str) -> list[list[Any]]:
    spacings = "linear", "quantile"
    if method in ("plain", "generalized"):
        functional = "constant" if method == "plain" else "auto"
        return [
            [GeneralizedLandscape(functional, n_layers=n, grid_spacing=s, **CENTRED)]
            for n, s in product((5, 2, 10), spacings)
        ]
    if method == "curves":
        return [
            [GeneralizedCurve(resolution=n, grid_spacing=s, **CENTRED)]
            for n, s in product((50, 25, 10), spacings)
        ]
    channels = [
        GeneralizedCurve(region="channels", resolution=n, signed=signed, **CENTRED)
        for n, signed in product((50, 25, 10), (False, True))
    ]
    functional = "oriented_shape" if method == "oriented" else "shape"
    pools = list(product((4, 1, 8), ((1, 3), (0, 1))))
    if kind == "images":  # the recipe for many holes
        functional, pools = "auto", sorted(pools)
    statistics = [
        HoleStatistics(functional, n_stages=n, powers=a, **CENTRED) for n, a in pools
    ]
    if method == "porous":
        return [[channels[0], step] for step in statistics]
    outline = [OutlineProfile(functional, **CENTRED)] * (method != "statistics")
    return (
        [[step] for step in channels]
        if method == "channels"
        else [[step, *outline] for step in statistics]
    )
