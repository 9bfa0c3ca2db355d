"""Functionals: what is measured on each cycle."""

from .._utils import publish
from ._base import Functional, _Combination
from ._boundary import BoundaryMoment, NormalMoment, Offset
from ._custom import CellSum, FacetSum, FromFunction
from ._excess import ExcessComponents, ExcessCurvature
from ._labels import unique_labels
from ._moments import Elongation, Moment, centroids_of
from ._names import (
    FunctionalLike,
    FunctionalsLike,
    listed,
    resolve_functional,
    resolve_functionals,
)
from ._set import FunctionalSet
from ._sizes import (
    BoundarySize,
    Circularity,
    Constant,
    EnclosedSize,
    IsoperimetricDeficit,
)
from ._surfaces import SurfaceMoment
from ._turning import Turning
from ._values import MeanValue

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
    "MeanValue",
    "Moment",
    "NormalMoment",
    "Offset",
    "SurfaceMoment",
    "Turning",
]
publish(__name__, _Combination)
