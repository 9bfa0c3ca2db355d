"""What the transformers that map samples to samples have in common."""

from abc import abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from .._core.types import Objects
from .._input import (
    Samples,
    SampleWarnings,
    blame,
    check_column_name,
    column_of,
    items_of,
    sample_tags,
)
from .._storage import Stored


class SampleTransformer(Stored, TransformerMixin, BaseEstimator):
    """Maps each sample on its own to one object, and learns nothing."""

    _output_name: ClassVar[str]

    def _check_params(self) -> None:
        """Raise a ValueError for a bad parameter."""

    def fit(self, X: Samples, y: object = None) -> Self:
        """Check the parameters and return the transformer. No sample is read."""
        self._check_params()
        check_column_name(self, X, reset=True)
        return self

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

    def _read(self, item: Any) -> Any:
        """Check an item, and return what `_process` takes."""
        return item

    def _check_shapes(self, shapes: dict[str, tuple[int, ...]]) -> None:
        """Refuse samples that are ambiguous, given the shapes of all by their names."""

    def _warning(self, sample: Any) -> str | None:
        """Return what to warn of, in a sample that was read."""
        return None

    def transform(self, X: Samples) -> Objects:
        """Process each sample on its own, leaving X unchanged.

        Parameters
        ----------
        X : sequence of samples
            In any container that ``GeneralizedLandscape.fit`` takes.

        Returns
        -------
        ndarray of shape (n_samples, 1) and dtype object
            One result per sample, in float64.
        """
        self._check_params()
        check_column_name(self, X, reset=False)
        results, warnings = [], SampleWarnings()
        shapes = {}
        for name, item in items_of(X).named():
            with blame(name):
                sample = self._read(item)
                if message := self._warning(sample):
                    warnings.add(name, "input", message)
                results.append(self._process(sample))
            shapes[name] = getattr(sample, "shape", ())
        self._check_shapes(shapes)
        warnings.warn()
        return column_of(results)
