"""Put a crystal into a canonical form: a short basis, and its points in one cell."""

from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from .clouds import distinct_rows, scaled_radii, unit_for
from .types import Int64Array, Numbers, Values, as_c_array

# Points and lattice vectors are multiples of this, so every shifted copy within
# 32 units is exact, and all copies of a degenerate arrangement are the same one.
_QUANTUM = 2.0**-47

# A lattice shift is one integer, with a signed digit of this many bits for each axis.
# Shifts then add and compare as numbers.
SHIFT_BITS = 20


class Crystal(NamedTuple):
    """A periodic cloud, in working coordinates."""

    basis: Values  # (D, D): reduced lattice vectors, as rows
    sites: Values  # (n_sites, D): distinct points in the cell of `basis`
    weights: Values
    rows: Int64Array  # each site's row in the caller's sample
    unit: float
    noise: float

    def positions(self, sites: Int64Array, shifts: Int64Array) -> Values:
        """Return shifted copies of sites, exactly."""
        steps = unpack_shifts(shifts, len(self.basis)).astype(np.float64)
        return self.sites.take(sites, axis=0) + np.einsum(
            "ij,jk->ik", steps, self.basis
        )


def prepare_crystal(
    sample: Numbers, cell: Numbers, precisions: tuple[float, float], weighted: bool
) -> Crystal:
    """Take the points, the cell, and the relative rounding of each."""
    points = as_c_array(sample[:, :-1] if weighted else sample)
    largest = float(np.abs(cell).max())
    basis, steps = reduced_basis(as_c_array(cell) / unit_for(largest))
    unit = unit_for(float(np.linalg.norm(basis, axis=1).max()))
    basis, unit = _on_grid(basis / unit), unit * unit_for(largest)
    magnitude = float(np.abs(points).max(initial=largest))
    noise = 4 * max(precisions[0] * magnitude, steps * (precisions[1] * largest)) / unit
    noise = max(noise, 8 * _QUANTUM)
    if noise > 1e-3 * heights_of(basis).min():
        raise ValueError(
            "rounding blurs its periodic cell: the cell is nearly singular, or the "
            "points lie very far from it. Pass a reduced cell and wrapped points, as "
            "float64."
        )

    points /= unit
    inverse = np.linalg.inv(basis)
    fractions = points @ inverse
    # With the cell's faces in the widest gaps, points that are one point across a
    # face come to lie side by side.
    seams = np.array([widest_gap(column % 1)[0] for column in fractions.T])
    points = _on_grid(points - np.floor(fractions - seams) @ basis)
    radii = np.zeros(len(points))
    if weighted:
        radii = scaled_radii(as_c_array(sample[:, -1]), unit)
    rows = distinct_rows(points, radii, noise)
    sites = points[rows] - np.floor(points[rows] @ inverse + 1e-9) @ basis
    return Crystal(basis, sites, radii[rows] ** 2, rows, unit, noise)


def reduced_basis(cell: Values) -> tuple[Values, float]:
    """Return the lattice's shortest basis, and the most given vectors in one of its.

    In 2D and 3D a basis is that (Minkowski's) once no vector gets shorter by adding
    or subtracting the others. One that is reduced already stays as it is.
    """
    basis, counts = cell.copy(), np.eye(len(cell))
    signs = np.array(list(product((-1.0, 0.0, 1.0), repeat=len(cell))))
    for _ in range(10_000):
        before = counts.copy()
        for i, j in permutations(range(len(cell)), 2):
            moves = signs[signs[:, i] == 0]
            moves[0] = np.eye(len(cell))[j]
            moves[0] *= -np.rint(basis[i] @ basis[j] / (basis[j] @ basis[j]))
            lengths = np.square(basis[i] + moves @ basis).sum(axis=1)
            if lengths.min() < (1 - 1e-9) * (basis[i] @ basis[i]):
                counts[i] += moves[lengths.argmin()] @ counts
                basis[i] += moves[lengths.argmin()] @ basis
        if (counts == before).all():
            break
    return basis, float(np.abs(counts).sum(axis=1).max())


def heights_of(basis: Values) -> Values:
    """Return the distance between each pair of opposite faces of the cell."""
    return 1 / np.linalg.norm(np.linalg.inv(basis), axis=0)


def widest_gap(fractions: Values) -> tuple[float, float]:
    """Return the middle and the width of the widest gap on a circle of length 1."""
    ordered = np.sort(fractions)
    gaps = np.diff(ordered, append=ordered[0] + 1)
    return float(ordered[gaps.argmax()] + gaps.max() / 2), float(gaps.max())


def unpack_shifts(shifts: Int64Array, dimension: int) -> Int64Array:
    half = 1 << (SHIFT_BITS - 1)
    places = SHIFT_BITS * np.arange(dimension)
    return ((shifts + (half << places).sum())[:, None] >> places) % (2 * half) - half


def _on_grid(coordinates: Values) -> Values:
    return np.rint(coordinates / _QUANTUM) * _QUANTUM + 0.0
