"""The cycles of a forest's holes, built only when somebody asks."""

from ._cycle import Cycle
from ._geometry import Geometry, interiors, shared

__all__ = ["Cycle", "Geometry", "interiors", "shared"]
