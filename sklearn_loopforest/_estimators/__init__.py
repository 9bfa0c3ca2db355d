"""The scikit-learn transformers."""

from ._base import SummaryTransformer
from ._curves import GeneralizedCurve
from ._explain import Explanation
from ._forests import ForestTransformer
from ._landscapes import GeneralizedLandscape
from ._outlines import OutlineProfile
from ._samples import persistence_forest
from ._statistics import HoleStatistics

__all__ = [
    "Explanation",
    "ForestTransformer",
    "GeneralizedCurve",
    "GeneralizedLandscape",
    "HoleStatistics",
    "OutlineProfile",
    "SummaryTransformer",
    "persistence_forest",
]
