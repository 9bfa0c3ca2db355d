"""The clouds on which the method's paper measures speed, and lattices and images."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.stats import ortho_group

from sklearn_loopforest.datasets import make_porous_cube, make_sphere

KINDS = ["cube", "sphere", "porous"]


def make_clouds(
    kind: str, n_samples: int, n_points: int, dimension: int
) -> list[np.ndarray]:
    rng = np.random.RandomState(0)
    if kind == "cube":
        return list(rng.random_sample((n_samples, n_points, dimension)))
    make = {"sphere": make_sphere, "porous": make_porous_cube}[kind]
    return [
        make(n_points, dimension=dimension, random_state=rng) for _ in range(n_samples)
    ]


def make_lattice(side: int) -> np.ndarray:
    """Return a cubic lattice, rotated so that rounding blurs all its ties."""
    return np.indices([side] * 3).reshape(3, -1).T @ ortho_group.rvs(3, random_state=0)


def make_images(
    kind: str, n_samples: int, side: int, dimension: int
) -> list[np.ndarray]:
    """Return float noise, noise blurred over 4 pixels, or parts of a photograph."""
    rng, shape = np.random.default_rng(0), [side] * dimension
    if kind == "noise":
        return list(rng.random((n_samples, *shape)))
    if kind.startswith("smooth"):
        dtype = np.uint16 if "16" in kind else np.uint8
        return [_smooth(rng.random(shape, np.float32), dtype) for _ in range(n_samples)]
    from skimage import data

    photograph = getattr(data, kind)()
    corners = rng.integers(0, len(photograph) - side + 1, (n_samples, 2))
    return [photograph[i : i + side, j : j + side].copy() for i, j in corners]


def _smooth(noise: np.ndarray, dtype: type) -> np.ndarray:
    field = gaussian_filter(noise, 4, output=noise)
    field -= field.min()
    field *= np.iinfo(dtype).max / field.max()
    return field.astype(dtype)
