"""Lengths and areas on images, against those of the shapes that were drawn."""

from itertools import accumulate, permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.functionals import BoundarySize, Circularity


def size_of(mask, **options):
    forest = persistence_forest(np.pad(mask, 1), Cubical(**options))
    return BoundarySize()(forest.bars[0].cycle())


@pytest.mark.parametrize("shift", [0, 0.3, 0.5])
@pytest.mark.parametrize("spacing", [(1, 1), (0.5, 1), (1, 1, 1), (1, 0.5, 1)])
def test_discs_and_balls(spacing, shift):
    axes = [np.arange(-22, 22, step) + shift for step in spacing]
    mask = sum(x**2 for x in np.ix_(*axes)) <= 400
    true = 40 * np.pi if len(spacing) == 2 else 1600 * np.pi
    assert size_of(mask, spacing=spacing) == pytest.approx(true, rel=0.02)
    assert size_of(mask, spacing=spacing, boundary="staircase") > 1.24 * true


@pytest.mark.parametrize("side", [20, 41])
def test_squares_at_any_angle(side):
    grid = np.arange(-32, 32) + (side + 1) % 2 / 2
    for angle in np.radians(np.arange(0, 91, 5)):
        z = (grid[:, None] + 1j * grid) * np.exp(1j * angle)
        mask = np.maximum(abs(z.real), abs(z.imag)) < side / 2
        assert size_of(mask) == pytest.approx(4 * side, rel=0.06)


@pytest.mark.parametrize("shape", [(12, 14), (6, 7, 5)])
def test_each_hole_measures_as_it_would_alone_and_no_less_than_a_ball(shape):
    image = np.pad(np.random.default_rng(0).integers(0, 6, shape), 1)
    forest = persistence_forest(image, "cubical")
    for cycle in (step.cycle for bar in forest.bars for step in bar):
        alone = np.zeros(image.shape, bool)
        alone[cycle.pixels] = True
        assert_allclose(BoundarySize()(cycle), size_of(alone))
        assert_allclose(BoundarySize()(cycle), size_of(np.flip(alone.T, 0)))
    assert size_of([[True]]) == pytest.approx(2 * np.pi**0.5)
    assert Circularity()(forest.bars[0].cycle()) < 1


def by_crofton(pixels):
    """Count the runs of some pixels, as complex numbers, along eight directions."""
    steps = np.array([1, 2 + 1j, 1 + 1j, 1 + 2j, 1j, -1 + 2j, -1 + 1j, -2 + 1j])
    gaps = np.diff(np.angle(steps), append=np.pi)
    length = 0
    for step, angle in zip(steps, (gaps + np.roll(gaps, 1)) / 2, strict=True):
        moves = [np.sign(step.real)] * int(abs(step.real)) + [1j] * int(step.imag)
        paths = [list(accumulate(order)) for order in permutations(moves)]
        n_runs = sum(
            not any({z + offset for offset in path} <= pixels for path in paths)
            for z in pixels
        )
        length += angle * n_runs / abs(step)
    return max(length, 2 * (np.pi * len(pixels)) ** 0.5)


@pytest.mark.parametrize("shape", [(1, 9), (9, 1), (11, 13), (3, 1100)])
def test_lengths_follow_croftons_formula(shape):
    image = np.random.default_rng(0).integers(0, 4, shape)
    forest = persistence_forest(image, Cubical(border="closed"))
    assert forest.bars
    for cycle in (step.cycle for bar in forest.bars for step in bar):
        rows, columns = cycle.pixels
        assert_allclose(BoundarySize()(cycle), by_crofton(set(rows + 1j * columns)))
