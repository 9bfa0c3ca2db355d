"""Workers, streaming, progress and interruption."""

import io
import os
import sys
import threading
import tracemalloc
import warnings

import joblib
import numpy as np
import pytest
import trimesh
from numpy.testing import assert_array_equal

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
)
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.functionals import CellSum
from sklearn_loopforest.preprocessing import BoundaryPoints

from ..helpers import SQUARE, clouds, lattice, rotated, run_python, uniform

X, BOX = clouds(12), trimesh.creation.box()


def where_it_ran(**params):
    """Tell, through a functional's value, whether samples left this process."""
    home = os.getpid()
    model = GeneralizedLandscape(lambda cycle: os.getpid() != home, **params)
    return "away" if model.fit_transform(X).any() else "home"


@pytest.mark.parametrize("backend", [None, "threading", "loky", "multiprocessing"])
@pytest.mark.parametrize("grid_range", [None, (0.05, 0.3)])
def test_workers_change_no_bit(backend, grid_range):
    functionals = ["auto", lambda cycle: len(cycle.facets)][: 1 + bool(backend)]
    model = GeneralizedLandscape(functionals, grid_range=grid_range, scaling="balanced")
    expected = model.fit_transform(X)
    with joblib.parallel_config(**({"backend": backend} if backend else {})):
        assert_array_equal(model.set_params(n_jobs=2).fit_transform(X), expected)
        assert_array_equal(model.transform(iter(X)), expected)


@pytest.mark.parametrize("dimension", [2, 3])
def test_forests_that_travel_between_processes_change_no_bit(dimension):
    data = [uniform(200, dimension), rotated(lattice(8, dimension, keep=0.6)) / 8]
    model = GeneralizedLandscape(resolution=200)
    expected = model.fit_transform(data)
    with joblib.parallel_config(backend="loky", n_jobs=2):
        forests = ForestTransformer().transform(data)
        assert_array_equal(model.fit_transform(forests), expected)


def test_python_functionals_go_to_processes():
    assert where_it_ran() == "home"
    assert where_it_ran(n_jobs=2) == "away"


def test_parallel_config_is_respected():
    with joblib.parallel_config(n_jobs=2):
        assert where_it_ran() == "away"
        assert where_it_ran(n_jobs=1) == "home"
    with joblib.parallel_config(backend="threading"):
        assert where_it_ran(n_jobs=2) == "home"


@pytest.mark.parametrize("cls", [GeneralizedLandscape, HoleStatistics])
def test_parallel_config_gives_two_threads_that_leave_the_warning_filters_alone(cls):
    both, threads, filters = threading.Barrier(2), set(), list(warnings.filters)

    def meet(cells):
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            both.wait(60)
        seen.append(warnings.filters)
        return np.ones(len(cells))

    seen = []
    with joblib.parallel_config(n_jobs=2):
        cls(CellSum(meet)).fit_transform(X)
    assert len(threads) == 2
    assert all(each is warnings.filters for each in seen)
    assert warnings.filters == filters


@pytest.mark.parametrize("backend", ["threading", "loky"])
@pytest.mark.parametrize("kind", ["cloud", "image", "crystal"])
def test_a_generator_may_refill_one_array(kind, backend):
    stack = np.random.default_rng(0).random((40, 30, 9 if kind == "image" else 2))
    filtration = {"image": "cubical", "crystal": Alpha(periodic=True)}.get(kind)

    def items(copy):
        buffer = stack[0].copy()
        for sample in stack:
            buffer[:] = sample
            yield (copy(buffer), [1, 1]) if kind == "crystal" else copy(buffer)

    model = HoleStatistics("area", filtration=filtration)
    expected = model.fit_transform(list(items(np.copy)))
    with joblib.parallel_config(backend, n_jobs=2):
        assert_array_equal(model.fit_transform(items(np.asarray)), expected)


def test_fast_functionals_go_to_threads():
    threads = set()

    def note(cells):
        threads.add(threading.get_ident())
        return cells[:, 0, 0]

    GeneralizedLandscape(CellSum(note), n_jobs=2).fit_transform(X)
    assert threads
    assert threading.get_ident() not in threads


@pytest.mark.parametrize(
    "shape", [BOX, (BOX.vertices, BOX.faces), np.ones((5, 5, 5), bool)]
)
def test_shapes_in_space_go_to_threads_in_any_container(shape, capsys):
    with joblib.parallel_config(verbose=1):
        BoundaryPoints(n_jobs=2).fit_transform([shape] * 4)
    assert "ThreadingBackend with 2" in capsys.readouterr().err


@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
def test_a_workers_error_names_the_sample(backend):
    model = GeneralizedLandscape(lambda cycle: 1 - cycle.points.max(), n_jobs=2)
    with joblib.parallel_config(backend), pytest.raises(ValueError, match="sample 12,"):
        model.fit_transform([*X, SQUARE])


@pytest.mark.ci
def test_dask_gives_the_same_output():
    from distributed import Client

    model = GeneralizedLandscape(["auto", lambda cycle: len(cycle.facets)])
    expected = model.fit_transform(X)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **options), joblib.parallel_config(backend="dask"):
        assert_array_equal(model.set_params(n_jobs=-1).fit_transform(X), expected)
        forests = ForestTransformer(n_jobs=-1).transform(X)
        assert_array_equal(model.transform(forests), expected)
        assert_array_equal(model.transform(iter(X)), expected)
        assert where_it_ran(n_jobs=-1) == "away"
        for cls in GeneralizedCurve, HoleStatistics, OutlineProfile:
            serial = cls(n_jobs=1).fit_transform(X)
            assert_array_equal(cls(n_jobs=-1).fit_transform(X), serial)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_no_forest_outlives_its_batch(n_jobs):
    model, cloud = HoleStatistics("area", n_jobs=n_jobs).fit(X), uniform(20_000)

    def peak(count):
        tracemalloc.start()
        with warnings.catch_warnings(action="ignore"):
            model.transform([cloud] * count)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(10) < (n_jobs + 0.3) * peak(1)


def test_a_generator_is_read_as_the_work_goes(builds):
    def lazily():
        for k in range(100):
            assert len(builds) >= k - 15
            yield uniform(1000, seed=k)

    assert len(GeneralizedLandscape("area").fit_transform(lazily())) == 100


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize(
    "cls",
    [
        GeneralizedLandscape,
        GeneralizedCurve,
        HoleStatistics,
        OutlineProfile,
        ForestTransformer,
    ],
)
def test_the_progress_bar(cls, n_jobs, monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    cls(n_jobs=n_jobs).fit_transform(X)
    assert not sys.stderr.getvalue()
    cls(n_jobs=n_jobs, verbose=1).fit_transform(X)
    assert "12/12" in sys.stderr.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("functional", "n_jobs"), [("'auto'", 1), ("'auto'", 2), ("lambda c: 1", 2)]
)
def test_ctrl_c_stops_an_endless_run(functional, n_jobs):
    code = f"""
import _thread, itertools, signal, threading, numpy
from sklearn_loopforest import GeneralizedLandscape
signal.signal(signal.SIGINT, signal.default_int_handler)
cloud = numpy.random.default_rng(0).random((500, 2))
def endless():
    for k in itertools.count():
        if k == 120:
            threading.Timer(0.05, _thread.interrupt_main).start()
        yield cloud
model = GeneralizedLandscape({functional}, n_jobs={n_jobs}).fit([cloud])
try:
    model.transform(endless())
except KeyboardInterrupt:
    print("stopped")
"""
    assert run_python("-c", code) == "stopped\n"


@pytest.mark.parametrize(
    ("shape", "view"),
    [((4, 30, 2), np.s_[:, :, ::-1]), ((6, 300, 3), np.s_[:, ::-1, :2])],
)
def test_a_reversed_view_of_a_memory_map_reaches_other_processes(shape, view, tmp_path):
    np.save(tmp_path / "clouds.npy", np.random.default_rng(0).random(shape))
    stack = np.load(tmp_path / "clouds.npy", mmap_mode="r")[view]
    model = GeneralizedLandscape(
        lambda cycle: cycle.points[cycle.facets, 0].max(), min_persistence=0.01
    )
    expected = model.fit_transform(stack)
    assert_array_equal(model.set_params(n_jobs=2).fit_transform(stack), expected)
