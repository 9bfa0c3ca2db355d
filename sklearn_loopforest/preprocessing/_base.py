"""What the transformers that map samples to samples have in common."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cache, partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from .._core.types import Objects
from .._input import (
    Queue,
    Samples,
    SampleWarnings,
    blame,
    check_column_name,
    column_of,
    items_of,
    rereadable,
    sample_tags,
)
from .._storage import Stored
from .._utils import is_overridden


class SampleTransformer(Stored, TransformerMixin, BaseEstimator):
    """Maps each sample to one object. It learns at most how samples are to be read."""

    _output_name: ClassVar[str]
    _lf_reading: Any = None

    def _check_params(self) -> None:
        """Raise a ValueError for a bad parameter."""

    def _queue(self, X: Samples) -> Queue:
        return Queue(items_of(X))

    def _decide(self, queue: Callable[[], Queue]) -> Any:
        """Return how samples are to be read. Call `queue` only if they must be seen."""
        return None

    @abstractmethod
    def _map(self, queue: Queue, reading: Any) -> Any: ...

    def fit(self, X: Samples, y: object = None) -> Self:
        """Check the parameters, and decide from the whole set how to read samples."""
        self.__fit(X, partial(self._queue, X))
        return self

    def fit_transform(self, X: Samples, y: object = None, **params: Any) -> Any:
        """Do ``fit(X).transform(X)``, but read X only once."""
        if is_overridden(self, "fit", "transform"):
            return super().fit_transform(rereadable(X), y, **params)
        queue = cache(partial(self._queue, X))
        self.__fit(X, queue)
        return self._map(queue(), self._lf_reading)

    def transform(self, X: Samples) -> Any:
        """Process each sample, leaving X unchanged.

        Parameters
        ----------
        X : sequence of samples
            In any container that ``GeneralizedLandscape.fit`` takes. An unfitted
            transformer decides from these how to read them.

        Returns
        -------
        ndarray of shape (n_samples, 1) and dtype object
        """
        self._check_params()
        check_column_name(self, X, reset=False)
        queue = self._queue(X)
        return self._map(queue, self._lf_reading or self._decide(lambda: queue))

    def __fit(self, X: Samples, queue: Callable[[], Queue]) -> None:
        self._check_params()
        self.__dict__.pop("_lf_reading", None)
        if reading := self._decide(queue):
            self._lf_reading = reading
        check_column_name(self, X, reset=True)

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> Objects:
        """Return the name of the one output column: the input's, if it is given."""
        if input_features is None:
            return np.array([self._output_name], dtype=object)
        names = np.array(input_features, dtype=object)
        if names.shape != (1,):
            raise ValueError(
                f"input_features should have length equal to 1, got {names.size}."
            )
        return names

    def __sklearn_tags__(self) -> Tags:
        tags = sample_tags(super().__sklearn_tags__())
        tags.requires_fit = False
        tags.transformer_tags.preserves_dtype = []
        return tags


class Preprocessor(SampleTransformer):
    @abstractmethod
    def _process(self, sample: Any) -> Any: ...

    def _read(self, item: Any, reading: Any) -> Any:
        """Check an item, and return what `_process` takes."""
        return item

    def _warning(self, sample: Any) -> str | None:
        """Return what to warn of, in a sample that was read."""
        return None

    def _map(self, queue: Queue, reading: Any) -> Objects:
        results, warnings = [], SampleWarnings()
        for name, item in queue:
            with blame(name):
                sample = self._read(item, reading)
                if message := self._warning(sample):
                    warnings.add(name, "input", message)
                results.append(self._process(sample))
        warnings.warn()
        return column_of(results)
