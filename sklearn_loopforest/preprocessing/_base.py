"""The loop over samples that the preprocessors share."""

from abc import abstractmethod
from typing import Any

from .._jit import Array
from .._samples import blame, split
from .._stateless import SampleTransformer, column_of

MODULE = "sklearn_loopforest.preprocessing"


class Preprocessor(SampleTransformer):
    @abstractmethod
    def _process(self, sample: Any) -> Array: ...

    def transform(self, X: Any) -> Array:
        """Process each sample on its own, leaving X unchanged.

        Parameters
        ----------
        X : sequence of samples
            In any container that ``GeneralizedLandscape.fit`` takes.

        Returns
        -------
        ndarray of shape (n_samples, 1) and dtype object
            One float64 array per sample.
        """
        self._check_params()
        results = []
        for name, sample in split(X).named():
            with blame(name):
                results.append(self._process(sample))
        return column_of(results)
