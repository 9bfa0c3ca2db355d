"""Functionals: what is measured on each cycle."""

from .._utils import publish
from ._base import (
    Functional,
    FunctionalSet,
    _Combination,
    is_formula,
    terms_of,
    traits_of,
    uses_signed_cycles,
)
from ._boundary import AxisMoment, BoundaryMoment, NormalMoment, Offset, SurfaceMoment
from ._custom import CellSum, FacetSum, FromFunction
from ._measures import (
    BoundarySize,
    Circularity,
    Constant,
    Elongation,
    EnclosedSize,
    ExcessComponents,
    ExcessCurvature,
    IsoperimetricDeficit,
    MeanValue,
    Moment,
    Turning,
)
from ._names import (
    FunctionalLike,
    FunctionalsLike,
    listed,
    resolve_functional,
    resolve_functionals,
    unique_labels,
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
