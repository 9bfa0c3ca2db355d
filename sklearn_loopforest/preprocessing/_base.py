"""The loop over samples that the preprocessors share."""

from abc import abstractmethod
from typing import Any

from .._samples import (
    Samples,
    SampleTransformer,
    SampleWarnings,
    blame,
    check_column_name,
    column_of,
    items_of,
)
from .._types import Objects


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
