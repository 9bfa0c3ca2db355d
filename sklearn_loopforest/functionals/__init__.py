"""Functionals: what is measured on each cycle."""

from ._base import Functional
from ._base import _Combination as _Combination  # pickles of formulas name it here
from ._custom import CellSum, FacetSum, FromFunction
from ._moments import Elongation, Moment
from ._rim import ExcessComponents, ExcessCurvature
from ._sizes import (
    BoundarySize,
    Circularity,
    Constant,
    EnclosedSize,
    IsoperimetricDeficit,
)

__all__ = [
    "BoundarySize",
    "CellSum",
    "Circularity",
    "Constant",
    "Elongation",
    "EnclosedSize",
    "ExcessComponents",
    "ExcessCurvature",
    "FacetSum",
    "FromFunction",
    "Functional",
    "IsoperimetricDeficit",
    "Moment",
]
