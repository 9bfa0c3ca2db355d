"""Shapes in three dimensions, or any other number."""

from collections.abc import Callable
from numbers import Integral

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.utils import check_scalar

from .._core.arrays import Numbers
from ._sampling import Seed, check_length, jitter, start


def _accepted(draw: Callable[[int], Numbers], n_points: int) -> Numbers:
    """Call `draw`, which returns the candidates that it accepts, until enough."""
    parts = [draw(n_points)]
    for _ in range(1000):
        missing = n_points - sum(map(len, parts))
        if missing <= 0:
            return np.vstack(parts)[:n_points]
        parts.append(draw(2 * missing + 100))
    raise ValueError("The shape leaves almost no room for points. Remove less of it.")


def make_sphere(
    n_points: int = 1000,
    *,
    dimension: int = 3,
    noise: float = 0.05,
    random_state: Seed = None,
) -> Numbers:
    """Sample the unit sphere in `dimension` coordinates.

    The other parameters are those of :func:`make_circle`.

    Returns
    -------
    ndarray of shape (n_points, dimension)

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_sphere
    >>> make_sphere(200, random_state=0).shape
    (200, 3)
    """
    rng = start(n_points, noise, random_state)
    check_scalar(dimension, "dimension", Integral, min_val=2)
    points = rng.normal(size=(n_points, dimension))
    return jitter(points / np.linalg.norm(points, axis=1, keepdims=True), noise, rng)


def make_torus(
    n_points: int = 1000,
    *,
    tube: float = 0.4,
    noise: float = 0.02,
    random_state: Seed = None,
) -> Numbers:
    """Sample, uniformly by area, a tube of radius `tube` around the unit circle.

    The other parameters are those of :func:`make_circle`.

    Returns
    -------
    ndarray of shape (n_points, 3)

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_torus
    >>> make_torus(noise=0, random_state=0).max(axis=0).round(1)
    array([1.4, 1.4, 0.4])
    """
    rng = start(n_points, noise, random_state)
    check_length(tube, "tube")
    check_scalar(tube, "tube", (int, float), max_val=1)

    def draw(count: int) -> Numbers:
        around, across = rng.uniform(0, 2 * np.pi, (2, count))
        reach = 1 + tube * np.cos(across)
        xyz = reach * np.cos(around), reach * np.sin(around), tube * np.sin(across)
        return np.column_stack(xyz)[rng.uniform(0, 1 + tube, count) < reach]

    return jitter(_accepted(draw, n_points), noise, rng)


def make_porous_cube(
    n_points: int = 1000,
    *,
    dimension: int = 3,
    n_balls: int = 30,
    max_radius: float = 0.05,
    random_state: Seed = None,
) -> Numbers:
    """Sample the unit cube uniformly, but for some balls.

    Parameters
    ----------
    n_points : int, default=1000
        How many points to draw.
    dimension : int, default=3
        The number of coordinates.
    n_balls : int, default=30
        How many balls to remove. Their centres are uniform in the cube.
    max_radius : float, default=0.05
        Their radii are uniform from 0 to this.
    random_state : int, RandomState or None, default=None
        Pass an integer for the same cloud every time.

    Returns
    -------
    ndarray of shape (n_points, dimension)

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_porous_cube
    >>> make_porous_cube(500, dimension=2, random_state=0).shape
    (500, 2)
    """
    rng = start(n_points, 0.0, random_state)
    check_scalar(dimension, "dimension", Integral, min_val=2)
    check_scalar(n_balls, "n_balls", Integral, min_val=0)
    check_length(max_radius, "max_radius", zero=True)
    centres = rng.random_sample((n_balls, dimension))
    radii = rng.uniform(0, max_radius, n_balls)

    def draw(count: int) -> Numbers:
        points = rng.random_sample((count, dimension))
        for centre, radius in zip(centres, radii, strict=True):
            points = points[cdist(points, [centre])[:, 0] >= radius]
        return points

    return _accepted(draw, n_points)
