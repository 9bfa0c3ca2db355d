"""Functionals: what is measured on each cycle."""

from .._utils import publish
from ._base import (
    Functional,
    _Combination,
    is_formula,
    terms_of,
    traits_of,
    uses_signed_cycles,
)
from ._bending import ExcessComponents, ExcessCurvature, Turning
from ._boundary import AxisMoment, BoundaryMoment, NormalMoment, Offset, SurfaceMoment
from ._custom import CellSum, FacetSum, FromFunction
from ._interior import Elongation, MeanValue, Moment
from ._labels import unique_labels
from ._names import (
    FunctionalLike,
    FunctionalsLike,
    listed,
    resolve_functional,
    resolve_functionals,
)
from ._plan import FunctionalSet
from ._sizes import (
    BoundarySize,
    Circularity,
    Constant,
    EnclosedSize,
    IsoperimetricDeficit,
)
from ._words import describe_functional

__all__ = [
    "AxisMoment",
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
    "MeanValue",
    "Moment",
    "NormalMoment",
    "Offset",
    "SurfaceMoment",
    "Turning",
]
publish(__name__, _Combination)
