"""Turn the `functional` argument into objects, and those into names."""

from collections.abc import Sequence
from typing import Any

from ._base import Functional
from ._custom import FromFunction
from ._moments import Elongation, Moment
from ._rim import ExcessComponents, ExcessCurvature
from ._sizes import (
    BoundarySize,
    Circularity,
    Constant,
    EnclosedSize,
    IsoperimetricDeficit,
)

_NAMED: dict[str, type[Functional]] = {
    "constant": Constant,
    "boundary_size": BoundarySize,
    "enclosed_size": EnclosedSize,
    "isoperimetric_deficit": IsoperimetricDeficit,
    "circularity": Circularity,
    "excess_components": ExcessComponents,
    "excess_curvature": ExcessCurvature,
    "elongation": Elongation,
}
# An everyday name, the dimension in which it holds, and what it stands for.
_EVERYDAY = {
    "length": (2, "boundary_size"),
    "area": (2, "enclosed_size"),
    "surface_area": (3, "boundary_size"),
    "volume": (3, "enclosed_size"),
}


def resolve_functionals(spec: Any, dimension: int | None) -> list[Functional]:
    """Return checked objects. Without a dimension, check all that needs none."""
    items = spec if isinstance(spec, list | tuple) else [spec]
    if not items:
        raise ValueError(
            'functional is an empty list. Name at least one, or use "auto".'
        )
    functionals = []
    for item in items:
        if isinstance(item, str) and item == "auto":
            functionals += _auto(dimension)
        else:
            functionals.append(resolve_functional(item, dimension))
    return functionals


def resolve_functional(item: Any, dimension: int | None) -> Functional:
    """Return one checked object."""
    if isinstance(item, type) and issubclass(item, Functional):
        raise ValueError(f"functional needs an instance: write {item.__name__}().")
    if isinstance(item, Functional):
        functional = item
    elif isinstance(item, str) and item in _NAMED:
        functional = _NAMED[item]()
    elif isinstance(item, str) and item in _EVERYDAY:
        _check_everyday(item, dimension)
        functional = _NAMED[_EVERYDAY[item][1]]()
    elif callable(item):
        functional = FromFunction(item)
    else:
        raise ValueError(
            f"{item!r} is not a functional. Valid choices are "
            f"{', '.join(map(repr, [*_NAMED, *_EVERYDAY]))}, a Functional such as "
            "Moment(3), or a callable(cycle). Where several are allowed, so are a list "
            "of these and 'auto'."
        )
    functional._check(dimension)
    return functional


def unique_labels(
    functionals: Sequence[Functional], taken: Sequence[str] = ()
) -> list[str]:
    """Name each functional, numbering those whose name is already in use."""
    labels = list(taken)
    for functional in functionals:
        label = stem = functional._label()
        copy = 1
        while label in labels:
            copy += 1
            label = f"{stem}_{copy}"
        labels.append(label)
    return labels[len(taken) :]


def _auto(dimension: int | None) -> list[Functional]:
    anywhere: list[Functional] = [
        BoundarySize(),
        EnclosedSize(),
        IsoperimetricDeficit(),
        Circularity(),
        Elongation(),
    ]
    if dimension != 2:
        return anywhere
    return [*anywhere, ExcessCurvature(), Moment(3), Moment(4)]


def _check_everyday(name: str, dimension: int | None) -> None:
    if dimension in (None, _EVERYDAY[name][0]):
        return
    words = {
        meaning: word for word, (d, meaning) in _EVERYDAY.items() if d == dimension
    }
    rim, interior = (words.get(m, m) for m in ("boundary_size", "enclosed_size"))
    raise ValueError(
        f"The functional {name!r} is a name for {_EVERYDAY[name][0]}D, but the data is "
        f"{dimension}D. Use {rim!r} for the rim, or {interior!r} for the interior."
    )
