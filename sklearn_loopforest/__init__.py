"""The shape of holes as scikit-learn features."""

from ._cycles import Cycle
from ._estimators import (
    Explanation,
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from ._forest import Bar, PersistenceForest
from ._utils import publish

__version__ = "0.2.0"

__all__ = [
    "Bar",
    "Cycle",
    "Explanation",
    "ForestTransformer",
    "GeneralizedCurve",
    "GeneralizedLandscape",
    "HoleStatistics",
    "OutlineProfile",
    "PersistenceForest",
    "persistence_forest",
]
publish(__name__)
