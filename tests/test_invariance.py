"""Property tests on degenerate clouds: moved copies must match the clean oracle.

For a longer search, set the number of examples, and turn numba's checks on:

    EXAMPLES=3000 NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(mktemp -d) pytest THIS_FILE
"""

import os

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Alpha, Cubical

from . import oracle
from .helpers import (
    assert_close,
    assert_matches_oracle,
    assert_same_diagram,
    functional_named,
    grid_over,
    lattice,
    rotated,
    uniform,
)

seeded = settings(
    max_examples=int(os.environ.get("EXAMPLES", 40)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
seeds = st.integers(0, 2**31)
pytestmark = pytest.mark.parametrize("dimension", [2, 3])


@st.composite
def degenerate(draw, dimension):
    """Integer points, from a small lattice or from spheres about one centre."""
    seed, keep = draw(seeds), draw(st.floats(0.3, 1))
    if draw(st.booleans()):
        points = lattice(
            draw(st.integers(3, 7 if dimension == 2 else 4)), dimension, keep, seed
        )
    else:
        points = lattice(17 if dimension == 2 else 7, dimension, keep, seed)
        points -= 8 if dimension == 2 else 3
        shells = [0, 5, 25, 50, 65] if dimension == 2 else [0, 3, 9, 11]
        chosen = draw(st.lists(st.sampled_from(shells), min_size=1, max_size=3))
        points = points[np.isin(np.square(points).sum(axis=1), chosen)]
    assume(len(points) and np.linalg.matrix_rank(points - points[0]) == dimension)
    return points


def all_landscapes(forest, grid):
    return {
        (name, signed): forest.landscape(functional_named(name), grid, 4, signed)
        for name in oracle.names_for(forest.dimension)
        for signed in (False, True)
    }


@seeded
@given(data=st.data(), seed=seeds)
def test_row_order_and_repeats_change_no_bit(dimension, data, seed):
    points, rng = data.draw(degenerate(dimension)), np.random.default_rng(seed)
    assert_matches_oracle(persistence_forest(points), oracle.cloud_oracle(points))
    points = rotated(points, seed)
    rows = rng.permutation([*range(len(points)), *rng.integers(len(points), size=5)])
    forest, other = persistence_forest(points), persistence_forest(points[rows])
    grid = grid_over(forest.diagram)
    for ours, theirs in zip(
        *(all_landscapes(f, grid).values() for f in (forest, other)), strict=True
    ):
        assert_array_equal(ours, theirs)


@seeded
@given(
    data=st.data(),
    seed=seeds,
    scale=st.sampled_from([1, 1e-10, 1e9, 0.1]),
    shift=st.sampled_from([0, 1, 3e6]),
)
def test_motions_and_units(dimension, data, seed, scale, shift):
    points = data.draw(degenerate(dimension))
    reference = oracle.cloud_oracle(points)
    forest = persistence_forest(scale * (rotated(points, seed) + shift))
    tolerance = 1e-6 if shift > 1 else 1e-9
    assert len(forest.bars) == len(reference.bars)
    assert_same_diagram(forest.diagram / scale, reference.diagram, tolerance)
    assume(not reference.position_decided)
    grid = grid_over(reference.diagram)
    powers = {"boundary_size": dimension, "enclosed_size": dimension + 1}
    for (name, signed), ours in all_landscapes(forest, scale * grid).items():
        theirs = reference.landscape(name, grid, 4, signed)
        ours /= scale ** powers.get(name, 1)
        assert_close(ours, theirs, 10 * tolerance, floor=0.1, message=name)


@seeded
@given(data=st.data(), seed=seeds, digits=st.integers(5, 17), twins=st.booleans())
def test_near_degeneracy_gives_no_phantom_bar(dimension, data, seed, digits, twins):
    points = rotated(data.draw(degenerate(dimension)), seed)
    if twins:
        points = np.vstack([points, points[::2]])
    points += 10.0**-digits * uniform(len(points), dimension, seed)
    forest = persistence_forest(points)
    theirs = oracle.gudhi_diagram(points)
    # Bars as short as the snapping itself may exist on one side alone.
    ours = forest.diagram[np.diff(forest.diagram)[:, 0] > 1e-8]
    assert_same_diagram(ours, theirs, 2e-8 / np.abs(ours).max(initial=1e-3))
    for layers in all_landscapes(forest, grid_over(forest.diagram)).values():
        assert np.isfinite(layers).all()


@seeded
@given(data=st.data(), seed=seeds)
def test_atoms_of_few_sizes(dimension, data, seed):
    points = data.draw(degenerate(dimension))
    radii = np.random.default_rng(seed).choice([0, 0.5, 1, 1.5], len(points))
    forest = persistence_forest(np.column_stack([points, radii]), Alpha(weighted=True))
    assert_matches_oracle(forest, oracle.cloud_oracle(points, radii))


@seeded
@given(data=st.data(), seed=seeds, levels=st.integers(2, 5))
def test_images_of_few_levels(dimension, data, seed, levels):
    shape = data.draw(
        st.tuples(*[st.integers(1, 8 if dimension == 2 else 5)] * dimension)
    )
    image = np.random.default_rng(seed).integers(levels, size=shape)
    staircase = Cubical(spacing=[1] * dimension, boundary="staircase")
    assert_matches_oracle(
        persistence_forest(image, staircase), oracle.ImageOracle(image)
    )
