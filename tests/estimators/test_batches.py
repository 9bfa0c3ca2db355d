"""A row depends on its sample alone: not on its batch, its place, or a ready forest."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha, Cubical, DerivedField
from sklearn_loopforest.functionals import CellSum, FacetSum

from ..helpers import SQUARE, lattice, rotated, uniform

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn_loopforest.exceptions.LoopforestWarning"
)

RNG, FEW = np.random.default_rng(0), uniform(15)
PLANE = [
    uniform(60),
    np.empty((0, 2)),
    lattice(6, keep=0.7) * 1e3,
    FEW[:2],
    np.vstack([FEW, FEW[:3] + 1e-16]),
    np.c_[FEW[:, 0], FEW[:, 0]],
    rotated(lattice(7)),
    FEW.astype(np.float32) + 30,
    np.vstack([uniform(40), [[-9999999, -9999999]]]),
    uniform(700, seed=1) * 1e-6,
]
TURNS = np.linspace(0, 6, 60)
SPACE = [
    uniform(30, 3),
    np.c_[np.cos(TURNS), np.sin(TURNS), TURNS],  # It outgrows its share of the tables.
    np.c_[FEW, np.zeros(15)],
    rotated(lattice(4, 3, keep=0.8)),
    uniform(3, 3),
    uniform(50, 3) * 1e4,
]
IMAGES = [
    RNG.integers(0, 4, (9, 14), np.uint8),
    np.zeros((5, 5), bool),
    RNG.integers(-900, 900, (12, 6), np.int16),
    RNG.integers(0, 3, (11, 11), np.uint8),
]
GAPS = [np.where(RNG.random(x.shape) < 0.05, np.nan, x / 7) for x in IMAGES]
SETS = {
    "plane": (PLANE, None),
    "cech": (PLANE, "delaunay-cech"),
    "weighted": (
        [np.c_[x, np.full(len(x), 1e-8)] for x in PLANE],
        Alpha(weighted=True),
    ),
    "space": (SPACE, None),
    "images": (IMAGES, Cubical(superlevel=True, spacing=(1, 3))),
    "mixed images": (IMAGES + GAPS, Cubical(missing="outside", border="closed")),
    "fields": (IMAGES, DerivedField()),
    "volumes": ([RNG.integers(0, 4, (n, 7, 6)) for n in (5, 8, 6)], "cubical"),
}


def first_coordinate(corners):
    return corners[:, 0, 0] - 0.4


def farthest_row(cycle):
    return cycle.facets.max() + cycle.points[:, 0].mean()


@pytest.mark.parametrize("name", SETS)
def test_a_row_is_the_same_in_any_batch(name):
    X, filtration = SETS[name]
    own = [FacetSum(first_coordinate), CellSum(first_coordinate), "mean_value"]
    models = [
        GeneralizedLandscape(["auto", "excess_components"], grid_spacing="quantile"),
        GeneralizedLandscape("constant", n_layers=30, min_persistence=0.01),
        GeneralizedCurve(grid_spacing="quantile"),
        HoleStatistics(["shape", *own], signed=True),
        HoleStatistics(farthest_row, min_persistence=0.05),
    ]
    if np.shape(X[0])[1] <= 3:
        bends = "surface_moments" if name == "space" else "turning"
        models.append(
            OutlineProfile(["shape", bends, farthest_row, *own], radii=[1, 0.3])
        )
    forests = ForestTransformer(filtration).transform(X)[:, 0]
    for model in models:
        rows = model.set_params(filtration=filtration, scaling=None).fit_transform(X)
        assert rows.any()
        assert_array_equal(rows, np.vstack([model.transform([x]) for x in X]))
        assert_array_equal(rows[::-1], model.transform(X[::-1]))
        assert_array_equal(rows, model.transform(forests))
        assert_array_equal(rows, model.transform([*X[:2], *forests[2:]]))
    for x, forest in zip(X, forests, strict=True):
        alone = persistence_forest(x, filtration)
        assert forest.to_frame("auto", positions=True).equals(
            alone.to_frame("auto", positions=True)
        )


def test_an_error_in_a_batch_names_its_sample():
    X = [SQUARE] * 500
    X[321] = SQUARE * 1e-200
    with pytest.raises(ValueError, match=r"sample 321,.*too small"):
        GeneralizedLandscape("area").fit(X)
    X[321] = SQUARE * 1e120
    with pytest.raises(ValueError, match=r"sample 321,.*overflow"):
        GeneralizedLandscape(
            "area", grid_spacing="quantile", grid_range=(0, 1e121)
        ).fit(X)


def test_what_outlives_the_call_has_its_own_pixels():
    image, cycles = np.pad([[7, 5]], 1).astype(np.uint8), []
    forests = [
        persistence_forest(image, "cubical"),
        ForestTransformer("cubical").transform([image])[0, 0],
    ]
    complex_ = Cubical().build(image)
    HoleStatistics(lambda c: cycles.append(c) or 1, filtration="cubical").fit([image])
    image[:] = 0

    forests.append(persistence_forest(complex_))
    for cycle in cycles[0], *(forest.bars[0].cycle() for forest in forests):
        assert cycle.values.tolist() == [7, 5]


def test_ripples_are_merged_in_a_copy_of_the_image():
    image = np.pad([[1, 1 + 1e-15, 1]], 1)
    given = image.copy()
    rows = HoleStatistics("area", filtration="cubical").fit_transform([image])
    assert rows[0, :4] == pytest.approx(3)
    assert_array_equal(image, given)
