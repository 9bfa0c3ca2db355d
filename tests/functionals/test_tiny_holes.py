"""A hole that is tiny beside its sample, and far from the origin, keeps its shape."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_loopforest import OutlineProfile, persistence_forest
from sklearn_loopforest import functionals as f
from sklearn_loopforest.datasets import make_sphere, make_star

PLANAR = [f.Moment(3), f.Moment(4), f.Moment(32), f.BoundaryMoment(2, 1, 3)]


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("exponent", [10, 22])
def test_a_tiny_hole_measures_as_it_does_alone(dimension, exponent):
    planar = dimension == 2
    cloud = (make_star if planar else make_sphere)(200, random_state=0)
    # Multiples of a power of two stay exact when they are scaled and shifted.
    cloud = np.rint(cloud * [1.5, 1, 0.8][:dimension] * 1024) / 1024
    corners = np.array(list(np.ndindex(*[2] * dimension)), float)
    whole = np.vstack([corners, cloud / 2**exponent + 0.625]) + 64
    chosen = [
        f.Elongation(),
        f.Circularity(),
        *(PLANAR if planar else [f.NormalMoment(4)]),
    ]

    alone = persistence_forest(cloud).to_frame(chosen).drop(columns="parent").iloc[0]
    table = persistence_forest(whole).to_frame(chosen).drop(columns="parent")
    tiny = table.loc[(table.death * 2**exponent - alone.death).abs().idxmin()]
    assert_allclose(tiny[:3] * 2**exponent, alone[:3], rtol=1e-6)
    assert_allclose(tiny[3:], alone[3:], rtol=1e-8)


def test_a_small_outline_turns_alike_far_from_the_origin():
    far = make_star(80, random_state=0) / 100 + 1e6
    model = OutlineProfile([f.Turning(0.25, 0.9), f.Turning(0.125, 0.1)], scaling=None)
    rows = model.fit_transform([far, far - 1e6])
    assert rows.any()
    assert_allclose(rows[0], rows[1], rtol=0, atol=1e-10)
