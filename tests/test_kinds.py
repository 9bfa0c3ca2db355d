"""`fit` decides once what the samples are, and reads each later one as that."""

import pickle

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import distance_matrix
from skimage import draw, measure
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import (
    ForestTransformer,
    ForestUnion,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest.exceptions import NoHolesWarning
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.inspection import hole_importance
from sklearn_loopforest.preprocessing import BoundaryPoints

RNG = np.random.default_rng(0)
SUMMARIES = GeneralizedLandscape, GeneralizedCurve, HoleStatistics, OutlineProfile


def ellipse(a, b, size=(48, 48)):
    mask = np.zeros(size, bool)
    mask[draw.ellipse(size[0] / 2, size[1] / 2, a, b)] = True
    return mask


MASKS = [ellipse(10 + k, 20 - k) for k in range(4)]
POLYGONS = [shapely.box(0, 0, 3, 2 + k) for k in range(4)]
RING = np.array(POLYGONS[0].exterior.coords)
SHAPES = {
    "polygons": POLYGONS,
    "polygons among outlines and None": [RING, None, *POLYGONS],
    "masks": MASKS,
    "a stack of 0 and 255": 255 * np.array(MASKS, np.uint8),
    "one channel": np.where(MASKS, 0, 255)[..., None],
    "dark on white": [np.where(mask, 30.0, 200.0) for mask in MASKS],
    "tall masks": [ellipse(12 + k, 3, (40, 9)).astype(int) for k in range(3)],
    "regions": [measure.regionprops(mask.astype(int))[0] for mask in MASKS],
    "lists of outlines": [[RING * (2 + k), RING / 2 + 1] for k in range(3)],
    "volumes": [np.ones((6, 7, 8 + k), bool) for k in range(2)],
    "meshes": [
        measure.marching_cubes(np.pad(np.ones((5, 6, k)), 1), 0.5) for k in (5, 7)
    ],
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("summary", SUMMARIES)
def test_shapes_give_the_features_of_their_boundary_points(summary, name):
    X, model = SHAPES[name], summary()
    expected = make_pipeline(BoundaryPoints(), summary()).fit_transform(X)
    assert expected.any()
    assert_array_equal(model.fit_transform(X), expected)
    assert model.kind_ == "shape"
    assert_array_equal(pickle.loads(pickle.dumps(model)).transform(X), expected)


@pytest.mark.parametrize("size", [(28, 28), (8, 8), (9, 40), (7, 8, 9)])
def test_images_get_a_closed_border(size):
    X = RNG.integers(0, 99, (4, *size))
    model = GeneralizedLandscape()
    expected = GeneralizedLandscape(filtration=Cubical(border="closed")).fit_transform(
        X
    )
    assert_array_equal(model.fit_transform(iter(X)), expected)
    assert model.kind_ == "image"


def test_the_whole_set_decides_and_later_samples_follow():
    grey = RNG.random((48, 48))
    model = HoleStatistics().fit([*MASKS, grey])
    assert model.kind_ == "image"
    assert_array_equal(
        model.transform(MASKS[:1]), model.transform([MASKS[0], grey])[:1]
    )
    assert HoleStatistics().fit([k * MASKS[0] for k in (3, 5)]).kind_ == "image"

    model = HoleStatistics().fit(POLYGONS)
    assert_array_equal(model.transform([RING]), model.transform(POLYGONS[:1]))
    with pytest.raises(ValueError, match=r"sample 1.*no mask"):
        model.transform([MASKS[0], grey])
    with pytest.raises(ValueError, match=r"sample 0.*is a shape"):
        HoleStatistics().fit([RNG.random((9, 2))]).transform(POLYGONS)


def test_arrays_that_can_be_clouds_stay_clouds():
    corners = np.indices([2] * 5).reshape(5, -1).T
    for cloud in RNG.random((30, 2)), RNG.random((40, 5)), corners:
        assert HoleStatistics().fit([cloud]).kind_ == "cloud"


@pytest.mark.parametrize(
    ("sample", "match"),
    [
        (RNG.random((100, 28)), "points in 28 dimensions.*If it is an image"),
        (RNG.random((20, 20, 3)), "colour"),
        (RNG.random((20, 20, 2)), "colour"),
        (RNG.random((3, 50)), "transposed"),
        (distance_matrix(*[RNG.random((30, 2))] * 2), "distances"),
        ([[10, 10, 50, 10, 50, 50, 10, 50]], "reshape"),
    ],
)
def test_ambiguous_arrays_are_refused(sample, match):
    with pytest.raises(ValueError, match=f"sample 0.*{match}"):
        GeneralizedLandscape().fit([sample, sample])


@pytest.mark.parametrize("X", [MASKS, POLYGONS, RNG.random((3, 9, 9))])
def test_unions_forests_and_their_transformer_read_alike(X):
    expected = HoleStatistics().fit_transform(X)
    kind = HoleStatistics().fit(X).kind_
    assert ForestTransformer().fit(X).kind_ == kind
    union = ForestUnion([("a", HoleStatistics()), ("b", GeneralizedCurve())])
    assert_array_equal(union.fit_transform(X)[:, : expected.shape[1]], expected)
    assert union.kind_ == kind
    for forests in ForestTransformer().transform(X)[:, 0], map(persistence_forest, X):
        model = HoleStatistics()
        assert_array_equal(
            model.fit_transform(pickle.loads(pickle.dumps(list(forests)))), expected
        )
        assert_array_equal(model.transform(X), expected)


def test_a_fitted_forest_transformer_keeps_its_kind():
    forests = pickle.loads(pickle.dumps(ForestTransformer().fit(POLYGONS)))
    assert_array_equal(
        forests.transform([RING])[0, 0].diagram, persistence_forest(POLYGONS[0]).diagram
    )
    volumes = ForestTransformer().fit(RNG.random((2, 9, 9, 9)))
    assert volumes.transform([RNG.random((3, 9, 9))])[0, 0].dimension == 3


def test_explanations_are_in_the_callers_coordinates():
    X = [shapely.box(100, 200, 103, 202 + k) for k in range(6)]
    model = make_pipeline(GeneralizedLandscape(), SVC()).fit(X, [0, 0, 0, 1, 1, 1])
    assert len(hole_importance(model, X[1]))
    vertices = model[0].forest_of(X[1]).bars[0].cycle().vertices
    assert_allclose(
        [*vertices.min(axis=0), *vertices.max(axis=0)], X[1].bounds, atol=0.1
    )


def test_regions_index_the_table_of_any_summary():
    regions = measure.regionprops(np.hstack([5 * MASKS[0], 7 * MASKS[1]]))
    for model in HoleStatistics(), ForestUnion([("holes", HoleStatistics())]):
        table = model.set_output(transform="pandas").fit_transform(regions)
        assert table.index.tolist() == [5, 7]
        assert table.columns.tolist() == model.get_feature_names_out().tolist()


def test_a_landscape_of_thin_parts_names_the_recipe():
    rods = [RNG.random((300, 3)) * [1, 0.02, 0.02] for _ in range(2)]
    with pytest.warns(NoHolesWarning, match="surface_features"):
        GeneralizedLandscape().fit(rods)
