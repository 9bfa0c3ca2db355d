"""From the measures of a sample's cycles to its row of features."""

from ._base import Omissions, Summary
from ._curve import ChannelCurve, HoleCurve
from ._landscape import Landscape
from ._outline import Outline
from ._profiles import Profiles, measure_profiles
from ._statistics import Statistics

__all__ = [
    "ChannelCurve",
    "HoleCurve",
    "Landscape",
    "Omissions",
    "Outline",
    "Profiles",
    "Statistics",
    "Summary",
    "measure_profiles",
]
