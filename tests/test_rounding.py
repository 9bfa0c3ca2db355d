"""Rounding, position and orientation must not decide a result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import Delaunay

from sklearn_loopforest import (
    GeneralizedCurve,
    HoleStatistics,
    OutlineProfile,
    complexes,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.functionals import BoundarySize, EnclosedSize

from .helpers import lattice, rotated, uniform

RECTANGLE = [[0, 0], [6, 0], [6, 8], [0, 8]]


@pytest.mark.parametrize("copies", [1, 50])
def test_a_far_point_does_not_blur_the_others(copies):
    cloud = np.float32(RECTANGLE + [[-9999999, -9999999]] * copies)
    assert persistence_forest(cloud).diagram.tolist() == [[4, 5]]
    with pytest.raises(ValueError, match="missing data"):
        persistence_forest(np.float32([*RECTANGLE, [-3e38, -3e38]]))


def test_a_cloud_that_rounding_has_ruined_is_refused():
    angles = np.linspace(0, 2 * np.pi, 100)
    ring = 2 * np.c_[np.cos(angles), np.sin(angles)] + [5e5, 5e6]
    with pytest.raises(ValueError, match="centre the cloud before you cast"):
        persistence_forest(np.float32(ring))


def test_lattices_and_images_give_the_same_statistics_when_turned():
    for seed in range(40):
        cloud = lattice(6, keep=0.6, seed=seed)
        rows = HoleStatistics(scaling=None).fit_transform([cloud, rotated(cloud, seed)])
        assert_allclose(*rows, atol=1e-7)
        image = np.random.default_rng(seed).integers(0, 9, (14, 14))
        model = HoleStatistics(scaling=None, filtration="cubical")
        assert_allclose(*model.fit_transform([image, np.rot90(image)]), atol=1e-7)


@pytest.mark.parametrize("degrees", [0, 45, 100])
def test_an_outline_beyond_the_clouds_diagonal(degrees):
    z = np.array([0, 10, 10 + 10j, 10j, 5 + 0.75j]) * np.exp(1j * np.radians(degrees))
    forest = persistence_forest(np.c_[z.real, z.imag])
    areas = [EnclosedSize()(forest.outline(r)) for r in (15, 18, np.inf)]
    assert_allclose(areas, [96.25, 100, 100])


@pytest.mark.parametrize("shift", [0, 0.1, 7])
def test_a_radius_within_rounding_of_an_event_is_on_it(shift):
    cloud = 0.2 * lattice(6) + shift
    curve = GeneralizedCurve("constant", grid_range=(0.1, 0.02**0.5), resolution=2)
    assert curve.fit_transform([cloud]).tolist() == [[25, 0]]
    assert len(persistence_forest(cloud).cycles_at(0.1)) == 25
    outline = OutlineProfile("area", radii=[0.1], relative=False)
    assert_allclose(outline.fit_transform([cloud]), 1)


def test_a_ratio_is_zero_while_channels_have_no_walls():
    points, ratio = uniform(20, 3), EnclosedSize() / BoundarySize()
    model = GeneralizedCurve(ratio, region="channels", filtration=Alpha(periodic=True))
    rows = model.fit_transform([(s * points, [s] * 3) for s in (1, 1.3)])
    assert np.isfinite(rows).all()
    assert rows[1, 0] == 0 < rows[1].max()


@pytest.mark.parametrize("turn", [False, True])
def test_flat_cells_give_ordinary_features(turn):
    points = lattice(4, 3)
    cells = Delaunay(points).simplices
    values = np.random.default_rng(0).random(len(cells))
    mesh = complexes.from_simplices(rotated(points) if turn else points, cells, values)
    assert np.abs(HoleStatistics(["auto", "shape"]).fit_transform([mesh])).max() < 1e6
