"""The transformers inside scikit-learn's pipelines, unions and searches."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn import config_context
from sklearn.compose import ColumnTransformer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import FeatureUnion, Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import get_tags

from sklearn_loopforest import ForestTransformer, GeneralizedLandscape
from sklearn_loopforest.datasets import make_shapes
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.functionals import Moment
from sklearn_loopforest.preprocessing import CloudPreprocessor

from ..helpers import clouds

X = clouds()
SHAPES, LABELS = make_shapes(36, random_state=0)


def alone(functional):
    return GeneralizedLandscape(functional).fit_transform(X)


def classifier(landscape):
    return Pipeline([("gl", landscape), ("knn", KNeighborsClassifier(1))])


def test_cross_validation():
    model = classifier(GeneralizedLandscape(scaling="balanced"))
    assert cross_val_score(model, SHAPES, LABELS, cv=3).mean() > 0.9


def test_a_search_scores_forests_like_their_clouds():
    grid = {
        "gl__functional": ["constant", ["area", "elongation"]],
        "gl__n_layers": [1, 3],
    }
    search = GridSearchCV(
        classifier(GeneralizedLandscape(scaling="balanced")), grid, cv=3
    )
    scores = search.fit(SHAPES, LABELS).cv_results_["mean_test_score"]
    assert search.best_params_["gl__functional"] == ["area", "elongation"]
    search.fit(ForestTransformer().transform(SHAPES), LABELS)
    assert_array_equal(search.cv_results_["mean_test_score"], scores)


def test_a_search_reaches_into_a_functional():
    model = classifier(GeneralizedLandscape(Moment()))
    search = GridSearchCV(model, {"gl__functional__order": [4, 5]}, cv=3)
    search.fit(SHAPES, LABELS == 3)
    assert search.best_estimator_["gl"].functionals_ == [Moment(5)]  # the star's leaves
    assert model["gl"].functional == Moment(3)


def test_a_search_reaches_into_a_filtration():
    y = np.arange(12) % 2
    images = [np.pad([[-1.0 - label]], 2) for label in y]
    landscape = GeneralizedLandscape("area", filtration=Cubical(), grid_range=(0, 2))
    grid = {"gl__filtration__superlevel": [False, True]}
    with pytest.warns(UserWarning, match="No training sample has a hole"):
        search = GridSearchCV(classifier(landscape), grid, cv=3).fit(images, y)
    assert search.cv_results_["mean_test_score"].tolist() == [0.5, 1.0]


def test_feature_union():
    union = FeatureUnion([(n, GeneralizedLandscape(n)) for n in ("area", "length")])
    assert_array_equal(
        union.fit_transform(X), np.hstack([alone("area"), alone("length")])
    )
    assert union.get_feature_names_out()[0] == "area__enclosed_size_layer1_grid00"


@pytest.mark.parametrize("selector", ["cloud", ["cloud"]])
@pytest.mark.parametrize("output", ["default", "pandas"])
@pytest.mark.parametrize("chained", [False, True])
def test_a_column_of_clouds_beside_ordinary_ones(selector, output, chained):
    table = pd.DataFrame({"cloud": X, "age": range(6)}, index=list("fedcba"))
    step = GeneralizedLandscape("area")
    if chained:
        step = make_pipeline(CloudPreprocessor(), ForestTransformer(), step)
    model = ColumnTransformer(
        [("gl", step, selector), ("s", StandardScaler(), ["age"])]
    )
    result = model.set_output(transform=output).fit_transform(table)
    assert_array_equal(np.asarray(result)[:, :-1], alone("area"))
    assert_array_equal(model.transform(table), result)
    assert len(set(model.get_feature_names_out())) == 251
    if output == "pandas":
        assert list(result.index) == list("fedcba")


@pytest.mark.parametrize("as_frame", [False, True])
def test_pandas_output_keeps_the_index(as_frame):
    series = pd.Series(X, index=[5, 3, 1, 0, 2, 4], name="outline")
    model = make_pipeline(
        CloudPreprocessor(), ForestTransformer(), GeneralizedLandscape("area")
    )
    with config_context(transform_output="pandas"):
        result = model.fit_transform(series.to_frame() if as_frame else series)
    assert list(result.index) == [5, 3, 1, 0, 2, 4]
    assert list(result) == list(model.get_feature_names_out())
    assert_array_equal(result, alone("area"))


def test_polars_output():
    model = make_pipeline(
        CloudPreprocessor(), ForestTransformer(), GeneralizedLandscape("area")
    )
    result = model.set_output(transform="polars").fit_transform(X)
    assert_array_equal(result.to_numpy(), alone("area"))


def test_a_pipeline_caches_its_forests(tmp_path, builds):
    model = make_pipeline(
        ForestTransformer(), GeneralizedLandscape("area"), memory=str(tmp_path)
    )
    first = model.fit_transform(X)
    assert len(builds) == len(X)
    assert_array_equal(model.fit_transform(X), first)
    assert len(builds) == len(X)


def test_a_pipeline_caches_a_step_that_takes_forests(tmp_path):
    forests = ForestTransformer().transform(SHAPES)
    model = classifier(GeneralizedLandscape("area")).set_params(memory=str(tmp_path))
    for _ in range(2):
        assert model.fit(forests, LABELS).score(forests, LABELS) == 1
    assert len(list(tmp_path.rglob("output.pkl"))) == 1


@pytest.mark.parametrize(
    "use",
    [
        lambda model: model.transform(X),
        lambda model: model.get_feature_names_out(),
        lambda model: model.explain(X[0], 0),
        lambda model: model.attribute(X[0], [1]),
    ],
)
def test_not_fitted(use):
    with pytest.raises(NotFittedError):
        use(GeneralizedLandscape())


@pytest.mark.parametrize("first", [[], [CloudPreprocessor()], [ForestTransformer()]])
def test_a_model_remembers_the_name_of_its_column(first):
    table = pd.DataFrame({"cell": clouds(4), "nucleus": clouds(4, seed=9)})
    model = make_pipeline(*first, GeneralizedLandscape()).fit(table[["cell"]])
    assert (model.n_features_in_, *model.feature_names_in_) == (1, "cell")
    with pytest.raises(ValueError, match="feature names should match"):
        model.transform(table[["nucleus"]])
    assert len(model.fit(clouds(4)).transform(table[["cell"]])) == 4


def test_tags_and_parameters_in_arrays():
    outside = GeneralizedLandscape(filtration=Cubical(missing="outside"))
    assert get_tags(outside).input_tags.allow_nan
    assert not get_tags(GeneralizedLandscape()).input_tags.allow_nan
    assert get_tags(CloudPreprocessor(subsample=9, random_state=None)).non_deterministic
    assert not get_tags(CloudPreprocessor(subsample=9)).non_deterministic
    assert "spacing" in repr(Cubical(spacing=pd.Series([1, 2])))
    names = ["length", "area"]
    rows = [
        GeneralizedLandscape(f).fit_transform(clouds(2))
        for f in (names, np.array(names))
    ]
    np.testing.assert_array_equal(*rows)
