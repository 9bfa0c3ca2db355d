"""Alpha, weighted alpha and Delaunay-Čech against gudhi and the oracle."""

import gudhi
import numpy as np
import pytest
from gudhi.representations import Landscape

from sklearn_loopforest import GeneralizedLandscape, persistence_forest
from sklearn_loopforest._core import simplex_tree
from sklearn_loopforest.filtrations import Alpha, DelaunayCech

from ..helpers import (
    assert_close,
    assert_matches_oracle,
    assert_same_diagram,
    grid_over,
    gridded_sphere,
    lattice,
    noisy_sphere,
    outlines,
    rotated,
    uniform,
    with_island,
)
from ..oracle import cloud_oracle, gudhi_diagram

WEIGHTED = Alpha(weighted=True)


def assert_matches_gudhi(points, filtration="alpha"):
    forest, diagram = persistence_forest(points, filtration), gudhi_diagram(points)
    assert_same_diagram(forest.diagram, diagram)
    if len(forest.diagram):
        ends = [forest.diagram.min(), forest.diagram.max()]
        plain = Landscape(num_landscapes=3, resolution=20, sample_range=ends)
        expected = plain.fit_transform([diagram])[0].reshape(3, 20) / np.sqrt(2)
        assert_close(
            forest.landscape("constant", plain.grid_, 3), expected, floor=ends[1]
        )


@pytest.mark.parametrize("filtration", ["alpha", "delaunay-cech"])
@pytest.mark.parametrize(("n", "dimension"), [(500, 2), (300, 3), (60, 4), (25, 5)])
@pytest.mark.parametrize("make", [uniform, noisy_sphere])
@pytest.mark.parametrize("seed", range(2))
def test_random_clouds_match_gudhi(make, n, dimension, seed, filtration):
    assert_matches_gudhi(make(n, dimension, seed), filtration)


@pytest.mark.parametrize("filtration", ["alpha", "delaunay-cech"])
@pytest.mark.parametrize(("side", "dimension"), [(12, 2), (5, 3), (3, 4)])
@pytest.mark.parametrize("seed", range(4))
def test_rotated_lattices_match_gudhi(side, dimension, seed, filtration):
    points = lattice(side, dimension, keep=0.7 if seed else 1, seed=seed)
    assert_matches_gudhi(rotated(points, seed), filtration)


@pytest.mark.parametrize("shape", [(5, 7), (8, 13), (12, 12), (17, 20)])
@pytest.mark.parametrize("seed", [None, 0, 1])
def test_gridded_spheres_match_gudhi(shape, seed):
    points = gridded_sphere(*shape)
    assert_matches_gudhi(points if seed is None else rotated(points, seed))


@pytest.mark.parametrize("name", ["cells", "mpeg7"])
def test_real_outlines_match_gudhi(name):
    for points in outlines(name)[::4]:
        assert_matches_gudhi(points.astype(float))


def test_thin_triangles_inside_a_hole_give_no_phantom_bar():
    angles = np.concatenate([np.arange(12) * np.pi / 6, 0.3 + 1e-7 * np.arange(20)])
    assert_matches_gudhi(rotated(np.column_stack([np.cos(angles), np.sin(angles)])))


@pytest.mark.parametrize(("n", "dimension"), [(50, 2), (28, 3), (14, 4)])
@pytest.mark.parametrize("make", [uniform, with_island])
@pytest.mark.parametrize("cech", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_landscapes_match_the_oracle(make, n, dimension, cech, seed):
    points = make(n, dimension, seed)
    forest = persistence_forest(points, DelaunayCech() if cech else Alpha())
    assert_matches_oracle(forest, cloud_oracle(points, cech=cech))


@pytest.mark.parametrize(("side", "dimension", "keep"), [(11, 2, 0.5), (4, 3, 0.7)])
@pytest.mark.parametrize("seed", range(5))
def test_tied_landscapes_match_the_oracle(side, dimension, keep, seed):
    points = lattice(side, dimension, keep, seed)
    assert_matches_oracle(persistence_forest(points), cloud_oracle(points))


@pytest.mark.parametrize("seed", range(3))
def test_tied_cech_landscapes_match_the_oracle(seed):
    # Shifted copies tie in every value, yet no four points are cocircular.
    motif = np.rint(noisy_sphere(9, seed=seed, noise=0.15) * 64)
    points = np.vstack([motif + shift for shift in ([0, 0], [171, 13], [59, 183])])
    forest = persistence_forest(points, DelaunayCech())
    assert len(np.unique(forest.diagram, axis=0)) < len(forest.diagram)
    assert_matches_oracle(forest, cloud_oracle(points, cech=True))


@pytest.mark.parametrize(("n", "dimension"), [(60, 2), (35, 3), (16, 4)])
@pytest.mark.parametrize("seed", range(3))
def test_weighted_matches_gudhi_and_the_oracle(n, dimension, seed):
    points, radii = uniform(n, dimension, seed), 0.25 * uniform(n, 1, seed + 9)[:, 0]
    forest = persistence_forest(np.column_stack([points, radii]), WEIGHTED)
    assert_same_diagram(forest.diagram, gudhi_diagram(points, radii))
    assert_matches_oracle(forest, cloud_oracle(points, radii))


@pytest.mark.parametrize(("side", "dimension"), [(8, 2), (4, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_weighted_lattices_match_the_oracle(side, dimension, seed):
    points = lattice(side, dimension, 0.8, seed)
    radii = np.random.default_rng(seed).choice([0.25, 0.5, 0.75], len(points))
    forest = persistence_forest(np.column_stack([points, radii]), WEIGHTED)
    assert_matches_oracle(forest, cloud_oracle(points, radii))
    turned = persistence_forest(np.column_stack([rotated(points), radii]), WEIGHTED)
    assert_same_diagram(turned.diagram, forest.diagram)


def test_hidden_and_repeated_atoms_are_in_no_cycle():
    atoms = [[0.1, 0.1, 0], [0, 0, 1], [0, 0, 5], [8, 0, 5], [8, 8, 5], [0, 8, 5]]
    forest = persistence_forest(atoms, WEIGHTED)
    assert_close(forest.diagram, np.array([[-3, np.sqrt(7)]]))
    cycle = forest.bars[0].cycle()
    assert set(cycle.facets.ravel()) == {2, 3, 4, 5}
    np.testing.assert_array_equal(cycle.points, np.array(atoms)[:, :2])


def test_zero_radii_give_plain_alpha():
    points = uniform(80, 3)
    weighted = GeneralizedLandscape(filtration=WEIGHTED)
    features = weighted.fit_transform([np.column_stack([points, np.zeros(80)])])
    assert_close(features, GeneralizedLandscape().fit_transform([points]))


@pytest.mark.parametrize("corners", [1, 2, 3, 4, 5])
def test_the_buffer_reads_like_the_public_iterator(corners):
    tree = gudhi.AlphaComplex(points=uniform(40, 3)).create_simplex_tree()
    fast = simplex_tree._from_buffer(tree.__getstate__(), corners)
    if fast is None and gudhi.__version__.startswith(("3.11", "3.12")):
        pytest.skip("this gudhi's buffer has another form, so the iterator reads it")
    for ours, theirs in zip(fast, simplex_tree._iterate(tree, corners), strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda state: state[:-16],
        lambda state: state[:-1],
        lambda state: np.append(state, np.zeros(16, state.dtype)),
        lambda state: np.append(state[:1] + 1, state[1:] * 0),
        lambda state: np.append(state[:6], state[6:] * 0 + 100),
        lambda state: {"a new": "format"},
    ],
)
def test_an_unknown_buffer_falls_back_to_the_iterator(spoil):
    tree = gudhi.AlphaComplex(points=uniform(20, 3)).create_simplex_tree()

    class Changed:
        get_simplices = tree.get_simplices

        def __getstate__(self):
            return spoil(tree.__getstate__())

    cells, _ = simplex_tree.read_simplices(Changed(), 4)
    assert cells.tolist() == sorted(s for s, _ in tree.get_simplices() if len(s) == 4)


@pytest.mark.parametrize("seed", [164, 336])
def test_a_rotated_sheet_stays_out_of_the_unsigned_cycle(seed):
    """Each of these has a square inside a cavity that rotation makes a sliver."""
    points = lattice(7, 3, 0.2, seed)
    forest = persistence_forest(rotated(points, seed))
    reference = cloud_oracle(points)
    grid = grid_over(reference.diagram, 60)
    expected = reference.landscape("boundary_size", grid, 5, False)
    assert_close(forest.landscape("surface_area", grid), expected)
