"""The group test, against enumeration and simulation."""

from functools import partial
from importlib import import_module
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from sklearn_loopforest import GeneralizedLandscape
from sklearn_loopforest.inspection import _groups, compare_groups
from sklearn_loopforest.preprocessing import clouds_from_frame

from ..helpers import ROOT, outlines, shared

RNG = np.random.default_rng(0)


def test_few_samples_get_the_exact_family_wise_p_values(monkeypatch):
    def score(ours, theirs):
        welch = stats.ttest_ind(ours, theirs, equal_var=False)
        return (welch.df - 0.5) * np.log1p(welch.statistic**2 / welch.df)

    monkeypatch.setattr(_groups, "_PRIOR", 0)
    features, y = RNG.normal(size=(7, 4)), np.arange(7) < 3
    features[y, 0] += 3
    scores = [
        score(features[list(c)], np.delete(features, c, 0))
        for c in combinations(range(7), 3)
    ]
    expected = (np.max(scores, axis=1)[:, None] >= scores[0] - 1e-9).mean(axis=0)
    result = compare_groups(features * [1, 1e-9, 1e9, 1], y)
    assert_allclose(result.feature_pvalues, expected)
    assert result.statistic == pytest.approx(scores[0].max())
    assert result.pvalue == result.feature_pvalues.min()


def test_copies_of_a_patient_are_no_evidence():
    features, y = RNG.normal(size=(6, 3)) + np.c_[[0, 0, 0, 1, 1, 1]], np.arange(6) // 3
    copies, patients = features.repeat(20, axis=0), np.arange(120) // 20
    expected = compare_groups(features, y).feature_pvalues
    assert_allclose(
        compare_groups(copies, y[patients], groups=patients).feature_pvalues, expected
    )
    assert compare_groups(copies, y[patients], random_state=0).pvalue < 0.001


def test_labels_are_permuted_within_patients_that_have_several():
    patients, y = np.arange(16) // 2, np.arange(16) % 2
    features = (100 * RNG.normal(size=8)[patients] + y)[:, None]
    paired = compare_groups(features, y, groups=patients, random_state=0)
    assert paired.pvalue == pytest.approx(2 / 2**8, abs=0.003)
    assert compare_groups(features, y, random_state=0).pvalue > 0.5


@pytest.mark.parametrize("design", ["free", "between", "within"])
def test_false_positives_and_coverage(design):
    rng, units = (
        np.random.default_rng(1),
        np.arange(60) // (1 if design == "free" else 4),
    )
    y = units % 2 if design == "between" else np.arange(60) % 2
    alarms = misses = 0
    for _ in range(200):
        features = (
            rng.normal(size=(60, 8)).cumsum(axis=1) + rng.normal(size=(60, 8))[units]
        )
        result = compare_groups(
            features,
            y,
            groups=units,
            n_permutations=99,
            confidence_level=0.8,
            random_state=rng,
        )
        alarms += result.pvalue <= 0.2
        misses += (result.lower > 0).any() or (result.upper < 0).any()
    assert 24 <= alarms <= 56
    assert misses <= 56
    assert (result.upper - result.lower)[:, 0].max() < 8


@pytest.mark.parametrize(
    ("design", "options", "effect"),
    [
        ("slides", {}, 2),
        ("uneven", {"n_tiles": 20}, 3),
        ("unequal_variances", {}, 4),
        ("mislabelled", {}, 3),
        ("rare", {}, 2),
    ],
)
def test_level_power_and_coverage_in_awkward_designs(
    design, options, effect, monkeypatch
):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    make, rng = getattr(import_module("studies"), design), np.random.default_rng(0)
    alarms = held = 0
    for _ in range(60):
        features, y, units = make(rng, **options)
        test = partial(compare_groups, y=y, groups=units, random_state=rng)
        result = test(features, n_permutations=99)
        alarms += result.pvalue <= 0.05
        held += ((result.lower <= 0) & (result.upper >= 0)).all()
    assert alarms <= 10
    assert held >= 55
    features[:, :5] += effect * y[:, None]
    assert test(features, n_permutations=999).pvalue < 0.02


def test_y_must_be_classes():
    with pytest.raises(ValueError, match="must hold classes"):
        compare_groups(np.eye(1000), np.arange(1000) / 7)


def test_tables_constant_columns_and_seeds():
    table = pd.DataFrame({"a": RNG.normal(size=30), "same": 0.1})
    y = pd.Series(list("xyz") * 10)
    first, second = (compare_groups(table, y, random_state=3) for _ in range(2))
    assert_array_equal(first.lower, second.lower)
    assert first.pvalue == second.pvalue
    assert first.feature_names.tolist() == ["a", "same"]
    assert first.feature_pvalues[1] == 1
    assert_allclose(first.means, table.groupby(y).mean())
    assert np.isinf(first.upper[:, 1]).all()


@pytest.mark.ci
def test_on_the_pancreas_images_differ_but_donors_do_not():
    table = pd.read_csv(shared("data/pancreas.csv.gz"))
    images = table.groupby("sample").first()
    clouds = clouds_from_frame(table, "sample", ["x", "y"])
    features = GeneralizedLandscape(scaling="balanced").fit_transform(clouds)
    by_image, by_donor = (
        compare_groups(features, images["label"], groups=groups, random_state=0).pvalue
        for groups in (None, images["donor"])
    )
    assert by_image < 0.05 < by_donor


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": [1, 1, 1, 1]}, "single class"),
        ({"y": [1, 2, 1]}, "4 samples"),
        ({"y": ["a", None, "b", "b"]}, "sample 1 is missing"),
        ({"groups": [1, 2, np.nan, 3]}, "groups.*sample 2 is missing"),
        ({"features": [[1], [2], [np.nan], [3]]}, "NaN"),
        ({"features": [1, 2, 3, 4]}, "a row for each sample"),
        ({"n_permutations": 0}, "n_permutations"),
        ({"confidence_level": 95}, "between 0 and 1"),
    ],
)
def test_errors(options, message):
    with pytest.raises(ValueError, match=message):
        compare_groups(**{"features": np.eye(4), "y": [1, 1, 2, 2], **options})


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("design", "sizes"),
    [
        ("between", ([2] * 5, [20] * 10)),
        ("between", ([1, 2, 3, 4], [*range(3, 37, 3)])),
        ("paired", (10, 2, 20)),
    ],
)
def test_units_of_unequal_sizes_keep_the_level(design, sizes, real, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    studies, rng = import_module("studies"), np.random.default_rng(0)
    pool = studies.pool_of(outlines("cells"), rng) if real else studies.skewed_pool(rng)
    alarms = held = 0
    for _ in range(100):
        features, y, units = getattr(studies, design)(rng, pool[:, :40], *sizes)
        result = compare_groups(
            features, y, groups=units, n_permutations=99, random_state=rng
        )
        alarms += result.pvalue <= 0.05
        held += ((result.lower <= 0) & (result.upper >= 0)).all()
    assert alarms <= 10
    assert held >= 92
    by_unit = pd.DataFrame(features).groupby([y, units]).mean()
    assert_allclose(result.means, by_unit.groupby(level=0).mean(), atol=1e-12)


def test_balanced_designs_lose_no_sample():
    patients = np.arange(6).repeat([1, 5, 9, 9, 1, 5])
    features = pd.DataFrame(RNG.normal(size=(30, 3)))
    grouped = compare_groups(features, patients // 3, groups=patients)
    means = compare_groups(features.groupby(patients).mean(), np.arange(6) // 3)
    assert_allclose(grouped.feature_pvalues, means.feature_pvalues)
    assert grouped.statistic == pytest.approx(means.statistic)
