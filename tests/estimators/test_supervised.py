"""Supervised scaling, against its formula, and the recipes that use it."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    plot,
    recipes,
)
from sklearn_loopforest.datasets import make_shapes

from ..helpers import SQUARE, uniform
from .test_own_summary import Histogram

X, Y = make_shapes(40, n_points=60, random_state=0)
FORESTS = ForestTransformer().transform(X)


@pytest.mark.parametrize(
    "cls",
    [GeneralizedLandscape, GeneralizedCurve, HoleStatistics, OutlineProfile, Histogram],
)
def test_blocks_are_weighed_by_their_variance_between_the_classes(cls):
    centred = (
        cls(scaling="centered").set_output(transform="pandas").fit_transform(FORESTS)
    )
    model = cls(scaling="supervised")
    features = pd.DataFrame(model.fit_transform(FORESTS, Y), columns=centred.columns)
    assert_array_equal(model.transform(FORESTS), features)
    for name, columns in model.blocks().items():
        block = centred[columns]
        within = (block - block.groupby(Y).transform("mean")).var(ddof=0).sum()
        total = block.var(ddof=0).sum()  # The floor leaves it less than 1.
        share = max(total - within * 39 / 36, 0)
        assert model.relevance_[name] == pytest.approx(share, abs=1e-9)
        weight = max(share / max(1 - share, 0.01), 0.001) ** 0.5
        assert_allclose(features[columns], block * weight, atol=1e-9)


def test_continuous_several_and_missing_targets():
    def relevance(y):
        return HoleStatistics(scaling="supervised").fit(FORESTS, y).relevance_

    sizes = np.array([np.ptp(x) for x in X])
    quarters = sizes.argsort().argsort() // 10
    assert_allclose(relevance(sizes), relevance(quarters))
    both = pd.DataFrame({"size": sizes, "kind": np.array(list("abcd"))[Y]})
    assert_allclose(relevance(both), (relevance(sizes) + relevance(Y)) / 2)
    for y in None, np.arange(40).astype(str):
        model = HoleStatistics(scaling="supervised")
        assert_array_equal(model.fit_transform(X, y), HoleStatistics().fit_transform(X))
        assert (model.scaling_, model.relevance_) == ("centered", None)
    with pytest.raises(ValueError, match="40 samples, but y has 3"):
        relevance([1, 2, 3])


def test_shuffled_labels_give_chance():
    forests = ForestTransformer().transform([uniform(30, 2, k) for k in range(80)])
    rng = np.random.default_rng(0)
    model = make_pipeline(recipes.outline_features(resample=False), SVC(C=10))
    labels = (rng.permutation(80) % 2 for _ in range(4))
    assert (
        0.4 < np.mean([cross_val_score(model, forests, y, cv=4) for y in labels]) < 0.6
    )


def stretched(k):
    return 1 + k % 2 + k / 50


@pytest.mark.parametrize(
    ("recipe", "samples"),
    [
        (
            recipes.outline_features(oriented=True),
            [SQUARE * [1, stretched(k)] for k in range(8)],
        ),
        (
            recipes.surface_features(normalize=True),
            [np.ones((6, 7, int(8 * stretched(k))), bool) for k in range(8)],
        ),
        (
            recipes.image_features(oriented=True),
            [uniform(14 + k, 15, k).repeat(1 + k % 2, 0) for k in range(8)],
        ),
    ],
)
def test_a_recipe_is_an_ordinary_transformer(recipe, samples):
    y = np.arange(8) % 2
    model = make_pipeline(clone(recipe), SVC())
    depth = next(name for name in model.get_params() if name.endswith("n_stages"))
    search = GridSearchCV(model, {depth: [1, 2]}, cv=2).fit(samples, y)
    assert search.best_score_ >= 0.75
    fitted = pickle.loads(pickle.dumps(search.best_estimator_))
    names = fitted[0].get_feature_names_out()
    assert len(set(names)) == fitted[0].transform(samples[:1]).shape[1]
    assert "HoleStatistics" in repr(fitted)
    assert len(pickle.dumps(fitted[0])) < 100_000  # It keeps no forest.
    assert np.isfinite(clone(recipe).fit_transform(iter(samples))).all()
    assert (
        plot.ImportanceDisplay.from_estimator(fitted, samples[0])
        .table["importance"]
        .any()
    )


def test_the_outline_recipe_builds_each_forest_once(builds):
    recipes.outline_features(resample=False, normalize=True).fit_transform(X, Y)
    assert len(builds) == len(X)


def test_image_features_ignore_the_dtype_and_are_drawn_on_the_original():
    images = np.random.default_rng(0).integers(0, 256, (6, 21, 24), np.uint8)
    recipe = recipes.image_features()
    assert_array_equal(recipe.fit_transform(images), recipe.fit_transform(1.0 * images))
    model = make_pipeline(recipe, SVC()).fit(images, np.arange(6) % 2)
    table = plot.ImportanceDisplay.from_estimator(model, images[0]).table
    assert table["transformer"].nunique() == 8
    for _, rows in table.groupby("transformer"):
        display = plot.ImportanceDisplay(rows).plot()
        assert_array_equal(display.sample_.get_array(), images[0])


def test_the_fields_of_image_features_are_those_of_its_branches_alone():
    images, recipe = (
        np.random.default_rng(0).random((4, 15, 18)),
        recipes.image_features(),
    )
    alone = [
        clone(branch).fit_transform(images) for _, branch in recipe.transformer_list
    ]
    assert np.array_equal(recipe.fit_transform(images), np.hstack(alone))
