"""Displays of landscapes, bars, cycles and explanations. Drawing needs matplotlib."""

from ._bars import BarcodeDisplay, ProfileDisplay, TreeDisplay
from ._canvas import bar_color
from ._cycles import CycleDisplay, ExplanationDisplay, ProgressionDisplay
from ._landscapes import LandscapeDisplay, MeanLandscapeDisplay

__all__ = [
    "BarcodeDisplay",
    "CycleDisplay",
    "ExplanationDisplay",
    "LandscapeDisplay",
    "MeanLandscapeDisplay",
    "ProfileDisplay",
    "ProgressionDisplay",
    "TreeDisplay",
    "bar_color",
]
