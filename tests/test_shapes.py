"""BoundaryPoints, against shapely, scikit-image, trimesh and closed forms."""

from copy import deepcopy

import geopandas
import meshio
import numpy as np
import pytest
import shapely
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay, KDTree
from skimage import draw, io, measure
from sklearn.pipeline import make_pipeline

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest.preprocessing import (
    BoundaryPoints,
    CloudPreprocessor,
    ImageContours,
)

from .helpers import SQUARE, noisy_sphere, shared

CORNERS = np.array([[10, 10], [190, 20], [170, 90], [90, 80], [80, 160], [15, 150.0]])
POLYGON = shapely.Polygon(CORNERS)
MASK = draw.polygon2mask((200, 170), CORNERS)


def one(shape, **options):
    return BoundaryPoints(**options).transform([shape])[0, 0]


def gap(a, b):
    """Return the Hausdorff distance of two clouds."""
    return max(KDTree(x).query(y)[0].max() for x, y in ((a, b), (b, a)))


def length(ring):
    return shapely.LinearRing(ring).length


@pytest.mark.parametrize(
    "stored",
    [
        CORNERS[::-1],
        np.roll(CORNERS, 2, axis=0),
        np.vstack([CORNERS, CORNERS[:1]]),
        CORNERS.astype(np.uint8)[:, None],
        CORNERS[:, None].tolist(),
        [CORNERS.tolist()],
        shapely.get_coordinates(POLYGON.segmentize(3)),
        POLYGON,
        POLYGON.exterior,
        shapely.force_3d(shapely.MultiPolygon([POLYGON])),
        {"type": "Feature", "geometry": POLYGON.__geo_interface__},
    ],
)
def test_one_polygon_gives_the_same_points_however_it_is_stored(stored):
    before = deepcopy(stored)
    assert gap(one(stored), one(CORNERS)) < 1e-9
    assert_array_equal(stored, before)


def test_the_count_and_the_normalization_follow_their_definitions():
    radius = 2 / 3**0.5  # This is the RMS radius of a square of side 2.
    assert len(one(SQUARE)) == round(8 / (0.04 * radius))
    assert_allclose(one(SQUARE, normalize=True), (one(SQUARE) - 1) / radius)
    rings = [SQUARE, SQUARE / 1000 + 5, SQUARE[:1]]
    assert (one(rings, drop_specks=False) > 4).all(axis=1).sum() == 3
    assert len(one([SQUARE, SQUARE / 3 + 5], n_points=101)) == 101
    line = one(shapely.LineString([[0, 0], [4, 0], [4, 4]]), n_points=5)
    assert_allclose(line, [[0, 0], [2, 0], [4, 0], [4, 2], [4, 4]], atol=1e-12)


def test_the_rings_of_a_polygon_with_a_hole_are_not_joined():
    polygon = POLYGON - shapely.box(30, 30, 60, 60)
    assert shapely.distance(shapely.points(one(polygon)), polygon.boundary).max() < 1e-9
    areas = persistence_forest(one(polygon)).to_frame("area", at=3)["enclosed_size"]
    assert_allclose(sorted(areas)[-2:], [900, polygon.area], rtol=0.02)


@pytest.mark.parametrize(
    "mask",
    [MASK, 255 * MASK.astype(np.uint8), 7 - MASK, MASK[..., None], MASK.tolist()],
)
def test_a_mask_gives_the_polygon_that_it_was_drawn_from(mask):
    assert length(one(mask)) == pytest.approx(POLYGON.length, rel=0.015)
    assert gap(one(mask, n_points=2000), one(POLYGON, n_points=2000)) < 2


def test_a_mask_may_fill_its_frame_and_have_a_pixel_size():
    cloud = one(np.full((30, 50), 3), pixel_size=(2, 0.5))
    assert_allclose([cloud.min(axis=0), cloud.max(axis=0)], [[-1, -0.25], [59, 24.75]])


def test_regions_keep_their_place_and_their_label_through_a_pipeline():
    labels = np.zeros((60, 70), int)
    labels[5:25, 5:35], labels[25:55, 10:30], labels[12:15, 12:15] = 9, 4, 7
    regions = measure.regionprops(labels)
    for region in regions:
        assert gap(one(region), one(labels == region.label)) < 1
    model = make_pipeline(BoundaryPoints(), ForestTransformer(), GeneralizedLandscape())
    table = model.set_output(transform="pandas").fit_transform(regions)
    assert list(table.index) == [4, 7, 9]


def test_surfaces_are_covered_evenly_however_they_are_meshed():
    box = trimesh.creation.box([1, 2, 3])
    corners = np.indices((2, 2, 2)).reshape(3, -1).T * [1, 2, 3] - [0.5, 1, 1.5]
    quads = [
        [0, 1, 3, 2],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 3, 7, 6],
        [0, 2, 6, 4],
        [1, 3, 7, 5],
    ]
    solid = meshio.Mesh(corners, [("tetra", Delaunay(corners).simplices)])
    unmerged = box.triangles.reshape(-1, 3), np.arange(36).reshape(12, 3)
    voxels = np.ones((20, 40, 60), bool)
    meshes = [box, box.subdivide().subdivide(), (corners, quads), unmerged, solid]
    clouds = BoundaryPoints(pixel_size=0.05, n_jobs=2).transform([*meshes, voxels])
    for cloud in clouds[:-1, 0]:
        assert cloud.shape == (1000, 3)
        assert_allclose((np.abs(cloud) / [0.5, 1, 1.5]).max(axis=1), 1)
        assert KDTree(cloud).query(cloud, [2])[0].min() > 0.07
    volumes = OutlineProfile("volume", radii=[1]).fit_transform(clouds)
    assert_allclose(volumes, 6, rtol=0.03)
    ball = trimesh.creation.icosphere(3, radius=5)
    assert len(one(ball, spacing=0.2)) == pytest.approx(4 * np.pi / 0.2**2, rel=0.01)
    assert_allclose(np.linalg.norm(one(ball, normalize=True), axis=1), 1, rtol=0.01)


def test_empty_shapes_give_rows_of_zeros():
    empty = [[], None, shapely.Polygon(), np.zeros((9, 9), bool), SQUARE[:1]]
    model = make_pipeline(BoundaryPoints(), GeneralizedLandscape(scaling=None))
    for full in POLYGON, trimesh.creation.box():
        rows = model.fit_transform([*empty, full])
        assert rows.any(axis=1).tolist() == [False] * len(empty) + [True]


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        (noisy_sphere(100), "not in order.*leave this step out"),
        (ImageContours().transform([MASK])[0, 0], "not in order"),
        (np.arange(25).reshape(5, 5), "regionprops.*Threshold"),
        (noisy_sphere(100, 3), "cloud in 3D"),
        (np.dstack([MASK] * 3), "colour"),
        (shapely.Point(1, 2), "no boundary"),
        ((np.eye(3), [[0, 1, 3]]), "numbered from 0 to 2"),
        ([[0, 0], [1, np.nan], [2, 2]], "NaN"),
        ("cell.png", "single value"),
        (object(), "is no shape"),
    ],
)
def test_what_is_no_shape_is_named(shape, message):
    with pytest.raises(ValueError, match=f"sample 1.*{message}"):
        BoundaryPoints().transform([SQUARE, shape])


@pytest.mark.parametrize("shape", [SQUARE, trimesh.creation.box()])
def test_too_many_points_are_refused(shape):
    with pytest.raises(MemoryError, match="Raise spacing"):
        one(shape, spacing=1e-12)


def test_outliers_are_dropped_and_the_rest_keep_their_order():
    ring = one(CORNERS)
    noisy = np.vstack([[[300, 9]] * 3, ring, [[50, 50], [51, 50]]])
    assert_array_equal(
        CloudPreprocessor(drop_outliers=2).transform([noisy])[0, 0], ring
    )


def test_real_countries_and_nuclei():
    countries = geopandas.read_file(shared("data/files/countries.geojson"))
    clouds = BoundaryPoints(spacing=0.005).transform(countries.geometry)[:, 0]
    for cloud, country in zip(clouds, countries.geometry, strict=True):
        if country.geom_type == "Polygon" and not country.interiors:
            assert length(cloud) == pytest.approx(country.length, rel=0.01)
            assert shapely.Polygon(cloud).area == pytest.approx(country.area, rel=0.001)

    regions = measure.regionprops(io.imread(shared("data/files/mask2d.tif")))
    large = [region for region in regions if region.area > 200]
    areas = OutlineProfile("area", radii=[0.1]).fit_transform(
        BoundaryPoints().transform(large)
    )
    assert_allclose(areas[:, 0], [region.area for region in large], rtol=0.03)


def test_real_volumes_and_meshes():
    folder = shared("data/files")
    regions = measure.regionprops(io.imread(folder / "mask3d.tif"))
    large = [region for region in regions if region.area > 1000][:5]
    volumes = OutlineProfile("volume", radii=[0.5]).fit_transform(
        BoundaryPoints().transform(large)
    )
    assert_allclose(volumes[:, 0], [region.area for region in large], rtol=0.05)
    for name in "featuretype.STL", "plate_holes.STL", "teapot.stl":
        mesh = trimesh.load_mesh(folder / name)
        with np.errstate(over="ignore"):
            assert (
                gap(one(mesh), one(meshio.read(folder / name, "stl")))
                < 1e-5 * mesh.scale
            )
        hull = trimesh.PointCloud(one(mesh, n_points=4000)).convex_hull
        assert hull.volume == pytest.approx(mesh.convex_hull.volume, rel=0.05)
    for name in "annulus.msh", "mixedtriquad.msh":
        assert one(meshio.read(folder / name, "gmsh")).shape == (1000, 3)
