"""ForestUnion, against scikit-learn's FeatureUnion."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from skimage.measure import regionprops
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion
from sklearn.preprocessing import StandardScaler

from sklearn_loopforest import (
    ForestTransformer,
    ForestUnion,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Cubical

from ..helpers import clouds

X = clouds(6)


def branches():
    return [
        ("landscape", GeneralizedLandscape(scaling="centered")),
        ("holes", HoleStatistics(filtration="alpha")),
        ("cech", GeneralizedCurve("area", filtration="delaunay-cech")),
        ("unused", "drop"),
        ("outline", OutlineProfile(scaling="balanced")),
    ]


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_it_has_the_bits_and_names_of_a_plain_union(n_jobs, builds):
    options = {"transformer_weights": {"holes": 0.3}}
    plain = FeatureUnion(branches(), **options)
    union = ForestUnion(branches(), n_jobs=n_jobs, **options)
    ours = union.fit_transform(iter(X))
    assert len(builds) == len(X)
    assert_array_equal(ours, plain.fit_transform(X))
    assert_array_equal(union.get_feature_names_out(), plain.get_feature_names_out())
    stored = pickle.loads(pickle.dumps(union))
    assert_array_equal(stored.transform(iter(X[:2])), ours[:2])
    assert_array_equal(clone(union).fit(X).transform(X), ours)


def of_images(*options):
    statistics = [
        HoleStatistics("area", filtration=Cubical(**x), scaling=None) for x in options
    ]
    return [(f"branch{k}", each) for k, each in enumerate(statistics)]


def test_each_branch_reads_an_image_by_its_own_options():
    images = np.random.default_rng(0).random((3, 9, 9))
    regions = regionprops(
        np.repeat([1, 2], 45).reshape(10, 9), images.reshape(-1, 9)[:10]
    )
    options = {"spacing": 2}, {}, {"superlevel": True}, {"boundary": "staircase"}
    steps = of_images(
        *[{"missing": "border", "border": "closed", **x} for x in options]
    )
    expected = FeatureUnion(steps).fit_transform(regions)
    assert_array_equal(ForestUnion(steps).fit_transform(regions), expected)

    mixed = [images[0], persistence_forest(images[1], "cubical")]
    with pytest.raises(ValueError, match="ready forest was built with"):
        ForestUnion(of_images({}, {"superlevel": True})).fit(mixed)
    images[1, 4, 4] = np.nan
    with pytest.raises(ValueError, match="sample 1, the image holds NaN"):
        ForestUnion(of_images({"missing": "outside"}, {})).fit(images)


def test_nested_parameters_ready_forests_and_pandas_output():
    union = ForestUnion(branches()).set_params(cech="drop", holes__n_stages=1)
    plain = FeatureUnion(clone(union).transformer_list)
    forests = pd.Series(ForestTransformer().transform(X)[:, 0], index=list("abcdef"))
    ours, theirs = (
        each.set_output(transform="pandas").fit_transform(forests)
        for each in (union, plain)
    )
    pd.testing.assert_frame_equal(ours, theirs)


def test_it_joins_only_summaries():
    with pytest.raises(ValueError, match="FeatureUnion"):
        ForestUnion([("scale", StandardScaler())]).fit(X)


def test_a_generator_that_is_used_up_says_so():
    samples = iter(X)
    for job in (
        lambda: FeatureUnion(branches()).fit_transform(iter(X)),
        lambda: HoleStatistics().fit(samples).transform(samples),
    ):
        with pytest.raises(ValueError, match="used up"):
            job()


class Doubled(HoleStatistics):
    def transform(self, X):
        return 2 * super().transform(X)


class Weighted(HoleStatistics):
    def fit(self, X, y=None, factor=1):
        self.factor_ = factor
        return super().fit(X, y)

    def transform(self, X):
        return super().transform(X) * self.factor_


def test_a_branch_may_have_its_own_transform():
    steps = [("own", Doubled("area")), ("plain", HoleStatistics("area"))]
    union = ForestUnion(steps)
    for rows in union.fit_transform(iter(X)), union.transform(iter(X)):
        own, plain = np.hsplit(rows, 2)
        assert_array_equal(own, 2 * plain)


def test_a_branch_gets_the_metadata_that_it_requests():
    with config_context(enable_metadata_routing=True):
        steps = [
            ("own", Weighted("area").set_fit_request(factor=True)),
            ("plain", HoleStatistics("area")),
        ]
        rows = ForestUnion(steps).fit_transform(X, factor=3)
        assert_array_equal(ForestUnion(steps).fit(X, factor=3).transform(X), rows)
    own, plain = np.hsplit(rows, 2)
    assert_array_equal(own, 3 * plain)
