"""Integrals over one solid cell, for kernels that take simplices and pixels alike.

The first argument of each is a batch's `Simplices` or its `Rasters`. Coordinates are
offsets from the first vertex of the cell's sample.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .arrays import square_of, times
from .jit import by_type, helper, unsigned
from .rasters import Rasters
from .types import Indices, Int64Array, Values


class Simplices(NamedTuple):
    axes: tuple[int, ...]  # A tuple's length compiles as a constant, so loops unroll.
    vertices: Values
    origins: Values  # each sample's first vertex
    cells: Indices
    sizes: Values
    cell_starts: Int64Array


Solid: TypeAlias = Simplices | Rasters


@by_type
def size_of(solid: Simplices, cell: int) -> float:
    return solid.sizes[cell]


@size_of.register
def _size_of_pixel(solid: Rasters, cell: int) -> float:
    return solid.volume


@by_type
def centre_of(solid: Simplices, sample: int, cell: int, axis: int) -> float:
    total, n_corners = 0.0, len(solid.axes) + 1
    for k in range(n_corners):
        vertex = unsigned(solid.cells[cell, k])
        total += solid.vertices[vertex, axis] - solid.origins[sample, axis]
    return total * (1 / n_corners)


@centre_of.register
def _centre_of_pixel(solid: Rasters, sample: int, cell: int, axis: int) -> float:
    index = unsigned(cell - solid.cell_starts[sample])
    if axis > 0:
        index = unsigned(index % unsigned(solid.steps[sample, axis - 1]))
    if axis < len(solid.axes) - 1:
        index = unsigned(index // unsigned(solid.steps[sample, axis]))
    return (index - 0.5) * solid.spacing[axis]


@by_type
def covariance_of(solid: Simplices, cell: int, i: int, j: int) -> float:
    """Return the covariance of two coordinates within a cell."""
    n_corners, first = len(solid.axes) + 1, unsigned(solid.cells[cell, 0])
    xs = ys = products = 0.0
    for k in range(1, n_corners):
        vertex = unsigned(solid.cells[cell, k])
        x = solid.vertices[vertex, i] - solid.vertices[first, i]
        y = solid.vertices[vertex, j] - solid.vertices[first, j]
        xs, ys, products = xs + x, ys + y, products + x * y
    return (n_corners * products - xs * ys) * (1 / (n_corners**2 * (n_corners + 1)))


@covariance_of.register
def _covariance_of_pixel(solid: Rasters, cell: int, i: int, j: int) -> float:
    return solid.spacing[i] * solid.spacing[i] * (1 / 12) if i == j else 0.0


@helper
def add_scatter(
    solid: Solid, sample: int, cell: int, origin: Values, row: Values
) -> None:
    """Integrate the lower triangle of x xᵀ, with x the offset from `origin`."""
    for i in range(len(solid.axes)):
        x = centre_of(solid, sample, cell, i) - origin[i]
        for j in range(i + 1):
            y = centre_of(solid, sample, cell, j) - origin[j]
            mean = x * y + covariance_of(solid, cell, i, j)
            row[i * (i + 1) // 2 + j] += size_of(solid, cell) * mean


class Powers2D(NamedTuple):
    """Which powers of z to integrate, with z the complex offset times `zoom`."""

    degrees: tuple[int, ...]
    zoom: float
    # A pixel adds only its centre's powers. Over all of it, z**k averages to the sum of
    # mixing[k, j] * centre**(k - j).
    mixing: Values


@lru_cache(16)
def powers_up_to(order: int, spacing: tuple[float, ...] | None) -> Powers2D:
    """Take the sides of a pixel, or None for triangles."""
    a, b = (side / 2 for side in spacing or (0, 0))
    mixing = np.zeros((order + 1, order + 1))
    for j in range(0, order + 1, 2):
        terms = (
            (-1) ** (n // 2) * math.comb(j + 2, n + 1) * a ** (j - n) * b**n
            for n in range(0, j + 1, 2)
        )
        mean = math.fsum(terms) / ((j + 1) * (j + 2))
        mixing[:, j] = [math.comb(k, j) * mean for k in range(order + 1)]
    # A cloud's holes are 1e-15 to 1 wide. So enlarged, no power of that underflows.
    return Powers2D(tuple(range(order + 1)), 1.0 if spacing else 2.0**24, mixing)


@by_type
def add_powers(
    solid: Simplices, sample: int, cell: int, origin: Values, powers: Powers2D, row: Any
) -> None:
    """Add the integrals of the powers of z, and after them that of |z|².

    Over a triangle, z**k averages to the corners' mean monomial of degree k.
    """
    first = complex(solid.origins[sample, 0], solid.origins[sample, 1])
    centre = complex(origin[0], origin[1])
    a = times(_corner(solid, cell, 0) - first - centre, powers.zoom)
    b = times(_corner(solid, cell, 1) - first - centre, powers.zoom)
    c = times(_corner(solid, cell, 2) - first - centre, powers.zoom)
    in_a = in_ab = in_abc = complex(solid.sizes[cell], 0.0)
    for k in range(len(powers.degrees)):
        row[k] += times(in_abc, 2 / ((k + 1) * (k + 2)))
        in_a *= a
        in_ab = in_ab * b + in_a
        in_abc = in_abc * c + in_ab
    squares = square_of(a) + square_of(b) + square_of(c) + square_of(a + b + c)
    row[len(powers.degrees)] += solid.sizes[cell] * squares * (1 / 12)


@add_powers.register
def _add_powers_of_pixel(
    solid: Rasters, sample: int, cell: int, origin: Values, powers: Powers2D, row: Any
) -> None:
    x, y = centre_of(solid, sample, cell, 0), centre_of(solid, sample, cell, 1)
    z, power = complex(x - origin[0], y - origin[1]), complex(solid.volume, 0.0)
    for k in range(len(powers.degrees)):
        row[k] += power
        power *= z
    own = covariance_of(solid, cell, 0, 0) + covariance_of(solid, cell, 1, 1)
    row[len(powers.degrees)] += solid.volume * (square_of(z) + own)


@helper
def _corner(solid: Simplices, cell: int, k: int) -> complex:
    vertex = unsigned(solid.cells[cell, k])
    return complex(solid.vertices[vertex, 0], solid.vertices[vertex, 1])
