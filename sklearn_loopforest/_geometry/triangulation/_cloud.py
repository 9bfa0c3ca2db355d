"""Put a cloud into a canonical form, so that nothing depends on row order or units."""

import math
from typing import NamedTuple

import numpy as np

from ..._compile import compiled, helper, prefetch, rank, ranking
from ..._samples import bulk_magnitude, noise_of
from ..._types import Flags, Longs, Numbers, Values, owned
from ..exact import BITS
from ._span import spanning_points

_QUANTA = 2.0**BITS


class Frame(NamedTuple):
    """Where the vertices are.

    Geometry is done on `vertices`, the *working coordinates*: `points[rows] / unit`
    in lexicographic order. `unit` is a power of two near the sample's extent, so
    the scaling is exact and no power of a length overflows.
    """

    points: Values  # (n_points, D): a copy of the caller's coordinates
    rows: Longs  # (n_vertices,)
    vertices: Values  # (n_vertices, D)
    unit: float
    noise: float  # how far rounding may have moved a vertex, in `unit`s


class Cloud(NamedTuple):
    frame: Frame
    weights: Values  # squared radii of the vertices, in `frame.unit`s
    reach: float  # No hole lives to see this radius, in `frame.unit`s.
    span: Longs  # vertices that span the affine hull, up to rounding


def prepare(sample: Numbers, weighted: bool) -> Cloud:
    """Scale, sort and deduplicate."""
    points = owned(sample[:, :-1] if weighted else sample)
    magnitude, extent, diagonal = _bounds(points)
    unit = unit_for(extent)
    noise = noise_of(sample, bulk_magnitude(points, magnitude)) / unit
    if extent / unit <= noise:
        none = np.empty(0, np.int64)
        return Cloud(Frame(points, none, points[:0], unit, noise), np.empty(0), 0, none)

    radii = scaled_radii(sample, unit) if weighted else np.zeros(len(points))
    rows, vertices = np.empty(len(points), np.int64), np.empty(points.shape)
    count = _sort_points(points, unit, noise, not weighted, rows, vertices)
    if not count:
        scaled = working_coordinates(points, np.arange(len(points)), unit)
        rows = distinct_rows(scaled, radii, noise)
        vertices = scaled[rows]
    elif count < len(rows):
        rows, vertices = rows[:count], vertices[:count]
    return Cloud(
        Frame(points, rows, vertices, unit, noise),
        radii[rows] ** 2 if weighted else radii[: len(rows)],
        diagonal * (extent / unit),
        spanning_points(vertices, max(4 * noise, 1e-13)),
    )


def unit_for(extent: float) -> float:
    """Return the power of two just above `extent`, or 1 for 0."""
    return math.ldexp(1.0, math.frexp(extent)[1])


def working_coordinates(points: Values, rows: Longs, unit: float) -> Values:
    """Return the vertices of a frame."""
    vertices = np.empty((len(rows), points.shape[1]))
    _gather_vertices(points, rows, unit, vertices)
    return vertices


def scaled_radii(sample: Numbers, unit: float) -> Values:
    """Return the last column in working coordinates."""
    radii = owned(sample[:, -1])
    if radii.max() > 1e15 * unit:
        raise ValueError(
            "the radii are over 1e15 times the cloud's extent. Give radii and "
            "coordinates in the same units."
        )
    return np.rint(radii / unit * _QUANTA) / _QUANTA


def lexicographic_order(points: Values) -> Longs:
    """Return the stable order of rows by their first coordinate, then the next."""
    order = ranking(points[:, 0].copy())
    firsts = points[:, 0].take(order)
    if (firsts[1:] > firsts[:-1]).all():
        return order
    order = ranking(points[:, -1].copy())
    for axis in range(points.shape[1] - 2, -1, -1):
        order = order.take(ranking(points[:, axis].take(order)))
    return order


def generic_direction(dimension: int) -> Values:
    """Return a vector that no lattice lines up with."""
    return np.cos(np.arange(1.0, dimension + 1))


def distinct_rows(scaled: Values, radii: Values, noise: float) -> Longs:
    """Return one row per position, in lexicographic order.

    Of equal points the largest stays, then the first. Points that only rounding
    tells apart count as equal: the edge between them would point anywhere, and
    put a kink into every cycle through it.
    """
    balls = np.column_stack([scaled, -radii])
    rows = lexicographic_order(balls)
    balls = balls.take(rows, axis=0)
    fresh = np.ones(len(rows), dtype=bool)
    fresh[1:] = (balls[1:, :-1] != balls[:-1, :-1]).any(axis=1)
    rows, balls = rows[fresh], balls.compress(fresh, axis=0)
    balls[:, -1] *= -1
    direction = generic_direction(balls.shape[1])  # so few points share a height
    heights = ((balls - balls[0]) * direction).sum(axis=1) / math.hypot(*direction)
    keep = np.empty(len(rows), dtype=bool)
    _mark_apart(balls, heights, ranking(heights), noise, keep)
    return rows[keep]


@compiled
def _bounds(points: Values) -> tuple[float, float, float]:
    """Return the largest coordinate, the longest side, and the diagonal over it."""
    magnitude = extent = squares = 0.0
    for axis in range(points.shape[1] if len(points) else 0):
        low = high = points[0, axis]
        for i in range(len(points)):
            low = points[i, axis] if points[i, axis] < low else low
            high = points[i, axis] if points[i, axis] > high else high
        magnitude = max(magnitude, max(high, -low))
        side = high - low
        if side > extent:
            squares = 1.0 + squares * (extent / side) * (extent / side)
            extent = side
        elif side > 0:
            squares += (side / extent) * (side / extent)
    return magnitude, extent, math.sqrt(squares)


@compiled
def _sort_points(
    points: Values,
    unit: float,
    noise: float,
    merges: bool,
    rows: Longs,
    vertices: Values,
) -> int:
    """Fill the rows and vertices of a frame. Return what `_sort_ties` does."""
    rank(points[:, 0], rows)
    _gather(points, rows, unit, vertices)
    return _sort_ties(vertices, rows, noise, merges)


@helper
def _gather(points: Values, rows: Longs, unit: float, vertices: Values) -> None:
    for i in range(len(rows)):
        prefetch(points, rows[min(i + 16, len(rows) - 1)])
        for axis in range(points.shape[1]):
            scaled = points[rows[i], axis] / unit
            vertices[i, axis] = np.rint(scaled * _QUANTA) / _QUANTA + 0.0


_gather_vertices = compiled(_gather)


@helper
def _sort_ties(vertices: Values, rows: Longs, noise: float, merges: bool) -> int:
    """Do in place what `distinct_rows` does, if the first coordinates are in order.

    Return how many are distinct. Give up with 0 if that would take long, if some nearly
    coincide, or if some are equal and `merges` is false.
    """
    count, effort = 0, 2 * len(rows) + 20_000
    for i in range(len(rows)):
        place, earlier, twin = count, count - 1, -1
        while earlier >= 0 and vertices[i, 0] - vertices[earlier, 0] <= 2 * noise:
            distance = lead = 0.0
            for axis in range(vertices.shape[1]):
                gap = vertices[i, axis] - vertices[earlier, axis]
                distance = max(distance, abs(gap))
                lead = gap if lead == 0 else lead
            effort -= 1
            if distance == 0 and merges:
                twin = earlier
            elif distance <= 2 * noise or effort < 0:
                return 0
            place -= lead < 0
            earlier -= 1
        if twin >= 0:
            rows[twin] = min(rows[twin], rows[i])
            continue
        for axis in range(vertices.shape[1]):
            value = vertices[i, axis]
            for k in range(count, place, -1):
                vertices[k, axis] = vertices[k - 1, axis]
            vertices[place, axis] = value
        row = rows[i]
        for k in range(count, place, -1):
            rows[k] = rows[k - 1]
        rows[place] = row
        count += 1
    return count


@compiled
def _mark_apart(
    balls: Values, heights: Values, order: Longs, noise: float, keep: Flags
) -> None:
    """Mark points that are farther than `noise` from every marked lower one.

    The marked ones gather at the start of `order`.
    """
    n_kept = 0
    for place in range(len(order)):
        i, k, apart = order[place], n_kept - 1, True
        while apart and k >= 0 and heights[i] - heights[order[k]] <= 2 * noise:
            square = 0.0
            for axis in range(balls.shape[1]):
                gap = balls[i, axis] - balls[order[k], axis]
                square += gap * gap
            apart = square > noise * noise
            k -= 1
        keep[i], order[n_kept] = apart, i
        n_kept += apart
