"""The points on a boundary describe the shape, and not how it was stored."""

import tracemalloc

import numpy as np
import pytest
import shapely
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import convolve1d
from skimage.measure import find_contours

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.preprocessing import BoundaryPoints

from .helpers import SQUARE, rotated, shared
from .test_shapes import MASK, gap, one

ANGLES = np.arange(12) * np.pi / 6
STAR = np.c_[np.cos(ANGLES), np.sin(ANGLES)] * (1 + np.arange(12)[:, None] % 2)


@pytest.mark.parametrize("options", [{}, {"n_points": 101}])
@pytest.mark.parametrize(
    "rings",
    [
        [SQUARE * [3, 1]],
        [STAR],
        [rotated(SQUARE * [3, 1])],
        [SQUARE, np.add(SQUARE, [5, 0])],
    ],
)
def test_rings_have_no_start_direction_order_place_or_unit(rings, options):
    rng, expected = np.random.default_rng(0), one(rings, **options)
    for _ in range(20):
        scale, shift = 10 ** rng.uniform(-3, 3), rng.normal(size=2) * 100
        stored = [
            np.roll(ring[:: rng.choice([1, -1])], rng.integers(12), axis=0)
            for ring in rings[:: rng.choice([1, -1])]
        ]
        found = one([(ring + shift) * scale for ring in stored], **options)
        assert_allclose(found / scale - shift, expected, atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"n_points": 77}, {"normalize": True}])
def test_a_shape_gets_the_same_points_in_any_batch(options):
    X = [
        STAR * 1e-200,
        None,
        [SQUARE * 100, SQUARE + 300, (STAR[::-1] + 9) * 5],  # The second is a speck.
        [[5, 6]] * 3,
        shapely.MultiLineString([[(0, 0), (1, 1)], [(5, 5), (5, 5)], [(2, 2), (9, 7)]]),
        trimesh.creation.box(),
        MASK,
        STAR * 1e200,
    ]
    step = BoundaryPoints(**options).fit(X)
    clouds = step.transform(X)[:, 0]
    assert [k for k, cloud in enumerate(clouds) if not len(cloud)] == [1, 3]
    for shape, cloud in zip(X, clouds, strict=True):
        assert_array_equal(step.transform([shape])[0, 0], cloud)


def test_stray_pixels_pinholes_and_islets_are_left_out():
    dirty = MASK.copy()
    dirty[0, 0], dirty[197:, 167:], dirty[50, 50] = True, True, False
    assert_allclose(one(dirty, normalize=True), one(MASK, normalize=True), atol=1e-9)
    assert gap(one(dirty, drop_specks=False), one(MASK)) > 10
    assert_allclose(one([SQUARE / 100 + 9, SQUARE]), one(SQUARE), atol=1e-9)

    solid = np.pad(np.ones((12, 14, 16), bool), 6)
    dirty = solid.copy()
    dirty[0, 0, 0], dirty[12, 12, 12] = True, False
    assert gap(one(dirty), one(solid)) < 1e-9
    assert gap(one(dirty, drop_specks=False), one(solid)) > 4


def dots(count, radius):
    return [shapely.Point(at).buffer(radius) for at in np.ndindex(count, count)]


@pytest.mark.parametrize(
    "shape",
    [
        shapely.box(0, 0, 1, 8) | shapely.Point(0.5, 10).buffer(0.5),
        shapely.Point(0, 0).buffer(10) - shapely.Point(0, 0).buffer(1),
        shapely.box(-1, -1, 20, 20) - shapely.union_all(dots(20, 0.05)),
        shapely.union_all(dots(12, 0.05)),
    ],
    ids=["i", "washer", "plate", "dots"],
)
def test_small_parts_that_make_the_shape_stay(shape):
    assert_array_equal(one(shape), one(shape, drop_specks=False))


def test_a_speck_goes_although_many_pores_stay():
    plate = shapely.box(-1, -1, 20, 20) - shapely.union_all(dots(20, 0.2))
    assert gap(one(plate | shapely.Point(90, 90).buffer(0.02)), one(plate)) < 1e-9


CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T * [1, 1, 1.5]
QUADS = np.array(
    [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]]
)
BOX, SHEET = trimesh.creation.box([1, 1, 1.5]), trimesh.creation.box([9, 9, 0.3])


@pytest.mark.parametrize(
    ("vertices", "faces"),
    [(BOX.vertices, BOX.faces), (CORNERS, QUADS), (SHEET.vertices, SHEET.faces)],
)
def test_faces_have_no_order_or_winding(vertices, faces):
    rng, expected = np.random.default_rng(0), one((vertices, faces))
    for _ in range(4):
        stored = [
            np.roll(face[:: rng.choice([1, -1])], rng.integers(4))
            for face in rng.permutation(faces)
        ]
        order = rng.permutation(len(vertices))
        found = one((vertices[order] * 3 + 7, order.argsort()[stored]))
        assert_allclose((found - 7) / 3, expected, atol=1e-9)
    loose = vertices[faces].reshape(-1, 3), np.arange(faces.size).reshape(faces.shape)
    assert_allclose(one(loose), expected, atol=1e-9)


def test_repeated_and_collapsed_faces_change_no_point():
    faces = np.vstack([SHEET.faces, SHEET.faces[::5, ::-1], [[2, 2, 5], [7, 7, 7]]])
    assert_allclose(one((SHEET.vertices, faces)), one(SHEET), atol=1e-9)
    vertices = np.vstack([BOX.vertices, BOX.vertices[:2].mean(axis=0)])
    with_needle = vertices, np.vstack([BOX.faces, [0, 8, 1]])
    assert_allclose(one(with_needle, drop_specks=False), one(BOX), atol=1e-9)


def test_a_face_on_a_line_gives_finite_points_or_none():
    for start, step, shares in np.random.default_rng(0).integers(1, 9, (100, 3, 3)):
        vertices = start / 7 + np.outer(shares / 3, step / 10)
        assert np.isfinite(one((vertices, [[0, 1, 2]]), normalize=True)).all()


def test_a_box_is_normalized_by_its_closed_form():
    sides = BOX.extents
    areas = sides.prod() / sides
    squares = (sides @ sides + 2 * sides**2) / 12  # the mean over each pair of faces
    radius = np.sqrt(areas @ squares / areas.sum())
    found = one((BOX.vertices + 100, BOX.faces), normalize=True)
    assert_allclose(found * radius, one(BOX), atol=1e-9)


def test_the_points_turn_with_a_mesh():
    mesh = trimesh.PointCloud(np.random.default_rng(0).random((30, 3))).convex_hull
    turned = one((rotated(mesh.vertices), mesh.faces))
    assert_allclose(turned, rotated(one(mesh)), atol=1e-9)


def test_a_quad_that_is_not_convex_is_cut_inside():
    dart = np.array([[0, 0, 0], [3, 1, 0], [0, 2, 0], [2, 1, 0.0]])
    points = shapely.points(one((dart, [[0, 1, 2, 3]]))[:, :2])
    assert shapely.distance(points, shapely.Polygon(dart[:, :2])).max() < 1e-12


def test_thin_closed_surfaces_get_more_points():
    def expected(area, volume):
        return round(np.clip(5 * area / (2 * volume / area) ** 2, 1000, 8000))

    for thickness in 0.01, 0.6, 5:
        plate = trimesh.creation.box([9, 9, thickness])
        assert len(one(plate)) == expected(plate.area, plate.volume)
    assert len(one((SHEET.vertices, SHEET.faces[1:]))) == 1000
    assert len(one(SHEET, n_points=300)) == 300

    outer, inner = (trimesh.creation.icosphere(2, radius) for radius in (1, 0.8))
    area = outer.area + inner.area
    assert len(one(outer + inner)) == expected(area, outer.volume - inner.volume)
    apart = outer + inner.apply_translation([3, 0, 0])
    assert len(one(apart)) == expected(area, outer.volume + inner.volume)
    along_an_edge = SHEET + SHEET.copy().apply_translation([9, 9, 0])
    assert len(one(along_an_edge)) == 8000


def test_a_real_plate_keeps_its_cavity():
    plate = trimesh.load_mesh(shared("data/files/plate_holes.STL"))
    table = persistence_forest(one(plate)).to_frame("volume")
    assert table["enclosed_size"].max() == pytest.approx(plate.volume, rel=0.1)


def test_masks_are_traced_as_scikit_image_traces_them():
    rng = np.random.default_rng(0)
    convert = BoundaryPoints(spacing=0.01, drop_specks=False).transform
    for _ in range(20):
        mask, rings = rng.random((9, 12)) > 0.5, []
        for contour in find_contours(np.pad(mask, 1), 0.5, fully_connected="high"):
            rings.append(
                convolve1d(contour[:-1] - 1, [1, 4, 6, 4, 1], 0, mode="wrap") / 16
            )
        traced, expected = convert([mask, rings])[:, 0]
        assert_allclose(traced, expected, atol=1e-9)


def test_long_outlines_are_not_all_held_at_once():
    angles = np.linspace(0, 6.28, 200_000)
    ring, step = np.c_[np.cos(angles), np.sin(angles)], BoundaryPoints()
    step.transform([STAR])  # This loads the kernels.
    tracemalloc.start()
    step.transform([ring] * 30)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10 * ring.nbytes
