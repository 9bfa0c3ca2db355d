"""Workers, streaming, progress and interruption."""

import io
import os
import signal
import subprocess
import sys
import threading
import warnings
import weakref

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
)
from sklearn_loopforest._forest._reader import Source
from sklearn_loopforest._samples import _parallel
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.functionals import CellSum

from ..helpers import SQUARE, clouds, lattice, rotated, uniform

X = clouds(12)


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


@pytest.mark.parametrize(
    "cls", [GeneralizedLandscape, HoleStatistics, ForestTransformer]
)
def test_parallel_config_gives_built_ins_two_threads(cls, monkeypatch):
    both, build, threads = threading.Barrier(2), Source.forest, set()

    def meet(sample):
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            both.wait(60)
        return build(sample)

    monkeypatch.setattr(Source, "forest", meet)
    with joblib.parallel_config(n_jobs=2):
        cls().fit_transform(X)
    assert len(threads) == 2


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


def test_threads_leave_the_warning_filters_alone(monkeypatch):
    model, build = GeneralizedLandscape("area", n_jobs=4).fit(X), Source.forest
    filters, seen = list(warnings.filters), []

    def watched(sample):
        seen.append(warnings.filters)
        return build(sample)

    monkeypatch.setattr(Source, "forest", watched)
    for _ in range(20):
        model.transform(X)
    assert all(each is warnings.filters for each in seen)
    assert warnings.filters == filters


def test_fast_functionals_go_to_threads():
    threads = set()

    def note(cells):
        threads.add(threading.get_ident())
        return cells[:, 0, 0]

    GeneralizedLandscape(CellSum(note), n_jobs=2).fit_transform(X)
    assert threads
    assert threading.get_ident() not in threads


@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
def test_a_workers_error_names_the_sample(backend):
    model = GeneralizedLandscape(lambda cycle: 1 - cycle.points.max(), n_jobs=2)
    with joblib.parallel_config(backend), pytest.raises(ValueError, match="sample 12,"):
        model.fit_transform([*X, SQUARE])


@pytest.mark.slow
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
@pytest.mark.parametrize("grid_range", [None, (0.05, 0.3)])
def test_only_one_forest_per_worker_is_alive(n_jobs, grid_range, monkeypatch):
    made, counts, build = [], [], Source.forest

    def watched(sample):
        forest = build(sample)
        made.append(weakref.ref(forest._tree.holes.parents))
        counts.append(sum(ref() is not None for ref in made))
        return forest

    monkeypatch.setattr(Source, "forest", watched)
    GeneralizedLandscape(grid_range=grid_range, n_jobs=n_jobs).fit_transform(X)
    assert len(counts) == len(X)
    assert max(counts) <= n_jobs


def test_a_generator_is_read_as_the_work_goes(builds):
    def lazily():
        for k, cloud in enumerate(X):
            assert len(builds) >= k - 1
            yield cloud

    assert len(GeneralizedLandscape().fit_transform(lazily())) == len(X)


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
import itertools, signal, numpy
from sklearn_loopforest import GeneralizedLandscape
signal.signal(signal.SIGINT, signal.default_int_handler)
cloud = numpy.random.default_rng(0).random((500, 2))
def endless():
    for k in itertools.count():
        if k == 300:
            print("running", flush=True)
        yield cloud
model = GeneralizedLandscape({functional}, n_jobs={n_jobs}).fit([cloud])
try:
    model.transform(endless())
except KeyboardInterrupt:
    print("stopped")
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE
    ) as child:
        try:
            assert child.stdout.readline() == b"running\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == b"stopped\n"
        finally:
            child.kill()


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


class Whereabouts(GeneralizedCurve):
    def measure(self, forest):
        measured = super().measure(forest)
        measured.values.values[:] = hash((os.getpid(), threading.get_ident())) % 9973
        return measured

    def row(self, measured):
        return measured.values.values[0, :1]


@pytest.mark.parametrize(("start", "n_at_home"), [(np.inf, 200), (0, 50)])
def test_small_samples_stay_at_home_until_processes_pay(start, n_at_home, monkeypatch):
    monkeypatch.setattr(_parallel, "_PROCESS_START", start)
    X = clouds(4) * 50
    places = Whereabouts("constant", resolution=1, n_jobs=2).fit_transform(X)[:, 0]
    assert (places == places[0]).sum() == n_at_home
    assert_array_equal(*(GeneralizedCurve(n_jobs=n).fit_transform(X) for n in (1, 2)))
