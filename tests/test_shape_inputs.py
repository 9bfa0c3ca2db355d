"""Shapes as other libraries give them: the right points, or the remedy."""

import pickle
import subprocess
import sys
import tracemalloc

import geopandas
import meshio
import numpy as np
import pandas as pd
import pytest
import shapely
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage import draw, measure, segmentation

from sklearn_loopforest import HoleStatistics
from sklearn_loopforest.exceptions import DataWarning
from sklearn_loopforest.preprocessing import (
    BoundaryPoints,
    ImageContours,
    SignedDistance,
)
from sklearn_loopforest.recipes import outline_features, surface_features

ANGLES = np.linspace(0, 2 * np.pi, 40, endpoint=False)
OVAL = np.c_[30 * np.cos(ANGLES), 20 * np.sin(ANGLES)] + 100
SQUARE = np.array([[10.0, 10], [50, 10], [50, 50], [10, 50]])
BOX = trimesh.creation.box((1, 2, 3))
DISC = np.zeros((30, 30), bool)
DISC[draw.disk((15, 15), 10)] = True


def points(sample, **params):
    return BoundaryPoints(**params).transform([sample])[0, 0]


def extent(cloud):
    return np.ptp(cloud, axis=0)


def refused(sample, match, **params):
    with pytest.raises(ValueError, match=f"sample 0.*{match}"):
        points(sample, **params)


@pytest.mark.parametrize("top", [0, 3])
@pytest.mark.parametrize("height", [1, 10])
def test_a_region_keeps_its_spacing_and_offset(top, height):
    labels = np.zeros((20, 50), int)
    labels[top : top + height, 5:45] = 1
    (region,) = measure.regionprops(labels, spacing=(4, 1), offset=(100, 7))
    expected = points(labels, pixel_size=(4, 1)) + np.array([100, 7])
    assert_allclose(points(region), expected)
    assert_allclose(points(region, pixel_size=(4, 1)), expected)
    refused(region, "spacing.*pixel_size", pixel_size=2)


def test_regions_of_several_images_are_indexed_by_image_and_label():
    first, second = (
        measure.regionprops(np.hstack([k * DISC for k in ks]))
        for ks in ((1, 2), (2, 3))
    )
    model = outline_features().set_output(transform="pandas")
    table = model.fit_transform([first[0], second[1], second[0], first[1]])
    assert table.index.tolist() == [(0, 1), (1, 3), (1, 2), (0, 2)]
    assert table.index.names == ["image", "label"]


@pytest.mark.parametrize("mask", [DISC, np.ones((6, 9), bool), np.tri(12, dtype=bool)])
def test_sorted_pixels_are_no_outline(mask):
    rim = segmentation.find_boundaries(np.pad(mask, 1), mode="inner")
    for pixels in np.argwhere(mask), np.argwhere(rim):
        for form in pixels, pixels[:, ::-1], pixels[::-1] * 0.3:
            refused(form, "sorted|not in order")


@pytest.mark.parametrize("count", [14, 20, 40])
def test_shuffled_points_are_no_outline(count):
    rng = np.random.default_rng(0)
    for _ in range(30):
        refused(rng.permutation(OVAL[np.linspace(0, 39, count).astype(int)]), "order")


def test_padding_and_markers_are_named():
    refused(np.r_[OVAL, np.zeros((9, 2))], "rows from 40 to 48")
    refused(np.r_[OVAL, np.zeros((1, 2))], r"rows \[40\]")
    refused(np.r_[np.zeros((2, 2)), OVAL - 100], r"rows \[0, 1\]")
    refused(np.r_[SQUARE, -np.ones((2, 2))], r"rows \[4, 5\]")
    refused(np.insert(OVAL, 7, [-9999999, 100], axis=0), r"rows \[7\]")
    refused(np.insert(SQUARE, 2, -9999999, axis=0), r"rows \[2\]")


def test_vertices_at_the_origin_are_no_padding():
    sector = np.r_[OVAL[:11] - 100, [[0, 0]]]
    for ring in (
        sector,
        np.r_[SQUARE - 10, np.zeros((3, 2))],
        np.roll(SQUARE - 10, -1, 0),
    ):
        assert_allclose(points(ring), points(shapely.Polygon(ring)), atol=1e-9)


def test_the_training_set_decides_which_value_is_the_object():
    bar = np.zeros((30, 30), bool)
    bar[10:16, :20] = True
    pages = [np.where(mask, 0, 255) for mask in (DISC, DISC, bar, 0 * bar)]
    for kind in BoundaryPoints, ImageContours:
        model = pickle.loads(pickle.dumps(kind().fit(pages)))
        assert_allclose(
            model.transform(pages[2:3])[0, 0], kind().transform([bar])[0, 0]
        )
        assert not len(model.transform(pages[3:])[0, 0])
    assert_array_equal(BoundaryPoints().fit_transform(iter(pages))[2, 0], points(bar))
    for others in [OVAL], [DISC]:
        later = BoundaryPoints().fit(others).transform(pages[:1])
        assert_array_equal(later[0, 0], points(DISC))
    assert_array_equal(points(pages[2], foreground="dark"), points(bar))
    assert_array_equal(points(~bar, foreground="dark"), points(bar))
    assert_array_equal(points(pages[0], foreground="bright"), points(~DISC))
    assert_array_equal(points((~DISC).astype(int)), points(~DISC))


def test_thin_masks_follow_the_others():
    narrow = np.zeros((12, 2), np.uint8)
    narrow[2:9] = 255
    clouds = BoundaryPoints().transform([narrow, 255 * DISC.astype(np.uint8)])
    assert_array_equal(clouds[0, 0], points(narrow > 0))
    unit_square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    assert_array_equal(
        BoundaryPoints().transform([unit_square, DISC])[0, 0], points(unit_square)
    )
    volume, slab = np.ones((9, 9, 9), bool), np.ones((3, 9, 9), bool)
    for model in (
        surface_features(),
        HoleStatistics(),
        SignedDistance(),
        ImageContours(),
    ):
        both = model.fit([volume, volume[1:]]).transform([slab, volume])
        assert_array_equal(np.hstack(model.transform([slab])[0]), np.hstack(both[0]))


@pytest.mark.parametrize("mode", ["RGBA", "LA"])
def test_a_silhouette_on_a_transparent_ground(mode):
    picture = Image.new(mode, DISC.shape)
    picture.putalpha(Image.fromarray(DISC))
    assert_array_equal(points(picture), points(DISC))
    picture.putpixel((15, 15), (200,) * (len(mode) - 1) + (255,))
    refused(picture, "transparency")


def test_flat_and_transposed_outlines_name_their_remedy():
    refused([SQUARE.ravel().tolist()], "reshape")
    refused([SQUARE.ravel().tolist(), OVAL.ravel().tolist(), [1] * 6], "reshape")
    refused(OVAL.T, "looks transposed")
    refused(SQUARE.T, "looks transposed")


def test_columns_of_outlines(tmp_path):
    expected = points(OVAL)
    table = pd.DataFrame(
        {"outline": [OVAL.tolist()] * 2, "rings": [[OVAL.tolist()]] * 2}
    )
    table.to_parquet(tmp_path / "table")
    for source in table, pd.read_parquet(tmp_path / "table"):
        for X in source[["outline"]], source["outline"], source["rings"]:
            assert_array_equal(BoundaryPoints().fit_transform(X)[1, 0], expected)


def test_no_column_of_a_geodataframe_is_dropped_in_silence():
    shapes = geopandas.GeoSeries([shapely.Polygon(OVAL)])
    for other in shapes, [OVAL]:
        with pytest.raises(ValueError, match="one column"):
            BoundaryPoints().transform(
                geopandas.GeoDataFrame({"nucleus": other}, geometry=shapes)
            )
    with pytest.warns(DataWarning, match="name"):
        BoundaryPoints().transform(
            geopandas.GeoDataFrame({"name": ["a"]}, geometry=shapes)
        )


@pytest.mark.parametrize("model", [outline_features(), HoleStatistics()])
def test_maps_in_other_units_are_refused(model):
    metres = geopandas.GeoSeries([shapely.Polygon(OVAL + 5e5)] * 2, crs=32618)
    model.fit(metres)
    for X in (
        metres.to_crs(2263),
        metres.to_crs(4326),
        pd.DataFrame({"a": metres.to_crs(2263)}),
    ):
        with pytest.raises(ValueError, match="to_crs"):
            model.transform(X)
    mislabelled = metres.set_crs(4326, allow_override=True)
    assert_array_equal(model.transform(mislabelled), model.transform(metres))


def test_points_and_heights_beside_a_polygon_change_nothing():
    square = shapely.Polygon(SQUARE)
    with np.errstate(invalid="ignore"):
        raised = shapely.Polygon(np.c_[SQUARE, np.full(4, np.nan)])
    for geometry in shapely.GeometryCollection([shapely.Point(0, 0), square]), raised:
        assert_array_equal(points(geometry), points(square))
    refused(shapely.GeometryCollection([shapely.Point(0, 0)]), "no boundary")


@pytest.mark.parametrize("shape", [(-1, 2), (-1, 1, 2)])
def test_a_contour_of_one_point_may_come_first(shape):
    contours = [OVAL[:1].reshape(shape), OVAL.reshape(shape)]
    assert_allclose(points(contours), points(contours[::-1]))
    assert_allclose(points([each.tolist() for each in contours]), points(OVAL))


def test_every_kind_of_cell_is_part_of_the_surface():
    ring = np.c_[np.cos(ANGLES[::8]), np.sin(ANGLES[::8])]
    vertices = np.r_[np.c_[ring, np.zeros(5)], np.c_[ring, np.ones(5)]]
    sides = [[k, (k + 1) % 5, (k + 1) % 5 + 5, k + 5] for k in range(5)]
    caps = [list(range(5)), list(range(5, 10))]
    prism = points(meshio.Mesh(vertices, [("quad", sides), ("polygon", caps)]))
    assert (
        0.35 < np.isin(prism[:, 2].round(9), [0, 1]).mean() < 0.5
    )  # By area it is 0.45.
    assert_array_equal(points((vertices, sides + caps)), prism)
    refused(
        meshio.Mesh(
            np.r_[vertices, [[9, 9, 9]]], [("quad", sides), ("line", [[0, 10]])]
        ),
        "lines",
    )
    refused(meshio.Mesh(vertices, []), "is a cloud")


def test_solid_cells_give_their_outer_faces():
    square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    vertices = [[*xy, z] for z in range(3) for xy in square] + [[0.5, 0.5, 3]]
    cells = [("hexahedron", [range(8), range(4, 12)]), ("pyramid", [range(8, 13)])]
    x, y, z = points(meshio.Mesh(vertices, [*cells, ("quad", [range(4, 8)])])).T
    inward = 0.5 - np.maximum(abs(x - 0.5), abs(y - 0.5))
    assert_allclose(np.minimum(z, inward - np.maximum(z - 2, 0) / 2), 0, atol=1e-9)
    assert z.max() > 2.8


def test_scenes_colours_and_counted_faces(tmp_path):
    expected = points(BOX)
    BOX.export(tmp_path / "box.glb")
    assert_allclose(points(trimesh.load(tmp_path / "box.glb")), expected)
    coloured = BOX.copy()
    coloured.visual.vertex_colors = [255, 0, 0, 255]
    coloured.export(tmp_path / "box.obj")
    assert_allclose(points(meshio.read(tmp_path / "box.obj")), expected)
    counted = np.insert(BOX.faces, 0, 3, axis=1)
    assert_array_equal(points((BOX.vertices, counted)), expected)
    refused((BOX.vertices, counted.ravel()), "each face a row")
    refused(trimesh.Scene([BOX, trimesh.PointCloud(BOX.vertices)]), "beside its faces")


def test_pyvista():
    pyvista = pytest.importorskip("pyvista")
    assert_array_equal(points(pyvista.wrap(BOX)), points(BOX))
    assert_allclose(extent(points(pyvista.Cylinder())), 1, atol=0.01)
    refused(pyvista.PolyData(np.array(BOX.vertices)), "is a cloud")


def test_mistakes_get_advice_in_the_users_terms():
    regions = measure.regionprops(DISC.astype(int))
    polygon = shapely.Polygon(OVAL)
    contours = (OVAL[:, None].astype(np.int32),)
    cases = [
        (measure.regionprops(np.ones((6, 7, 8), int)), r"surface_features\(\)"),
        ([(contours, np.full((1, 1, 4), -1))], "contours alone"),
        ([polygon.wkb], "from_wkb"),
        (geopandas.GeoSeries([polygon]).__geo_interface__, r'X\["features"\]'),
        ([regions, regions], "Join the lists"),
        (polygon, "one shape"),
    ]
    for X, match in cases:
        with pytest.raises(ValueError, match=match):
            outline_features().fit(X)


def test_a_large_mask_is_cropped_first():
    page = np.zeros((4000, 4000), np.uint8)
    page[3000:3030, 2000:2030] = 255 * DISC
    expected = points(DISC) + np.array([3000, 2000])
    tracemalloc.start()
    assert_allclose(points(page), expected)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < page.nbytes / 10


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="It needs a cap on memory.")
def test_what_is_too_large_is_refused_before_the_work():
    script = """
import resource, numpy as np
from sklearn_loopforest.preprocessing import BoundaryPoints
noise = np.random.default_rng(0).random((200, 200, 200)) > 0.5
zigzag = np.c_[np.linspace(0, 1, 100_000), np.arange(100_000) % 2]
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2)
for shape in noise, np.r_[zigzag, [[1, -1], [0, -1]]]:
    try:
        BoundaryPoints().transform([shape])
    except MemoryError as error:
        print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.count("needs about") == 2
