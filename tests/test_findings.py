"""Words, sizes of effects, pictures of numbers, and places on the boundary."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import draw, measure
from sklearn.compose import make_column_transformer
from sklearn.ensemble import VotingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC, SVR

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest import functionals as f
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.inspection import (
    boundary_importance,
    compare_groups,
    describe_features,
    functional_effects,
)
from sklearn_loopforest.plot import (
    ExamplesDisplay,
    FunctionalDisplay,
    ImportanceDisplay,
)
from sklearn_loopforest.preprocessing import CloudPreprocessor, ImageContours
from sklearn_loopforest.recipes import (
    image_features,
    outline_features,
    surface_features,
)

ANGLES = np.linspace(0, 2 * np.pi, 300, endpoint=False)
RNG = np.random.default_rng(0)


def polar(radii):
    return np.c_[radii * np.cos(ANGLES), radii * np.sin(ANGLES)]


def lobed(order, depth=0.15):
    return polar(1 + depth * np.cos(order * ANGLES))


def bumped(height, at=0.0, width=0.15):
    return polar(
        1 + height * np.exp(-((np.angle(np.exp(1j * (ANGLES - at))) / width) ** 2))
    )


def solid(scale=(1, 1, 1), push=0.0):
    ball = trimesh.creation.icosphere(3)
    vertices = ball.vertices * scale
    vertices[:, 1:] *= 1 - push * vertices[:, :1]
    return vertices, ball.faces


def sheared(amount):
    return BALL[0] @ [[1, amount, 0], [amount, 1, 0], [0, 0, 1]], BALL[1]


CIRCLE, BALL = polar(1), solid()
RAISED_BY = {  # A phrase, a shape that has little of it, and one that has much.
    "sharpness of the tips": (bumped(0.4, width=0.5), bumped(0.4, width=0.15)),
    "shallowness of the notches": (lobed(6, 0.2), lobed(6, 0.02)),
    "bulging of the more curved": (CIRCLE, lobed(5)),
    "bulging of the flatter": (lobed(5), CIRCLE),
    "bulging of a typical": (CIRCLE * [5, 1], CIRCLE),
    "stretch along one axis": (CIRCLE * [1.05, 1], CIRCLE * [1.4, 1]),
    "lopsidedness of": (CIRCLE, bumped(0.6, width=0.4)),
    **{f"{k}-fold symmetry": (lobed(k, 0.01), lobed(k, 0.05)) for k in range(3, 7)},
    **{f"of {k} lobes": (lobed(k, 0.01), lobed(k)) for k in (3, 4)},
    "squareness of the boundary": (lobed(5), CIRCLE),
    "unevenness of the distance": (CIRCLE, lobed(5)),
    "perimeter": (CIRCLE, 2 * CIRCLE),
    "area": (CIRCLE, 2 * CIRCLE),
    "roundness": (lobed(5), CIRCLE),
    "excess of boundary": (CIRCLE, lobed(5)),
    "elongation": (CIRCLE, CIRCLE * [2, 1]),
    "waviness": (CIRCLE, lobed(5)),
    "stretch or flatness": (BALL, solid((2, 1, 1))),
    "lopsidedness, or": (solid((2, 1, 1)), solid((2, 1, 1), 0.3)),
    "spread along axis 1": (BALL, solid((1, 2, 1))),
    "reach of the extremes along axis 2": (BALL, solid((1, 1, 2))),
    "skew towards the high end of axis 0": (solid(push=-0.6), solid(push=0.6)),
    "faces along axis 0": (BALL, solid((0.4, 1, 1))),
    "a long, flat ribbon": (BALL, solid((4, 1, 0.3))),
    "corners and lobes": (BALL, trimesh.creation.box()),
    "agreement of the surface's": (solid((4, 1, 0.3)), BALL),
    "joint spread of the positions along axes 0 and 1": (BALL, solid((1, 1, 0.3))),
    "positions along axes 0 and 1, with the sign of 0 × 1": (BALL, sheared(0.5)),
    "normals along axes 0 and 1, with the sign of 0 × 1": (BALL, sheared(-0.5)),
}


@pytest.mark.parametrize("phrase", RAISED_BY)
def test_a_shape_that_has_more_of_a_phrase_raises_all_its_columns(phrase):
    X = RAISED_BY[phrase]
    turning = [f.Turning(1 / 8, q) for q in (0.02, 0.1, 0.25, 0.5, 0.75, 0.98)]
    turning.append(f.BoundaryMoment(2, 2, 0))
    planar = isinstance(X[0], np.ndarray)
    sets = (
        ["auto", "shape", *turning] if planar else ["surface_moments", "axis_moments"]
    )
    model = OutlineProfile(sets, radii=[0.1 if planar else 2], scaling=None)
    low, high = model.fit_transform([[x] for x in X] if planar else X)
    words = describe_features(model)["description"]
    chosen = words.str.contains(phrase, regex=False).to_numpy()
    assert chosen.any()
    assert not words[chosen & (high <= low)].tolist()


def spots(count=2, peak=9.0, ground=0.0, width=2.0):
    image = np.zeros((60, 60))
    image[30, 10 : 10 + 13 * count : 13] = 1
    image = ndimage.gaussian_filter(image, width)
    return ground + (peak - ground) * image / image.max()


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(
    ("phrase", "more"),
    [
        ("the level around the spots (mean", {"ground": 3}),
        ("the level at the spots' peaks (mean", {"peak": 12}),
        ("contrast of the spots (mean", {"peak": 12}),
        ("total contrast", {"count": 4}),
        ("number of spots", {"count": 4}),
        ("area (mean", {"width": 3}),
    ],
)
def test_an_image_that_has_more_of_a_phrase_raises_all_its_columns(phrase, more, dark):
    model = HoleStatistics("area", scaling=None, filtration=Cubical(dark))
    low, high = model.fit_transform(np.array([spots(), spots(**more)]) * (1 - 2 * dark))
    words = describe_features(model)["description"]
    chosen = words.str.contains(phrase, regex=False).to_numpy()
    assert chosen.any()
    assert words[chosen].str.contains("dark" if dark else "bright").all()
    assert not words[chosen & (high <= low)].tolist()


def test_every_column_has_its_own_words_under_its_own_name():
    shapes, images = [lobed(3), lobed(4)] * 2, RNG.random((4, 12, 12))
    cases = [
        (outline_features(oriented=True), shapes),
        (surface_features(oriented=True), [BALL, solid((2, 1, 1))] * 2),
        (image_features(oriented=True), images),
        (GeneralizedLandscape(), shapes),
        (GeneralizedCurve(["excess_components", "mean_value", "constant"]), images),
    ]
    for features, X in cases:
        search = GridSearchCV(make_pipeline(features, SVC()), {}, cv=2)
        table = describe_features(features.fit(X, [0, 0, 1, 1]))
        assert table.index.tolist() == features.get_feature_names_out().tolist()
        assert not table.description.str.contains("_").any()
        assert not table.duplicated(["transformer", "description"]).any()
        assert describe_features(search.fit(X, [0, 0, 1, 1])).index.equals(table.index)


def test_a_users_functional_speaks_for_itself():
    def width(cycle):
        """Extent in $x$.

        This line is left out.
        """
        return np.ptp(cycle.vertices[:, 0])

    features = HoleStatistics([width, f.BoundarySize() / 2], scaling="supervised")
    model = make_pipeline(features, SVC()).fit(
        [CIRCLE, 1.1 * CIRCLE, 2 * CIRCLE, 2.1 * CIRCLE], [0, 0, 1, 1]
    )
    table = functional_effects(model, CIRCLE)
    words = table.set_index("block")["description"]
    assert words[["width", "boundary_size/2"]].tolist() == [
        "Extent in $x$.",
        "perimeter over 2",
    ]
    labels = FunctionalDisplay(table).plot().ax_.get_yticklabels()
    assert r"Extent in \$x\$." in [label.get_text() for label in labels]
    assert describe_features(model).relevance.iloc[0] == features.relevance_["width"]


def test_effects_are_ranges_over_the_deviation_of_the_units():
    table = pd.DataFrame(
        {"flat": [1.0] * 7, "a": [1, 2, 4, 2, 7, 8, 9], "b": [1, 5, 9, 9, 2, 6, 10]}
    )
    result = compare_groups(table, list("xxxxyyy"), groups=[0, 1, 2, 2, 3, 4, 5])
    frame = result.to_frame()
    assert frame.columns.tolist() == ["effect", "pvalue", "mean_x", "mean_y"]
    assert frame.index.tolist() == ["a", "b", "flat"]
    assert_allclose(frame.effect, [6, 0.25, 0])
    assert_allclose(frame.loc["a", ["mean_x", "mean_y"]], [2, 8])


def as_mask(ring):
    return draw.polygon2mask((120, 120), 40 * ring + 60)


def as_region(ring):
    return measure.regionprops(
        as_mask(ring).astype(int), spacing=(0.025,) * 2, offset=(-1.5,) * 2
    )[0]


PLACES = np.linspace(0, 6, 12)
RINGS = [bumped(h, at) * [1, 0.8 + at / 30] for h in (0, -0.3) for at in PLACES]
LABELS = np.repeat(["plain", "notched"], 12)
FORMS = {
    "outline": (lambda x: x[::-1], outline_features(normalize=True)),
    "cloud": (lambda x: x, GeneralizedLandscape()),
    "resampled": (
        lambda x: x,
        make_pipeline(CloudPreprocessor(resample=150), HoleStatistics()),
    ),
    "polygon": (shapely.Polygon, GeneralizedLandscape()),
    "washer": (lambda x: shapely.Polygon(x, [0.2 * CIRCLE]), outline_features()),
    "forest": (shapely.Polygon, make_pipeline(ForestTransformer(), HoleStatistics())),
    "mask": (as_mask, outline_features(pixel_size=0.025)),
    "contour": (as_mask, make_pipeline(ImageContours(spacing=0.025), HoleStatistics())),
    "region": (as_region, outline_features()),
}


def peak_of(table):
    return table.loc[table.importance.idxmax(), ["position_0", "position_1"]].to_numpy(
        float
    )


@pytest.mark.parametrize("name", FORMS)
def test_a_notch_is_found_in_every_kind_of_shape(name):
    convert, features = FORMS[name]
    model = make_pipeline(features, SVC(C=10)).fit(list(map(convert, RINGS)), LABELS)
    table = boundary_importance(model, convert(bumped(-0.3, 2.0)))
    place = peak_of(table) - 1.5 * (name in ("mask", "contour"))
    assert abs(np.arctan2(*place[::-1]) - 2.0) < 0.35
    assert table.attrs["target"] == "notched"
    assert table.ring.nunique() == 1 + (name == "washer")
    display = ImportanceDisplay(table).plot()
    assert_array_equal(display.cycles_.get_array(), table.importance)


def test_boundaries_are_explained_in_tables_ensembles_and_regressors():
    X = pd.DataFrame({"shape": map(shapely.Polygon, RINGS), "age": 1.0})
    grown = FunctionTransformer(lambda X: [x.buffer(0.01) for x in X["shape"]])
    columns = make_column_transformer(
        (outline_features(), "shape"), remainder="passthrough"
    )
    models = (
        make_pipeline(columns, SVC()),
        make_pipeline(grown, outline_features(), SVC()),
    )
    for model in models:
        peak = peak_of(boundary_importance(model.fit(X, LABELS), X.iloc[16]))
        assert abs(np.arctan2(*peak[::-1]) - PLACES[4]) < 0.35
    members = [
        (name, make_pipeline(outline_features(), LogisticRegression())) for name in "ab"
    ]
    regressor = make_pipeline(outline_features(), SVR()).fit(RINGS, LABELS == "notched")
    for model in VotingClassifier(members, voting="soft").fit(RINGS, LABELS), regressor:
        peak = peak_of(boundary_importance(model, RINGS[16]))
        assert abs(np.arctan2(*peak[::-1]) - PLACES[4]) < 0.35


@pytest.mark.parametrize(
    "X", [RNG.random((4, 60, 2)), RNG.random((4, 9, 9)), [BALL, solid((2, 1, 1))] * 2]
)
def test_what_is_no_2d_shape_is_sent_to_hole_importance(X):
    model = make_pipeline(HoleStatistics(), SVC()).fit(X, [0, 1, 0, 1])
    with pytest.raises(ValueError, match="hole_importance"):
        boundary_importance(model, X[0])


@pytest.mark.parametrize(
    "make",
    [
        lambda k: k * CIRCLE,
        lambda k: shapely.Point(0, 0).buffer(k).difference(shapely.box(0, 0, 0.3, 0.3)),
        lambda k: np.ones((5 * k, 6), bool),
        lambda k: RNG.random((5 * k, 6)),
        lambda k: RNG.random((5 * k, 6, 6)),
        lambda k: k * RNG.random((30, 3)),
        lambda k: solid((1, 1, k)),
        lambda k: (k * RNG.random((5, 3)), k * np.eye(3)),
        lambda k: persistence_forest(k * CIRCLE),
        lambda k: measure.regionprops(np.ones((k, 6), int), RNG.random((k, 6)))[0],
    ],
)
def test_examples_rise_with_their_values_at_one_scale(make):
    sizes = [4, 1, 6, 3, 2, 5]
    display = ExamplesDisplay.from_values(
        map(make, sizes), sizes, y=list("aabb$$"), n_steps=3, n_examples=2
    )
    assert np.take(sizes, display.indices).tolist() == [[1, 3, 5], [2, 4, 6]]
    assert_allclose(
        np.ptp([np.ptp(ax.get_xlim()) for ax in display.axes_.flat]), 0, atol=1e-9
    )
    assert all(ax.collections or ax.images for ax in display.axes_.flat)
    display.figure_.canvas.draw()
    plt.close("all")


def test_values_follow_the_index_of_the_samples():
    samples = pd.Series([CIRCLE, 2 * CIRCLE], ["a", "b"])
    display = ExamplesDisplay.from_values(
        samples, pd.Series({"b": 2, "a": 1}), n_steps=2, n_examples=1
    )
    assert display.indices.tolist() == [[0, 1]]
    with pytest.raises(ValueError, match="2 samples, but values"):
        ExamplesDisplay.from_values(samples, [1, 2, 3])


def test_unscaled_recipes_give_real_units_whatever_the_other_samples():
    recipe = outline_features(scaling=None, pixel_size=0.5).set_output(
        transform="pandas"
    )
    table = recipe.fit_transform([as_mask(CIRCLE), as_mask(lobed(3))])
    assert_allclose(
        table["outline__boundary_size_outline7"][0], 2 * np.pi * 20, rtol=0.01
    )
    assert_array_equal(recipe.fit_transform([as_mask(CIRCLE)]), table[:1])
    cloud = surface_features(n_points=300, scaling=None)[0].transform([BALL])[0, 0]
    assert len(cloud) == 300


@pytest.mark.parametrize("oriented", [False, True])
def test_only_the_pixels_inside_count(oriented):
    inside = as_mask(lobed(3))
    image = ndimage.gaussian_filter(RNG.random(inside.shape), 1)
    other = np.where(inside, image, 99 * RNG.random(inside.shape))
    (region,) = measure.regionprops(inside.astype(int), other)
    X = [
        np.ma.array(image, mask=~inside),
        np.where(inside, other, np.nan),
        region,
        image,
    ]
    masked, *others, whole = image_features(
        oriented=oriented, scaling=None
    ).fit_transform(X)
    assert_allclose(others, [masked] * 2, atol=1e-9)
    assert not np.allclose(whole, masked)


def test_a_mask_is_a_border():
    image = RNG.random((8, 9))
    for dark in False, True:
        filtration = Cubical(dark, missing="border", border="closed")
        padded = persistence_forest(
            np.pad(image, 3, constant_values=np.nan), filtration
        )
        expected = persistence_forest(image, Cubical(dark, border="closed")).diagram
        assert_array_equal(pickle.loads(pickle.dumps(padded)).diagram, expected)
    (region,) = measure.regionprops(
        np.pad(np.ones((8, 9), int), 2), np.pad(image, 2), spacing=(2, 3)
    )
    vertices = persistence_forest(region, filtration).bars[0].cycle().vertices
    assert_allclose(vertices.min(axis=0), [3, 4.5])


def test_axis_moments_agree_with_points_drawn_by_area():
    cloud = RNG.random((25, 3)) * [1, 2, 3]
    cycle = persistence_forest(cloud).outline(99)
    corners = cycle.points[cycle.facets]
    normals = np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1))
    areas = np.linalg.norm(normals, axis=1)
    normals *= (
        np.sign(((corners[:, 0] - cloud.mean(0)) * normals).sum(1) / areas)[:, None]
        / areas[:, None]
    )
    faces = RNG.choice(len(areas), 400_000, p=areas / areas.sum())
    points = np.einsum("ij,ijk->ik", RNG.dirichlet([1] * 3, len(faces)), corners[faces])
    vectors = {
        "position": (points - points.mean(0)) / np.sqrt(points.var(0).sum()),
        "normal": normals[faces],
        "offset": (points.mean(0, keepdims=True) - cloud.mean(0))
        / np.sqrt(cloud.var(0).sum()),
    }
    model = OutlineProfile("axis_moments", radii=[99], scaling=None)
    (row,) = model.fit_transform([cloud + 1e4])
    expected = [
        (vectors[m.of] ** [m.i, m.j, m.k]).prod(1).mean() for m in model.functionals_
    ]
    assert len(row) == 40
    assert_allclose(row, expected, atol=0.006)
