"""Users' own functionals, by the slow route and the fast one."""

import numpy as np
import pytest
from sklearn.base import clone

from sklearn_loopforest import GeneralizedLandscape, persistence_forest
from sklearn_loopforest.functionals import (
    BoundarySize,
    CellSum,
    EnclosedSize,
    FacetSum,
    FromFunction,
    Functional,
)

from ..helpers import SQUARE, assert_close, clouds, grid_over, uniform, with_island

FORESTS = {
    "2D": lambda: persistence_forest(with_island(60)),
    "3D": lambda: persistence_forest(uniform(60, 3)),
    "image": lambda: persistence_forest(uniform(9, 8), "cubical"),
    "volume": lambda: persistence_forest(uniform(30, 6).reshape(5, 6, 6), "cubical"),
}


def length(cycle):
    return np.linalg.norm(np.diff(cycle.points[cycle.facets], axis=1), axis=2).sum()


class Length(Functional):
    def __call__(self, cycle):
        return length(cycle)


class Scaled(Functional):
    def __init__(self, factor=1.0):
        self.factor = factor

    def __call__(self, cycle):
        return self.factor * length(cycle)


class Halved(BoundarySize):
    def __call__(self, cycle):
        return super().__call__(cycle) / 2


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    "functional",
    [length, lambda cycle: length(cycle), Length(), Scaled(4) / 4, 2 * Halved()],
)
def test_every_way_to_write_one_gives_the_built_in(functional, signed):
    X = [with_island(40), *clouds(2)]
    ours = clone(GeneralizedLandscape(functional, signed=signed)).fit_transform(X)
    assert_close(ours, GeneralizedLandscape("length", signed=signed).fit_transform(X))


def test_they_take_names_signs_and_parameters():
    chosen = [length, Length(signed=True), FromFunction(id, name="n"), lambda c: 1]
    model = GeneralizedLandscape(chosen, n_layers=1, resolution=1).fit([SQUARE])
    stems = [name[:-13] for name in model.get_feature_names_out()]
    assert stems == ["length", "length_signed", "n", "lambda"]
    assert GeneralizedLandscape(Scaled(3)).get_params()["functional__factor"] == 3


@pytest.mark.parametrize("kind", FORESTS)
@pytest.mark.parametrize("signed", [False, True])
def test_fast_sums_equal_sums_over_each_cycle(kind, signed):
    def term(corners):
        return np.exp(corners[:, :, 0].mean(axis=1) / 3)

    forest = FORESTS[kind]()
    grid = grid_over(forest.diagram)
    for fast, slow in [
        (FacetSum(term), lambda c: term(c.points[c.facets]).sum()),
        (CellSum(term), lambda c: term(c.points[c.interior]).sum()),
    ]:
        assert_close(*(forest.landscape(f, grid, 4, signed) for f in (fast, slow)))


@pytest.mark.parametrize("kind", ["2D", "3D", "image"])
@pytest.mark.parametrize("signed", [False, True])
def test_facets_arrive_oriented_so_stokes_gives_the_volume(kind, signed):
    forest = FORESTS[kind]()
    cones = FacetSum(np.linalg.det) / (2 if forest.dimension == 2 else 6)
    grid = grid_over(forest.diagram)
    assert_close(
        *(forest.landscape(f, grid, 4, signed) for f in (cones, EnclosedSize()))
    )


def test_a_fast_sum_is_called_once_per_sample():
    calls = []
    count = FacetSum(lambda edges: calls.append(1) or np.ones(len(edges)))
    GeneralizedLandscape(count).fit_transform(clouds(3))
    assert len(calls) == 3


@pytest.mark.parametrize("value", [-1.0, np.nan, np.inf])
@pytest.mark.parametrize("route", ["callable", "facets", "cells", "arithmetic"])
def test_a_bad_value_names_the_functional_and_the_sample(value, route):
    def terms(corners):
        return np.where(corners.max(axis=(1, 2)) > 1, value, 1.0)

    slow = FromFunction(lambda cycle: terms(cycle.points[None])[0])
    functional = {
        "callable": slow,
        "facets": FacetSum(terms),
        "cells": CellSum(terms),
        "arithmetic": 2 * slow,
    }[route].set_params(name="mine")
    with pytest.raises(ValueError, match="In sample 1, the functional 'mine' gave"):
        GeneralizedLandscape(functional).fit_transform([uniform(30), uniform(30) + 5])


@pytest.mark.parametrize(
    ("functional", "message"),
    [
        (lambda cycle: None, "one real number"),
        (lambda cycle: [1, 2], "one real number"),
        (lambda cycle: 1j, "one real number"),
        (FacetSum(lambda edges: 1.0), "must return 4 real numbers"),
        (CellSum("area"), "must be callable"),
        (1 / (BoundarySize() - BoundarySize()), "gave inf"),
    ],
)
def test_bad_results(functional, message):
    with pytest.raises(ValueError, match=message):
        GeneralizedLandscape(functional).fit_transform([SQUARE])


def test_a_users_exception_keeps_its_type_and_gains_the_sample():
    with pytest.raises(KeyError) as caught:
        GeneralizedLandscape(lambda cycle: {}["a"]).fit_transform([SQUARE])
    assert caught.value.__notes__ == ["This happened in sample 0."]


def test_a_functional_cannot_change_the_data():
    with pytest.raises(ValueError, match="read-only"):
        GeneralizedLandscape(lambda cycle: cycle.points.fill(0)).fit_transform([SQUARE])
