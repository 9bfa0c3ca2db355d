"""The generators, and the claims of the paper's experiments on them."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_loopforest import datasets, persistence_forest

FOUR = [
    datasets.make_circle,
    datasets.make_ellipse,
    datasets.make_circle_with_spoke,
    datasets.make_star,
]


@pytest.mark.parametrize("name", [x for x in datasets.__all__ if x.startswith("make")])
def test_generators_are_seeded_and_check_their_arguments(name):
    make = getattr(datasets, name)
    first, again, other = (make(60, random_state=seed) for seed in (0, 0, 1))
    np.testing.assert_equal(first, again)
    if isinstance(first, tuple):
        assert np.bincount(first[1]).tolist() == [15] * 4
        first, other = first[0], other[0]
    assert len(first) == 60
    assert not np.array_equal(first[0], other[0])
    with pytest.raises(ValueError, match="n_"):
        make(-1)


def test_solids_have_their_cavities():
    sphere = persistence_forest(datasets.make_sphere(2000, noise=0, random_state=0))
    torus = persistence_forest(datasets.make_torus(4000, noise=0, random_state=0))
    for forest, death, volume in [
        (sphere, 1, 4 * np.pi / 3),
        (torus, 0.4, 0.32 * np.pi**2),
    ]:
        assert forest.bars[0].death == pytest.approx(death, rel=0.01)
        assert forest.bars[0].profile("volume")[1][0] == pytest.approx(volume, rel=0.03)
    depths = [
        persistence_forest(
            datasets.make_porous_cube(4000, n_balls=n, max_radius=0.2, random_state=0)
        )
        .bars[0]
        .persistence
        for n in (0, 10)
    ]
    assert depths[1] > 2 * depths[0]


@pytest.mark.parametrize("seed", range(3))
def test_four_shapes_have_one_barcode_and_different_holes(seed):
    forests = [persistence_forest(make(random_state=seed)) for make in FOUR]
    for forest in forests:
        assert_allclose(forest.diagram[0], [0.05, 0.95], atol=0.05)
        assert forest.bars[1].persistence < 0.06

    def gaps(name):
        curves = [f.landscape(name, np.linspace(0, 1, 100), 1) for f in forests]
        pairs = combinations(curves, 2)
        return np.array([np.abs(a - b).max() for a, b in pairs]) / np.max(curves)

    assert gaps("constant").max() < 0.12
    apart = np.array([gaps(n) for n in ("length", "area", "excess_curvature")])
    assert apart.max(axis=1).min() > 0.3  # each functional tells some pair apart
    assert np.all(apart.max(axis=0) > 2 * gaps("constant"))  # and each pair differs


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("bridges", [False, True])
def test_only_signed_cycles_see_bridges(bridges, seed):
    cloud = datasets.make_circle_with_clusters(bridges=bridges, random_state=seed)
    bar = persistence_forest(cloud).bars[0]
    for signed, islands in [(False, 3), (True, 0 if bridges else 3)]:
        edges, values = bar.profile("excess_components", signed)
        assert set(values[edges.searchsorted(np.linspace(0.06, 0.15, 9)) - 1]) == {
            islands
        }


def test_a_scene_holds_three_shapes():
    for scene in datasets.make_scenes(8, random_state=0)[0]:
        assert len(persistence_forest(scene).cycles_at(0.3)) >= 3
