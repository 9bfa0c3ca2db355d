"""What a search needs of functionals: parameters, telling reprs and telling names."""

import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

from sklearn_loopforest import GeneralizedCurve, HoleStatistics, persistence_forest
from sklearn_loopforest import functionals as module
from sklearn_loopforest.functionals import (
    EnclosedSize,
    FromFunction,
    Functional,
    Moment,
    Offset,
)

from ..helpers import clouds, uniform


def extent(cycle, axis=0, power=1):
    return np.ptp(cycle.vertices[:, axis]) ** power


class Width(Functional):
    def __init__(self, axis=0, power=1):
        self.axis = axis
        self.power = power

    def __call__(self, cycle):
        return extent(cycle, self.axis, self.power)


def test_a_search_finds_the_argument_of_a_function():
    X = clouds(20)
    y = HoleStatistics(Width(axis=1), scaling=None).fit_transform(X)[:, 0]
    model = Pipeline([("f", HoleStatistics(FromFunction(extent))), ("r", Ridge(1e-6))])
    grid = {"f__functional__kw_args": [{"axis": 0}, {"axis": 1}]}
    search = GridSearchCV(model, grid, cv=4).fit(X, y)
    assert search.best_params_ == {"f__functional__kw_args": {"axis": 1}}


def test_arguments_may_be_arrays_but_must_be_a_dict():
    f = FromFunction(extent, kw_args={"axis": np.array([0, 1])})
    assert clone(f) == f != FromFunction(extent, kw_args={"axis": np.array([1, 1])})
    g = FromFunction(extent, kw_args={"axis": [np.array([0, 1])]})
    assert clone(g) == g != FromFunction(extent, kw_args={"axis": [np.array([1, 1])]})
    with pytest.raises(ValueError, match="kw_args"):
        HoleStatistics(FromFunction(extent, kw_args=[1])).fit(clouds(2))


def test_abs_works_like_the_other_arithmetic():
    inner = EnclosedSize() - 0.05
    bar = persistence_forest(uniform(60)).bars[0]
    values = bar.profile(inner)[1]
    assert values.min() < 0 < values.max()
    assert_allclose(bar.profile(abs(inner))[1], np.abs(values))
    f = abs(inner) ** 2
    assert repr(f) == "abs(EnclosedSize() - 0.05) ** 2"
    assert pickle.loads(pickle.dumps(f)) == clone(f) == f
    names = GeneralizedCurve(f).fit(clouds(2)).blocks()
    assert list(names) == ["abs(enclosed_size-0.05)**2"]


def test_a_repr_shows_what_a_reader_cannot_guess():
    assert repr(Moment(3)) == repr(Moment()) == "Moment(order=3)"
    assert repr(Width()) == "Width(axis=0, power=1)"
    for f in Offset(), Offset(part="real"), Moment(3) / abs(Moment(4)):
        assert eval(repr(f), vars(module)) == f


@pytest.mark.parametrize(
    ("functionals", "names"),
    [
        (
            [Width(0), Width(1), "area"],
            ["width_axis_0", "width_axis_1", "enclosed_size"],
        ),
        (
            [Width(0, 1), Width(1, 0.5)],
            ["width_axis_0_power_1", "width_axis_1_power_0.5"],
        ),
        (
            [extent, FromFunction(extent, kw_args={"axis": 1})],
            ["extent", "extent_axis_1"],
        ),
        (
            [partial(extent, power=2), partial(extent, power=3)],
            ["extent_power_2", "extent_power_3"],
        ),
        ([2 * Width(0), 2 * Width(1)], ["2*width_axis_0", "2*width_axis_1"]),
        ([Moment(3, name="m"), Moment(4, name="m")], ["m_order_3", "m_order_4"]),
        ([lambda c: 1, lambda c: 2], ["lambda", "lambda_2"]),
    ],
)
def test_namesakes_are_named_by_what_differs(functionals, names):
    assert list(GeneralizedCurve(functionals).fit(clouds(2)).blocks()) == names
