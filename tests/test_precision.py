"""Rounding and ringing that must not pass for holes, or hide them."""

import pickle

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose
from scipy import ndimage
from skimage.measure import find_contours
from sklearn.datasets import load_digits

from sklearn_loopforest import GeneralizedLandscape, persistence_forest
from sklearn_loopforest.exceptions import DataWarning, LoopforestWarning
from sklearn_loopforest.preprocessing import CloudPreprocessor, ImageContours

from .helpers import SQUARE, lattice, rotated

SURVEY = 2 * lattice(30) + [684000, 5017000]


@pytest.mark.parametrize("normalize", [False, True])
def test_float32_far_from_the_origin_warns(normalize):
    step = CloudPreprocessor(normalize=normalize)
    assert len(persistence_forest(step.transform([SURVEY])[0, 0]).bars) == 841
    with pytest.warns(DataWarning, match="float32") as caught:
        persistence_forest(step.transform([np.float32(SURVEY)])[0, 0])
    assert caught[0].filename == __file__
    assert issubclass(caught[0].category, LoopforestWarning)


@pytest.mark.parametrize("is_mesh", [False, True])
def test_a_shape_in_float32_far_from_the_origin_warns(is_mesh):
    box = trimesh.creation.box([100, 60, 80])
    corners = box.vertices if is_mesh else SQUARE * 100 / np.ptp(SQUARE)

    def shape(shift):
        vertices = np.float32(corners + shift)
        return (vertices, box.faces) if is_mesh else [vertices]

    GeneralizedLandscape().fit([shape(0), shape(1e4)])
    with pytest.warns(DataWarning, match="sample 1, the coordinates.*float32"):
        GeneralizedLandscape().fit([shape(0), shape(2e6)])


def test_so_does_one_whose_other_rings_are_float64():
    ring = SQUARE * 100 / np.ptp(SQUARE) + 2e6
    with pytest.warns(DataWarning, match="the coordinates.*float32"):
        GeneralizedLandscape().fit([[np.float32(ring), ring + 150]])


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    "options", [{}, {"normalize": True}, {"subsample": 999, "method": "farthest"}]
)
def test_a_preprocessor_keeps_the_tolerance_of_float32(dimension, options):
    cloud = np.float32(rotated(lattice(5, dimension)) + 3)
    result = CloudPreprocessor(**options).transform([cloud])[0, 0]
    again = CloudPreprocessor().transform([pickle.loads(pickle.dumps(result))])[0, 0]
    for sample in cloud, result, again:
        assert len(persistence_forest(sample).bars) == 4**dimension


@pytest.mark.parametrize(
    ("level", "zoom"), [(0, 2), (0, 3), (0.02, 2), (0.5, 2), (0.99, 4)]
)
def test_the_contour_of_a_mask_does_not_ring(level, zoom):
    distances = np.hypot(*np.indices((64, 64)) - 31.5)
    points = ImageContours(level, zoom=zoom).transform([distances < 20])[0, 0]
    assert np.abs(np.hypot(*(points - 31.5).T) - 20).max() < 1.6
    assert np.count_nonzero(np.diff(persistence_forest(points).diagram) > 0.5) == 1


def test_the_digits_keep_their_cubic_contours():
    images = load_digits().images
    traced = ImageContours(level=7, pad=2, zoom=3).transform(images)[:, 0]
    for image, points in zip(images, traced, strict=True):
        smooth = ndimage.zoom(np.pad(image, 2) - 7, 3, order=3, mode="mirror")
        theirs = np.unique(np.vstack(find_contours(smooth, 0)), axis=0) * 11 / 35 - 2
        assert_allclose(np.sort(points, axis=0), np.sort(theirs, axis=0), atol=1e-9)
