"""Bad input gets an error that names the sample, the cause and the remedy."""

import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha

from .helpers import SQUARE, run_python, uniform


def spoiled(value):
    return [[0, 0], [1, 0], [value, 1]]


@pytest.mark.parametrize("cls", [GeneralizedLandscape, ForestTransformer])
@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (spoiled(np.nan), r"NaN at \(2, 0\). Drop or replace"),
        (np.float32(spoiled(np.nan)), "NaN"),
        (np.asfortranarray(spoiled(-np.inf)), "infinity"),
        (spoiled(None), "NaN"),
        (spoiled(pd.NA), "missing value"),
        (spoiled(1e308), "too large.*Rescale"),
        (spoiled("1"), "text.*Convert"),
        (pd.DataFrame({"x": [1, 2], "name": ["a", "b"]}), "text.*numeric columns"),
        (spoiled(1j), "complex.*real"),
        (np.zeros((3, 2), "datetime64[s]"), "datetime64"),
        (np.ma.masked_equal(SQUARE, 0), "masked"),
        (sparse.csr_array(SQUARE), "sparse"),
        ([[0, 0], [1]], "different lengths"),
        (np.ones((5, 1)), "one column"),
        (np.ones((5, 2, 2)), 'filtration="cubical"'),
        (uniform(9, 3), "dimension is 3, but in sample 0 it is 2"),
        (uniform(50).T, r"transposed.*cloud\.T"),
        (uniform(3000, 6), r"3,000 points in 6 dimensions.*max_points=3000"),
        (None, "single value None"),
        ({"x": 1}, "not a number"),
    ],
)
def test_a_bad_sample_is_found_before_any_work(cls, sample, message, builds):
    with pytest.raises(ValueError, match=f"sample 1.*{message}"):
        cls().fit_transform([SQUARE, sample])
    assert not builds


def test_a_sample_is_named_by_its_label_too():
    X = pd.Series([SQUARE, spoiled(np.nan)], index=["good", "bad"])
    with pytest.raises(ValueError, match=r"sample 1 \(index 'bad'\)"):
        GeneralizedLandscape().fit(X)


@pytest.mark.parametrize(
    "X",
    [
        [3, 1, 2],
        SQUARE,
        SQUARE.tolist(),
        pd.DataFrame(SQUARE),
        sparse.csr_array(SQUARE),
        [],
        iter([]),
        None,
        "clouds.csv",
        {"a": SQUARE},
    ],
)
def test_a_bad_x_is_told_what_x_should_hold(X):
    with pytest.raises(ValueError, match="X should hold one item per sample"):
        GeneralizedLandscape().fit(X)


def test_the_dimension_may_not_change_after_fit():
    model = GeneralizedLandscape().fit([SQUARE])
    for sample in (uniform(9, 3), persistence_forest(uniform(9, 3))):
        with pytest.raises(ValueError, match="is 3, but in the training data it is 2"):
            model.transform([sample])


@pytest.mark.parametrize("sizes", [(50,), (50, 50), (50, 60)])
def test_all_clouds_transposed(sizes):
    with pytest.raises(ValueError, match="sample 0, the cloud looks transposed"):
        GeneralizedLandscape().fit([uniform(n).T for n in sizes])


def test_images_passed_as_clouds():
    with pytest.raises(ValueError, match='filtration="cubical"'):
        GeneralizedLandscape(filtration="alpha").fit(np.ones((3, 8, 8)))


def test_the_limit_on_points_can_be_moved():
    cloud = np.vstack([np.eye(11), np.ones(11)]).repeat(3, axis=0)
    with pytest.raises(ValueError, match="limit of 24"):
        persistence_forest(cloud, "alpha")
    assert len(persistence_forest(cloud, Alpha(max_points=36)).bars) == 1
    with pytest.raises(ValueError, match="limit of 3"):
        persistence_forest(SQUARE, Alpha(max_points=3))


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"n_layers": 0}, r"n_layers.*\[1, inf\)"),
        ({"resolution": 2.5}, "resolution.*an int"),
        ({"scaling": "standard"}, "'balanced'"),
        ({"signed": "yes"}, "signed"),
        ({"min_persistence": -1}, "min_persistence"),
        ({"min_persistence": np.nan}, "min_persistence"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"grid_range": (2, 1)}, "low < high"),
        ({"grid_range": (0, np.inf)}, "finite"),
        ({"grid_range": 3}, "two finite numbers"),
        ({"filtration": "rips"}, "'alpha', 'delaunay-cech', 'cubical'"),
        ({"filtration": Alpha(weighted="no")}, "True or False"),
        ({"filtration": Alpha(max_points=0)}, "positive integer"),
        ({"resolution": 10**13}, "too large for the memory. Lower resolution"),
        ({"n_layers": 10**30}, "too large for the memory"),
    ],
)
def test_a_bad_parameter(params, message):
    with pytest.raises(ValueError, match=message):
        GeneralizedLandscape(**params).fit([SQUARE])


def test_an_output_too_large_for_all_samples_is_refused_at_once(builds):
    with pytest.raises(ValueError, match="transform the samples in parts"):
        GeneralizedLandscape(resolution=10**7).fit_transform([SQUARE] * 10**4)
    assert not builds


def test_features_that_overflow_are_an_error():
    with pytest.raises(ValueError, match=r"sample 0.*[Rr]escale"):
        GeneralizedLandscape("area").fit_transform([SQUARE * 1e120])


CAPPED = """
import resource, numpy as np
from sklearn_loopforest import GeneralizedLandscape
rng = np.random.default_rng(0)
small = rng.random((50, {dimension}))
model = GeneralizedLandscape("constant").fit([small])
cloud = {cloud}
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 150_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (200, 200))
try:
    model.transform([small, cloud])
except (ValueError, MemoryError) as error:
    print(type(error).__name__, error)
"""
HELIX = "np.column_stack([f(np.linspace(0, 6, 4000)) for f in (np.cos, np.sin, abs)])"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
@pytest.mark.parametrize(
    ("dimension", "cloud", "words"),
    [
        (6, "rng.random((50_000, 6))", ["ValueError In sample 1", "limit of 2,000"]),
        (2, "rng.random((2, 50_000))", ["ValueError In sample 1", "transposed"]),
        (3, HELIX, ["MemoryError In sample 1", "Subsample", "jitter"]),
    ],
)
def test_explosive_clouds_under_a_cap_on_memory_and_time(dimension, cloud, words):
    printed = run_python("-c", CAPPED.format(dimension=dimension, cloud=cloud))
    assert all(word in printed for word in words), printed


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_a_scan_is_refused_under_a_cap_on_the_process():
    code = CAPPED.format(dimension=9, cloud="np.zeros((4000, 4000), np.uint8)")
    printed = run_python("-c", code.replace('"constant"', 'filtration="cubical"'))
    assert printed.startswith("MemoryError In sample 1, the image of 4,000 × 4,000")


TABLE = np.random.default_rng(0).random((4, 4))


@pytest.mark.parametrize(
    ("good", "bad", "filtration", "message"),
    [
        (TABLE[:, :2], TABLE[:, :2] * [1, np.nan], None, "NaN"),
        (TABLE, TABLE + np.inf, "cubical", "infinity"),
        (TABLE[:, :3], -TABLE[:, :3], Alpha(weighted=True), "is negative"),
        (TABLE[:3, :3], 1 - np.eye(3), "alpha", "matrix of distances"),
        (np.float32(TABLE[:, :2]), np.float32(TABLE[:, :2] + 1e6), None, "precision"),
    ],
)
def test_an_array_like_a_good_one_is_still_checked(good, bad, filtration, message):
    with pytest.raises(ValueError, match=f"In sample 2, .*{message}"):
        GeneralizedLandscape(filtration=filtration).fit([good, good, bad])


@pytest.mark.parametrize("n_rows", [0, 1])
def test_a_flattened_sample_is_refused(n_rows):
    with pytest.raises(ValueError, match=r"sample 0,.*too many columns.*flattened"):
        GeneralizedLandscape(filtration="alpha").fit(np.ones((3, n_rows, 2000)))
