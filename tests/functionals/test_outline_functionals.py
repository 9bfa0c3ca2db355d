"""Turning and surface moments, against reference values, closed forms and symmetry."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_loopforest import HoleStatistics, OutlineProfile, persistence_forest
from sklearn_loopforest.functionals import NormalMoment, SurfaceMoment, Turning

from ..helpers import SQUARE, lattice, noisy_sphere, reference_values, rotated

REFERENCE = reference_values("summaries/outlines")


def at_radii(functionals, case):
    model = OutlineProfile(functionals, radii=case["radii"], relative=False)
    return model.fit_transform([case["points"]]).reshape(-1, len(case["radii"])).T


def test_turning_has_the_reference_values():
    case = REFERENCE["2D"]
    expected = np.reshape(case["turning"], (len(case["radii"]), -1))
    errors = np.sort(np.abs(at_radii("turning", case) - expected), axis=None)
    # One quantile lies beside tied angles, whose order the reference left to rounding.
    assert errors[-2] < 1e-8
    assert errors[-1] < 1e-4


def test_surface_moments_have_the_reference_values():
    case = REFERENCE["3D"]
    functionals = [SurfaceMoment(*order) for order in case["orders"]]
    assert_allclose(at_radii(functionals, case), case["moments"], atol=1e-8)


def test_closed_forms():
    square = persistence_forest(SQUARE).bars[0].cycle()
    assert Turning(0.1, 0.5)(square) == 0
    assert Turning(0.5, 1)(square) == pytest.approx(np.pi / 2, abs=0.05)
    assert Turning(3, 0.5)(square) == 0  # The loop is too short for this step.
    voxel = persistence_forest(np.pad([[[1]]], 1), "cubical")
    for forest in voxel, persistence_forest(rotated(lattice(2, 3))):
        orders = (1, 1, 1), (2, 2, 2), (4, 4, 0), (2, 0, 0), (3, 3, 0)
        values = [SurfaceMoment(*order)(forest.bars[0].cycle()) for order in orders]
        assert_allclose(values, [0.4472, 0.2828, 0.2566, 1, 0], atol=5e-5)
    cycle = persistence_forest(noisy_sphere(60, 3)).bars[0].cycle()
    assert SurfaceMoment(0, 0, 6)(cycle) == pytest.approx(NormalMoment(6)(cycle))


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("cls", [OutlineProfile, HoleStatistics])
@pytest.mark.parametrize(
    ("name", "dimension"), [("turning", 2), ("surface_moments", 3)]
)
def test_no_similarity_changes_them(name, dimension, cls, signed):
    cloud = noisy_sphere(60, dimension, noise=0.15)
    X = [cloud, *(7 * rotated(cloud, seed) + 3 for seed in range(4))]
    model = cls(name, signed=signed, scaling=None)
    rows = model.fit_transform(X)[:, : None if cls is OutlineProfile else -14]
    assert rows.any()
    assert_allclose(rows, rows[[0] * 5], atol=1e-8)


@pytest.mark.parametrize(
    ("functional", "message"),
    [
        (Turning(0, 0.5), "step"),
        (Turning(1, 2), "quantile"),
        (SurfaceMoment(3, 2, 0), "even or odd"),
        ("surface_moments", "only in 3D"),
    ],
)
def test_bad_parameters(functional, message):
    with pytest.raises(ValueError, match=message):
        OutlineProfile(functional).fit([SQUARE])
