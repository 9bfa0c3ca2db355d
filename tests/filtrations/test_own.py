"""Complexes that the user built."""

from itertools import combinations

import gudhi
import numpy as np
import pytest
from scipy.spatial import Delaunay

from sklearn_loopforest import GeneralizedLandscape, persistence_forest
from sklearn_loopforest.filtrations import LowerStar, Precomputed

from ..helpers import (
    assert_close,
    assert_matches_oracle,
    assert_same_diagram,
    lattice,
    noisy_sphere,
    rotated,
    uniform,
)
from ..oracle import Oracle, alpha_tree, tree_diagram, tree_values


def tree_of(values):
    tree = gudhi.SimplexTree()
    for simplex, value in values.items():
        tree.insert(simplex, value)
    return tree


def test_the_worked_example_of_the_paper():
    h = np.sin(np.pi / 3)
    points = [[9, 9], [0, 0], [1, 0], [0.5, h], [1.5, h], [1, 2 * h]]  # numbered from 1
    order = ["12", "13", "24", "34", "35", "45", "23", "234", "123", "345"]
    tree = tree_of({tuple(map(int, s)): k + 1 for k, s in enumerate(order)})
    forest = persistence_forest((points, tree), Precomputed())

    assert forest.diagram.tolist() == [[4, 9], [6, 10], [7, 8]]
    steps = [
        [(start, end, cycle.loops()[0].tolist()) for start, end, cycle in bar]
        for bar in forest.bars
    ]
    assert steps == [
        [(4, 7, [1, 2, 4, 3]), (7, 9, [1, 2, 3])],
        [(6, 10, [3, 4, 5])],
        [(7, 8, [3, 2, 4])],
    ]
    assert [bar.parent for bar in forest.bars] == [None, None, forest.bars[0]]
    assert [bar.children for bar in forest.bars] == [[forest.bars[2]], [], []]


@pytest.mark.parametrize(("n", "dimension"), [(40, 2), (25, 3)])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_any_monotone_tree_matches_gudhi_and_the_oracle(n, dimension, tied, seed):
    rng, points = np.random.default_rng(seed), uniform(n, dimension, seed)
    tree = alpha_tree(points)
    for simplex, _ in list(tree.get_simplices()):
        value = rng.integers(3 * len(simplex)) if tied else rng.random() * len(simplex)
        tree.assign_filtration(simplex, value)
    tree.make_filtration_non_decreasing()
    before = tree.copy()
    forest = persistence_forest((points, tree), Precomputed())
    assert tree == before
    assert_same_diagram(forest.diagram, tree_diagram(tree, dimension - 1), 0)
    assert_matches_oracle(forest, Oracle(points, tree_values(tree, dimension)))


@pytest.mark.parametrize(("n", "dimension"), [(70, 2), (90, 3)])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("superlevel", [False, True])
def test_fields_match_gudhi_and_the_oracle(n, dimension, tied, superlevel):
    rng, points = np.random.default_rng(3), uniform(n, dimension)
    cells = Delaunay(points).simplices
    field = rng.integers(16, size=n).astype(np.uint8) if tied else rng.normal(size=n)
    heights = field * (-1.0 if superlevel else 1.0)
    values = {
        face: heights[list(face)].max()
        for size in range(1, dimension + 2)
        for cell in cells.tolist()
        for face in combinations(sorted(cell), size)
    }
    forest = persistence_forest((points, cells, field), LowerStar(superlevel))
    assert len(forest.bars)
    assert_same_diagram(forest.diagram, tree_diagram(tree_of(values), dimension - 1), 0)
    assert_matches_oracle(forest, Oracle(points, values))


@pytest.mark.parametrize("points", [uniform(50), uniform(40, 3)])
def test_gudhis_alpha_tree_gives_the_features_of_alpha(points):
    own = GeneralizedLandscape(filtration=Precomputed(squared=True))
    features = own.fit_transform([(points, alpha_tree(points))])
    assert_close(features, GeneralizedLandscape().fit_transform([points]))


def test_slivers_are_not_mistaken_for_folds():
    points = rotated(lattice(4, 3))
    forest = persistence_forest((points, alpha_tree(points)), Precomputed(squared=True))
    assert np.count_nonzero(np.diff(forest.diagram) > 0.1) == 27


def cut_off(points, radius):
    return points, gudhi.AlphaComplex(points=points).create_simplex_tree(radius**2)


def not_monotone():
    tree = tree_of({(0, 1, 2): 1})
    tree.assign_filtration([0, 1], 2)
    return FIVE, tree


FIVE = [[0, 0], [1, 0], [0, 1], [0, -1], [1, 1]]


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (not_monotone(), "not monotone"),
        (
            (FIVE, tree_of({(0, 1, k): 1 for k in (2, 3, 4)})),
            r"\[0, 1\] belongs to three",
        ),
        ((FIVE, tree_of({(0, 1, 2): 1, (0, 1, 4): 1})), "folds over"),
        ((FIVE, tree_of({(0, 1, 2): 1, (1, 4): 1})), "lie in no cell"),
        ((FIVE, tree_of({(0, 1, 2): 1, (4,): 1})), "lie in no cell"),
        ((FIVE, tree_of({(0, 1): 1})), "no cell of dimension 2"),
        ((FIVE, tree_of({(0, 1, 2, 3): 1})), "cannot lie in 2D"),
        ((FIVE, tree_of({(0, 1, 7): 1})), "uses vertex 7"),
        ((FIVE, tree_of({(0, 1, 2): np.inf})), "infinity"),
        (
            cut_off(noisy_sphere(200), 0.5),
            "without cavities: 1 of its holes never fill",
        ),
        (cut_off(noisy_sphere(300, 3), 0.7), "without cavities: 1 of its holes never"),
        (cut_off(np.vstack([uniform(9), uniform(9) + 99]), 9), "2 separate parts"),
        (uniform(9), r"pair \(points, gudhi.SimplexTree\)"),
    ],
)
def test_bad_trees(sample, message):
    with pytest.raises(ValueError, match=f"sample 0, .*{message}"):
        GeneralizedLandscape(filtration=Precomputed()).fit([sample])


def test_a_cavity_that_touches_the_outside_at_corners_is_found():
    points = [[0, 0], [2, 0], [1, 2], [1, -1], [2, 2], [0, 2]]
    cells = [[0, 1, 3], [1, 2, 4], [0, 2, 5]]
    with pytest.raises(ValueError, match="1 of its holes never fill"):
        persistence_forest((points, cells, np.zeros(6)), LowerStar())


@pytest.mark.parametrize(
    ("cells", "field", "message"),
    [
        ([[0, 1, 2]], [1, 2], "one value for each of the 5 points"),
        ([[0, 1, 2]], [1, 2, np.nan, 4, 5], "field holds NaN"),
        ([[0, 1, -1]], range(5), "uses vertex -1"),
        ([[0, 1, 1]], range(5), "names a vertex twice"),
        ([[0, 1, 2], [2, 1, 0]], range(5), "are the same"),
        ([[0, 1, 2, 3]], range(5), "quads"),
        ([[0.5, 1, 2]], range(5), "rows of 3 integers"),
        (np.empty((0, 3), int), range(5), "no cells"),
    ],
)
def test_bad_meshes(cells, field, message):
    with pytest.raises(ValueError, match=message):
        persistence_forest((FIVE, cells, field), LowerStar())
