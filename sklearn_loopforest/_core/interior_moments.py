"""Add up the moments of solid interiors, from parts to the regions that hold them.

Each region's moments are kept about its own centroid and shifted when parts merge, so
a small hole far from the origin loses no digits.
"""

import math

from .jit import allow_interrupt, compiled, prefetch
from .types import OUTSIDE, ComplexArray, Indices, Values


@compiled
def merge_centroids(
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


@compiled
def merge_scatter(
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


@compiled
def merge_moments(
    parents: Indices,
    centroids: Values,
    radii: Values,
    work: ComplexArray,
    powers: tuple[int, ...],
    moments: ComplexArray,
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
def read_moments(moments: ComplexArray, order: int, sizes: Values) -> None:
    for region in range(len(sizes)):
        moment, scale = moments[region, order], 1 / moments[region, 0].real
        x, y = moment.real * scale, moment.imag * scale
        sizes[region] = math.sqrt(x * x + y * y)
