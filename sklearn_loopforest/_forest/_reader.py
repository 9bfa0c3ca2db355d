"""Check the items of X against a filtration and against each other."""

from collections.abc import Iterable
from copy import deepcopy
from itertools import chain, starmap
from typing import Any, NamedTuple

import numpy as np

from .._samples import Items, Sample, SampleWarnings, blame, call_for, cloud_refusal
from ..complexes import Complex, Space
from ..filtrations import (
    Alpha,
    Checked,
    Cubical,
    Filtration,
    FiltrationLike,
    Given,
    as_built_in,
    build_checked,
    resolve_filtration,
)
from ._forest import PersistenceForest

_FLAT = (
    "the cloud is flat, so it encloses no cavity and its features are zero. The loops "
    "of a cloud in a plane need two columns: drop the constant one, or project the "
    "cloud onto its plane."
)
_LOOK_AHEAD = 32  # So many doubtful samples of a generator wait for a clear one.


class Source(NamedTuple):
    """A checked sample, from which any worker can build the forest."""

    data: Any
    filtration: Filtration

    def forest(self) -> PersistenceForest:
        if isinstance(self.data, PersistenceForest):
            return self.data
        complex_ = build_checked(self.filtration, self.data)
        return PersistenceForest(complex_, self.filtration)


class ForestReader:
    """Checks samples for one filtration, and learns the space that they share.

    A filtration of None is that of the ready forests, or else alpha.
    """

    def __init__(
        self,
        filtration: FiltrationLike,
        space: Space | None = None,
        implied: bool = False,
    ) -> None:
        self._implied = implied or filtration is None  # Then no user named it.
        self.filtration = None if filtration is None else resolve_filtration(filtration)
        self.space = space
        self.warnings = SampleWarnings()
        self._first_flat: str | None = None
        self._any_cells = False
        self._witness = "the training data"  # This is where the space came from.

    def forest_of(self, item: Any) -> PersistenceForest:
        """Check and build a single sample."""
        name = "the sample"
        source = self.accept(name, self.check(name, item))
        forest = call_for(name, source.forest)
        self.accept(name, _ready(forest))
        self.note(name, *state_of(forest))
        self.finish()
        return forest

    def note(self, name: str, flat: bool, has_cells: bool) -> None:
        """Record what `state_of` says of a sample, once its forest is built."""
        if flat:
            self._first_flat = self._first_flat or name
            self.warnings.add(name, "flat", _FLAT)
        self._any_cells |= has_cells

    def finish(self, training: bool = False) -> None:
        """Give the warnings, or refuse a training set of flat clouds."""
        if training and self._first_flat and not self._any_cells:
            raise ValueError(f"In {self._first_flat} and in all the others, {_FLAT}")
        self.warnings.warn()

    def check(self, name: str, item: Any) -> Checked:
        """Check an item on its own. The first one that is clear sets the space."""
        checked = call_for(name, self._check, item)
        if checked.warning:
            self.warnings.add(name, "input", checked.warning)
        if self.space is None and not (checked.refusal or checked.squeezed):
            self.space, self._witness = checked.space, name
        return checked

    def accept(self, name: str, checked: Checked) -> Source:
        """Check an item against the others."""
        filtration = self.filtration or Given()
        if type(checked.data) is not np.ndarray and isinstance(checked.data, Complex):
            filtration = Given()
        if self.space is None and not checked.refusal:
            self.space, self._witness = checked.space, name
        if self.space and checked.space != self.space:
            ready = isinstance(checked.data, PersistenceForest)
            if not ready and (built_in := as_built_in(filtration)):
                checked = built_in._lf_in_space(checked, self.space)
        if checked.space not in (None, self.space):
            with blame(name):
                if checked.refusal:
                    raise ValueError(checked.refusal)
                check_space(checked.space, self.space, self._witness)
        return Source(checked.data, filtration)

    def _check(self, item: Any) -> Checked:
        if isinstance(item, PersistenceForest):
            self.filtration = ours = self.filtration or item.filtration
            if not (ours is item.filtration or ours._lf_agrees_with(item.filtration)):
                raise ValueError(
                    f"the ready forest was built with {item.filtration!r}, but the "
                    f"filtration of this model is {ours!r}. Build all forests with one "
                    "filtration, and fit the model on those."
                )
            return _ready(item)
        if type(item) is not np.ndarray and isinstance(item, Complex):
            return Checked(item, item.space, 1000)
        self.filtration = self.filtration or Alpha()
        if built_in := as_built_in(self.filtration):
            checked = built_in._lf_check(item)
            # Only a user who names this filtration can mean two columns as an image.
            unsure = self._implied and isinstance(built_in, Cubical)
            if unsure and (refusal := cloud_refusal(checked.data)):
                raise ValueError(refusal)
            return checked
        if self.space is None:  # With a user's filtration, only building tells.
            return _ready(Source(item, self.filtration).forest())
        return Checked(item, None, 1000)


def read_samples(readers: list[ForestReader], items: Items) -> Iterable[Sample]:
    """Read X once, and give each sample a `Source` for each reader.

    Items in memory are all checked at once, before any work. Others are checked as
    they are needed, but far enough for the readers to know their spaces on return.
    """
    if items.in_memory:
        forests = (x for x in items.values if isinstance(x, PersistenceForest))
        if first := next(forests, None):
            for reader in readers:
                reader.filtration = reader.filtration or first.filtration

    def check(name: str, item: Any) -> tuple[str, list[Checked]]:
        found = [reader.check(name, item) for reader in readers]
        return name, found if items.in_memory else list(map(_detached, found))

    def accept(name: str, found: list[Checked]) -> Sample:
        sources, size = [], 0
        for k, checked in enumerate(found):
            sources.append(readers[k].accept(name, checked))
            size += checked.size
        return Sample(name, sources, size, type(found[0].data) is not PersistenceForest)

    any_kind = any(r.filtration and not as_built_in(r.filtration) for r in readers)
    rest = starmap(check, items.named(any_kind))
    head, n_doubtful = list(rest) if items.in_memory else [], 0
    while not all(reader.space for reader in readers) and n_doubtful < _LOOK_AHEAD:
        if (entry := next(rest, None)) is None:
            break
        head.append(entry)
        n_doubtful += any(each.refusal or each.squeezed for each in entry[1])
    samples = list(starmap(accept, head))
    return samples if items.in_memory else chain(samples, starmap(accept, rest))


def check_space(found: Space | None, expected: Space | None, witness: str) -> None:
    """Refuse a sample of another dimension or periodicity than the others have."""
    if found is None or expected is None:
        return
    if found.dimension != expected.dimension:
        raise ValueError(
            f"the dimension is {found.dimension}, but in {witness} it is "
            f"{expected.dimension}. Give all samples the same dimension."
        )
    if found.periodic != expected.periodic:
        kinds = "not periodic", "periodic"
        raise ValueError(
            f"the space is {kinds[found.periodic]}, but in {witness} it is "
            f"{kinds[expected.periodic]}. Give one model samples of one kind."
        )


def state_of(forest: PersistenceForest) -> tuple[bool, bool]:
    """Tell whether a sample is a flat cloud, and whether it has any cells."""
    complex_ = forest._tree.complex
    return complex_.flat, complex_.has_cells


def _ready(forest: PersistenceForest) -> Checked:
    complex_, _, bars = forest._tree
    space = None if complex_.blank else complex_.space
    return Checked(forest, space, len(bars.steps) // 4)


def _detached(checked: Checked) -> Checked:
    """Copy a sample's data, because a loader may write the next one into its array."""
    if isinstance(checked.data, PersistenceForest | Complex):
        return checked
    return checked._replace(data=deepcopy(checked.data))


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
    return ForestReader(filtration).forest_of(points)
