"""Holes as tables and label images, against scikit-image and each cycle's own cells."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from scipy.spatial import Delaunay
from skimage.measure import regionprops
from skimage.segmentation import clear_border

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Alpha, Cubical, LowerStar
from sklearn_loopforest.functionals import EnclosedSize, MeanValue

from .helpers import SQUARE, uniform


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("shape", [(30, 260), (9, 10, 11)])
def test_labels_and_tables_agree_with_regionprops(shape, dark):
    image = np.random.default_rng(0).integers(0, 9, shape, np.uint8)
    spacing, r = (2, 0.5, 3)[: len(shape)], -2 if dark else 6
    forest = persistence_forest(image, Cubical(dark, spacing=spacing))
    labels = forest.to_labels(r)
    expected = clear_border(ndimage.label(image < 2 if dark else image > 6)[0])
    assert_array_equal(labels > 0, expected > 0)
    assert len(np.unique(labels)) == len(np.unique(expected))

    table = forest.to_frame(["enclosed_size", "mean_value"], at=r, positions=True)
    regions = regionprops(labels, image, spacing=spacing)
    assert list(table.index + 1) == [region.label for region in regions]
    assert_allclose(table.filter(like="centroid"), [each.centroid for each in regions])
    assert_allclose(table["enclosed_size"], [each.area for each in regions])
    assert_allclose(table["mean_value"], [each.intensity_mean for each in regions])
    for cycle in forest.cycles_at(r):
        assert (labels[cycle.pixels] == cycle.bar_index + 1).all()
        assert_array_equal(cycle.values, image[cycle.pixels], strict=True)


@pytest.mark.parametrize(
    ("sample", "filtration", "r"),
    [
        (100 + uniform(60), None, 0.1),
        (uniform(60, 3), None, 0.24),
        ((uniform(40), [1, 1]), Alpha(periodic=True), 0.11),
    ],
)
def test_positions_and_values_of_simplices(sample, filtration, r):
    forest = persistence_forest(sample, filtration)
    table = forest.to_frame(["enclosed_size", "mean_value"], at=r, positions=True)
    assert len(table) > 1
    for (index, row), cycle in zip(table.iterrows(), forest.cycles_at(r), strict=True):
        corners = cycle.points[cycle.interior]
        sizes = np.linalg.det(corners[:, 1:] - corners[:, :1])
        centroid = np.average(corners.mean(axis=1), axis=0, weights=sizes)
        assert index == cycle.bar_index
        assert_allclose(row.filter(like="centroid").to_numpy(float), centroid)
        assert_allclose(row["enclosed_size"], EnclosedSize()(cycle))
        assert_allclose(row["mean_value"], np.average(cycle.values, weights=sizes))
        assert_array_equal(cycle.vertices, cycle.points[np.unique(cycle.facets)])
    at_birth, by_life = (
        forest.to_frame(at=at, positions=True) for at in ("birth", "life")
    )
    assert at_birth.equals(by_life)
    assert forest.to_frame("enclosed_size", at=99, positions=True).empty


def test_a_fields_values_keep_their_sign():
    points = np.vstack([SQUARE, [1, 1]])
    field = points, Delaunay(points).simplices, [5, 5, 5, 5, 2]
    forest = pickle.loads(pickle.dumps(persistence_forest(field, LowerStar(True))))
    assert MeanValue()(forest.bars[0].cycle()) == 2


def test_roots_and_the_bar_of_a_cycle():
    forest = persistence_forest(
        np.random.default_rng(0).integers(0, 5, (20, 20)), "cubical"
    )
    for bar in forest.bars:
        assert bar.root.parent is None
        assert bar.root == (bar.parent.root if bar.parent else bar)
    seen = forest.to_frame(lambda cycle: cycle.bar_index).iloc[:, -1]
    assert seen.tolist() == list(range(len(forest.bars)))
    assert forest.outline(3).bar_index is None


def test_only_images_have_labels():
    with pytest.raises(ValueError, match="Only an image"):
        persistence_forest(SQUARE).to_labels(1)
