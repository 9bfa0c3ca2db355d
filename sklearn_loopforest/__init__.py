"""The shape of holes as scikit-learn features."""

from ._cycles import Cycle
from ._estimators import Explanation, ForestTransformer, GeneralizedLandscape
from ._forest import Bar, PersistenceForest
from ._samples import persistence_forest

__version__ = "0.1.0"

__all__ = [
    "Bar",
    "Cycle",
    "Explanation",
    "ForestTransformer",
    "GeneralizedLandscape",
    "PersistenceForest",
    "persistence_forest",
]
