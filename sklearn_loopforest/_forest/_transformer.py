"""The transformer from samples to forests."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from sklearn.utils import Tags

from .._core.types import Objects
from .._input import (
    Conventions,
    Queue,
    Samples,
    check_workers,
    column_of,
    items_of,
    learn_conventions,
)
from ..filtrations import FiltrationLike, allows_nan, resolve_filtration
from ..preprocessing import BoundaryPoints, SampleTransformer
from ._reader import Reader, forests_of, implied_reader, queue_for, with_space


class ForestTransformer(SampleTransformer):
    """Turn each sample into its :class:`PersistenceForest`.

    Building forests is much of the work of the other transformers, which all
    take ready ones. This transformer learns only the kind of the samples, so calling it
    once before a search leaks nothing, and spares every candidate that work.

    Parameters
    ----------
    filtration : {"alpha", "delaunay-cech", "cubical"} or Filtration, default=None
        How each sample grows. None goes by the kind of the samples.
    n_jobs : int, default=None
        How many samples to work on at once, as in joblib.
    verbose : int, default=0
        Show a progress bar if positive.

    Examples
    --------
    >>> from sklearn_loopforest import ForestTransformer
    >>> ForestTransformer().transform([[[0, 0], [6, 0], [6, 8], [0, 8]]])
    array([[<PersistenceForest: 1 bar in 2D, Alpha()>]], dtype=object)
    """

    _output_name = "forest"
    _lf_stored: ClassVar = {"lf:reading": ("_lf_reading", Reader.stored)}

    def __init__(
        self,
        filtration: FiltrationLike = None,
        *,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.filtration = filtration
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _check_params(self) -> None:
        check_workers(self)
        resolve_filtration(self.filtration)

    def _queue(self, X: Samples) -> Queue:
        return queue_for(items_of(X), [Reader.asking_for(self.filtration)])

    def _decide(self, queue: Callable[[], Queue]) -> Reader | None:
        if self.filtration is not None:
            return None
        reader = implied_reader(queue())
        if reader.kind == "image":
            reader = reader._replace(space=with_space(reader, queue(), {}).space)
        return reader

    def _map(self, queue: Queue, reading: Reader | None) -> Objects:
        reader = self._reader(reading)
        return column_of(forests_of(queue, reader, self.n_jobs, self.verbose))

    def _reader(self, reading: Reader | None) -> Reader:
        if reading and self.filtration is None:
            return reading
        return Reader.asking_for(self.filtration)

    @property
    def kind_(self) -> str | None:
        """As what every sample is read, once that is decided."""
        return self._reader(self._lf_reading).kind

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = allows_nan(self.filtration)
        return tags


def conventions_of(transformer: Any, sample: Any) -> Conventions | None:
    """Return how a transformer of ours would read a sample as a shape, if it would."""
    if isinstance(transformer, BoundaryPoints):
        own = transformer._lf_reading
        return own or learn_conventions([sample], None, None, transformer.foreground)
    if isinstance(transformer, ForestTransformer):
        queue = partial(transformer._queue, [sample])
        reading = transformer._lf_reading or transformer._decide(queue)
        return transformer._reader(reading).shapes
    return getattr(transformer, "_lf_shapes", None)
