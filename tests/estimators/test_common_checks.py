"""scikit-learn's common checks. They skip whatever takes no table, so adapt to one."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils import estimator_checks, get_tags
from sklearn.utils.validation import check_is_fitted, validate_data

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
)
from sklearn_loopforest.preprocessing import (
    AtomicRadii,
    CloudPreprocessor,
    ImageContours,
    SignedDistance,
)

SUMMARIES = [GeneralizedLandscape, GeneralizedCurve, HoleStatistics, OutlineProfile]
STATELESS = [ForestTransformer, CloudPreprocessor, ImageContours, SignedDistance]


def cloud_of(row):
    """A ring that each entry of the row dents in its own way."""
    angles = np.linspace(0, 2 * np.pi, 17)[:-1]
    waves = np.cos(np.outer(angles, 2 + np.arange(len(row))) + 1)
    radii = 1 + 0.2 * np.tanh(waves @ np.arctan(row.astype(float)))
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


class OnRows:
    """The estimator itself, parameters and all, with a cloud made of each row."""

    def _clouds(self, X, reset):
        clouds = [cloud_of(row) for row in validate_data(self, X, reset=reset)]
        return pd.Series(clouds, X.index) if isinstance(X, pd.DataFrame) else clouds

    def fit(self, X, y=None):
        return super().fit(self._clouds(X, True))

    def fit_transform(self, X, y=None):
        return super().fit_transform(self._clouds(X, True))

    def transform(self, X):
        check_is_fitted(self)
        return super().transform(self._clouds(X, False))

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = True, False
        return tags


class Landscapes(OnRows, GeneralizedLandscape): ...


class Curves(OnRows, GeneralizedCurve): ...


class Statistics(OnRows, HoleStatistics): ...


class Outlines(OnRows, OutlineProfile): ...


class Digest(TransformerMixin, BaseEstimator):
    """Runs a stateless transformer on a sample per row, and sums up each result."""

    def __init__(self, inner=None):
        self.inner = inner

    def fit(self, X, y=None):
        self.inner_ = clone(self.inner).fit(list(map(cloud_of, validate_data(self, X))))
        return self

    def transform(self, X):
        check_is_fitted(self)
        samples = list(map(cloud_of, validate_data(self, X, reset=False)))
        results = self.inner_.transform(samples)[:, 0]
        return np.array([[np.abs(getattr(r, "diagram", r)).sum()] for r in results])


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "estimator",
    [
        Landscapes("length", resolution=5),
        Landscapes(scaling="balanced", n_layers=2, resolution=5),
        Curves(scaling="centered", resolution=5, grid_spacing="quantile"),
        Statistics(scaling="centered"),
        Outlines(),
        *[Digest(cls()) for cls in STATELESS[:2]],
        *[Digest(cls(0)) for cls in STATELESS[2:]],
    ],
    ids=repr,
)
def test_the_common_checks_run_and_pass(estimator):
    results = estimator_checks.check_estimator(estimator)
    passed = {r["check_name"] for r in results if r["status"] == "passed"}
    assert len(passed) >= 35
    assert passed >= {
        "check_transformer_general",
        "check_estimators_pickle",
        "check_fit_idempotent",
        "check_methods_subset_invariance",
        "check_methods_sample_order_invariance",
        "check_dont_overwrite_parameters",
    }


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_set_output_transform,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_global_output_transform_pandas,
        estimator_checks.check_set_output_transform_polars,
        estimator_checks.check_get_feature_names_out_error,
    ],
)
@pytest.mark.parametrize("cls", OnRows.__subclasses__())
def test_the_output_checks_pass(cls, check):
    estimator = cls("area")
    assert get_tags(estimator).input_tags.two_d_array  # or the check returns at once
    check(cls.__name__, estimator)


@pytest.mark.parametrize("cls", [*SUMMARIES, *STATELESS, AtomicRadii])
def test_the_checks_that_need_no_data(cls):
    for check in [
        estimator_checks.check_no_attributes_set_in_init,
        estimator_checks.check_parameters_default_constructible,
        estimator_checks.check_get_params_invariance,
        estimator_checks.check_set_params,
        estimator_checks.check_valid_tag_types,
        estimator_checks.check_mixin_order,
    ]:
        check(cls.__name__, cls())
    tags = get_tags(cls())
    assert tags.requires_fit == (cls in SUMMARIES)
    assert not tags.input_tags.two_d_array
