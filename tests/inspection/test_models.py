"""All three explanations must find the summaries in any model, and leave it be."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import ColumnTransformer, TransformedTargetRegressor
from sklearn.ensemble import StackingClassifier, VotingClassifier
from sklearn.feature_selection import RFE
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

from sklearn_loopforest import ForestTransformer, GeneralizedLandscape, HoleStatistics
from sklearn_loopforest.inspection import (
    functional_effects,
    functional_importance,
    hole_importance,
)
from sklearn_loopforest.preprocessing import CloudPreprocessor

from ..helpers import clouds, uniform

X, Y = clouds(12), np.arange(12) % 3
OTHERS = clouds(12, seed=100)


def stats():
    return HoleStatistics(["area", "length"], n_stages=1, powers=[1])


def plain():
    return make_pipeline(stats(), LogisticRegression())


def sampled():
    pipeline = pytest.importorskip("imblearn.pipeline")
    sampler = pytest.importorskip("imblearn.over_sampling").RandomOverSampler()
    return pipeline.make_pipeline(stats(), sampler, LogisticRegression())


def members():
    landscape = GeneralizedLandscape("area", resolution=5)
    return [("a", plain()), ("b", make_pipeline(landscape, LogisticRegression()))]


WRAPPERS = {
    "frozen model": lambda: FrozenEstimator(plain().fit(X, Y)),
    "frozen branch": lambda: make_pipeline(
        make_union(FrozenEstimator(stats().fit(X)), HoleStatistics("elongation")),
        LogisticRegression(),
    ),
    "calibrated": lambda: CalibratedClassifierCV(plain(), cv=2),
    "regressor": lambda: TransformedTargetRegressor(
        make_pipeline(stats(), Ridge()), func=np.log1p, inverse_func=np.expm1
    ),
    "threshold": lambda: FixedThresholdClassifier(plain(), threshold=0.4),
    "one against rest": lambda: OneVsRestClassifier(plain()),
    "voting": lambda: VotingClassifier(members(), voting="soft"),
    "stacking": lambda: StackingClassifier(members(), cv=2),
    "sampler": sampled,
}


def output_of(model, X, target):
    if not is_classifier(model):
        return model.predict(X)[0]
    method = getattr(model, "decision_function", None) or model.predict_proba
    outputs = method(X)[0]
    return outputs[target] if np.ndim(outputs) else outputs * (1 if target else -1)


def check_all_three(model, X, y, sample, as_x):
    """Compare with the model's own numbers, and return the names of the summaries."""
    names = []
    for explain, column in (
        (hole_importance, "importance"),
        (functional_effects, "effect"),
    ):
        table = explain(model, sample)
        expected = output_of(model, as_x, table.attrs["target"])
        assert table.attrs["output"] == pytest.approx(expected)
        assert table[column].abs().max() > 0
        names.append(set(", ".join(table["transformer"]).split(", ")))
    table = functional_importance(model, X, y, n_repeats=2, random_state=0)
    assert table.attrs["score"] == pytest.approx(model.score(X, y))
    assert names[0] == names[1] == set(table["transformer"])
    return names[0]


@pytest.mark.parametrize("name", WRAPPERS)
def test_a_wrapped_model_gives_its_own_output(name, builds):
    y = Y % 2 if name == "threshold" else Y
    model = WRAPPERS[name]().fit(X, y)
    stored = pickle.dumps(model)
    builds.clear()
    functional_effects(model, X[0])
    functional_importance(model, X, y, n_repeats=2)
    assert len(builds) == 1 + len(X)
    names = check_all_three(model, X, y, X[0], X[:1])
    assert len(names) == (2 if name in ("frozen branch", "voting", "stacking") else 1)
    assert pickle.dumps(model) == stored


def test_a_frozen_model_has_the_importances_of_the_model():
    model = plain().fit(X, Y)
    ours, theirs = (hole_importance(m, X[0]) for m in (FrozenEstimator(model), model))
    assert_allclose(ours["importance"], theirs["importance"])


def table_of_clouds():
    table = pd.DataFrame({"a": X, "age": np.linspace(0, 1, 12), "b": OTHERS})
    return table.set_axis(range(100, 112))


def columns(*branches):
    return ColumnTransformer([(f"c{k}", *b) for k, b in enumerate(branches)])


FIRST_STEPS = {
    "two columns": lambda: [columns((stats(), "a"), (stats(), "b"))],
    "integer keys": lambda: [columns((stats(), 2), ("passthrough", [1]))],
    "empty branch": lambda: [columns((stats(), "a"), (stats(), []))],
    "preprocessor": lambda: [
        columns((CloudPreprocessor(normalize=True), "a")),
        stats(),
    ],
    "forests": lambda: [
        columns((ForestTransformer(), "a"), ("passthrough", ["age"])),
        columns((stats(), 0), ("passthrough", [1])),
    ],
}


@pytest.mark.parametrize("output", ["default", "pandas"])
@pytest.mark.parametrize("name", FIRST_STEPS)
def test_a_table_of_samples(name, output):
    table = table_of_clouds()
    model = make_pipeline(*FIRST_STEPS[name](), LogisticRegression())
    model.set_output(transform=output).fit(table, Y)
    for sample in table.iloc[3], table.iloc[[3]], table.iloc[3].to_dict():
        check_all_three(model, table, Y, sample, table.iloc[[3]])


def test_a_row_in_another_order_gives_what_the_model_gives():
    table = table_of_clouds()
    model = make_pipeline(columns((stats(), 0)), LogisticRegression()).fit(table, Y)
    row = table.iloc[[3]][["b", "age", "a"]]
    check_all_three(model, table, Y, row, row)


def test_clouds_from_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    import pyarrow.parquet

    lists = {"a": [x.tolist() for x in X], "b": [x.tolist() for x in OTHERS]}
    pd.DataFrame(lists).to_parquet(tmp_path / "clouds")
    table = pd.read_parquet(tmp_path / "clouds")
    model = make_pipeline(*FIRST_STEPS["two columns"](), LogisticRegression())
    model.fit(table, Y)
    check_all_three(model, table, Y, table.iloc[3], table.iloc[[3]])
    row = pyarrow.parquet.read_table(tmp_path / "clouds").slice(3, 1)
    check_all_three(model, table, Y, row, table.iloc[[3]])


def test_a_function_of_the_whole_x_comes_first():
    images = np.random.default_rng(0).random((12, 9, 9, 3))
    features = stats().set_params(filtration="cubical")
    first = FunctionTransformer(lambda X: X[..., 0])
    model = make_pipeline(first, features, LogisticRegression()).fit(images, Y)
    check_all_three(model, images, Y, images[0], images[:1])


@pytest.mark.parametrize(
    "wrap",
    [RFE, lambda svc: GridSearchCV(make_pipeline(StandardScaler(), svc), {}, cv=2)],
)
def test_one_against_one_is_read_as_one_against_rest(wrap):
    tables = []
    for shape in "ovo", "ovr":
        last = wrap(SVC(kernel="linear", decision_function_shape=shape))
        model = make_pipeline(stats(), last).fit(X, Y)
        tables.append(hole_importance(model, X[0], target=1))
    assert_allclose(tables[0]["importance"], tables[1]["importance"])


@pytest.mark.parametrize("explain", [hole_importance, functional_effects])
def test_several_samples_are_refused(explain):
    model = plain().fit(X, Y)
    for several in X[:3], [uniform(20), uniform(30)], np.array([uniform(20)] * 3):
        with pytest.raises(ValueError, match="explains one sample"):
            explain(model, several)


def test_a_summary_inside_a_function_is_refused():
    hidden = stats().fit(X)
    inside = FunctionTransformer(lambda X: hidden.transform(X))
    model = make_pipeline(make_union(inside, stats()), LogisticRegression()).fit(X, Y)
    with pytest.raises(ValueError, match="cannot be explained"):
        functional_effects(model, X[0])
    with pytest.raises(ValueError, match="cannot be explained"):
        functional_importance(model, X, Y)
