"""The scikit-learn transformers."""

from ._base import SummaryTransformer
from ._curves import GeneralizedCurve
from ._explain import Explanation
from ._forests import ForestTransformer
from ._landscapes import GeneralizedLandscape
from ._outlines import OutlineProfile
from ._samples import SampleWarnings, persistence_forest
from ._scaling import balance
from ._stateless import SampleTransformer, column_of
from ._statistics import HoleStatistics
