"""Check each item of X, on its own and against the others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import deepcopy
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._forest import PersistenceForest
from .._samples import Items, blame
from .._utils import warn
from ..complexes import Complex, Space
from ..exceptions import DataWarning
from ..filtrations import (
    Checked,
    Filtration,
    FiltrationLike,
    Given,
    as_built_in,
    build_checked,
    resolve_filtration,
)

_FLAT = (
    "the cloud is flat, so it encloses no cavity and its features are zero. The loops "
    "of a cloud in a plane need two columns: drop the constant one, or project the "
    "cloud onto its plane."
)
_TRANSPOSED = (
    "looks transposed: it has {} rows and {} columns. A cloud has one row per point "
    "and one column per coordinate, so pass cloud.T. If it is an image, use "
    'filtration="cubical".'
)


class Sample(NamedTuple):
    """A checked sample, which any worker can turn into a forest."""

    name: str
    data: Any
    filtration: Filtration
    size: int

    def forest(self) -> PersistenceForest:
        if isinstance(self.data, PersistenceForest):
            return self.data
        complex_ = build_checked(self.filtration, self.data)
        return PersistenceForest(complex_, self.filtration)


class SampleWarnings:
    """Gathers what is doubtful about samples, to warn of each kind once."""

    def __init__(self) -> None:
        self._found: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def add(self, name: str, doubt: str) -> None:
        self._found[doubt[-20:]].append((name, doubt))  # a kind has one remedy

    def add_flat(self, name: str) -> None:
        self.add(name, _FLAT)

    def messages(self) -> list[str]:
        return [
            f"In {name}{f' (and {len(others)} more)' * bool(others)}, {doubt}"
            for (name, doubt), *others in self._found.values()
        ]

    def warn(self) -> None:
        for message in self.messages():
            warn(message, DataWarning)


class Reader:
    """Checks samples one by one, and against each other."""

    def __init__(self, filtration: FiltrationLike, space: Space | None = None) -> None:
        self._explicit = filtration is not None
        self._filtration = resolve_filtration(filtration)
        self._built_in = as_built_in(self._filtration)
        self.space, self.doubts = space, SampleWarnings()
        self._witness = "the training data"  # where the space came from
        self._wide: list[tuple[str, Checked]] = []
        self.quantity = self._filtration._lf_quantity  # or that of the ready forests

    def read(self, items: Items) -> Iterable[Sample]:
        """Check a sized X at once, before any work, and a generator as it goes."""
        samples = self._read(items.named(self._built_in is None), items.lasting)
        return samples if items.length is None else list(samples)

    def read_past_first_space(self, items: Items) -> Iterable[Sample]:
        """Do that, and go far enough to know `space`, if any sample has one."""
        samples, head = iter(self.read(items)), []
        while self.space is None and (sample := next(samples, None)) is not None:
            if self._built_in is None:  # only building tells, so keep the result
                with blame(sample.name):
                    sample = sample._replace(data=sample.forest())
                self._compare(sample.name, _ready(sample.data))
            head.append(sample)
        return chain(head, samples)

    def forest_of(self, item: Any) -> PersistenceForest:
        """Check and build a single sample."""
        (sample,) = self._read([("the sample", item)], lasting=True)
        with blame(sample.name):
            forest = sample.forest()
        self._compare(sample.name, _ready(forest))
        if forest._tree.complex.flat:
            self.doubts.add_flat(sample.name)
        return forest

    def _read(
        self, named: Iterable[tuple[str, Any]], lasting: bool
    ) -> Iterator[Sample]:
        for name, item in named:
            with blame(name):
                checked = self._check(item)
            data = checked.data
            self._compare(name, checked)
            if checked.doubt:
                self.doubts.add(name, checked.doubt)
            if checked.space is None and self.space and data is not item:
                data = np.empty((0, data.shape[1] - 2 + self.space.dimension))
            if not (lasting or isinstance(data, PersistenceForest | Complex)):
                data = deepcopy(data)
            given = type(data) is not np.ndarray and isinstance(data, Complex)
            yield Sample(
                name, data, Given() if given else self._filtration, checked.size
            )
        self._refuse_transposed()

    def _check(self, item: Any) -> Checked:
        if type(item) is not np.ndarray:
            if isinstance(item, Complex):
                return Checked(item, item.space, 1000)
            if isinstance(item, PersistenceForest):
                theirs = item._filtration
                if self._explicit and not self._filtration._lf_agrees_with(theirs):
                    raise ValueError(
                        f"the ready forest was built with {theirs!r}, but filtration "
                        f"is {self._filtration!r}. Leave filtration at None, or "
                        "rebuild it."
                    )
                self.quantity = theirs._lf_quantity
                return _ready(item)
        return (
            self._built_in._lf_check(item)
            if self._built_in
            else Checked(item, None, 1000)
        )

    def _compare(self, name: str, checked: Checked) -> None:
        if checked.space is None or checked.space == self.space:
            return
        if checked.wide:
            self._wide.append((name, checked))
        elif self.space is None:
            self.space, self._witness = checked.space, name
        else:
            with blame(name):
                raise mismatch(checked.space, self.space, self._witness)
        if self.space:
            self._refuse_transposed()

    def _refuse_transposed(self) -> None:
        """Take a few points in many dimensions only where other samples have those."""
        for name, checked in self._wide:
            if checked.space != self.space:
                shape = checked.data.shape
                raise ValueError(f"In {name}, the cloud {_TRANSPOSED.format(*shape)}")


def mismatch(found: Space, expected: Space, witness: str) -> ValueError:
    if found.dimension != expected.dimension:
        return ValueError(
            f"the dimension is {found.dimension}, but in {witness} it is "
            f"{expected.dimension}. Give all samples the same dimension."
        )
    kinds = "not periodic", "periodic"
    return ValueError(
        f"the space is {kinds[found.periodic]}, but in {witness} it is "
        f"{kinds[expected.periodic]}. Give one model samples of one kind."
    )


def _ready(forest: PersistenceForest) -> Checked:
    complex_, _, bars = forest._tree
    return Checked(
        forest, None if complex_.blank else complex_.space, len(bars.steps) // 20
    )


def persistence_forest(
    points: Any, filtration: FiltrationLike = "alpha"
) -> PersistenceForest:
    """Follow all the holes of one sample through a filtration.

    Parameters
    ----------
    points : array-like
        A cloud of shape (n_points, D), whatever else `filtration` takes, or a
        :class:`~sklearn_loopforest.complexes.Complex`.
    filtration : {"alpha", "delaunay-cech", "cubical"} or Filtration, default="alpha"
        How the sample grows.

    Returns
    -------
    PersistenceForest

    References
    ----------
    F. Lenzen and L. Renkin, "Persistent cycle representatives and generalized
    landscapes for codimension 1 persistent homology", arXiv:2512.09668, 2025.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> forest = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]])
    >>> forest.diagram
    array([[4., 5.]])
    >>> forest.landscape("area", [4.25, 4.5], n_layers=1)
    array([[12., 24.]])
    """
    reader = Reader(filtration)
    forest = reader.forest_of(points)
    reader.doubts.warn()
    return forest
