"""From the measures of a sample's cycles to its row of features."""

from ._base import Summary
from ._curve import ChannelCurve, HoleCurve
from ._landscape import Landscape
from ._outline import Outline
from ._profiles import measure_profiles
from ._statistics import BAR_QUANTITIES, Statistics
