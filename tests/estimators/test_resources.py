"""Lazy data, small memories, and parameters that ask for too much."""

import sqlite3
import sys
import tracemalloc

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_loopforest import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    persistence_forest,
)
from sklearn_loopforest._core import memory
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.functionals import BoundaryMoment, FacetSum, _quantities
from sklearn_loopforest.preprocessing import CloudPreprocessor, SignedDistance
from sklearn_loopforest.summaries import _runner

from ..helpers import SQUARE, clouds, uniform

X = clouds(12)


def test_x_is_read_in_the_callers_thread():
    data = clouds(200)
    database = sqlite3.connect(":memory:")
    database.execute("create table clouds (points blob)")
    database.executemany("insert into clouds values (?)", [[x.tobytes()] for x in data])
    rows = database.execute("select points from clouds")
    streamed = (np.frombuffer(blob).reshape(-1, 2) for (blob,) in rows)
    ours = HoleStatistics("area", n_jobs=2).fit_transform(streamed)
    assert_array_equal(ours, HoleStatistics("area").fit_transform(data))
    database.close()


def test_a_loader_may_exit():
    def loader():
        yield from X * 100
        sys.exit()

    with pytest.raises(SystemExit):
        HoleStatistics("area", n_jobs=2).fit(loader())


@pytest.mark.parametrize(
    ("n_jobs", "config"), [(2, {"require": "sharedmem"}), (5000, {})]
)
def test_odd_demands_on_the_workers(n_jobs, config):
    model = HoleStatistics(lambda cycle: len(cycle.facets))
    expected = model.fit_transform(X[:2])
    with joblib.parallel_config(**config):
        assert_array_equal(model.set_params(n_jobs=n_jobs).transform(X[:2]), expected)


class Images:
    """A lazy sequence, which counts how many images were loaded."""

    loaded = 0

    def __len__(self):
        return 60

    def __getitem__(self, k):
        if k >= len(self):
            raise IndexError(k)
        self.loaded += 1
        return np.pad(uniform(8, 8, k), 60, constant_values=np.nan)


@pytest.mark.parametrize("kind", ["lazy", "memory map"])
def test_samples_are_not_all_held_in_memory(kind, tmp_path):
    images = Images()
    if kind == "memory map":
        np.save(tmp_path / "images.npy", list(images))
        images = np.load(tmp_path / "images.npy", mmap_mode="r")
    model = HoleStatistics("area", filtration=Cubical(missing="outside"))
    model.fit([images[0]])
    tracemalloc.start()
    model.transform(images)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15 * images[0].nbytes


def test_measures_past_the_budget_are_read_twice(monkeypatch):
    model, images = GeneralizedCurve(filtration=Cubical(missing="outside")), Images()
    expected = model.fit_transform(list(Images()))
    monkeypatch.setattr(_runner, "SMALL", 0)
    monkeypatch.setattr(_runner, "available_memory", lambda: 20_000)
    assert_array_equal(model.fit_transform(images), expected)
    assert images.loaded == 2 * len(images)
    with pytest.raises(MemoryError, match="grid_range"):
        model.fit_transform(iter(images))


@pytest.mark.parametrize(
    ("model", "sample"),
    [
        (
            HoleStatistics(filtration="cubical"),
            np.pad(1 + uniform(70**2, 70).reshape(70, 70, 70), 1),
        ),
        (SignedDistance(), np.zeros((150, 150, 150), bool)),
        (CloudPreprocessor(resample=10**8), SQUARE),
    ],
)
def test_work_that_cannot_fit_is_refused(model, sample, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 60_000_000)
    with pytest.raises(MemoryError, match=r"sample 0.*0.06 GB is available"):
        model.fit_transform([sample])


def test_too_many_columns_name_the_parameter():
    with pytest.raises(ValueError, match="Lower n_stages"):
        HoleStatistics(n_stages=10**9).fit(X)
    model = GeneralizedLandscape(["length", "area", "constant"], n_layers=10**5)
    with pytest.raises(ValueError, match="n_layers"):
        model.fit([SQUARE]).get_feature_names_out()


def test_the_profiles_of_all_bars_share_their_work(monkeypatch):
    forest, terms, passes = persistence_forest(uniform(1000)), [], []
    plan_for = _quantities.plan_for
    monkeypatch.setattr(
        _quantities, "plan_for", lambda m: passes.append(m) or plan_for(m)
    )
    counting = FacetSum(lambda edges: terms.append(len(edges)) or np.ones(len(edges)))
    for bar in forest.bars:
        bar.profile(BoundaryMoment(1, 0, 2))
        assert bar.profile(counting)[1][0] == len(bar.cycle().facets)
    assert len(passes) == 1
    assert sum(terms) < 100 * 1000
    assert forest.bars[0].cycle().rows is forest.bars[1].cycle().rows
