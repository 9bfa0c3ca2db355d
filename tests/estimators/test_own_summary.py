"""A user's summary, written with public names only, gets all that ours get."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline

from sklearn_loopforest import GeneralizedLandscape, Summary, persistence_forest
from sklearn_loopforest.inspection import hole_importance

from ..helpers import SQUARE, clouds

X, Y = clouds(8), np.arange(8.0)


class Histogram(Summary):
    def __init__(self, n_bins=3, *, scaling=None, n_jobs=None, verbose=0):
        super().__init__(scaling=scaling, n_jobs=n_jobs, verbose=verbose)
        self.n_bins = n_bins

    def measure(self, forest):
        return forest.diagram

    def learn(self, measured, y):
        self.edges_ = np.histogram_bin_edges(np.vstack(measured), self.n_bins)
        self.y_ = y

    def blocks(self):
        bins = range(self.n_bins)
        return {end: [f"{end}_{k}" for k in bins] for end in ("birth", "death")}

    def row(self, measured):
        return np.hstack([np.histogram(end, self.edges_)[0] for end in measured.T])

    def rows_without(self, measured, bars):
        return [self.row(np.delete(measured, bar, axis=0)) for bar in bars]


class Longest(Summary):
    def measure(self, forest):
        return forest.diagram[0]

    def blocks(self):
        return {"longest": ["birth", "death"]}


def test_rows_names_scaling_and_pandas_output():
    model = Histogram(scaling="centered").set_output(transform="pandas")
    table = model.fit_transform(pd.Series(X, index=list("abcdefgh")), Y)
    assert list(table.index) == list("abcdefgh")
    assert list(table)[2:4] == ["birth_2", "death_0"]
    assert model.y_ is Y
    assert_allclose(table.mean(), 0, atol=1e-12)
    blocks = (table + model.means_).to_numpy().reshape(-1, 2, 3)
    floors = 0.02 * np.linalg.norm(np.median(blocks, axis=0), axis=1)
    assert_allclose(blocks.var(axis=0).sum(axis=1) + floors**2, 1)
    counts = Histogram().fit_transform(X)[:, :3].sum(axis=1)
    assert counts.tolist() == [len(persistence_forest(x).bars) for x in X]


def test_workers_progress_clones_and_pickles(capsys):
    model = Histogram(4)
    expected = model.fit_transform(X)
    twin = clone(model).set_params(n_jobs=2, verbose=1)
    assert_array_equal(twin.fit_transform(iter(X)), expected)
    assert "8sample" in capsys.readouterr().err
    stored = pickle.loads(pickle.dumps(model.set_params(n_bins=9)))
    assert_array_equal(stored.transform(X), expected)


def test_errors_name_the_sample():
    class Short(Longest):
        def row(self, measured):
            return measured[:1]

    class Undefined(Longest):
        def row(self, measured):
            return measured * np.nan

    with pytest.raises(IndexError) as caught:
        Longest().fit([SQUARE, SQUARE[:2]])
    assert "sample 1" in caught.value.__notes__[0]
    with pytest.raises(ValueError, match=r"sample 0.*1 values.*2 columns"):
        Short().fit(X)
    with pytest.raises(ValueError, match=r"sample 0.*nan"):
        Undefined().fit(X)


def test_each_bar_gets_its_importance():
    model = make_pipeline(Histogram(), Ridge()).fit(X, Y)
    table = hole_importance(model, X[0])
    bars = table[["birth", "death"]].to_numpy()
    expected = [model[-1].coef_ @ model[0].row(bar[None]) for bar in bars]
    assert_allclose(table["importance"], expected, atol=1e-12)


def test_without_rows_without_the_whole_summary_gets_one_row():
    model = make_pipeline(Longest(), Ridge()).fit(X, Y)
    (row,) = hole_importance(model, X[0]).itertuples()
    assert (row.part, row.bar) == ("summary", None)
    assert row.importance == pytest.approx(model.predict(X)[0] - Y.mean())


@pytest.mark.parametrize("container", [pd.Series, dict])
def test_values_with_names_are_aligned_or_refused(container):
    class Backwards(Longest):
        def row(self, measured):
            return container({"death": measured[1], "birth": measured[0]})

    class Misnamed(Longest):
        def row(self, measured):
            return container({"death": measured[1], "start": measured[0]})

    assert_array_equal(Backwards().fit_transform(X), Longest().fit_transform(X))
    ours, plain = (
        make_pipeline(cls(), Ridge()).fit(X, Y) for cls in (Backwards, Longest)
    )
    assert_allclose(*(hole_importance(m, X[0])["importance"] for m in (ours, plain)))
    with pytest.raises(ValueError, match=r"sample 0.*'start'"):
        Misnamed().fit(X)


@pytest.mark.parametrize("learns", [False, True])
@pytest.mark.parametrize("n_jobs", [None, 2])
def test_a_measure_may_reuse_its_buffer(learns, n_jobs):
    class Reusing(Longest):
        buffer = np.empty(2)

        def measure(self, forest):
            self.buffer[:] = forest.diagram[0]
            return self.buffer

    class Learning(Reusing):
        def learn(self, measured, y):
            self.count_ = len(measured)

    model = (Learning if learns else Reusing)(n_jobs=n_jobs)
    assert_array_equal(model.fit_transform(iter(X)), Longest().fit_transform(X))


@pytest.mark.parametrize("grid_range", [None, (0.05, 0.3)])
def test_a_subclass_of_a_landscape_follows_the_same_protocol(grid_range):
    class Peaks(GeneralizedLandscape):
        def learn(self, measured, y):
            super().learn(measured, y)
            self.n_seen_ = len(measured)

        def blocks(self):
            return {"peak": ["peak"]}

        def row(self, measured):
            return [super().row(measured).max()]

    model = Peaks("area", grid_range=grid_range)
    rows = GeneralizedLandscape("area", grid_range=grid_range).fit_transform(X)
    assert_array_equal(model.fit_transform(X)[:, 0], rows.max(axis=1))
    assert model.n_seen_ == len(X)
