"""Importances, against features that are built afresh without each bar."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import OneHotEncoder
from sklearn.svm import SVC, SVR

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha, Cubical
from sklearn_loopforest.inspection import hole_importance
from sklearn_loopforest.preprocessing import CloudPreprocessor

from ..helpers import clouds, uniform

X, Y = clouds(12), np.array(list("abc") * 4)


def features_without(step, forest, bar):
    """Run the transformer on a forest whose list of bars lacks one."""
    twin = pickle.loads(pickle.dumps(forest))
    bars = twin._batch.bars
    bars.deaths[bar] = bars.births[bar]
    twin._batch = twin._batch._replace(bars=bars.longer_than(1e-300))
    return step.transform([twin])


@pytest.mark.filterwarnings("ignore::sklearn_loopforest.exceptions.GridWarning")
@pytest.mark.parametrize(
    "cls", [GeneralizedLandscape, GeneralizedCurve, HoleStatistics]
)
@pytest.mark.parametrize(
    ("samples", "options"),
    [
        (X, {}),
        (X, {"min_persistence": 0.004}),
        (
            [(9 * uniform(9, 9, k)).round() for k in range(12)],
            {"filtration": "cubical"},
        ),
        (
            [(x[:9], [1, 1 + k / 9]) for k, x in enumerate(X)],
            {"filtration": Alpha(periodic=True)},
        ),
    ],
)
def test_it_is_the_output_less_the_output_without_the_bar(cls, samples, options):
    step = cls(["length", "elongation"], scaling="centered", **options)
    model = make_pipeline(step, SVC()).fit(samples, Y)
    table = hole_importance(model, samples[1], target="c", batch_size=7)
    forest, whole = table["forest"][0], model.decision_function(samples[1:2])[0, 2]
    expected = [
        whole
        - model[-1].decision_function(features_without(step, forest, bar.index))[0, 2]
        for bar in table["bar"]
    ]
    assert_allclose(table["importance"], expected, atol=1e-7)
    assert table["importance"].is_monotonic_decreasing
    assert table["importance"].any()
    assert sorted(bar.index for bar in table["bar"]) == list(range(len(forest.bars)))
    assert table["birth"].tolist() == [bar.birth for bar in table["bar"]]


def test_a_linear_model_on_a_curve_has_a_closed_form():
    step = GeneralizedCurve("constant")
    model = make_pipeline(step, Ridge()).fit(X, np.arange(12))
    table = hole_importance(model, X[0])
    grid = step.grid_[:, None]
    alive = (table["birth"].to_numpy() <= grid) & (grid < table["death"].to_numpy())
    assert_allclose(table["importance"], model[-1].coef_ @ alive, atol=1e-12)


@pytest.mark.parametrize("pandas", [False, True])
def test_a_union_in_a_search_builds_one_forest(pandas, builds):
    union = make_union(
        HoleStatistics(scaling="centered"),
        GeneralizedLandscape("area"),
        OutlineProfile(scaling="centered"),
    )
    model = make_pipeline(CloudPreprocessor(normalize=True), union, PCA(5), SVR())
    model.set_output(transform="pandas" if pandas else "default")
    search = GridSearchCV(model, {"svr__C": [1, 9]}, cv=2).fit(X, np.arange(12))
    before = search.predict(X)
    builds.clear()
    table = hole_importance(search, X[0])
    assert len(builds) == 1
    assert table.attrs["output"] == pytest.approx(before[0])
    assert_allclose(search.predict(X), before)

    (outline,) = table[table["bar"].isna()].itertuples()
    features = search.best_estimator_[:2].transform(X[:1])
    features = features * (np.arange(features.shape[1]) < features.shape[1] - 22 * 8)
    rest = search.best_estimator_[2:].predict(features)[0]
    assert (outline.part, outline.importance) == (
        "outline",
        pytest.approx(before[0] - rest),
    )


@pytest.mark.parametrize(
    "as_row", [lambda t: t.iloc[[3]], lambda t: t.iloc[3], lambda t: dict(t.iloc[3])]
)
def test_a_table_with_two_kinds_of_sample_and_ordinary_columns(as_row):
    images = [uniform(8, 8, k) for k in range(12)]
    table = pd.DataFrame(
        {"cloud": X, "image": images, "age": range(12), "site": Y[::-1]}
    )
    both = make_union(
        *(HoleStatistics("area", filtration=Cubical(dark)) for dark in (False, True))
    )
    columns = make_column_transformer(
        (make_pipeline(ForestTransformer(), HoleStatistics("area")), ["cloud"]),
        (both, "image"),
        (OneHotEncoder(), ["site"]),
        remainder="passthrough",
    )
    model = make_pipeline(columns, Ridge()).fit(table, np.arange(12) ** 2)
    result = hole_importance(model, as_row(table))
    assert result.attrs["output"] == pytest.approx(model.predict(table)[3])
    assert [len(rows) for _, rows in result.groupby("transformer")] == [
        len(persistence_forest(*arguments).bars)
        for arguments in [(images[3], Cubical()), (images[3], Cubical(True)), (X[3],)]
    ]
    assert result["importance"].all()


def test_the_channels_are_measured_against_their_training_means():
    crystals = [(x[:9], [1, 1]) for x in X]
    step = GeneralizedCurve(region="channels", filtration=Alpha(periodic=True))
    model = make_pipeline(step, Ridge()).fit(crystals, np.arange(12))
    (row,) = hole_importance(model, crystals[2]).itertuples()
    assert (row.part, row.bar) == ("channels", None)
    assert row.importance == pytest.approx(model.predict(crystals)[2] - 5.5)


@pytest.mark.parametrize(
    ("last", "method"),
    [
        (LogisticRegression(), "decision_function"),
        (SVC(decision_function_shape="ovo"), "decision_function"),
        (ExtraTreesClassifier(9, random_state=0), "predict_proba"),
    ],
)
def test_the_target_is_the_predicted_class_and_two_classes_mirror(last, method):
    model = make_pipeline(HoleStatistics(scaling="centered"), last).fit(X, Y == "a")
    table = hole_importance(model, X[1])
    assert table.attrs["target"] == model.predict(X[1:2])[0]
    other = hole_importance(
        model, X[1], target=not table.attrs["target"], response_method=method
    )
    assert_allclose(other["importance"], -table["importance"][::-1], atol=1e-12)


def test_only_bars_that_change_a_feature_reach_the_model():
    class Counting(Ridge):
        def predict(self, X):
            batches.append(len(X))
            return super().predict(X)

    batches, cloud = [], uniform(3000)
    step = GeneralizedLandscape("area", n_layers=2, resolution=5)
    table = hole_importance(
        make_pipeline(step, Counting()).fit([cloud, uniform(3000, seed=1)], [0, 1]),
        cloud,
    )
    assert len(table) > 2000
    assert 2 < sum(batches) <= 2 + 10


def test_a_sample_without_holes_gives_an_empty_table():
    model = make_pipeline(HoleStatistics(), Ridge()).fit(X, np.arange(12))
    table = hole_importance(model, X[0][:2])
    assert table.empty
    assert {"importance", "bar", "birth", "death", "forest"} <= set(table)


def test_errors():
    model = make_pipeline(HoleStatistics(), SVC())
    with pytest.raises(ValueError, match="not fitted"):
        hole_importance(model, X[0])
    model.fit(X, Y)
    for arguments, options, message in [
        ((model[-1], X[0]), {}, "hold one"),
        ((model[0], X[0]), {}, "has no decision_function"),
        ((model, X[0]), {"target": "z"}, r"one of the classes \['a', 'b', 'c'\]"),
        ((model, X[0]), {"response_method": "predict_proba"}, "no predict_proba"),
        ((model, X[0] * np.nan), {}, "the sample.*NaN"),
    ]:
        with pytest.raises(ValueError, match=message):
            hole_importance(*arguments, **options)


def test_attribute_aligns_a_series_by_its_index():
    landscape = GeneralizedLandscape(["area", "length"], resolution=4)
    union = make_union(landscape, HoleStatistics("area")).fit(X)
    names = union.get_feature_names_out()
    weights = pd.Series(np.random.default_rng(0).normal(size=len(names)), names)
    expected = landscape.attribute(X[0], weights.to_numpy()[:40])["share"]
    by_position = weights[:40].reset_index(drop=True)
    for series in weights, weights[:40], by_position:
        assert_allclose(
            landscape.attribute(X[0], series.sort_values())["share"], expected
        )
    with pytest.raises(ValueError, match="must name each feature"):
        landscape.attribute(X[0], weights[1:41])
