"""Inputs and comparisons that many tests share."""

import json
import subprocess
import sys
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ortho_group

from sklearn_loopforest.functionals import BoundaryMoment, Moment, NormalMoment, Offset

from . import oracle

ROOT = Path(__file__).resolve().parent.parent
SQUARE = np.array([[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]])


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not beside this checkout")
    return path


@cache
def outlines(name):
    table = pd.read_csv(shared(f"data/{name}.csv.gz"))
    return [group[["x", "y"]].to_numpy() for _, group in table.groupby("sample")]


def uniform(n, dimension=2, seed=0):
    return np.random.default_rng(seed).random((n, dimension))


def clouds(n_samples=6, dimension=2, seed=0):
    return [uniform(30 + 3 * k, dimension, seed + k) for k in range(n_samples)]


def noisy_sphere(n, dimension=2, seed=0, noise=0.05):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(n, dimension))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points + rng.normal(scale=noise, size=points.shape)


def with_island(n, dimension=2, seed=0):
    island = noisy_sphere(n // 4, dimension, seed + 1) * 0.2 + 0.1
    return np.vstack([noisy_sphere(n, dimension, seed), island])


def lattice(side, dimension=2, keep=1.0, seed=0):
    points = np.array(list(product(range(side), repeat=dimension)), dtype=float)
    return points[np.random.default_rng(seed).random(len(points)) < keep]


def gridded_sphere(n_latitudes, n_longitudes):
    theta, phi = np.meshgrid(
        np.linspace(0, np.pi, n_latitudes), np.linspace(0, 2 * np.pi, n_longitudes)
    )
    xyz = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    return np.stack(xyz, axis=-1).reshape(-1, 3)


def rotated(points, seed=0):
    """Rotate, and for half the seeds also reflect."""
    return points @ ortho_group.rvs(points.shape[1], random_state=seed)


def functional_named(name):
    """Return the functional that the oracle and the reference files call so."""
    *words, last = name.split("_")
    if name.startswith("boundary_moment"):
        return BoundaryMoment(*map(int, words[2:]), part=last)
    if name.startswith("offset"):
        return Offset(part=last)
    kinds = {"moment": Moment, "normal": NormalMoment}
    return kinds[words[0]](int(last)) if last.isdigit() else name


def assert_close(actual, expected, tolerance=1e-9, floor=0.0, message=""):
    """Compare relative to the largest value."""
    largest = max(np.abs(expected).max(initial=0.0), floor)
    np.testing.assert_allclose(
        actual, expected, rtol=0, atol=tolerance * largest, err_msg=message, strict=True
    )


def assert_same_diagram(ours, theirs, tolerance=1e-9):
    """Match bars one to one. Only gudhi's may be left over, and only if rounding."""
    theirs = theirs[theirs[:, 1] - theirs[:, 0] > 1e-13 * np.abs(theirs).max(axis=1)]
    slack = tolerance * np.abs(ours).max(initial=1e-3)
    free = np.ones(len(theirs), dtype=bool)
    for bar in ours:
        distances = np.where(free, np.abs(theirs - bar).max(axis=1), np.inf)
        assert distances.min(initial=np.inf) <= slack, f"phantom bar {bar}"
        free[distances.argmin()] = False
    missed = theirs[free]
    limit = np.maximum(slack, tolerance * np.abs(missed).max(axis=1))
    assert np.all(missed[:, 1] - missed[:, 0] <= limit), f"missed bars {missed}"


def grid_over(diagram, size=23):
    low, high = (diagram.min(), diagram.max()) if len(diagram) else (0.0, 1.0)
    return low + (high - low) * (np.arange(size) + 0.37) / size


def assert_matches_oracle(forest, reference, names=None):
    assert_same_diagram(forest.diagram, reference.diagram)
    grid = grid_over(reference.diagram)
    floor = 1e-3 * np.ptp(grid)  # where a landscape is all zeros, up to rounding
    for name, signed in product(
        names or oracle.names_for(forest.dimension), (False, True)
    ):
        ours = forest.landscape(functional_named(name), grid, 4, signed)
        theirs = reference.landscape(name, grid, 4, signed)
        assert_close(ours, theirs, floor=floor, message=f"{name}, signed={signed}")


def run_python(*arguments, **options):
    """Run a new interpreter, and return what it printed."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=900,
        check=False,
        **options,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def reference_values(name):
    """Return values that were computed by brute force from the definitions."""
    return json.loads((ROOT / "tests" / "fixtures" / f"{name}.json").read_bytes())
