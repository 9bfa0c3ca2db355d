"""Plane shapes. The largest disc in each of the four outlines has radius 1."""

from numbers import Integral

import numpy as np
from sklearn.utils import check_scalar

from .._core.arrays import Numbers
from ._sampling import Seed, along, as_points, check_length, jitter, start

_ANGLES = np.linspace(0, 2 * np.pi, 2001)
_CIRCLE = np.exp(1j * _ANGLES)


def _ellipse(aspect: float = 2.0) -> list[Numbers]:
    return [aspect * _CIRCLE.real + 1j * _CIRCLE.imag]


def _star(n_leaves: int = 5) -> list[Numbers]:
    return [(1.4 + 0.4 * np.cos(n_leaves * _ANGLES)) * _CIRCLE]


OUTLINES: dict[str, list[Numbers]] = {
    "circle": [_CIRCLE],
    "ellipse": _ellipse(),
    "spoke": [1.4 * _CIRCLE, np.array([1.4 + 0j, 0.6])],
    "star": _star(),
}


def _draw(
    paths: list[Numbers], n_points: int, noise: float, random_state: Seed
) -> Numbers:
    rng = start(n_points, noise, random_state)
    return jitter(along(paths, n_points, rng), noise, rng)


def make_circle(
    n_points: int = 1000, *, noise: float = 0.03, random_state: Seed = None
) -> Numbers:
    """Sample the unit circle.

    Parameters
    ----------
    n_points : int, default=1000
        How many points to draw, uniformly along the curve.
    noise : float, default=0.03
        The standard deviation of the Gaussian noise on each coordinate.
    random_state : int, RandomState or None, default=None
        Pass an integer for the same cloud every time.

    Returns
    -------
    ndarray of shape (n_points, 2)

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_circle
    >>> make_circle(200, random_state=0).shape
    (200, 2)
    """
    rng = start(n_points, noise, random_state)
    angles = rng.uniform(0, 2 * np.pi, n_points)
    return jitter(np.column_stack([np.cos(angles), np.sin(angles)]), noise, rng)


def make_ellipse(
    n_points: int = 1000,
    *,
    aspect: float = 2.0,
    noise: float = 0.03,
    random_state: Seed = None,
) -> Numbers:
    """Sample an ellipse with the semi-axes `aspect` and 1.

    The other parameters and the result are those of :func:`make_circle`.

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_ellipse
    >>> make_ellipse(noise=0, random_state=0).max(axis=0).round(2)
    array([2., 1.])
    """
    check_length(aspect, "aspect")
    return _draw(_ellipse(aspect), n_points, noise, random_state)


def make_circle_with_spoke(
    n_points: int = 1000, *, noise: float = 0.03, random_state: Seed = None
) -> Numbers:
    """Sample a circle of radius 1.4 with a spoke of length 0.8 that points inwards.

    The parameters and the result are those of :func:`make_circle`.

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_circle_with_spoke
    >>> make_circle_with_spoke(300, random_state=0).shape
    (300, 2)
    """
    return _draw(OUTLINES["spoke"], n_points, noise, random_state)


def make_star(
    n_points: int = 1000,
    *,
    n_leaves: int = 5,
    noise: float = 0.03,
    random_state: Seed = None,
) -> Numbers:
    """Sample a star with `n_leaves` round leaves, between the radii 1 and 1.8.

    The other parameters and the result are those of :func:`make_circle`.

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_star
    >>> make_star(300, n_leaves=3, random_state=0).shape
    (300, 2)
    """
    check_scalar(n_leaves, "n_leaves", Integral, min_val=1, max_val=100)
    return _draw(_star(n_leaves), n_points, noise, random_state)


def make_circle_with_clusters(
    n_points: int = 1000,
    *,
    bridges: bool = False,
    noise: float = 0.01,
    random_state: Seed = None,
) -> Numbers:
    """Sample the unit circle around three small discs.

    With `bridges`, a single file of six evenly spaced, noiseless points ties each
    disc to the circle. The other parameters and the result are those of
    :func:`make_circle`; `n_points` must be at least 50.

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_circle_with_clusters
    >>> make_circle_with_clusters(bridges=True, random_state=0).shape
    (1000, 2)
    """
    rng = start(n_points, noise, random_state)
    check_scalar(n_points, "n_points", Integral, min_val=50)
    directions = np.exp(2j * np.pi * (np.arange(3) / 3 + 0.25))
    links = np.outer(directions, np.linspace(0.62, 0.96, 6 if bridges else 0)).ravel()
    n_inside = n_points // 4
    discs = 0.5 * np.resize(directions, n_inside) + 0.08 * np.sqrt(
        rng.random_sample(n_inside)
    ) * np.exp(2j * np.pi * rng.random_sample(n_inside))
    ring = make_circle(n_points - n_inside - len(links), noise=noise, random_state=rng)
    inside = jitter(as_points(discs), noise, rng)
    return np.vstack([ring, inside, as_points(links)])
