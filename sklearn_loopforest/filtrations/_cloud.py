"""Put a cloud into the canonical form that triangulators can take safely."""

import math
from typing import NamedTuple

import numpy as np

from .._arrays import ranking
from .._jit import Array, kernel, owned, prefetch
from ._complex import Frame, noise_for, unit_for

# Working coordinates are multiples of 2**-BITS. That is far below any input's
# rounding, keeps predicates clear of underflow, and makes them exact integers.
BITS = 90
_QUANTA = 2.0**BITS


class Cloud(NamedTuple):
    frame: Frame
    weights: Array  # squared radii of the vertices, in `frame.unit`s
    diagonal: float  # of the bounding box, in `frame.unit`s
    rank: int  # of the affine hull, up to rounding


def prepare(sample: Array, weighted: bool) -> Cloud:
    """Scale, sort and deduplicate, so that nothing later depends on row order."""
    points = owned(sample[:, :-1] if weighted else sample)
    magnitude, extent, diagonal = _bounds(points)
    unit = unit_for(extent)
    noise = noise_for(sample.dtype, magnitude) / unit
    if extent / unit <= noise:
        frame = Frame(points, np.empty(0, np.int64), points[:0], unit, noise)
        return Cloud(frame, np.empty(0), 0.0, 0)

    radii = _scaled_radii(sample, unit) if weighted else np.zeros(len(points))
    rows = ranking(points[:, 0].copy())
    vertices, distinct = _gather(points, rows, unit, noise)
    if not distinct:
        scaled = working_coordinates(points, np.arange(len(points)), unit)
        rows = distinct_rows(scaled, radii, noise)
        vertices = scaled[rows]
    return Cloud(
        Frame(points, rows, vertices, unit, noise),
        radii[rows] ** 2 if weighted else radii[: len(rows)],
        diagonal * (extent / unit),
        _rank(vertices, max(4 * noise, 1e-13)),
    )


def working_coordinates(points: Array, rows: Array, unit: float) -> Array:
    """Return the vertices of a frame."""
    return _gather(points, rows, unit, 0.0)[0]


def _scaled_radii(sample: Array, unit: float) -> Array:
    radii = owned(sample[:, -1])
    if radii.max() > 1e15 * unit:
        raise ValueError(
            "the radii are over 1e15 times the cloud's extent. Give radii and "
            "coordinates in the same units."
        )
    return np.rint(radii / unit * _QUANTA) / _QUANTA


def distinct_rows(scaled: Array, radii: Array, noise: float) -> Array:
    """Return one row per position, in lexicographic order.

    Of equal points the largest stays, then the first. Points that only rounding
    tells apart count as equal: the edge between them would point anywhere, and
    put a kink into every cycle through it.
    """
    rows = np.lexsort((-radii, *scaled.T[::-1]))
    ordered = scaled[rows]
    fresh = np.ones(len(rows), dtype=bool)
    fresh[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    rows = rows[fresh]
    balls = np.column_stack([ordered[fresh], radii[rows]])
    # No lattice lines up with this direction, so few points share a height.
    direction = np.cos(np.arange(1.0, balls.shape[1] + 1))
    heights = ((balls - balls[0]) * direction).sum(axis=1) / math.hypot(*direction)
    return rows[_apart(balls, heights, heights.argsort(kind="stable"), noise)]


@kernel
def _bounds(points: Array) -> tuple[float, float, float]:
    """Return the largest coordinate, the longest side, and the diagonal over it."""
    magnitude = extent = squares = 0.0
    for axis in range(points.shape[1] if len(points) else 0):
        low = high = points[0, axis]
        for i in range(len(points)):
            low = min(low, points[i, axis])
            high = max(high, points[i, axis])
        magnitude = max(magnitude, max(high, -low))
        side = high - low
        if side > extent:
            squares = 1.0 + squares * (extent / side) ** 2
            extent = side
        elif side > 0:
            squares += (side / extent) ** 2
    return magnitude, extent, math.sqrt(squares)


@kernel
def _gather(
    points: Array, rows: Array, unit: float, noise: float
) -> tuple[Array, bool]:
    """Return scaled rows, and whether their first coordinates clearly rise."""
    vertices = np.empty((len(rows), points.shape[1]))
    distinct = True
    for i in range(len(rows)):
        prefetch(points, rows[min(i + 16, len(rows) - 1)])
        for axis in range(points.shape[1]):
            scaled = points[rows[i], axis] / unit
            vertices[i, axis] = np.rint(scaled * _QUANTA) / _QUANTA + 0.0
        if i and vertices[i, 0] - vertices[i - 1, 0] <= noise:
            distinct = False
    return vertices, distinct


@kernel
def _apart(balls: Array, heights: Array, order: Array, noise: float) -> Array:
    """Mark points that are farther than `noise` from every marked lower one."""
    keep = np.zeros(len(order), np.bool_)
    kept = np.empty(len(order), np.int64)
    n_kept = 0
    for i in order:
        keep[i] = True
        k = n_kept - 1
        while keep[i] and k >= 0 and heights[i] - heights[kept[k]] <= 2 * noise:
            square = 0.0
            for axis in range(balls.shape[1]):
                square += (balls[i, axis] - balls[kept[k], axis]) ** 2
            keep[i] = square > noise * noise
            k -= 1
        if keep[i]:
            kept[n_kept] = i
            n_kept += 1
    return keep


@kernel
def _rank(vertices: Array, tolerance: float) -> int:
    """Count the directions in which the cloud is thicker than `tolerance`."""
    n, dimension = vertices.shape
    rest = np.empty((dimension, n))
    for i in range(n):
        for axis in range(dimension):
            rest[axis, i] = vertices[i, axis] - vertices[0, axis]
    along = np.empty(n)
    pivot = np.empty(dimension)
    for rank in range(dimension):
        far, longest = 0, 0.0
        for i in range(n):
            square = 0.0
            for axis in range(dimension):
                square += rest[axis, i] ** 2
            if square > longest:
                far, longest = i, square
            along[i] = 0.0
        if longest <= tolerance * tolerance:
            return rank
        for axis in range(dimension):
            pivot[axis] = rest[axis, far] / math.sqrt(longest)
            for i in range(n):
                along[i] += rest[axis, i] * pivot[axis]
        for axis in range(dimension):
            for i in range(n):
                rest[axis, i] -= along[i] * pivot[axis]
    return dimension
