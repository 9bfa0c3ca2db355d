"""Read X: decide once what its samples are, and then read each as that."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby, starmap
from typing import Any, NamedTuple

import numpy as np

from .._core.types import Flags
from .._input import (
    LOOK_AHEAD,
    Conventions,
    Items,
    Queue,
    RegionIndex,
    Rounded,
    Sample,
    SampleWarnings,
    blame,
    call_for,
    check_shape_precision,
    cloud_refusal,
    is_finite,
    learn_conventions,
    map_batches,
)
from .._utils import warn
from ..complexes import (
    Complex,
    Forests,
    Space,
    grow,
    join_complexes,
    join_forests,
    work_of,
)
from ..exceptions import DataWarning
from ..filtrations import (
    Alpha,
    Checked,
    Cubical,
    DelaunayCech,
    Filtration,
    FiltrationLike,
    Given,
    Scope,
    as_built_in,
    build_complexes,
    resolve_filtration,
)
from ..preprocessing import clouds_on, work_of_shape
from ._forest import PersistenceForest, as_batch
from ._kind import kind_of

_FLAT = (
    "the cloud is flat, so it encloses no cavity and its features are zero. The loops "
    "of a cloud in a plane need two columns: drop the constant one, or project the "
    "cloud onto its plane. Of a flat mesh, pass the outline."
)


_UNKNOWN_WORK = 1000


class Reader(NamedTuple):
    """How to read samples. What is None is decided from the data."""

    filtration: Filtration | None
    space: Space | None = None
    shapes: Conventions | None = None  # With these, samples are shapes.
    is_implied: bool = False  # Then no user named the filtration.
    witness: str = "the training data"  # This is where the space came from.

    @classmethod
    def asking_for(cls, filtration: FiltrationLike) -> "Reader":
        if filtration is None:
            return cls(None, is_implied=True)
        return cls(resolve_filtration(filtration))

    @classmethod
    def stored(cls, filtration: Any, space: Any, shapes: Any, *_: Any) -> "Reader":
        """Return the reader that a fit decided on, from its plain values."""
        space, shapes = space and Space(*space), shapes and Conventions(*shapes)
        return cls(filtration, space, shapes, is_implied=True)

    @property
    def kind(self) -> str | None:
        if self.shapes:
            return "shape"
        if isinstance(self.filtration, Cubical):
            return "image"
        return "cloud" if isinstance(self.filtration, Alpha | DelaunayCech) else None

    @property
    def in_python(self) -> bool:
        """Whether a user's code builds the complexes."""
        own = self.filtration
        return not (own is None or isinstance(own, Given) or as_built_in(own))

    @property
    def check_key(self) -> Any:
        """Readers with equal keys make the same of any item that is not ready."""
        built_in = as_built_in(self.filtration) if self.filtration else None
        own = built_in._lf_check_key() if built_in else id(self)
        return own, self.space, self.shapes, self.is_implied

    def check(self, item: Any) -> Checked:
        """Check an item on its own."""
        ours = self.filtration or Alpha()
        if _ready_kind(item):
            return _check_ready(item, ours)
        if not (built_in := as_built_in(ours)):
            return Checked(item, None, _UNKNOWN_WORK)
        if self.shapes:
            shape = self.shapes.shape(item, None)
            space = Space(shape.dimension) if len(shape[0]) else None
            warning = check_shape_precision(shape)
            return Checked(shape, space, work_of_shape(shape), warning=warning)
        if item is None:
            raise ValueError(f"there is the single value None, and no {self.kind}.")
        checked = built_in._lf_check(item, self.space)
        # Only a user who names this filtration can mean two columns as an image.
        is_unsure = self.is_implied and isinstance(built_in, Cubical)
        if is_unsure and (refusal := cloud_refusal(checked.data)):
            raise ValueError(refusal)
        return checked

    def accept(self, item: Any) -> Checked:
        """Check an item, also against the other samples."""
        checked = self.check(item)
        if checked.space != self.space:
            if checked.refusal:
                raise ValueError(checked.refusal)
            _check_space(checked.space, self.space, self.witness)
        return checked

    def forests(self, samples: list[Any], scope: Scope) -> Iterator[Forests]:
        """Build the forests of accepted samples, in as few batches as they allow."""
        ours = self.filtration or Alpha()
        for kind, run in groupby(samples, _ready_kind):
            if kind is PersistenceForest:
                yield from join_forests(map(as_batch, run))
                continue
            if kind is Complex:
                yield from (grow(each, Given()) for each in join_complexes(run))
                continue
            data = list(run)
            if self.shapes:
                as_clouds = self._replace(shapes=None)
                data = [as_clouds.check(cloud).data for cloud in clouds_on(data)]
            for complex_ in build_complexes(ours, data, scope):
                if complex_.facts.space != self.space and complex_.facts.n_points.any():
                    _check_space(complex_.facts.space, self.space, "the training data")
                yield grow(complex_, ours)


def _ready_kind(sample: Any) -> type | None:
    if type(sample) is np.ndarray:
        return None
    return next(
        (k for k in (PersistenceForest, Complex) if isinstance(sample, k)), None
    )


def _check_ready(item: PersistenceForest | Complex, ours: Filtration) -> Checked:
    if isinstance(item, PersistenceForest) and not (
        ours is item.filtration or ours._lf_agrees_with(item.filtration)
    ):
        raise ValueError(
            f"the ready forest was built with {item.filtration!r}, but the "
            f"filtration of this model is {ours!r}. Build all forests with one "
            "filtration, and fit the model on those."
        )
    complex_ = item if isinstance(item, Complex) else as_batch(item).complex
    space = complex_.facts.space if complex_.facts.n_points[0] else None
    return Checked(item, space, work_of(complex_))


def _check_space(found: Space | None, expected: Space | None, witness: str) -> None:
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


def queue_for(items: Items, readers: Sequence[Reader]) -> Queue:
    any_kind = any(reader.in_python for reader in readers)
    return Queue(
        items, any_kind, none=any(r.shapes or not r.filtration for r in readers)
    )


def implied_reader(queue: Queue) -> Reader:
    """Decide from the samples what they are, where no filtration says so."""
    head = queue.head()
    kinds = list(map(_ready_kind, head))
    if PersistenceForest in kinds:
        forest = head[kinds.index(PersistenceForest)]
        return Reader(forest.filtration, None, forest._shapes, is_implied=True)
    if all(kinds):
        return Reader(Given(), is_implied=True)
    kind = kind_of(head)
    if kind == "image":
        return Reader(Cubical(border="closed"), is_implied=True)
    shapes = learn_conventions(head, queue.items.unit) if kind == "shape" else None
    return Reader(Alpha(), None, shapes, is_implied=True)


def with_space(
    reader: Reader, queue: Queue, built: dict[Any, PersistenceForest]
) -> Reader:
    """Take the space from the first clear sample. `built` keeps any forests made."""
    fallback, n_doubtful = reader, 0
    for name, item in queue.peek():
        if reader.in_python and not _ready_kind(item):  # Only building tells.
            forest = call_for(name, next, reader.forests([item], Scope({})))
            item = built[id(reader.filtration), name] = PersistenceForest(forest)
        checked = call_for(name, reader.check, item)
        if checked.space and not checked.refusal:
            found = reader._replace(space=checked.space, witness=name)
            if not checked.squeezed:
                return found
            fallback = fallback if fallback.space else found
        n_doubtful += checked.space is not None
        if n_doubtful == LOOK_AHEAD and not queue.items.in_memory:
            break
    return fallback


class Dataset:
    """X, which is read once for several readers.

    Items in memory are all checked at once, before any work. Others are checked as they
    are needed, after a look at as many as the readers' decisions take.
    """

    def __init__(self, items: Items | Queue, readers: Sequence[Reader]) -> None:
        queue = items if isinstance(items, Queue) else queue_for(items, readers)
        self.items, self._queue, self._warnings = queue.items, queue, SampleWarnings()
        self.index = RegionIndex(self.items)
        self._built: dict[tuple[int, str], PersistenceForest] = {}
        # An array like one that has passed need only be finite.
        self._work_by_form: dict[Hashable, int] = {}
        self.readers: list[Reader] = []  # These are the distinct ones.
        self.choices: list[int] = []  # This is which of them each given reader became.
        asked: list[Reader] = []
        for reader in readers:
            if reader in asked:
                self.choices.append(self.choices[asked.index(reader)])
            else:
                self.choices.append(self._number_of(self._decided(reader)))
            asked.append(reader)
        keys = [reader.check_key for reader in self.readers]
        self._first_alike = [keys.index(key) for key in keys]
        samples = starmap(self._accepted, queue)
        self.samples: Iterable[Sample] = (
            list(samples) if self.items.in_memory else samples
        )

    def finish(self, is_flat: Flags, refuses: bool = False) -> None:
        """Give the warnings about samples, or refuse a training set of flat clouds."""
        for position in is_flat.nonzero()[0].tolist():
            if refuses:
                name = self.items.name(position)
                raise ValueError(f"In {name} and in all the others, {_FLAT}")
            self._warnings.add(self.items.name(position), "flat", _FLAT)
        self._warnings.warn()

    def _number_of(self, reader: Reader) -> int:
        for number, known in enumerate(self.readers):
            if known[:3] == reader[:3]:
                return number
        self.readers.append(reader)
        return len(self.readers) - 1

    def _decided(self, reader: Reader) -> Reader:
        if reader.filtration is None:
            reader = implied_reader(self._queue)
        if reader.shapes:
            reader.shapes.check_unit(self.items.unit)
        return reader if reader.space else with_space(reader, self._queue, self._built)

    def _accepted(self, name: str, item: Any) -> Sample:
        form = None
        if type(item) in (np.ndarray, Rounded):
            form = item.dtype, item.shape, getattr(item, "precision", None)
            work = self._work_by_form.get(form)
            if work is not None and is_finite(item):
                return Sample(name, [item] * len(self.readers), work)
        self.index.add(item)
        results: list[Checked] = []
        for reader, first in zip(self.readers, self._first_alike, strict=True):
            if first < len(results) and not _ready_kind(item):
                results.append(results[first])
                continue
            own = self._built.pop((id(reader.filtration), name), item)
            results.append(checked := call_for(name, reader.accept, own))
            if checked.warning:
                self._warnings.add(name, "input", checked.warning)
        work = max(each.work for each in results)
        if form and all(each.data is item and not each.is_unusual for each in results):
            self._work_by_form[form] = work
        return Sample(name, [each.data for each in results], work)


def forests_of(
    queue: Queue, reader: Reader, n_jobs: int | None = 1, verbose: int = 0
) -> list[PersistenceForest]:
    data = Dataset(queue, [reader])
    (reader,) = data.readers
    batches = map_batches(
        partial(_build, reader),
        data.samples,
        queue.items.length,
        n_jobs=n_jobs,
        verbose=verbose,
        in_python=reader.in_python,
    )
    forests = list(chain.from_iterable(batches))
    is_flat = [as_batch(forest).complex.facts.is_flat[0] for forest in forests]
    data.finish(np.array(is_flat))
    return forests


def _build(reader: Reader, samples: list[list[Any]]) -> list[PersistenceForest]:
    raw = [data for (data,) in samples if not isinstance(data, PersistenceForest)]
    built = (each for batch in reader.forests(raw, Scope({})) for each in batch.split())
    return [
        data
        if isinstance(data, PersistenceForest)
        else PersistenceForest(next(built), reader.shapes)
        for (data,) in samples
    ]


def forest_of(item: Any, reader: Reader) -> PersistenceForest:
    """Do `forests_of` for a lone sample, which has no others to agree with."""
    if reader.filtration is None:
        reader = implied_reader(Queue(Items([item], 1, is_single=True)))
    with blame("the sample"):
        checked = reader.accept(item)
        (forest,) = _build(reader, [[checked.data]])
    (is_flat,) = as_batch(forest).complex.facts.is_flat
    for message in filter(None, [checked.warning, is_flat and _FLAT]):
        warn(f"In the sample, {message}", DataWarning)
    return forest


def persistence_forest(
    points: Any, filtration: FiltrationLike = None
) -> PersistenceForest:
    """Follow all the holes of one sample through a filtration.

    Parameters
    ----------
    points : sample
        A shape, an image, a cloud of shape (n_points, D), whatever else `filtration`
        takes, or a :class:`~sklearn_loopforest.complexes.Complex`.
    filtration : {"alpha", "delaunay-cech", "cubical"} or Filtration, default=None
        How the sample grows. None goes by its kind, as ``GeneralizedLandscape`` does.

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
    return forest_of(points, Reader.asking_for(filtration))
