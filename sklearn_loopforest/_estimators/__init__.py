"""The scikit-learn transformers."""

from ._explain import Explanation
from ._forests import ForestTransformer
from ._landscapes import GeneralizedLandscape

__all__ = ["Explanation", "ForestTransformer", "GeneralizedLandscape"]
