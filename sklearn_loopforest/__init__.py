"""The shape of holes as scikit-learn features."""

from ._core import __version__
from ._cycles import Cycle
from ._forest import Bar, ForestTransformer, PersistenceForest, persistence_forest
from ._utils import publish
from .summaries import (
    Explanation,
    ForestUnion,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    Summary,
)

__all__ = [
    "Bar",
    "Cycle",
    "Explanation",
    "ForestTransformer",
    "ForestUnion",
    "GeneralizedCurve",
    "GeneralizedLandscape",
    "HoleStatistics",
    "OutlineProfile",
    "PersistenceForest",
    "Summary",
    "persistence_forest",
]
publish(__name__)
