"""Every way to hold the same data gives the same features."""

from copy import deepcopy

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    persistence_forest,
)

from .helpers import SQUARE, assert_close, lattice, outlines, rotated, uniform

X = [np.rint(200 * uniform(40, 2, seed)) for seed in range(3)]


def features(X, **params):
    return GeneralizedLandscape(**{"scaling": None, **params}).fit_transform(X)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def objects(X):
    return np.fromiter(X, dtype=object)


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x[::-1],
        lambda x: np.vstack([x, x[:1]]),
        lambda x: x.repeat(3, axis=0),
        lambda x: x.astype(np.uint8),
        lambda x: x.astype(np.int64),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(np.longdouble),
        lambda x: x.astype(object),
        lambda x: x.repeat(2, axis=1)[:, ::2],
        lambda x: x.tolist(),
        lambda x: [tuple(row) for row in x],
        lambda x: list(x),
        lambda x: pd.DataFrame(x, index=np.arange(len(x))[::-1], columns=["x", "y"]),
        lambda x: pd.DataFrame(x).convert_dtypes(),
        pl.DataFrame,
        np.asfortranarray,
        np.ma.array,
        read_only,
    ],
)
def test_forms_of_a_cloud(change):
    changed = [change(x) for x in X]
    before = deepcopy(changed)
    assert_array_equal(features(changed), features(X))
    for now, then in zip(changed, before, strict=True):
        assert_array_equal(now, then)


def test_float32_differs_only_by_its_rounding():
    assert_close(features([x.astype(np.float32) for x in X]), features(X), 1e-4)
    forest = persistence_forest(rotated(lattice(6)).astype(np.float32))
    assert_allclose(forest.diagram, [[0.5, np.sqrt(0.5)]] * 25, rtol=1e-5)


@pytest.mark.parametrize(
    "container",
    [
        tuple,
        iter,
        np.array,
        objects,
        lambda X: objects(X)[:, None],
        lambda X: (x for x in X),
        lambda X: dict(enumerate(X)).values(),
        lambda X: pd.Series(X, index=[2, 0, 1]),
        lambda X: pd.DataFrame({"cloud": X}, index=list("cab")),
        lambda X: pl.DataFrame({"cloud": [x.tolist() for x in X]}),
    ],
)
def test_forms_of_x(container):
    assert_array_equal(features(container(X)), features(X))
    assert_array_equal(
        features(ForestTransformer().transform(container(X))), features(X)
    )


def test_a_read_only_memory_map_in_two_processes(tmp_path):
    np.save(tmp_path / "cloud.npy", uniform(131_072))
    cloud = np.load(tmp_path / "cloud.npy", mmap_mode="r")
    with joblib.parallel_config(backend="loky"):
        parallel = features([cloud, cloud], functional="length", n_jobs=2)
    assert_array_equal(parallel, features([np.array(cloud)] * 2, functional="length"))


HEPTAGON = np.column_stack([f(np.linspace(0, 2 * np.pi, 8)) for f in (np.cos, np.sin)])


@pytest.mark.parametrize(
    ("cloud", "bars"),
    [
        (pd.DataFrame({"x": [0, 6, 6, 0], "y": [0, 0, 8, 8]}), [[4, 5]]),
        (np.vstack([SQUARE, [-0.0, -0.0]]), [[1, 2**0.5]]),
        (HEPTAGON, [[np.sin(np.pi / 7), 1]]),
        (np.vstack([SQUARE, SQUARE + 1e-15]), [[1, 2**0.5]]),
        (np.vstack([SQUARE, SQUARE * (1 + 1e-13)]), [[1, 2**0.5]]),
        (rotated(lattice(6)), [[0.5, 0.5**0.5]] * 25),
        (rotated(lattice(5, 3)), [[0.5**0.5, 0.75**0.5]] * 64),
        (rotated(lattice(6)) + np.array([5e5, 6e6]), [[0.5, 0.5**0.5]] * 25),
        (rotated(lattice(4, 3)) + 4e6, [[0.5**0.5, 0.75**0.5]] * 27),
    ],
)
def test_known_diagrams(cloud, bars):
    assert_allclose(persistence_forest(cloud).diagram, bars, rtol=1e-7)


def test_an_outline_that_repeats_its_start_up_to_rounding():
    model = GeneralizedLandscape().fit([HEPTAGON[:-1]])
    assert_close(model.transform([HEPTAGON]), model.transform([HEPTAGON[:-1]]))


def test_a_nearly_collinear_hull_gives_no_phantom_bar():
    cloud = outlines("mpeg7")[680]
    cloud = cloud - cloud.mean(axis=0)
    cloud /= np.sqrt(np.square(cloud).sum(axis=1).mean())
    assert persistence_forest(cloud).diagram.max() == pytest.approx(0.52907, abs=1e-5)


T = np.linspace(0, 20, 100)
NO_HOLE = [
    [],
    np.empty((0, 2)),
    [[1, 2]],
    [[1, 2]] * 5,
    SQUARE[:2],
    np.column_stack([T, 0 * T]),
    np.column_stack([np.sin(T), np.sin(T + np.pi)]),
    rotated(np.column_stack([T, 0 * T])) + 1e6,
]


@pytest.mark.parametrize("scaling", [None, "balanced"])
@pytest.mark.parametrize("container", [list, iter, ForestTransformer().transform])
def test_samples_without_a_hole_give_zeros(scaling, container):
    result = features(container([*NO_HOLE, SQUARE]), scaling=scaling)
    assert result.any(axis=1).tolist() == [False] * len(NO_HOLE) + [True]


def test_an_empty_list_fits_any_dimension():
    data = [[], lattice(2, 3), []]
    for X in (data, iter(data), ForestTransformer().transform(data)):
        assert features(X).any(axis=1).tolist() == [False, True, False]


@pytest.mark.parametrize("scaling", [None, "balanced"])
def test_a_training_set_without_holes_warns_and_stays_usable(scaling):
    model = GeneralizedLandscape(scaling=scaling)
    with pytest.warns(UserWarning, match="No training sample has a hole"):
        assert not model.fit_transform(NO_HOLE).any()
    result = model.transform([SQUARE / 2])
    assert np.isfinite(result).all()
    assert result.any()


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_flat_clouds_in_3d_warn_once(n_jobs):
    flat = np.column_stack([SQUARE, np.zeros(4)])
    with pytest.warns(
        UserWarning, match=r"sample 1 \(and 1 more\).*two columns"
    ) as told:
        result = features([lattice(2, 3), flat, rotated(flat)], n_jobs=n_jobs)
    assert len(told) == 1
    assert not result[1:].any()


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_other_units_warn_once(factor):
    model = GeneralizedLandscape().fit(X)
    with pytest.warns(UserWarning, match="other units") as told:
        model.transform([x * factor for x in X])
    assert len(told) == 1
    assert model.transform([X[0] * factor, *X])[1:].any()  # a minority does not
