"""Pixel values that differ only by rounding, and mirror images."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from scipy.spatial import Delaunay
from sklearn.datasets import load_digits

from sklearn_loopforest import HoleStatistics, persistence_forest, recipes
from sklearn_loopforest.filtrations import Cubical, DerivedField, LowerStar
from sklearn_loopforest.functionals import Offset

from ..helpers import assert_close, uniform

DIGITS = np.kron(load_digits().images[:30], np.ones((2, 2)))


@pytest.mark.parametrize(("unit", "zero"), [(1, 0), (1e-30, 0), (1e9, 0), (1, -1000)])
def test_the_ripples_of_an_interpolation_count_for_nothing(unit, zero):
    clean = DIGITS * unit + zero
    noisy = [ndimage.shift(image, 0) for image in clean]
    assert not np.array_equal(noisy, clean)
    recipe = recipes.image_features(oriented=True).fit(clean)
    assert_allclose(recipe.transform(noisy), recipe.transform(clean), atol=1e-6)


@pytest.mark.parametrize(("dtype", "noise"), [(np.float32, 1e-6), (float, 1e-14)])
@pytest.mark.parametrize("shape", [(14, 15), (7, 8, 9)])
def test_nor_do_those_in_volumes_or_beside_missing_pixels(shape, dtype, noise):
    rng = np.random.default_rng(0)
    clean = rng.integers(0, 9, shape).astype(float)
    clean.flat[40] = np.nan
    noisy = (clean + rng.uniform(-noise, noise, shape)).astype(dtype)
    model = HoleStatistics(powers=[0], filtration=Cubical(missing="outside"))
    assert_close(model.fit_transform([noisy]), model.fit_transform([clean]), 1e-6)


def test_nor_do_those_of_a_field_on_a_mesh():
    points = uniform(300)
    mesh, field = (points, Delaunay(points).simplices), np.rint(3 * uniform(300, 1, 1))
    noisy = field + 1e-15 * uniform(300, 1, 2)
    diagrams = (
        persistence_forest((*mesh, f[:, 0]), LowerStar()).diagram
        for f in (noisy, field)
    )
    assert_close(*diagrams)


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_faint_holes_stay_beside_marks_of_missing_data(dtype):
    image = uniform(20, 20).astype(dtype)
    marked = np.pad(image, 5, constant_values=-3e38)
    marked[0, 0] = 1e20
    expected = persistence_forest(np.pad(image, 1, constant_values=-1), "cubical")
    found = persistence_forest(marked, "cubical")
    assert_array_equal(found.diagram[1:], expected.diagram[1:])


def test_a_gentle_slope_is_not_flattened():
    cone = -np.hypot(*np.mgrid[-200:201, -200:201]) * 5e-4
    image = (1000 + cone).astype(np.float32)
    bar = persistence_forest(image, "cubical").bars[0]
    assert bar.persistence == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize("shape", [(28, 28), (27, 30), (10, 11, 12)])
def test_mirrored_and_turned_images_give_the_same_features(shape):
    images = np.random.default_rng(0).random((4, *shape))
    recipe = recipes.image_features().fit(images)
    for other in images[:, ::-1], images[..., ::-1], np.rot90(images, axes=(1, 2)):
        assert_allclose(recipe.transform(other), recipe.transform(images), atol=1e-7)


def test_a_derived_field_finds_a_spot_where_it_is():
    spot = np.pad(np.ones((4, 5)), 10)
    forest = persistence_forest(spot, DerivedField("laplace", superlevel=True))
    assert_allclose(forest.bars[0].cycle(0.1).vertices.mean(axis=0), [11.5, 12])
    assert Offset()(forest.bars[0].cycle(0.1)) == 0
