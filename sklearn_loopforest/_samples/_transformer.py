"""What the transformers that map samples to samples have in common."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from .._types import Objects
from .._utils import Stored
from ._items import Samples, check_column_name


def sample_tags(tags: Tags) -> Tags:
    """Say that X holds whole samples, and is no table of numbers."""
    tags.input_tags.two_d_array = False
    tags.input_tags.three_d_array = True
    return tags


def column_of(samples: Iterable[Any]) -> Objects:
    """Return an (n, 1) object array, which set_output and ColumnTransformer accept."""
    return np.fromiter(samples, dtype=object).reshape(-1, 1)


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
