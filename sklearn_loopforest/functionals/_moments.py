"""Functionals made of the moments of the solid interior.

Each hole's moments are kept about its own centroid and shifted when parts merge,
so a small hole far from the origin loses no digits.
"""

import math

import numpy as np

from .._compile import accumulate, compiled, prefetch
from .._cycles import Geometry, shared
from .._types import OUTSIDE, Complexes, Indices, Values
from .._utils import check_integer
from ..complexes import Space
from ._base import Tabulated
from ._rounding import without_rounding

_MAX_ORDER = 32  # binomial shifts lose about 0.3 digits per order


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

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        return without_rounding(_spreads(geometry)[2].take(regions), geometry, regions)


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

    _lf_dimensions = (2,)

    def __init__(self, order: int = 3, *, name: str | None = None) -> None:
        self.order = order
        self.name = name

    def _lf_check(self, space: Space | None) -> None:
        check_integer(self, "order", 2, _MAX_ORDER)
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return f"{super()._lf_stem()}_{self.order}"

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        order = int(self.order)
        # The orders of "auto" share one pass.
        moments = _complex_moments(geometry, max(order, 4))
        values = np.empty(len(regions))
        _mean_lengths(moments, order, regions, values)
        return without_rounding(values, geometry, regions)


def centroids_of(geometry: Geometry, regions: Indices) -> Values:
    """Return the centroids of some regions' interiors, in the caller's coordinates."""
    complex_ = geometry.complex
    if not len(regions):
        return np.empty((0, complex_.space.dimension))
    first_vertex = complex_.locate(np.zeros(1, np.int32))
    return first_vertex + _spreads(geometry)[0][regions] * complex_.unit


@shared
def _spreads(geometry: Geometry) -> tuple[Values, Values, Values]:
    """Return each region's centroid, root mean square radius and elongation."""
    complex_, parents, sizes = geometry.complex, geometry.parents, geometry.sizes()
    centroids = complex_.first_moments(geometry.of_cell, len(parents))
    accumulate(parents, centroids)
    axes = tuple(range(complex_.space.dimension))
    _divide(axes, sizes, centroids)
    scatter = complex_.second_moments(geometry.of_cell, centroids)
    radii, elongations = np.empty((2, len(parents)))
    _merge_scatter(parents, axes, sizes, centroids, scatter, radii, elongations)
    return centroids, radii, elongations


@shared
def _complex_moments(geometry: Geometry, order: int) -> Complexes:
    """Integrate z**0 to z**order, with z measured in each region's own radius."""
    centroids, radii, _ = _spreads(geometry)
    moments = geometry.complex.planar_moments(geometry.of_cell, centroids, radii, order)
    work = np.empty(order + 1, np.complex128)
    _merge_moments(
        geometry.parents, centroids, radii, work, tuple(range(order + 1)), moments
    )
    return moments


@compiled
def _divide(axes: tuple[int, ...], sizes: Values, centroids: Values) -> None:
    for region in range(len(sizes)):
        scale = 1 / sizes[region] if sizes[region] > 0 else 0.0
        for axis in range(len(axes)):
            centroids[region, axis] *= scale


@compiled
def _merge_scatter(
    parents: Indices,
    axes: tuple[int, ...],
    sizes: Values,
    centroids: Values,
    scatter: Values,
    radii: Values,
    elongations: Values,
) -> None:
    """Add each region's scatter to its parent's, by the theorem of parallel axes."""
    dimension = len(axes)
    for region in range(len(parents)):
        parent = parents[region]
        trace = square = 0.0
        for i in range(dimension):
            trace += scatter[region, i * (i + 3) // 2]
        for i in range(dimension):
            x = centroids[region, i] - centroids[parent, i]
            for j in range(i + 1):
                y = centroids[region, j] - centroids[parent, j]
                own = scatter[region, i * (i + 1) // 2 + j]
                scatter[parent, i * (i + 1) // 2 + j] += own + sizes[region] * x * y
                excess = own - trace * (1 / dimension)
                square += excess * excess if i == j else 2 * own * own
        radii[region] = math.sqrt(trace / sizes[region]) if trace > 0 else 1.0
        elongations[region] = math.sqrt(square * (dimension / (dimension - 1))) / trace


@compiled
def _merge_moments(
    parents: Indices,
    centroids: Values,
    radii: Values,
    work: Complexes,
    powers: tuple[int, ...],
    moments: Complexes,
) -> None:
    """Add each region's moments to its parent's, by the binomial theorem."""
    for region in range(len(parents)):
        ahead = parents[min(region + 8, len(parents) - 1)]
        prefetch(centroids, ahead)
        prefetch(moments, ahead)
        prefetch(moments, ahead + 1)  # a row is longer than a cache line
        parent = parents[region]
        if parent == OUTSIDE:
            continue
        scale = 1 / radii[parent]
        shift = complex(
            (centroids[region, 0] - centroids[parent, 0]) * scale,
            (centroids[region, 1] - centroids[parent, 1]) * scale,
        )
        factor = 1.0
        for k in range(len(powers)):
            own = moments[region, k]
            work[k] = complex(own.real * factor, own.imag * factor)
            factor *= radii[region] * scale
        for done in range(len(powers)):  # Pascal's triangle
            for k in range(len(powers) - 1, done, -1):
                work[k] += shift * work[k - 1]
            moments[parent, done] += work[done]


@compiled
def _mean_lengths(
    moments: Complexes, order: int, regions: Indices, out: Values
) -> None:
    for k in range(len(regions)):
        prefetch(moments, regions[min(k + 16, len(regions) - 1)])
        z, scale = moments[regions[k], order], 1 / moments[regions[k], 0].real
        x, y = z.real * scale, z.imag * scale
        out[k] = math.sqrt(x * x + y * y)
