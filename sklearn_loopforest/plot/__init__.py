"""Pictures of features, bars, cycles and explanations.

Displays and the animation need matplotlib, and the interactive figure needs plotly.
"""

from ._animation import animate
from ._bars import BarcodeDisplay, ProfileDisplay, TreeDisplay
from ._canvas import bar_color
from ._cycles import CycleDisplay, ExplanationDisplay, ProgressionDisplay
from ._examples import ExamplesDisplay
from ._functionals import FunctionalDisplay
from ._importance import ImportanceDisplay
from ._interactive import interactive_figure
from ._landscapes import LandscapeDisplay
from ._means import CurveDisplay, MeanLandscapeDisplay, OutlineDisplay, StageDisplay
from ._search import SearchDisplay

__all__ = [
    "BarcodeDisplay",
    "CurveDisplay",
    "CycleDisplay",
    "ExamplesDisplay",
    "ExplanationDisplay",
    "FunctionalDisplay",
    "ImportanceDisplay",
    "LandscapeDisplay",
    "MeanLandscapeDisplay",
    "OutlineDisplay",
    "ProfileDisplay",
    "ProgressionDisplay",
    "SearchDisplay",
    "StageDisplay",
    "TreeDisplay",
    "animate",
    "bar_color",
    "interactive_figure",
]
