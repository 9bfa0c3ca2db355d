"""Give functionals names that tell them apart."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from numbers import Number
from typing import Any

import numpy as np

from ._base import Functional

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
