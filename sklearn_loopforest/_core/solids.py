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
def first_moment(solid: Simplices, sample: int, cell: int, axis: int) -> float:
    total, n_corners = 0.0, len(solid.axes) + 1
    for k in range(n_corners):
        total += _corner(solid, sample, cell, k, axis)
    return solid.sizes[cell] * total * (1 / n_corners)


@first_moment.register
def _first_moment_of_pixel(solid: Rasters, sample: int, cell: int, axis: int) -> float:
    return solid.volume * _centre(solid, sample, cell, axis)


@by_type
def second_moment(
    solid: Simplices, sample: int, cell: int, origin: Values, i: int, j: int
) -> float:
    """Integrate x y, which are two coordinates of the offset from `origin`.

    Over a simplex, x y averages to (Σ x y + Σ x · Σ y) / (n (n + 1)), by corners.
    """
    xs = ys = products = 0.0
    n = len(solid.axes) + 1
    for k in range(n):
        x = _corner(solid, sample, cell, k, i) - origin[i]
        y = _corner(solid, sample, cell, k, j) - origin[j]
        xs, ys, products = xs + x, ys + y, products + x * y
    return solid.sizes[cell] * (1 / (n * (n + 1))) * (products + xs * ys)


@second_moment.register
def _second_moment_of_pixel(
    solid: Rasters, sample: int, cell: int, origin: Values, i: int, j: int
) -> float:
    x = _centre(solid, sample, cell, i) - origin[i]
    y = _centre(solid, sample, cell, j) - origin[j]
    side = solid.spacing[i] if i == j else 0.0
    return solid.volume * (x * y + side * side * (1 / 12))


@helper
def add_scatter(
    solid: Solid, sample: int, cell: int, origin: Values, row: Values
) -> None:
    """Add the lower triangle of the second moments."""
    for i in range(len(solid.axes)):
        for j in range(i + 1):
            row[i * (i + 1) // 2 + j] += second_moment(
                solid, sample, cell, origin, i, j
            )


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
    a = times(_point(solid, sample, cell, 0, origin), powers.zoom)
    b = times(_point(solid, sample, cell, 1, origin), powers.zoom)
    c = times(_point(solid, sample, cell, 2, origin), powers.zoom)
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
    x, y = _centre(solid, sample, cell, 0), _centre(solid, sample, cell, 1)
    z, power = complex(x - origin[0], y - origin[1]), complex(solid.volume, 0.0)
    for k in range(len(powers.degrees)):
        row[k] += power
        power *= z
    own = square_of(complex(solid.spacing[0], solid.spacing[1])) * (1 / 12)
    row[len(powers.degrees)] += solid.volume * (square_of(z) + own)


@helper
def _corner(solid: Simplices, sample: int, cell: int, k: int, axis: int) -> float:
    vertex = unsigned(solid.cells[cell, k])
    return solid.vertices[vertex, axis] - solid.origins[sample, axis]


@helper
def _point(solid: Simplices, sample: int, cell: int, k: int, origin: Values) -> complex:
    x, y = _corner(solid, sample, cell, k, 0), _corner(solid, sample, cell, k, 1)
    return complex(x - origin[0], y - origin[1])


@helper
def _centre(solid: Rasters, sample: int, cell: int, axis: int) -> float:
    index = unsigned(cell - solid.cell_starts[sample])
    if axis > 0:
        index = unsigned(index % unsigned(solid.steps[sample, axis - 1]))
    if axis < len(solid.axes) - 1:
        index = unsigned(index // unsigned(solid.steps[sample, axis]))
    return (index - 0.5) * solid.spacing[axis]
