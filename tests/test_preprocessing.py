import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from skimage.measure import find_contours

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.preprocessing import (
    CloudPreprocessor,
    ImageContours,
    SignedDistance,
    clouds_from_frame,
)

from .helpers import SQUARE, assert_close, clouds, uniform


def one(transformer, sample):
    result = transformer.transform([sample])
    assert (result.shape, result.dtype) == ((1, 1), object)
    return result[0, 0]


def ordered(points):
    return points[np.lexsort(points.round(9).T)]


def test_nothing_is_on_by_default():
    cloud = uniform(20)
    result = one(CloudPreprocessor(), cloud)
    assert_array_equal(result, cloud)
    assert not np.shares_memory(result, cloud)


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_normalize_gives_unit_rms_radius(scale):
    cloud = uniform(30, 3)
    centred = cloud - cloud.mean(axis=0)
    expected = centred / np.sqrt(np.square(centred).sum(axis=1).mean())
    normalize = CloudPreprocessor(normalize=True)
    assert_close(one(normalize, scale * (cloud + 7)), expected)
    assert_close(one(normalize, scale * np.vstack([cloud, cloud[:9]]))[:30], expected)


@pytest.mark.parametrize("sample", [[], [[3, 4]], [[0.1, 0.2]] * 3, [[0, 0]] * 2])
def test_clouds_without_extent_stay_without(sample):
    everything = CloudPreprocessor(normalize=True, resample=5, subsample=3)
    assert not one(everything, sample).any()


def test_resampling_is_even_by_arc_length():
    uneven = [[0, 0], [0.1, 0], [0.1, 0], [3, 0], [3, 1], [0, 1], [0, 0]]
    expected = [[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [2, 1], [1, 1], [0, 1]]
    assert_allclose(one(CloudPreprocessor(resample=8), uneven), expected, atol=1e-15)
    assert_allclose(one(CloudPreprocessor(resample=4, closed=False), SQUARE), SQUARE)


@pytest.mark.parametrize("method", ["random", "farthest"])
@pytest.mark.parametrize("seed", [3, np.random.RandomState(3)])
def test_subsampling_is_seeded_and_depends_on_the_sample_alone(method, seed):
    X = clouds()
    sampler = CloudPreprocessor(subsample=10, method=method, random_state=seed)
    chosen = sampler.transform(X)[4, 0]
    assert len(np.unique(chosen, axis=0)) == 10
    assert not cdist(chosen, X[4]).min(axis=1).any()
    assert_array_equal(one(sampler, X[4]), chosen)
    assert_array_equal(one(sampler, X[4][::-1]), chosen[::-1])
    assert_array_equal(one(sampler, SQUARE), SQUARE)
    assert (one(sampler.set_params(random_state=4), X[4]) != chosen).any()


@pytest.mark.parametrize(("n", "dimension"), [(33, 2), (500, 2), (1001, 3), (300, 7)])
def test_each_farthest_point_is_the_farthest_from_those_before(n, dimension):
    cloud = uniform(n, dimension)
    chosen = one(CloudPreprocessor(subsample=n // 3, method="farthest"), cloud)
    rows, distances = set(cdist(chosen, cloud).argmin(axis=1)), cdist(cloud, cloud)

    def greedy(first):
        taken, gaps = [first], distances[first]
        while len(taken) < n // 3 and taken[-1] in rows:
            taken.append(gaps.argmax())
            gaps = np.minimum(gaps, distances[taken[-1]])
        return set(taken)

    assert rows in map(greedy, rows)


@pytest.mark.parametrize("method", ["random", "farthest"])
def test_radii_travel_with_their_points(method):
    cloud = uniform(40)
    params = {"normalize": True, "resample": 60, "subsample": 20, "method": method}
    params["check_order"] = False
    atoms = np.column_stack([cloud, 5 * cloud[:, 0]])
    result = one(CloudPreprocessor(weighted=True, **params), atoms)
    assert_close(result[:, :2], one(CloudPreprocessor(**params), cloud))
    assert np.ptp(result[:, 2] - 5 * result[:, 0]) < 1e-12
    assert result[:, 2].min() >= 0


@pytest.mark.parametrize(("shape", "spacing"), [((7, 9), (1, 2.5)), ((5, 6, 7), 0.3)])
def test_signed_distance_against_all_pairs(shape, spacing):
    image = np.random.default_rng(0).random(shape)
    mask = image.ravel() > 0.7
    places = np.argwhere(np.ones(shape)) * spacing
    distances = np.where(mask[:, None] != mask, cdist(places, places), np.inf).min(
        axis=1
    )
    result = one(SignedDistance(0.7, spacing=spacing), image)
    assert_allclose(result, np.where(mask, -distances, distances).reshape(shape))


def test_signed_distance_finds_pores_and_blobs():
    blob = np.pad(np.ones((5, 5), dtype=bool), 2)
    pores = persistence_forest(one(SignedDistance(), ~blob), "cubical")
    blobs = persistence_forest(one(SignedDistance(), blob), Cubical(superlevel=True))
    assert pores.diagram.tolist() == blobs.diagram.tolist() == [[-2, 3]]
    assert not one(SignedDistance(), np.ones((3, 3))).any()


def test_contours_are_those_of_marching_squares():
    image = uniform(9, 12)
    theirs = np.unique(np.vstack(find_contours(image, 0.5)), axis=0)
    assert_allclose(ordered(one(ImageContours(0.5), image)), ordered(theirs))


@pytest.mark.parametrize("dimension", [2, 3])
def test_zoomed_contours_stay_in_the_images_coordinates(dimension):
    radii = np.linalg.norm(np.indices((15,) * dimension) - 7, axis=0)
    points = one(ImageContours(-4.5, pad=2, zoom=3, spacing=2), -radii)
    assert_allclose(np.linalg.norm(points - 14, axis=1), 9, atol=0.1)  # 1/20 pixel
    assert one(ImageContours("midway", zoom=3), np.full((4, 4), 0.1)).shape == (0, 2)


@pytest.mark.parametrize(
    ("transformer", "message"),
    [
        (CloudPreprocessor(method="grid"), "'farthest'"),
        (CloudPreprocessor(resample=0), "resample"),
        (CloudPreprocessor(), "sample 1.*NaN"),
        (CloudPreprocessor(weighted=True), "sample 0.*a radius"),
        (SignedDistance(), "sample 1.*NaN"),
        (SignedDistance(spacing=0), "spacing"),
        (ImageContours(spacing=(1, 1, 1)), "sample 0.*one per axis"),
        (ImageContours(level=np.nan), "level"),
    ],
)
def test_errors(transformer, message):
    with pytest.raises(ValueError, match=message):
        transformer.transform([SQUARE, SQUARE * np.nan])


TABLE = pd.DataFrame(
    {"id": list("babab"), "day": [1, 1, 2, 1, 1], "x": range(5), "y": np.arange(5) / 2}
)


def test_a_long_table_becomes_a_series_of_clouds():
    result = clouds_from_frame(TABLE, by="id", coordinates=["y", "x"])
    assert (list(result.index), result.index.name) == (["a", "b"], "id")
    assert result["b"].tolist() == [[0, 0], [1, 2], [2, 4]]
    by_both = clouds_from_frame(TABLE.set_index("id"), by=["id", "day"])
    assert by_both["b", 1].tolist() == [[0, 0], [4, 2]]
    assert clouds_from_frame(TABLE[:4], "id", ["x", "y"]).shape == (2,)  # equal sizes


@pytest.mark.parametrize(
    ("frame", "coordinates", "message"),
    [
        (TABLE, ["x", "z"], r"no \['z'\]"),
        (TABLE, "x", "two coordinates"),
        (TABLE.assign(id=["a", None, "a", "b", "b"]), None, "Row 1 has no 'id'"),
        (TABLE.assign(x=[0, np.nan, 0, 0, 0]), None, "sample 'a'.*NaN"),
        (TABLE.assign(label="cat"), ["x", "label"], "text"),
        (TABLE.to_numpy(), None, "DataFrame"),
    ],
)
def test_bad_tables(frame, coordinates, message):
    with pytest.raises(ValueError, match=message):
        clouds_from_frame(frame, "id", coordinates)
