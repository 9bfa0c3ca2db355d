"""Turn the `functional` argument into objects, and those into distinct names."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from .._cycles import Cycle
from ..complexes import Space
from ._base import Functional, traits_of
from ._boundary import (
    AxisMoment,
    BoundaryMoment,
    NormalMoment,
    Offset,
    Part,
    SurfaceMoment,
)
from ._custom import FromFunction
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

_NAMED: dict[str, type[Functional]] = {
    "constant": Constant,
    "boundary_size": BoundarySize,
    "enclosed_size": EnclosedSize,
    "isoperimetric_deficit": IsoperimetricDeficit,
    "circularity": Circularity,
    "excess_components": ExcessComponents,
    "excess_curvature": ExcessCurvature,
    "elongation": Elongation,
    "mean_value": MeanValue,
}
# An everyday name, the dimension in which it holds, and what it stands for.
_EVERYDAY = {
    "length": (2, "boundary_size"),
    "area": (2, "enclosed_size"),
    "surface_area": (3, "boundary_size"),
    "volume": (3, "enclosed_size"),
}

# The p, q and k of the boundary moments in "shape".
_TENSORS = [(0, 0, k) for k in range(2, 7)] + [(0, 1, k) for k in range(1, 5)]
_TENSORS += [(1, 0, 2), (1, 0, 3), (1, 0, 4), (2, 0, 0), (1, 1, 1), (2, 0, 2)]
_TENSORS += [(1, 1, 2), (0, 2, 2), (3, 0, 0), (2, 1, 0)]

FunctionalLike: TypeAlias = str | Functional | Callable[[Cycle], float]
FunctionalsLike: TypeAlias = FunctionalLike | Sequence[FunctionalLike]


def listed(spec: Any) -> list[Any]:
    """Return the items of a `functional` argument, which may be a single one."""
    several = isinstance(spec, list | tuple) or getattr(spec, "ndim", 0) == 1
    return list(spec) if several else [spec]


def resolve_functionals(
    spec: FunctionalsLike, space: Space | None, *, sums: bool = False
) -> list[Functional]:
    """Return checked objects. Without a space, check all that needs none.

    With `sums`, take only what can measure channels.
    """
    items = listed(spec)
    if not items:
        raise ValueError(
            'functional is an empty list. Name at least one, or use "auto".'
        )
    functionals: list[Functional] = []
    for item in items:
        if not (isinstance(item, str) and item in _SETS):
            functionals.append(resolve_functional(item, space))
        elif sums and item == "auto":
            functionals += [BoundarySize(), EnclosedSize()]
        else:
            members = _SETS[item](space or Space(2))
            members[0]._lf_check(space)  # The others are defined where the first is.
            functionals += members
    for functional in functionals:
        if sums and not traits_of(functional).is_sum:
            raise ValueError(
                f"The functional {functional._lf_label()!r} cannot measure channels, "
                "which have no end. They take only sums: the two sizes, FacetSum and "
                "CellSum, and arithmetic on them."
            )
    return functionals


def resolve_functional(item: object, space: Space | None) -> Functional:
    """Return one checked object."""
    if isinstance(item, type) and issubclass(item, Functional):
        raise ValueError(f"functional needs an instance: write {item.__name__}().")
    if isinstance(item, Functional):
        functional = item
    elif isinstance(item, str) and item in _NAMED:
        functional = _NAMED[item]()
    elif isinstance(item, str) and item in _EVERYDAY:
        _check_everyday(item, space.dimension if space else None)
        functional = _NAMED[_EVERYDAY[item][1]]()
    elif callable(item):
        functional = FromFunction(item)
    else:
        raise ValueError(
            f"{item!r} is not a functional. Valid choices are "
            f"{', '.join(map(repr, [*_NAMED, *_EVERYDAY]))}, a Functional such as "
            "Moment(3), or a callable(cycle). Where several are allowed, so are a list "
            f"of these and the sets {', '.join(map(repr, _SETS))}."
        )
    functional._lf_check(space)
    return functional


def _auto(space: Space) -> list[Functional]:
    anywhere: list[Functional] = [
        BoundarySize(),
        EnclosedSize(),
        IsoperimetricDeficit(),
        Circularity(),
        Elongation(),
    ]
    if space.dimension != 2:
        return anywhere
    if space.boundary == "smooth":  # A staircase turns at every pixel.
        return [*anywhere, Moment(3), Moment(4)]
    planar = [*anywhere, ExcessCurvature(), Moment(3), Moment(4)]
    if space.boundary or space.periodic:
        return planar
    moments = [BoundaryMoment(p, 0, k) for p in (0, 1) for k in (2, 3, 4)]
    return [*planar, Offset(), *moments]


def _shape(space: Space, parts: Sequence[Part] = ("abs",)) -> list[Functional]:
    d = space.dimension
    interior = (EnclosedSize() ** (1 / d)).set_params(name="root_enclosed_size")
    cycle = (BoundarySize() ** (1 / (d - 1))).set_params(name="root_boundary_size")
    functionals = [interior, BoundarySize() if d == 2 else cycle]
    for part in parts:
        functionals += [] if space.periodic else [Offset(part=part)]
        if d == 2:  # Where p - q + k is 0, a moment does not turn with the sample.
            powers = [(p, q, k) for p, q, k in _TENSORS if part == "abs" or p - q + k]
            functionals += [BoundaryMoment(*each, part=part) for each in powers]
    if d > 2:
        normals = [NormalMoment(order) for order in range(2, 7) if d == 3]
        functionals += [Circularity(), Elongation(), *normals]
    if space.boundary == "smooth":
        return [each for each in functionals if not _is_constant_on_pixels(each)]
    return functionals


def _is_constant_on_pixels(functional: Functional) -> bool:
    """Find the moments that the few normals of a pixel's facets leave no freedom."""
    if isinstance(functional, NormalMoment):
        return functional.order % 2 == 1
    if not isinstance(functional, BoundaryMoment):
        return False
    # There n**4 is 1, and n**3 is conj(n). Around a closed cycle the means of n, w and
    # w * n vanish, and that of w * conj(n) is real.
    p, q, k = functional.p, functional.q, functional.k % 4
    if p + q == 0:
        return k != 2 or functional.part == "imag"
    if p + q == 1:
        times_n = k if p else -k % 4
        return times_n in (0, 1) or (times_n == 3 and functional.part == "imag")
    return p == q and k % 2 == 0 and functional.part == "imag"


def _oriented_shape(space: Space) -> list[Functional]:
    if space.dimension != 2:
        raise ValueError(
            f'"oriented_shape" is defined only in 2D, but the data is '
            f'{space.dimension}D. Use "shape", or the recipe surface_features().'
        )
    return _shape(space, ("abs", "real", "imag"))


def _turning(space: Space) -> list[Functional]:
    quantiles = 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98
    return [Turning(2.0**k, quantile) for k in range(-5, 1) for quantile in quantiles]


def _surface_moments(space: Space) -> list[Functional]:
    pairs = (1, 1), (2, 2), (3, 3), (4, 4), (2, 0), (3, 1), (4, 2)
    triples = [(*pair, k) for pair in pairs for k in range(3)]
    constants = (1, 1, 0), (2, 0, 0)
    return [SurfaceMoment(*triple) for triple in triples if triple not in constants]


def _axis_moments(space: Space) -> list[Functional]:
    def of_degree(degree: int, of: Any) -> list[Functional]:
        triples = (
            x for x in product(range(degree, -1, -1), repeat=3) if sum(x) == degree
        )
        return [AxisMoment(*triple, of=of) for triple in triples]

    positions = [each for degree in (2, 3, 4) for each in of_degree(degree, "position")]
    return [*positions, *of_degree(2, "normal"), *of_degree(1, "offset")]


_SETS: dict[str, Callable[[Space], list[Functional]]] = {
    "auto": _auto,
    "shape": _shape,
    "oriented_shape": _oriented_shape,
    "turning": _turning,
    "surface_moments": _surface_moments,
    "axis_moments": _axis_moments,
}


def _check_everyday(name: str, dimension: int | None) -> None:
    if dimension in (None, _EVERYDAY[name][0]):
        return
    words = {
        meaning: word for word, (d, meaning) in _EVERYDAY.items() if d == dimension
    }
    cycle, interior = (words.get(m, m) for m in ("boundary_size", "enclosed_size"))
    raise ValueError(
        f"The functional {name!r} is a name for {_EVERYDAY[name][0]}D, but the data is "
        f"{dimension}D. Use {cycle!r} for the cycle, or {interior!r} for the interior."
    )


_LONGEST_VALUE = 40  # A value that needs more characters is no help in a name.


def unique_labels(
    functionals: Sequence[Functional], taken: Sequence[str] = ()
) -> list[str]:
    """Name each functional. Those with one name get the parameters that differ.

    Only those that nothing tells apart, such as two lambdas, are numbered.
    """
    stems = [functional._lf_label() for functional in functionals]
    namesakes = defaultdict(list)
    for position, stem in enumerate(stems):
        namesakes[stem].append(position)
    for positions in namesakes.values():
        if len(positions) == 1:
            continue
        traits = [dict(_traits(functionals[position])) for position in positions]
        for position, own in zip(positions, traits, strict=True):
            for path, word in own.items():
                if any(other.get(path) != word for other in traits):
                    stems[position] += f"_{word}"

    labels = list(taken)
    for stem in stems:
        label, copy = stem, 1
        while label in labels:
            copy += 1
            label = f"{stem}_{copy}"
        labels.append(label)
    return labels[len(taken) :]


def _traits(value: Any, path: tuple[Any, ...] = ()) -> Iterator[tuple[Any, str]]:
    """Yield the path to each plain value inside a parameter, and a word for it."""
    parts: Mapping[Any, Any] = {}
    if isinstance(value, Functional):
        yield path, Functional._lf_stem(value)
        parts = value.get_params(deep=False)
    elif isinstance(value, partial):
        parts = {"function": value.func, "args": value.args or None, **value.keywords}
    elif isinstance(value, Mapping):
        parts = value
    elif isinstance(value, Number | str | list | tuple | np.ndarray):
        word = "_".join(re.findall(r"[\w.+-]+", str(value)))
        if len(word) <= _LONGEST_VALUE:
            yield path, f"{path[-1]}_{word}"
    elif hasattr(value, "__name__"):
        yield path, value.__name__.strip("<>")
    for name, part in parts.items():
        yield from _traits(part, (*path, name))
