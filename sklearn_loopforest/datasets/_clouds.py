"""Clouds with known holes. Each of the four outlines just holds a unit disc."""

from collections.abc import Callable, Sequence
from numbers import Integral, Real

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.utils import check_random_state, check_scalar

from .._core.types import Numbers

Seed = int | np.random.RandomState | None


def start(n_points: int, noise: float, random_state: Seed) -> np.random.RandomState:
    """Check the common arguments, and return the source of randomness."""
    check_scalar(n_points, "n_points", Integral, min_val=0)
    check_length(noise, "noise", zero=True)
    return check_random_state(random_state)


def check_length(value: float, name: str, zero: bool = False) -> None:
    if not (
        isinstance(value, Real)
        and np.isfinite(value)
        and (value > 0 or (zero and value == 0))
    ):
        bound = "0 or more" if zero else "positive"
        raise ValueError(f"{name} must be finite and {bound}. Got {value!r} instead.")


def jitter(points: Numbers, noise: float, rng: np.random.RandomState) -> Numbers:
    return points + rng.normal(scale=noise, size=points.shape)


def as_points(z: Numbers) -> Numbers:
    return np.column_stack([z.real, z.imag])


def length_of(paths: Sequence[Numbers]) -> float:
    return float(sum(np.abs(np.diff(path)).sum() for path in paths))


def along(
    paths: Sequence[Numbers], n_points: int, rng: np.random.RandomState
) -> Numbers:
    """Draw points uniformly by arc length from polylines in the complex plane."""
    tails = np.concatenate([path[:-1] for path in paths])
    steps = np.concatenate([np.diff(path) for path in paths])
    chosen = rng.choice(len(steps), n_points, p=np.abs(steps) / np.abs(steps).sum())
    return as_points(tails[chosen] + steps[chosen] * rng.random_sample(n_points))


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
    radii = 0.08 * np.sqrt(rng.random_sample(n_inside))
    turns = np.exp(2j * np.pi * rng.random_sample(n_inside))
    discs = 0.5 * np.resize(directions, n_inside) + radii * turns
    ring = make_circle(n_points - n_inside - len(links), noise=noise, random_state=rng)
    inside = jitter(as_points(discs), noise, rng)
    return np.vstack([ring, inside, as_points(links)])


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
