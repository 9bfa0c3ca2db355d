"""Functionals made of the moments of the solid interior.

Each hole's moments are kept about its own centroid and shifted when parts merge,
so a small hole far from the origin loses no digits.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from .._compile import allow_interrupt, compiled, prefetch, unrolled, unsigned
from .._cycles import Geometry, shared
from .._types import OUTSIDE, Complexes, Indices, Longs, Values
from .._utils import check_integer
from ..complexes import Space
from ._base import Pass, Tabulated, Together
from ._rounding import rounding_of, unless_rounding

_NO_MOMENTS = np.empty((0, 0), np.complex128)
_MAX_ORDER = 32  # binomial shifts lose about 0.3 digits per order


class _Moment(Tabulated):
    def _lf_together(self, space: Space) -> Together:
        return _moment_pass


class Elongation(_Moment):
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


class Moment(_Moment):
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


def _moment_pass(members: Sequence[_Moment], rows: Longs, signed: bool) -> Pass:
    orders = [int(m.order) if isinstance(m, Moment) else 0 for m in members]
    return partial(_measure_moments, np.array(orders), max(orders), rows)


def _measure_moments(
    orders: Longs,
    highest: int,
    rows: Longs,
    geometry: Geometry,
    regions: Indices,
    out: Values,
) -> None:
    # Each highest order is compiled on its own, so the common ones share 4.
    moments = _complex_moments(geometry, max(highest, 4)) if highest else _NO_MOMENTS
    elongations, rounding = _spreads(geometry)[2], rounding_of(geometry)
    _write_moments(orders, rows, elongations, moments, regions, out, *rounding)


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
    axes = tuple(range(complex_.space.dimension))
    _merge_centroids(parents, axes, sizes, centroids)
    scatter = complex_.second_moments(geometry.of_cell, centroids)
    radii, elongations = np.empty(len(parents)), np.empty(len(parents))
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
def _merge_centroids(
    parents: Indices, axes: tuple[int, ...], sizes: Values, moments: Values
) -> None:
    """Add each region's first moments to its parent's, and divide them by its size."""
    for region in range(len(parents)):
        allow_interrupt(region)
        prefetch(moments, parents[min(region + 32, len(parents) - 1)])
        scale = 1 / sizes[region] if sizes[region] > 0 else 0.0
        for axis in range(len(axes)):
            moments[parents[region], axis] += moments[region, axis]
            moments[region, axis] *= scale


@unrolled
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
        allow_interrupt(region)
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


@unrolled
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
        allow_interrupt(region)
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
def _write_moments(
    orders: Longs,
    rows: Longs,
    elongations: Values,
    moments: Complexes,
    regions: Indices,
    out: Values,
    sizes: Values,
    noise: float,
    exponent: float,
) -> None:
    """Write the moments of these orders into these rows. Order 0 is the elongation."""
    for k in range(len(regions)):
        ahead, region = regions[min(k + 16, len(regions) - 1)], unsigned(regions[k])
        prefetch(elongations, ahead)
        prefetch(moments, ahead)
        prefetch(moments, ahead + 1)  # a row is longer than a cache line
        for j in range(len(rows)):
            value = elongations[region]
            if orders[j]:
                z = moments[region, unsigned(orders[j])]
                scale = 1 / moments[region, 0].real
                x, y = z.real * scale, z.imag * scale
                value = math.sqrt(x * x + y * y)
            out[unsigned(rows[j]), k] = unless_rounding(
                value, region, sizes, noise, exponent
            )
