"""The transformers that turn each sample into one row of features."""

from ._base import Summary
from ._curves import GeneralizedCurve
from ._explain import Explanation
from ._landscapes import GeneralizedLandscape
from ._outlines import OutlineProfile
from ._scaling import Scaling
from ._statistics import HoleStatistics
from ._union import ForestUnion
from ._words import describe_blocks, describe_columns_of
