"""The cycle of the outside."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import ConvexHull

from sklearn_loopforest import OutlineProfile, persistence_forest
from sklearn_loopforest import functionals as fu
from sklearn_loopforest.exceptions import GridWarning
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.functionals._names import resolve_functional

from .helpers import SQUARE, functional_named, lattice, uniform
from .oracle import ANYWHERE, ImageOracle, cloud_oracle


def assert_same_outlines(forest, reference, radii):
    names = [*ANYWHERE, "offset_abs", "normal_moment_4"]
    names += ["moment_3", "boundary_moment_1_0_2_imag"] * (forest.dimension == 2)
    for r in radii:
        for signed in (False, True):
            cycle, (cells, sides) = (
                forest.outline(r, signed),
                reference.outline(r, signed),
            )
            assert sorted(map(sorted, cycle.interior.tolist())) == sorted(
                map(sorted, cells)
            )
            assert sorted(map(sorted, cycle.facets.tolist())) == sorted(
                sorted(f) for f, _ in sides
            )
            for name in names:
                ours = resolve_functional(functional_named(name), None)(cycle)
                theirs = reference.measure_outline(name, r, signed)
                assert_allclose(ours, theirs, rtol=1e-9, atol=1e-7, err_msg=name)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_clouds_match_the_oracle(dimension, seed):
    cloud = uniform(45, dimension, seed)
    radii = np.geomspace(0.02, 1, 9)
    assert_same_outlines(persistence_forest(cloud), cloud_oracle(cloud), radii)


@pytest.mark.parametrize("shape", [(7, 8), (4, 5, 4)])
def test_images_match_the_oracle(shape):
    image = np.random.default_rng(0).integers(0, 6, shape)
    forest = persistence_forest(
        image, Cubical(spacing=[1] * len(shape), boundary="staircase")
    )
    assert_same_outlines(forest, ImageOracle(image), range(-1, 7))


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_last_outline_is_the_convex_hull(dimension):
    cloud = uniform(200, dimension)
    cycle, hull = persistence_forest(cloud).outline(np.inf), ConvexHull(cloud)
    assert_allclose(fu.EnclosedSize()(cycle), hull.volume)
    assert_allclose(fu.BoundarySize()(cycle), hull.area)


def test_curvature_goes_along_the_outside():
    ell = np.array([p for p in lattice(5) if min(p) < 2])
    forest = persistence_forest(np.vstack([ell, [[-1, 0]]]))
    (loop,) = forest.outline(0.5).loops()
    assert len(loop) == 16
    # Six right angles, and with the tendril two more and its tip.
    assert_allclose(fu.ExcessCurvature()(forest.outline(0.5)), 0.5)
    assert_allclose(fu.ExcessCurvature()(forest.outline(0.5, signed=True)), 1)


def test_a_users_functionals_measure_it_as_built_ins_do():
    def length(edges):
        return np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)

    def area(triangles):
        return np.linalg.det(triangles[:, 1:] - triangles[:, :1]) / 2

    def walked(cycle):
        return sum(
            np.linalg.norm(cycle.points[w] - cycle.points[np.roll(w, 1)], axis=1).sum()
            for w in cycle.loops()
        )

    X = [uniform(60), uniform(9, seed=1)]
    for signed in (False, True):
        theirs = [fu.FacetSum(length), fu.CellSum(area), walked]
        assert_allclose(
            OutlineProfile(theirs, signed=signed).fit_transform(X),
            OutlineProfile(["length", "area", "length"], signed=signed).fit_transform(
                X
            ),
        )


def test_relative_radii_follow_the_size_and_keep_their_order():
    model = OutlineProfile("length", radii=[2, 0.5, 0.8])  # its RMS radius is √2
    assert_array_equal(
        model.fit_transform([SQUARE, 9 * SQUARE]), [[8, 0, 8], [72, 0, 72]]
    )


def test_an_empty_interior_counts_as_zero_for_any_functional():
    model = OutlineProfile(
        ["circularity", lambda cycle: 1 / 0], radii=[0.01], signed=True
    )
    with pytest.warns(GridWarning, match="Check radii"):
        assert not model.fit_transform([SQUARE, SQUARE[:2], []]).any()


def test_images_are_refused():
    with pytest.raises(ValueError, match=r"sample 0.*ImageContours"):
        OutlineProfile(filtration="cubical").fit([uniform(5, 5)])
