"""What the generators share."""

from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np
from sklearn.utils import check_random_state, check_scalar

from .._core.arrays import Numbers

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
