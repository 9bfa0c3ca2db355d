"""Turn the `filtration` argument into an object."""

from copy import deepcopy
from typing import Literal, TypeAlias

from ._base import Filtration
from ._cubical import Cubical
from ._delaunay import Alpha, DelaunayCech

FiltrationLike: TypeAlias = (
    Literal["alpha", "delaunay-cech", "cubical"] | Filtration | None
)
_NAMED: dict[str, type[Alpha | DelaunayCech | Cubical]] = {
    "alpha": Alpha,
    "delaunay-cech": DelaunayCech,
    "cubical": Cubical,
}


def resolve_filtration(filtration: FiltrationLike) -> Filtration:
    """Return a checked copy, which later changes to the argument cannot reach."""
    if filtration is None:
        return Alpha()
    if isinstance(filtration, str) and filtration in _NAMED:
        return _NAMED[filtration]()
    if not isinstance(filtration, Filtration):
        raise ValueError(
            f"filtration must be None, one of {', '.join(map(repr, _NAMED))}, or a "
            f"Filtration object such as Alpha(). Got {filtration!r} instead."
        )
    filtration._lf_check_params()
    return deepcopy(filtration)


def allows_nan(filtration: FiltrationLike) -> bool:
    return isinstance(filtration, Cubical) and filtration.missing != "error"
