"""Filtrations: the rules that turn a sample into a growing complex."""

from .._utils._pickling import publish
from ._base import Filtration, Given
from ._cubical import Cubical
from ._delaunay import Alpha, DelaunayCech
from ._own import LowerStar, Precomputed

__all__ = ["Alpha", "Cubical", "DelaunayCech", "Filtration", "LowerStar", "Precomputed"]
publish(__name__, Given)
