"""Labelled sets in which barcodes say little and the shapes of holes say much."""

from numbers import Integral

import numpy as np
from scipy import ndimage
from sklearn.utils import check_scalar

from .._core.types import Flags, Int64Array, Numbers
from ._clouds import OUTLINES, Seed, along, jitter, length_of, start

_KINDS = list(OUTLINES.values())
_SCALES = (0.8, 1.2)
_CLEARANCE = 5.0  # between centres: the longest shapes at the largest scale miss


def _classes(n_samples: int, rng: np.random.RandomState) -> Numbers:
    check_scalar(n_samples, "n_samples", Integral, min_val=1)
    return rng.permutation(np.arange(n_samples) % len(_KINDS))


def _placed(kind: int, centre: complex, rng: np.random.RandomState) -> list[Numbers]:
    turn = rng.uniform(*_SCALES) * np.exp(2j * np.pi * rng.random_sample())
    return [centre + turn * path for path in _KINDS[kind]]


def make_shapes(
    n_samples: int = 100,
    *,
    n_points: int = 300,
    noise: float = 0.03,
    random_state: Seed = None,
) -> tuple[list[Numbers], Numbers]:
    """Make clouds of one shape each, randomly turned and scaled by 0.8 to 1.2.

    Parameters
    ----------
    n_samples : int, default=100
        How many clouds to make. The classes are as equal in size as they can be.
    n_points : int, default=300
        The points in each cloud.
    noise : float, default=0.03
        The standard deviation of the Gaussian noise on each coordinate.
    random_state : int, RandomState or None, default=None
        Pass an integer for the same set every time.

    Returns
    -------
    X : list of ndarray of shape (n_points, 2)
    y : ndarray of shape (n_samples,)
        0 for a circle, 1 for an ellipse, 2 for a circle with a spoke, 3 for a star.

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> X, y = make_shapes(4, random_state=0)
    >>> X[0].shape, sorted(y.tolist())
    ((300, 2), [0, 1, 2, 3])
    """
    rng = start(n_points, noise, random_state)
    y = _classes(n_samples, rng)
    return [jitter(along(_placed(k, 0, rng), n_points, rng), noise, rng) for k in y], y


def make_scenes(
    n_samples: int = 100,
    *,
    density: int = 20,
    noise: float = 0.03,
    random_state: Seed = None,
) -> tuple[list[Numbers], Numbers]:
    """Make unordered clouds that each hold three of the four shapes of `make_shapes`.

    The set is built to suit generalized landscapes: all shapes have about the same
    barcode, and are placed, turned and scaled at random.

    Parameters
    ----------
    n_samples : int, default=100
        How many scenes to make. The classes are as equal in size as they can be.
    density : int, default=20
        Points per unit of length, the same on all shapes. 20 gives about 550 points.
    noise : float, default=0.03
        The standard deviation of the Gaussian noise on each coordinate.
    random_state : int, RandomState or None, default=None
        Pass an integer for the same set every time.

    Returns
    -------
    X : list of ndarray of shape (n_points, 2)
    y : ndarray of shape (n_samples,)
        The shape that the scene lacks, numbered as in :func:`make_shapes`.

    Examples
    --------
    >>> from sklearn_loopforest.datasets import make_scenes
    >>> X, y = make_scenes(8, random_state=0)
    >>> len(X), X[0].shape[1], y.shape
    (8, 2, (8,))
    """
    check_scalar(density, "density", Integral, min_val=1)
    rng = start(density, noise, random_state)
    y = _classes(n_samples, rng)
    return [_scene(absent, density, noise, rng) for absent in y], y


def _scene(
    absent: int, density: int, noise: float, rng: np.random.RandomState
) -> Numbers:
    kinds = [kind for kind in range(len(_KINDS)) if kind != absent]
    while True:
        centres = rng.uniform(0, 3 * _CLEARANCE, (len(kinds), 2)) @ [1, 1j]
        if np.abs(centres - np.roll(centres, 1)).min() > _CLEARANCE:
            break
    paths = [p for k, c in zip(kinds, centres, strict=True) for p in _placed(k, c, rng)]
    return jitter(along(paths, round(density * length_of(paths)), rng), noise, rng)


def load_digit_masks() -> tuple[Flags, Int64Array]:
    """Return scikit-learn's handwritten digits as masks, enlarged to be shapes.

    Returns
    -------
    masks : ndarray of shape (1797, 50, 50) and dtype bool
    labels : ndarray of shape (1797,)

    Examples
    --------
    >>> from sklearn_loopforest.datasets import load_digit_masks
    >>> load_digit_masks()[0].shape
    (1797, 50, 50)
    """
    from sklearn.datasets import load_digits

    digits = load_digits()
    framed = np.pad(digits.images, [(0, 0), (1, 1), (1, 1)])
    return np.array([ndimage.zoom(image, 5) > 7 for image in framed]), digits.target
