"""The three kinds of cloud on which the method's paper measures speed."""

import numpy as np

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
