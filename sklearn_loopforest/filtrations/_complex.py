"""The record that every filtration hands to the sweep."""

import math
from typing import NamedTuple

import numpy as np

from .._arrays import ranking
from .._jit import Array

OUTSIDE = -1


class Frame(NamedTuple):
    """Where the vertices are.

    Geometry is done on `vertices`, which are `points[rows] / unit` in
    lexicographic order. `unit` is a power of two near the sample's extent, so
    the scaling is exact and no power of a length overflows.
    """

    points: Array  # (n_points, D): a copy of the caller's coordinates
    rows: Array  # (n_vertices,)
    vertices: Array  # (n_vertices, D)
    unit: float
    noise: float  # how far rounding may have moved a vertex, in `unit`s


class Mesh(NamedTuple):
    """Cells, facets and how they meet. All entries are int32.

    In 2D a cell's vertices, and its facets, run counter-clockwise.
    """

    cells: Array  # (n_cells, corners)
    facets: Array  # (n_facets, corners), oriented outwards from sides[:, 0]
    sides: Array  # (n_facets, 2): the cell on each side, or OUTSIDE
    cell_facets: Array  # (n_cells, facets per cell)


class Values(NamedTuple):
    """When each cell and facet enters. No facet enters after one of its cells."""

    cells: Array
    facets: Array
    order: Array  # the facets by rising value and then by number, int32


class Complex(NamedTuple):
    """A filtered complex without cavities. Sizes are in powers of `frame.unit`."""

    frame: Frame
    mesh: Mesh
    values: Values
    cell_sizes: Array
    facet_sizes: Array
    flat: bool = False  # a cloud that was dropped for lying in a hyperplane
    shape: tuple[int, ...] = ()  # of the image, if cells are pixels
    spacing: tuple[float, ...] = ()

    @property
    def dimension(self) -> int:
        return self.frame.points.shape[1]

    def oriented(self, facets: Array, second: Array) -> Array:
        """Return facets' rows, facing out of their first or else `second` side."""
        corners = self.mesh.facets[facets]
        flip = np.arange(corners.shape[1])
        flip[: len(flip) if self.shape else 2] ^= 1
        return self.frame.rows[np.where(second[:, None], corners[:, flip], corners)]


def given_values(cells: Array, facets: Array) -> Values:
    """Wrap values that are final as they are."""
    return Values(cells, facets, ranking(facets).astype(np.int32))


def unit_for(extent: float) -> float:
    """Return the power of two just above `extent`, or 1 for 0."""
    return math.ldexp(1.0, math.frexp(extent)[1])


def noise_for(dtype: np.dtype, magnitude: float) -> float:
    """Return how far rounding may have moved coordinates of this size."""
    eps = {2: 2.0**-10, 4: 2.0**-23}.get(dtype.itemsize) if dtype.kind == "f" else None
    return 4 * (eps or 2.0**-52) * magnitude
