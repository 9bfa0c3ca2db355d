"""Importances and effects of functionals, where it is known which one decides."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sklearn_loopforest import (
    ForestUnion,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    Summary,
    recipes,
)
from sklearn_loopforest.datasets import make_shapes
from sklearn_loopforest.functionals import Elongation, EnclosedSize, Moment
from sklearn_loopforest.inspection import functional_effects, functional_importance

from ..helpers import clouds, uniform

MEASURES = ["elongation", Moment(3), Moment(5)]


def wavy(lobes, seed):
    """Return a ring with so many lobes, which the moment of that order measures."""
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 80, endpoint=False)
    radii = 1 + 0.15 * np.cos(lobes * angles + rng.uniform(0, 6))
    radii += 0.004 * rng.normal(size=80)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


Y = np.arange(40) % 2
RINGS = [wavy(3, k) if y else wavy(7, k) for k, y in enumerate(Y)]


class Longest(Summary):
    def measure(self, forest):
        bars = forest.bars[:2]
        return [(Moment(3)(bar.cycle()), Moment(5)(bar.cycle())) for bar in bars]

    def blocks(self):
        return {"moment_3": ["three"], "moment_5": ["five"]}

    def row(self, measured):
        return measured[0]

    def rows_without(self, measured, bars):
        return [[*measured, (0, 0)][int(bar == 0)] for bar in bars]


SUMMARIES = {
    "landscape": lambda: GeneralizedLandscape(
        MEASURES, n_layers=1, resolution=6, scaling="supervised"
    ),
    "curve": lambda: GeneralizedCurve(MEASURES, resolution=6, scaling="supervised"),
    "outline": lambda: OutlineProfile(MEASURES, radii=[0.2, 0.3], scaling="supervised"),
    "own": lambda: Longest(scaling="supervised"),
}


@pytest.mark.parametrize("last", [SVC(), Ridge()])
@pytest.mark.parametrize("name", SUMMARIES)
def test_the_functional_that_decides_comes_first(name, last):
    model = make_pipeline(SUMMARIES[name](), last).fit(RINGS[:20], Y[:20])
    table = functional_importance(model, RINGS[20:], Y[20:], random_state=0)
    assert table["block"][0] == "moment_3"
    assert table["importance"][0] > 0.3 > table["importance"][1]
    effects = functional_effects(model, RINGS[21])
    assert effects["block"][0] == "moment_3"
    assert effects["effect"].is_monotonic_decreasing
    assert effects["cycle"][0].bar_index == (None if name == "outline" else 0)


def test_an_importance_is_the_fall_of_the_score_with_the_block_shuffled():
    X, y = clouds(15), np.arange(15.0)
    model = make_pipeline(GeneralizedCurve(["area", "length"], resolution=4), Ridge())
    features = model.fit(X, y)[0].transform(X)
    generator, falls = np.random.default_rng(1), []
    for _ in range(3):
        shuffled = np.hstack([features[:, :4], features[generator.permutation(15), 4:]])
        error = np.abs(model[1].predict(shuffled) - y).mean()
        falls.append(error - np.abs(model.predict(X) - y).mean())
    options = {"scoring": "neg_mean_absolute_error", "n_repeats": 3}
    options["random_state"] = np.random.default_rng(1)
    table = functional_importance(model, iter(X), y, **options).set_index("block")
    row = table.loc["boundary_size"]
    assert_allclose([row["importance"], row["std"]], [np.mean(falls), np.std(falls)])


def branches(scaling="auto"):
    return [
        ("a", GeneralizedLandscape(["area", "length"], resolution=5, scaling=scaling)),
        ("b", HoleStatistics("area", scaling=scaling)),
        ("c", OutlineProfile("area", scaling=scaling)),
    ]


LINEAR = {
    "forest union": lambda: (ForestUnion(branches()), clouds(8)),
    "unscaled": lambda: (
        ForestUnion(branches(None), transformer_weights={"b": 3}),
        clouds(8),
    ),
    "plain union": lambda: (
        make_union(*dict(branches("balanced")).values()),
        clouds(8),
    ),
    "outlines": lambda: (recipes.outline_features(), RINGS[:8]),
    "surfaces": lambda: (recipes.surface_features(resample=False), clouds(8, 3)),
    "images": lambda: (
        recipes.image_features(),
        list(np.random.default_rng(0).random((8, 16, 16))),
    ),
}


@pytest.mark.parametrize("name", LINEAR)
def test_a_linear_models_effects_add_up(name, builds):
    features, X = LINEAR[name]()
    model = make_pipeline(features, LogisticRegression()).fit(X, Y[:8])
    rows = pd.DataFrame(features.transform(X), columns=features.get_feature_names_out())
    terms = (rows.iloc[0] - rows.mean()) * model[-1].coef_[0]
    builds.clear()
    table = functional_effects(model, X[0], target=1)
    importances = functional_importance(model, X, Y[:8], n_repeats=1)
    assert len(builds) == (0 if name == "images" else 9)
    assert len(importances) == len(table)
    assert table["effect"].sum() == pytest.approx(terms.sum())
    for row in table[table["effect"].abs() > 1e-9].itertuples():
        branch = row.transformer.split("__")[-1]
        stem = f"{branch}__{row.block}"
        own = terms.filter(regex=f"^{stem}($|_(power|layer|outline))")
        assert row.effect == pytest.approx(own.sum(), abs=1e-12)
        leading = (np.sign(row.effect) * own).max()
        assert np.sign(row.effect) * terms[f"{branch}__{row.feature}"] == pytest.approx(
            leading
        )


def test_other_columns_keep_their_share():
    table = pd.DataFrame({"age": np.linspace(0, 9, 40), "ring": RINGS})
    both = make_column_transformer(("passthrough", ["age"]), (Longest(), "ring"))
    model = make_pipeline(both, Ridge()).fit(table, Y + table["age"])
    effects = functional_effects(model, table.iloc[3])
    rest = model[1].intercept_ + model[1].coef_[0] * table["age"][3]
    assert effects["effect"].sum() + rest == pytest.approx(effects.attrs["output"])
    assert (
        functional_importance(model, table, Y + table["age"])["block"][0] == "moment_3"
    )


def two_holes(stretch):
    return np.vstack([2 * wavy(0, 0), wavy(0, 1) * [stretch, 1] / 2 + [5, 0]])


@pytest.mark.parametrize(
    ("summary", "feature", "bar"),
    [
        (GeneralizedLandscape("area", resolution=2, grid_range=(0.3, 0.4)), 2, 1),
        (GeneralizedLandscape("area", resolution=2, grid_range=(0.3, 0.4)), 0, 0),
        (GeneralizedLandscape("area", resolution=2, grid_range=(0.3, 0.4)), 9, None),
        (GeneralizedCurve("elongation", resolution=2, grid_range=(0.3, 0.4)), 0, 1),
        (HoleStatistics("area", powers=[3], min_persistence=0.1), 0, 0),
        (HoleStatistics("area", powers=[3], min_persistence=0.1), 11, None),
    ],
)
def test_the_cycle_behind_a_column(summary, feature, bar):
    summary.fit([two_holes(2), two_holes(1)])
    forest = summary.forest_of(two_holes(2))
    (cycle,) = summary.cycles_behind(forest, summary.measure(forest), [feature])
    assert (cycle and cycle.bar_index) == bar
    if bar == 1:
        assert Elongation()(cycle) > 0.2


def test_the_outline_behind_a_column_has_its_value():
    X = clouds(8)
    summary = OutlineProfile("area", radii=[1, 1e-4, 0.3])
    row, forest = summary.fit_transform(X)[0], summary.forest_of(X[0])
    wide, none, tight = summary.cycles_behind(
        forest, summary.measure(forest), [0, 1, 2]
    )
    assert none is None
    assert_allclose([EnclosedSize()(wide), EnclosedSize()(tight)], row[[0, 2]])


def test_trees_that_react_to_no_column_still_name_one():
    model = make_pipeline(
        GeneralizedLandscape(resolution=4), RandomForestClassifier(3, random_state=0)
    )
    table = functional_effects(model.fit(RINGS, Y), np.empty((0, 2)))
    assert all(map(str.startswith, table["feature"], table["block"]))
    assert table["cycle"].isna().all()


def test_errors():
    model = make_pipeline(Longest(), SVC()).fit(RINGS, Y)
    for X, y, options, message in [
        (RINGS, Y[:3], {}, "inconsistent numbers"),
        (RINGS[:1], Y[:1], {}, "two samples"),
        (RINGS, Y, {"n_repeats": 0}, "n_repeats"),
        (RINGS, Y, {"scoring": ["f1", "accuracy"]}, "one name"),
        ([RINGS[0], uniform(9) * np.nan], Y[:2], {}, "ample 1"),
    ]:
        with pytest.raises(ValueError, match=message):
            functional_importance(model, X, y, **options)


def test_a_large_kernel_machine_is_asked_about_few_columns_and_gives_the_best():
    X, y = make_shapes(300, n_points=30, random_state=0)
    asked = []

    class Counting(SVC):
        def decision_function(self, X):
            asked.append(len(X))
            return super().decision_function(X)

    model = make_pipeline(GeneralizedLandscape(resolution=100), Counting())
    model.fit(X, y % 2)
    assert model[-1].support_vectors_.size > 10**6
    best = functional_effects(model, X[0], target=1).iloc[0]
    assert sum(asked) < 15 * 34

    names, row = model[0].get_feature_names_out(), model[0].transform(X[:1])
    columns = np.flatnonzero(np.isin(names, model[0].blocks()[best.block]))
    rows = row.repeat(len(columns), axis=0)
    rows[range(len(columns)), columns] = 0
    assert best.feature == names[columns[model[-1].decision_function(rows).argmin()]]


def test_a_large_kernel_machine_behind_a_scaler_gives_the_best_column_of_each_block():
    X, y = make_shapes(300, n_points=30, random_state=0)
    landscape = GeneralizedLandscape(resolution=100, scaling=None)
    model = make_pipeline(landscape, StandardScaler(), SVC()).fit(X, y % 2)
    assert model[-1].support_vectors_.size > 10**6

    names, row = landscape.get_feature_names_out(), landscape.transform(X[:1])
    for block in functional_effects(model, X[0], target=1).itertuples():
        columns = np.flatnonzero(np.isin(names, landscape.blocks()[block.block]))
        rows = row.repeat(len(columns), axis=0)
        rows[range(len(columns)), columns] = model[1].mean_[columns]
        outputs = np.sign(block.effect) * model[1:].decision_function(rows)
        found = outputs[list(names[columns]).index(block.feature)]
        assert found == pytest.approx(outputs.min(), abs=1e-9)
