"""Filtrations: the rules that turn a sample into a growing complex."""

from .._utils import publish
from ._base import Checked, Filtration, Given, Scope, as_built_in, build_complexes
from ._cubical import Cubical, DerivedField
from ._delaunay import Alpha, DelaunayCech
from ._names import FiltrationLike, allows_nan, resolve_filtration
from ._own import LowerStar, Precomputed

__all__ = [
    "Alpha",
    "Cubical",
    "DelaunayCech",
    "DerivedField",
    "Filtration",
    "LowerStar",
    "Precomputed",
]
publish(__name__, Given)
