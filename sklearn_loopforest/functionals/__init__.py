"""Functionals: what is measured on each cycle."""

from .._utils._pickling import publish
from ._base import Functional
from ._base import _Combination as _Combination  # format 1 names it here
from ._boundary import BoundaryMoment, NormalMoment, Offset
from ._custom import CellSum, FacetSum, FromFunction
from ._excess import ExcessComponents, ExcessCurvature
from ._moments import Elongation, Moment
from ._sizes import (
    BoundarySize,
    Circularity,
    Constant,
    EnclosedSize,
    IsoperimetricDeficit,
)

__all__ = [
    "BoundaryMoment",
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
    "NormalMoment",
    "Offset",
]
publish(__name__, _Combination)
