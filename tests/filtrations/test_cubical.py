import pickle

import numpy as np
import pytest

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Cubical

from ..helpers import assert_close, assert_matches_oracle, assert_same_diagram
from ..oracle import ImageOracle, tree_diagram


def image_of(shape, levels, seed):
    rng = np.random.default_rng(seed)
    return (
        rng.normal(size=shape) if levels is None else rng.integers(levels, size=shape)
    )


@pytest.mark.parametrize("shape", [(40, 31), (9, 11, 10), (1, 7), (5, 1, 6)])
@pytest.mark.parametrize("levels", [None, 2, 6])
@pytest.mark.parametrize("superlevel", [False, True])
def test_diagrams_match_gudhi(shape, levels, superlevel):
    image = image_of(shape, levels, 0)
    cubes = pytest.importorskip("gudhi").CubicalComplex(
        top_dimensional_cells=-image if superlevel else image
    )
    forest = persistence_forest(image, Cubical(superlevel, spacing=[1] * len(shape)))
    assert_same_diagram(forest.diagram, tree_diagram(cubes, len(shape) - 1), 0)


@pytest.mark.parametrize(
    ("shape", "spacing"),
    [((9, 10), 1.0), ((10, 8), (0.3, 2)), ((5, 6, 5), (1, 2, 0.7))],
)
@pytest.mark.parametrize("levels", [None, 3, 5])
@pytest.mark.parametrize("seed", range(3))
def test_landscapes_match_the_oracle(shape, spacing, levels, seed):
    image = np.pad(image_of(np.subtract(shape, 2), levels, seed), 1, constant_values=-1)
    forest = persistence_forest(image, Cubical(spacing=spacing, boundary="staircase"))
    assert_matches_oracle(forest, ImageOracle(image, spacing))


@pytest.mark.parametrize("shape", [(20, 17), (8, 9, 7)])
@pytest.mark.parametrize("change", [np.flip, np.flipud, np.transpose, np.rot90])
def test_flips_change_no_feature(shape, change):
    image = image_of(shape, None, 1)
    model = GeneralizedLandscape(
        ["auto", "excess_components"], filtration="cubical", scaling=None
    )
    features = model.fit_transform([image, change(image)])
    assert_close(features[1], features[0])


@pytest.mark.parametrize(
    ("rows", "elder"),
    [
        (["9199"], 2),  # the larger interior
        (["9919999", "9900000"], 3),  # the longer boundary
        (["95199"], 3),  # the larger sum of size × value
    ],
)
@pytest.mark.parametrize("change", [np.array, np.fliplr, np.transpose])
def test_tie_rules_choose_the_elder(rows, elder, change):
    image = np.pad([[int(c) for c in row] for row in rows], 1)
    marks = np.zeros(image.shape, dtype=bool)
    marks[1, elder + 1] = True
    bar = persistence_forest(change(image), "cubical").bars[0]
    assert change(marks)[bar.cycle(2).pixels].any()


def test_the_last_tie_rule_takes_the_first_position():
    bar = persistence_forest(np.pad([[9, 1, 9]], 1), "cubical").bars[0]
    assert np.transpose(bar.cycle(2).pixels).tolist() == [[1, 1]]


def test_two_peaks():
    image = np.zeros((3, 5))
    image[1, 1], image[1, 3] = 7, 4
    assert persistence_forest(image, "cubical").diagram.tolist() == [[0, 7], [0, 4]]


def test_shapes_mix_in_one_call():
    images = [np.pad([[5]], 1), np.pad([[5]], 2)]
    for forest in ForestTransformer("cubical").transform(images)[:, 0]:
        assert forest.diagram.tolist() == [[0, 5]]


def test_superlevel_negates_after_the_cast():
    image = np.pad([[0]], 1, constant_values=200).astype(np.uint8)
    assert persistence_forest(image, Cubical(True)).diagram.tolist() == [[-200, 0]]


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint64, np.float16, np.longdouble])
def test_any_dtype(dtype):
    image = np.pad([[1, 0, 1]], 1).astype(dtype)
    assert persistence_forest(image, "cubical").diagram.tolist() == [[0, 1], [0, 1]]


def test_faint_holes_are_holes():
    image = np.pad([[1 + 1e-11]], 1, constant_values=1)
    assert len(persistence_forest(image, "cubical").bars) == 1


def test_cycles_are_in_image_coordinates():
    image = np.zeros((4, 6))
    image[1, 4] = 1
    cycle = persistence_forest(image, Cubical(spacing=(2, 3))).bars[0].cycle()
    assert cycle.points[cycle.loops()[0]].tolist() == [
        [1, 10.5],
        [3, 10.5],
        [3, 13.5],
        [1, 13.5],
    ]
    assert image[cycle.pixels].tolist() == [1]


@pytest.mark.parametrize("shape", [(0, 0), (0, 4), (3, 0, 2), (1, 1)])
def test_images_without_room_have_no_bars(shape):
    assert len(persistence_forest(np.zeros(shape), "cubical").bars) == 0


@pytest.mark.parametrize(
    ("filtration", "image", "message"),
    [
        (Cubical(), np.zeros((2, 2, 2, 2)), "2 axes and a volume 3"),
        (Cubical(), [[0, np.inf]], r"infinity at \(0, 1\)"),
        (Cubical(spacing=(1, 2, 3)), np.zeros((3, 3)), "2 axes, but 3 sizes"),
        (Cubical(spacing=0), np.zeros((3, 3)), "spacing must be"),
        (Cubical(spacing="wide"), np.zeros((3, 3)), "spacing must be"),
        (Cubical(superlevel="yes"), np.zeros((3, 3)), "True or False"),
    ],
)
def test_errors(filtration, image, message):
    with pytest.raises(ValueError, match=message):
        persistence_forest(image, filtration)


@pytest.mark.parametrize("shape", [(12, 15), (6, 7, 8)])
@pytest.mark.parametrize("superlevel", [False, True])
def test_a_closed_border_is_a_frame_that_coordinates_ignore(shape, superlevel):
    image, spacing = image_of(shape, 6, 0), np.arange(1, len(shape) + 1)
    padded = np.pad(
        image, 1, constant_values=image.max() if superlevel else image.min()
    )
    theirs = persistence_forest(padded, Cubical(superlevel, spacing=spacing))
    ours = persistence_forest(
        image, Cubical(superlevel, spacing=spacing, border="closed")
    )
    for forest in ours, pickle.loads(pickle.dumps(ours)):
        a, b = (
            f.to_frame(["auto", "mean_value"], positions=True) for f in (forest, theirs)
        )
        b[b.filter(like="centroid").columns] -= spacing
        np.testing.assert_allclose(
            a.fillna(-1).astype(float), b.fillna(-1).astype(float)
        )
        bar = forest.bars[0]
        cycle, labels = bar.cycle(), forest.to_labels(bar.birth)
        assert labels.shape == shape
        assert (
            (labels[cycle.pixels] == 1).sum()
            == (labels == 1).sum()
            == len(cycle.values)
        )
        assert (cycle.vertices.min(axis=0) == -spacing / 2).all()
