"""Functionals made of the moments of the solid interior.

Each hole's moments are kept about its own centroid and shifted when parts merge,
so a small hole far from the origin loses no digits.
"""

import math
from numbers import Integral

import numpy as np

from .._cycles import Geometry, shared
from .._jit import Array, kernel, prefetch
from .._objects import published
from ..filtrations._complex import OUTSIDE
from ._base import MODULE, Tabulated
from ._sizes import interior_sizes, without_rounding

_MAX_ORDER = 32  # binomial shifts lose about 0.3 digits per order


@published(MODULE)
class Elongation(Tabulated):
    """How stretched the interior is: 0 for a ball or a square, 1 for a needle.

    With C the covariance of the solid interior, it is
    ``sqrt(D / (D - 1)) * norm(C / trace(C) - I / D)``, in the Frobenius norm.

    Parameters
    ----------
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Elongation
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> round(Elongation()(cycle), 6)  # (8² - 6²) / (8² + 6²)
    0.28
    """

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        return without_rounding(_spreads(geometry)[2][holes], geometry, holes)


@published(MODULE)
class Moment(Tabulated):
    """How clearly the interior has `order` lobes, in 2D.

    With z the complex offset from the centroid, it is
    ``abs(mean(z**m)) / mean(abs(z)**2) ** (m / 2)`` over the solid interior.
    Order 2 is :class:`Elongation`.

    Parameters
    ----------
    order : int, default=3
        The number of lobes, from 2 to 32.
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Moment
    >>> square = persistence_forest([[0, 0], [2, 0], [2, 2], [0, 2]]).bars[0].cycle()
    >>> Moment(3)(square), round(Moment(4)(square), 6)
    (0.0, 0.6)
    """

    _planar = True

    def __init__(self, order: int = 3, *, name: str | None = None) -> None:
        self.order = order
        self.name = name

    def _check(self, dimension: int | None) -> None:
        if not (isinstance(self.order, Integral) and 2 <= self.order <= _MAX_ORDER):
            raise ValueError(
                f"The 'order' parameter of Moment must be an integer from 2 to "
                f"{_MAX_ORDER}. Got {self.order!r} instead."
            )
        super()._check(dimension)

    def _stem(self) -> str:
        return f"{super()._stem()}_{self.order}"

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        order = int(self.order)
        # The orders of "auto" share one pass.
        moments = _complex_moments(geometry, max(order, 4))[:, order][holes]
        values = np.abs(moments) / interior_sizes(geometry)[holes]
        return without_rounding(values, geometry, holes)


@shared
def _spreads(geometry: Geometry) -> tuple[Array, Array, Array]:
    """Return each hole's centroid, root mean square radius and elongation."""
    complex_, holes = geometry.complex, geometry.holes
    corners = complex_.mesh.cells.shape[1]
    # A solid cell's covariance is this multiple of its corners' scatter.
    solid = 1 / (corners * (3 if complex_.shape else corners + 1))
    arrays = (
        holes.parents,
        holes.of_cell,
        complex_.frame.vertices,
        complex_.mesh.cells,
        complex_.cell_sizes,
    )
    centroids = _centroids(*arrays, interior_sizes(geometry))
    return centroids, *_covariances(*arrays, interior_sizes(geometry), centroids, solid)


@shared
def _complex_moments(geometry: Geometry, order: int) -> Array:
    complex_, holes = geometry.complex, geometry.holes
    return _planar_moments(
        holes.parents,
        holes.of_cell,
        complex_.frame.vertices,
        complex_.mesh.cells,
        complex_.cell_sizes,
        *_spreads(geometry)[:2],
        order,
    )


@kernel
def _centroids(
    parents: Array,
    of_cell: Array,
    vertices: Array,
    cells: Array,
    sizes: Array,
    totals: Array,
) -> Array:
    """Return the holes' centroids, as offsets from the first vertex."""
    corners, dimension = cells.shape[1], vertices.shape[1]
    centroids = np.zeros((len(parents) + 1, dimension))
    for cell in range(len(cells)):
        prefetch(centroids, of_cell[min(cell + 8, len(cells))])
        if of_cell[cell] != OUTSIDE:
            for axis in range(dimension):
                total = 0.0
                for k in range(corners):
                    total += vertices[cells[cell, k], axis] - vertices[0, axis]
                centroids[of_cell[cell], axis] += sizes[cell] * total
    for hole in range(len(parents)):
        for axis in range(dimension):
            centroids[parents[hole], axis] += centroids[hole, axis]
            centroids[hole, axis] /= corners * totals[hole]
    return centroids


@kernel
def _covariances(
    parents: Array,
    of_cell: Array,
    vertices: Array,
    cells: Array,
    sizes: Array,
    totals: Array,
    centroids: Array,
    solid: float,
) -> tuple[Array, Array]:
    """Return the holes' root mean square radii and elongations."""
    corners, dimension = cells.shape[1], vertices.shape[1]
    scatter = np.zeros((len(parents) + 1, dimension * (dimension + 1) // 2))
    offsets = np.empty((dimension, corners))
    sums = np.empty(dimension)
    mixed = (1 - solid * corners) / corners**2
    for cell in range(len(cells)):
        ahead = of_cell[min(cell + 8, len(cells))]
        prefetch(centroids, ahead)
        prefetch(scatter, ahead)
        hole = of_cell[cell]
        if hole == OUTSIDE:
            continue
        entry = 0
        for i in range(dimension):
            sums[i] = 0.0
            for k in range(corners):
                offset = vertices[cells[cell, k], i] - vertices[0, i]
                offsets[i, k] = offset - centroids[hole, i]
                sums[i] += offsets[i, k]
            for j in range(i + 1):
                dot = 0.0
                for k in range(corners):
                    dot += offsets[i, k] * offsets[j, k]
                scatter[hole, entry] += sizes[cell] * (
                    solid * dot + mixed * sums[i] * sums[j]
                )
                entry += 1
    radii, elongations = np.empty(len(parents)), np.empty(len(parents))
    for hole in range(len(parents)):
        parent = parents[hole]
        trace = 0.0
        for i in range(dimension):
            trace += scatter[hole, i * (i + 3) // 2]
            sums[i] = centroids[hole, i] - centroids[parent, i]
        square, entry = 0.0, 0
        for i in range(dimension):
            for j in range(i + 1):
                own = scatter[hole, entry]
                square += (own - trace / dimension) ** 2 if i == j else 2 * own * own
                scatter[parent, entry] += own + totals[hole] * sums[i] * sums[j]
                entry += 1
        radii[hole] = math.sqrt(trace / totals[hole])
        elongations[hole] = math.sqrt(square * dimension / (dimension - 1)) / trace
    return radii, elongations


@kernel
def _planar_moments(
    parents: Array,
    of_cell: Array,
    vertices: Array,
    cells: Array,
    sizes: Array,
    centroids: Array,
    radii: Array,
    order: int,
) -> Array:
    """Integrate z**0 to z**order, with z measured in each hole's own radius."""
    moments = np.zeros((len(parents), order + 1), np.complex128)
    work = np.empty(order + 1, np.complex128)
    means = np.empty(order + 1)
    for k in range(order + 1):
        means[k] = 2 / ((k + 1) * (k + 2) * (cells.shape[1] - 2))
    for cell in range(len(cells)):
        ahead = of_cell[min(cell + 8, len(cells))]
        prefetch(centroids, ahead)
        prefetch(radii, ahead)
        prefetch(moments, ahead)
        prefetch(moments, ahead + 1)  # a row is longer than a cache line
        hole = of_cell[cell]
        if hole == OUTSIDE:
            continue
        x, y, scale = centroids[hole, 0], centroids[hole, 1], 1 / radii[hole]
        a = b = c = 0j
        for corner in range(cells.shape[1]):
            vertex = cells[cell, corner]
            b = c
            c = complex(
                (vertices[vertex, 0] - vertices[0, 0] - x) * scale,
                (vertices[vertex, 1] - vertices[0, 1] - y) * scale,
            )
            if corner == 0:
                a = c
            if corner < 2:
                continue
            # Over the triangle abc, z**k averages to a multiple of the sum of all
            # monomials of degree k in a, b and c. A pixel is two equal triangles.
            in_a = in_ab = in_abc = 1 + 0j
            for k in range(order + 1):
                moments[hole, k] += sizes[cell] * means[k] * in_abc
                in_a *= a
                in_ab = in_ab * b + in_a
                in_abc = in_abc * c + in_ab
    for hole in range(len(parents)):
        ahead = parents[min(hole + 8, len(parents) - 1)]
        prefetch(centroids, ahead)
        prefetch(moments, ahead)
        prefetch(moments, ahead + 1)
        parent = parents[hole]
        if parent == OUTSIDE:
            continue
        scale = 1 / radii[parent]
        shift = complex(
            (centroids[hole, 0] - centroids[parent, 0]) * scale,
            (centroids[hole, 1] - centroids[parent, 1]) * scale,
        )
        factor = 1.0
        for k in range(order + 1):
            work[k] = moments[hole, k] * factor
            factor *= radii[hole] * scale
        for done in range(order + 1):  # the binomial theorem, by Pascal's triangle
            for k in range(order, done, -1):
                work[k] += shift * work[k - 1]
            moments[parent, done] += work[done]
    return moments
