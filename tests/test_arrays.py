import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_loopforest._core.arrays import all_between
from sklearn_loopforest._core.sorting import ranking

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    "values",
    [
        np.empty(0),
        np.array([3.0]),
        np.array([0.0, -0.0, np.inf, -np.inf, 0.0, -5e-324, 5e-324]),
        RNG.normal(size=1024),
        RNG.integers(-3, 3, 1000).astype(float),
        -1 + 1e-12 * RNG.random(255),  # a few share their leading bits
        1 + 1e-14 * RNG.random(5000),  # all do
        RNG.integers(-3, 3, 5000) + 1e-13 * RNG.random(5000),  # several long runs do
    ],
)
def test_ranking_is_a_stable_argsort(values):
    assert_array_equal(ranking(values), values.argsort(kind="stable"))
    for shares in [0, 0.3, 0.3, 0.6, 1], [0, 0.01, 0.02, 0.03, 0.04, 1]:
        starts = (len(values) * np.array(shares)).astype(np.int64)
        samples = np.arange(len(starts) - 1).repeat(np.diff(starts))
        assert_array_equal(ranking(values, starts), np.lexsort([values, samples]))


@pytest.mark.parametrize("stray", [np.nan, -1.5, 7.5])
@pytest.mark.parametrize("place", [0, 40, 69])
def test_a_range_check_sees_a_stray_anywhere(place, stray):
    values = np.linspace(-1, 7, 70)
    assert all_between(values, -1.0, 7.0)
    values[place] = stray
    assert not all_between(values, -1.0, 7.0)
