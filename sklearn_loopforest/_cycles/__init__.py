"""Cycles of holes, of the outline and of channels, built only when somebody asks."""

from ._cycle import Cycle
from ._geometry import Channels, Geometry, HoleGeometry, Outlines
