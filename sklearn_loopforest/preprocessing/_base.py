"""The loop over samples that the preprocessors share."""

from abc import abstractmethod
from typing import Any

from .._estimators import SampleTransformer, SampleWarnings, column_of
from .._samples import Samples, blame, split
from .._types import Objects


class Preprocessor(SampleTransformer):
    @abstractmethod
    def _process(self, sample: Any) -> Any: ...

    def _doubt(self, sample: Any) -> str | None:
        """Return what to warn of, in a sample that was processed."""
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
        results, doubts = [], SampleWarnings()
        for name, sample in split(X).named():
            with blame(name):
                results.append(self._process(sample))
            if doubt := self._doubt(sample):
                doubts.add(name, doubt)
        doubts.warn()
        return column_of(results)
