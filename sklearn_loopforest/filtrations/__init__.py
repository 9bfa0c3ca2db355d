"""Filtrations: the rules that turn a sample into a growing complex."""

from ._base import Filtration
from ._cubical import Cubical
from ._delaunay import Alpha, DelaunayCech
from ._own import LowerStar, Precomputed

__all__ = ["Alpha", "Cubical", "DelaunayCech", "Filtration", "LowerStar", "Precomputed"]
