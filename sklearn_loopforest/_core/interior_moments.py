"""Add up the moments of solid interiors, from cells and parts to the regions.

Each region's moments are kept about its own centroid and shifted when parts merge, so
a small hole far from the origin loses no digits. Tables have the spare row.
"""

import math
from typing import NamedTuple

import numpy as np

from .arrays import rows_of, square_of, times
from .jit import allow_interrupt, compiled, helper, look_ahead, unsigned, wide
from .solids import (
    Powers2D,
    Solid,
    add_powers,
    add_scatter,
    first_moment,
    powers_up_to,
    size_of,
)
from .types import OUTSIDE, ComplexArray, Indices, Numbers, Values


class Interiors(NamedTuple):
    solid: Solid
    of_cell: Indices
    parents: Indices


def integrals(interiors: Interiors, field: Values | None = None) -> Values:
    """Integrate a field that has one value for each cell, or else 1."""
    sums = np.zeros(len(interiors.parents) + 1)
    _integrate(interiors, field, sums)
    return sums[:-1]


def find_centroids(interiors: Interiors, sizes: Values) -> Values:
    """Return them as offsets from the first vertex of their sample."""
    centroids = np.zeros((len(sizes) + 1, len(interiors.solid.axes)))
    _find_centroids(interiors, sizes, centroids)
    return centroids


def elongations(interiors: Interiors, sizes: Values, centroids: Values) -> Values:
    """Return how far each covariance is from a ball's, from 0 to 1."""
    scatter = np.zeros((len(centroids), math.comb(centroids.shape[1] + 1, 2)))
    values = np.empty(len(sizes))
    _find_elongations(interiors, sizes, centroids, scatter, values)
    return values


def planar_moments(interiors: Interiors, centroids: Values, order: int) -> Values:
    """Return a row of ``Moment(k)`` for each k from 2 to `order`."""
    powers = powers_up_to(order, getattr(interiors.solid, "spacing", None))
    sums = np.zeros((len(centroids), order + 2), np.complex128)
    squares = np.empty((order - 1, len(interiors.parents)))
    _add_planar_moments(interiors, centroids, powers, sums, squares)
    return np.sqrt(squares, out=squares)


@compiled
def _integrate(interiors: Interiors, field: Values | None, sums: Values) -> None:
    solid, of_cell, parents = interiors
    for cell in range(solid.cell_starts[-1]):
        if of_cell[cell] != OUTSIDE:
            value = 1.0 if field is None else field[cell]
            sums[unsigned(of_cell[cell])] += size_of(solid, cell) * value
    for region in range(len(parents)):
        look_ahead(sums, parents, region)
        sums[parents[region]] += sums[region]


@compiled
def _find_centroids(interiors: Interiors, sizes: Values, centroids: Values) -> None:
    solid, of_cell, parents = interiors
    for sample in range(len(solid.cell_starts) - 1):
        for cell in rows_of(solid.cell_starts, sample):
            look_ahead(centroids, of_cell, cell)
            if of_cell[cell] != OUTSIDE:
                for axis in range(len(solid.axes)):
                    moment = first_moment(solid, sample, cell, axis)
                    centroids[unsigned(of_cell[cell]), axis] += moment
    for region in range(len(parents)):
        look_ahead(centroids, parents, region)
        scale = 1 / sizes[region] if sizes[region] > 0 else 0.0
        for axis in range(len(solid.axes)):
            centroids[parents[region], axis] += centroids[region, axis]
            centroids[region, axis] *= scale


@compiled
def _find_elongations(
    interiors: Interiors, sizes: Values, centroids: Values, scatter: Values, out: Values
) -> None:
    """A part's scatter goes to its parent by the theorem of parallel axes."""
    solid, of_cell, parents = interiors
    dimension = len(solid.axes)
    for sample in range(len(solid.cell_starts) - 1):
        for cell in rows_of(solid.cell_starts, sample):
            _prepare(of_cell, wide(cell), centroids, scatter)
            if of_cell[cell] != OUTSIDE:
                region = unsigned(of_cell[cell])
                add_scatter(solid, sample, cell, centroids[region], scatter[region])
    for region in range(len(parents)):
        _prepare(parents, region, centroids, scatter)
        parent, trace, square = parents[region], 0.0, 0.0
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
        out[region] = math.sqrt(square * (dimension / (dimension - 1))) / trace


@compiled
def _add_planar_moments(
    interiors: Interiors,
    centroids: Values,
    powers: Powers2D,
    sums: ComplexArray,
    squares: Values,
) -> None:
    """A part's sums go to its parent by the binomial theorem."""
    solid, of_cell, parents = interiors
    count = len(powers.degrees)
    for sample in range(len(solid.cell_starts) - 1):
        for cell in rows_of(solid.cell_starts, sample):
            _prepare(of_cell, wide(cell), centroids, sums)
            if of_cell[cell] != OUTSIDE:
                region = unsigned(of_cell[cell])
                add_powers(solid, sample, cell, centroids[region], powers, sums[region])
    for region in range(len(parents)):
        _prepare(parents, region, centroids, sums)
        own, parent = sums[region], parents[region]
        scale = 1 / own[0].real
        shrink = 1 / math.sqrt(own[count].real * scale)
        scale *= shrink
        for k in range(2, count):
            moment, scale = own[k], scale * shrink
            for j in range(2, k + 1, 2):
                moment += times(own[k - j], powers.mixing[k, j])
            squares[k - 2, region] = square_of(times(moment, scale))
        x = centroids[region, 0] - centroids[parent, 0]
        y = centroids[region, 1] - centroids[parent, 1]
        shift = times(complex(x, y), powers.zoom)
        gain = (times(own[1], 2.0) + times(shift, own[0].real)) * shift.conjugate()
        sums[parent, count] += own[count].real + gain.real
        for done in range(count):  # Pascal's triangle
            for k in range(count - 1, done, -1):
                own[k] += shift * own[k - 1]
            sums[parent, done] += own[done]


@helper
def _prepare(regions: Indices, k: int, centroids: Values, table: Numbers) -> None:
    allow_interrupt(k)
    look_ahead(centroids, regions, k)
    look_ahead(table, regions, k)
    look_ahead(table[1:], regions, k)  # A row may be longer than a cache line.
