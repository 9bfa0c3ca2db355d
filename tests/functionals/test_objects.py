"""Functionals as parameter objects, their arithmetic, and closed forms."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

from sklearn_loopforest import GeneralizedLandscape, functionals, persistence_forest
from sklearn_loopforest.functionals import (
    BoundarySize,
    Circularity,
    Constant,
    Elongation,
    EnclosedSize,
    ExcessComponents,
    ExcessCurvature,
    IsoperimetricDeficit,
    Moment,
)

from ..helpers import SQUARE, assert_close, grid_over, lattice, uniform, with_island

L, A = BoundarySize(), EnclosedSize()
OBJECTS = [
    Constant(name="one"),
    BoundarySize(signed=True),
    A,
    IsoperimetricDeficit(signed=False),
    Circularity(),
    Elongation(),
    Moment(5),
    ExcessComponents(signed=True),
    ExcessCurvature(),
    L**2 / A,
    2 ** (1 / (1 + L)) - (A - A) * 3,
    (L**2) ** 3 / (A / 2),
    (L + A).set_params(name="both") * 2,
]


@pytest.mark.parametrize("functional", OBJECTS, ids=repr)
def test_they_clone_pickle_compare_and_print(functional):
    printed = eval(repr(functional), vars(functionals).copy())
    for twin in (clone(functional), pickle.loads(pickle.dumps(functional)), printed):
        assert twin is not functional
        assert twin == functional
        assert hash(twin) == hash(functional)
    assert sum(other == functional for other in OBJECTS) == 1
    assert clone(functional).set_params(name="other") != functional


@pytest.mark.parametrize("functional", OBJECTS, ids=repr)
@pytest.mark.parametrize("signed", [False, True])
def test_calling_one_gives_its_profile(functional, signed):
    bar = persistence_forest(with_island(40)).bars[0]
    edges, values = bar.profile(functional, signed)
    called = [functional(bar.cycle(r, signed)) for r in edges[:-1]]
    assert_allclose(called, values)


def test_arithmetic_measures_what_it_says_without_building_a_cycle(monkeypatch):
    forest = persistence_forest(uniform(60))
    grid = grid_over(forest.diagram)
    formula = (np.float64(2) * L**2 / A + 1) ** 0.5 - 1 / (A + 1)
    slow = forest.landscape(
        lambda c: (2 * L(c) ** 2 / A(c) + 1) ** 0.5 - 1 / (A(c) + 1), grid
    )
    monkeypatch.setattr("sklearn_loopforest.Cycle.__init__", None)
    assert_close(forest.landscape(formula, grid), slow)
    assert GeneralizedLandscape(["auto", *OBJECTS]).fit_transform([forest]).any()


def test_a_functionals_own_sign_overrides_the_estimators():
    X = [with_island(60)]
    kinds = [
        GeneralizedLandscape("length", signed=s).fit_transform(X) for s in (False, True)
    ]
    assert (kinds[1] > kinds[0]).any()
    for signed in (False, True):
        both = [BoundarySize(signed=False), BoundarySize(signed=True)]
        features = GeneralizedLandscape(both, signed=signed).fit_transform(X)
        assert_close(features, np.hstack(kinds))


@pytest.mark.parametrize("dimension", [2, 3])
def test_signed_minus_unsigned_is_twice_the_bridges_or_exactly_zero(dimension):
    bridges = BoundarySize(signed=True) - BoundarySize(signed=False)
    found = []
    for bar in persistence_forest(uniform(150, dimension)).bars:
        for (_, _, cycle), value in zip(
            bar.steps(True), bar.profile(bridges)[1], strict=True
        ):
            found.append(
                len(np.unique(np.sort(cycle.facets), axis=0)) < len(cycle.facets)
            )
            assert (value > 0) == found[-1]
    assert 0 < sum(found) < len(found)


def test_closed_forms_on_a_box():
    cycle = persistence_forest(lattice(2) * [6, 8]).bars[0].cycle()
    assert Elongation()(cycle) == pytest.approx((64 - 36) / (64 + 36))
    assert Moment(2)(cycle) == pytest.approx(Elongation()(cycle))
    assert (
        Moment(3)(cycle) == ExcessCurvature()(cycle) == ExcessComponents()(cycle) == 0
    )
    assert Moment(4)(persistence_forest(SQUARE).bars[0].cycle()) == pytest.approx(0.6)
    cube = persistence_forest(lattice(2, 3)).bars[0].cycle()
    assert IsoperimetricDeficit()(cube) == pytest.approx(216 - 36 * np.pi)
    assert Circularity()(cube) == pytest.approx(np.pi / 6)
    assert Elongation()(cube) == 0


def test_a_rim_that_changes_thousands_of_times_gathers_no_error():
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 20_000)
    radii = np.random.default_rng(1).normal(1, 0.001, len(angles))
    ring = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    bar = persistence_forest(ring).bars[0]
    edges, lengths = bar.profile("length")
    curvatures = bar.profile("excess_curvature")[1]
    assert len(lengths) > 2000
    for k in range(0, len(lengths), len(lengths) // 7):
        loops = [ring[loop] @ [1, 1j] for loop in bar.cycle(edges[k]).loops()]
        sides = [z - np.roll(z, 1) for z in loops]
        turning = sum(np.abs(np.angle(s / np.roll(s, 1))).sum() for s in sides)
        assert lengths[k] == pytest.approx(
            sum(np.abs(s).sum() for s in sides), rel=1e-11
        )
        assert curvatures[k] == pytest.approx(
            turning / 2 / np.pi - len(loops), abs=1e-9
        )


@pytest.mark.parametrize(
    ("functional", "dimension", "message"),
    [
        ("excess_curvature", 3, "only in 2D"),
        (L * Moment(3), 3, "'moment_3' is defined only in 2D"),
        ("area", 3, "'surface_area' for the cycle, or 'volume'"),
        ("volume", 2, "'length' for the cycle, or 'area'"),
        ("length", 4, "'boundary_size' for the cycle"),
        ("perimeter", 2, "Valid choices are 'constant', 'boundary_size'"),
        (BoundarySize, 2, r"write BoundarySize\(\)"),
        ([], 2, "empty"),
        (Moment(1), 2, "order"),
        (Moment(2.5), 2, "order"),
        (BoundarySize(signed="yes"), 2, "True or False"),
        (Constant(name=3), 2, "string"),
    ],
)
def test_errors(functional, dimension, message):
    with pytest.raises(ValueError, match=message):
        GeneralizedLandscape(functional).fit([uniform(20, dimension)])


def test_bad_operands_and_parameters():
    with pytest.raises(TypeError):
        L + "area"
    with pytest.raises(ValueError, match="nan"):
        L * np.nan
    with pytest.raises(ValueError, match=r"Valid parameters are: \['order', 'name'\]"):
        Moment().set_params(degree=2)
