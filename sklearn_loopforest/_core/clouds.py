"""Put a cloud into a canonical form, so that nothing depends on row order or units."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np

from .arithmetic import BITS
from .arrays import filled, for_each_row, ranges, rows_of, starts_of, whole
from .jit import compiled, helper, unsigned
from .sorting import lexicographic_order, ranking
from .types import OUTSIDE, Flags, Int64Array, Numbers, Values, as_c_array

_QUANTA = 2.0**BITS
_FAR = 100  # A point is far out at so many times the median's size.


class Frame(NamedTuple):
    """Where the vertices of a batch are.

    Geometry is done on `vertices`, the *working coordinates*: `points[rows]` over the
    sample's unit, in lexicographic order. The unit is a power of two near the sample's
    extent, so the scaling is exact and no power of a length overflows.
    """

    points: Annotated[Values, "point"]  # a copy of the caller's coordinates
    rows: Annotated[Int64Array, "vertex", "point"]
    vertices: Annotated[Values, "vertex"]
    units: Annotated[Values, "sample"]
    noises: Annotated[Values, "sample"]  # how far rounding may have moved a vertex
    point_starts: Int64Array
    vertex_starts: Int64Array

    @classmethod
    def of_one(
        cls, points: Values, rows: Int64Array, unit: float, noise: float
    ) -> "Frame":
        vertices = quantized(points.take(rows, axis=0) / unit)
        starts = whole(len(points)), whole(len(rows))
        return cls(points, rows, vertices, np.array([unit]), np.array([noise]), *starts)


class Clouds(NamedTuple):
    frame: Frame
    weights: Values  # squared radii of the vertices, in working coordinates
    reaches: Values  # No hole of a sample lives to see this radius, likewise.
    # For each sample, D + 1 of its own vertices that span the space, up to rounding.
    # A flat sample has fewer, and then OUTSIDE.
    spans: Int64Array


def prepare(samples: Sequence[Numbers], precisions: Values, weighted: bool) -> Clouds:
    """Scale, sort and deduplicate. A precision is a sample's relative rounding."""
    starts = starts_of([len(sample) for sample in samples])
    given = np.concatenate(samples, out=np.empty((starts[-1], samples[0].shape[1])))
    points = as_c_array(given[:, :-1]) if weighted else given
    magnitudes, extents, diagonals = bounds_of(points, starts)
    shares, exponents = np.frexp(extents)
    units = np.ldexp(1.0, exponents)
    noises = 4 * precisions * magnitudes / units
    radii, has_extent = np.zeros(len(points)), shares > noises
    if weighted:
        radii = given[:, -1] * for_each_row(has_extent, starts)
        radii = scaled_radii(radii, for_each_row(units, starts))

    rows, vertices = ranking(points[:, 0].copy(), starts), np.empty_like(points)
    frame = Frame(points, rows, vertices, units, noises, starts, starts)
    counts = has_extent.astype(np.int64)
    if _sort_points(frame, not weighted, counts) < len(rows):
        for sample in np.flatnonzero(counts < 0):
            start, stop = starts[sample : sample + 2]
            scaled = quantized(points[start:stop] / units[sample])
            kept = distinct_rows(scaled, radii[start:stop], noises[sample])
            counts[sample], stop = len(kept), start + len(kept)
            rows[start:stop], vertices[start:stop] = start + kept, scaled[kept]
        kept = ranges(starts[:-1], counts)
        rows, vertices, starts = rows[kept], vertices.take(kept, 0), starts_of(counts)
        frame = frame._replace(rows=rows, vertices=vertices, vertex_starts=starts)
    weights = radii[rows] ** 2 if weighted else radii[: len(rows)]
    spans = spanning_points(vertices, starts, noises)
    return Clouds(frame, weights, diagonals * shares, spans)


def bounds_of(points: Values, starts: Int64Array) -> tuple[Values, Values, Values]:
    """Return each sample's largest coordinate, longest side, and diagonal over that.

    The largest coordinate leaves out a few points that lie far out, such as marks of
    missing data. Rounding moves those a long way, but says nothing of the others.
    """
    bounds = np.zeros((4, len(starts) - 1))
    _find_bounds(points, starts, bounds)
    magnitudes = bounds[0]
    for sample in bounds[3].nonzero()[0].tolist():
        own = np.unique(points[starts[sample] : starts[sample + 1]], axis=0)
        sizes = np.abs(own).max(axis=1)
        bulk = sizes[sizes <= _FAR * np.quantile(sizes, 0.5, method="lower")]
        if len(bulk) <= points.shape[1]:
            continue
        if magnitudes[sample] > 1e12 * bulk.max():
            raise ValueError(
                f"most of its coordinates are within {bulk.max():.3g}, but some reach "
                f"{sizes.max():.3g}. Drop those points, which may mark missing data."
            )
        magnitudes[sample] = bulk.max()
    return magnitudes, bounds[1], bounds[2]


@helper
def quantized(scaled: Any) -> Any:
    """Round to the grid on which the predicates are exact."""
    return np.rint(scaled * _QUANTA) * (1 / _QUANTA) + 0.0


def scaled_radii(radii: Values, units: Values | float) -> Values:
    """Return radii in working coordinates."""
    if (radii > 1e15 * units).any():
        raise ValueError(
            "the radii are over 1e15 times the cloud's extent. Give radii and "
            "coordinates in the same units."
        )
    return quantized(radii / units)


def spanning_points(vertices: Values, starts: Int64Array, noises: Values) -> Int64Array:
    """Return `Clouds.spans`. Each is the farthest from the span of those before."""
    dimension = vertices.shape[1]
    spans = filled((len(noises), dimension + 1), OUTSIDE, np.int64)
    rests = np.zeros((len(vertices) + 2, dimension))
    _find_spans(vertices, tuple(range(dimension)), starts, noises, rests, spans)
    return spans


def unit_for(extent: float) -> float:
    """Return the power of two just above `extent`, or 1 for 0."""
    return math.ldexp(1.0, math.frexp(extent)[1])


def generic_direction(dimension: int) -> Values:
    """Return a vector that no lattice lines up with."""
    return np.cos(np.arange(1.0, dimension + 1))


def distinct_rows(scaled: Values, radii: Values, noise: float) -> Int64Array:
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
def _find_bounds(points: Values, starts: Int64Array, bounds: Values) -> None:
    """A fourth row says whether many points are near 0, beside the largest."""
    for sample in range(len(starts) - 1):
        own = points[starts[sample] : starts[sample + 1]]
        if not len(own):
            continue
        magnitude = extent = squares = 0.0
        for axis in range(own.shape[1]):
            low = high = own[0, axis]
            for i in range(len(own)):
                low = own[i, axis] if own[i, axis] < low else low
                high = own[i, axis] if own[i, axis] > high else high
            magnitude = max(magnitude, max(high, -low))
            side = high - low
            if side > extent:
                squares = 1.0 + squares * (extent / side) * (extent / side)
                extent = side
            elif side > 0:
                squares += (side / extent) * (side / extent)
        n_near, limit = 0, magnitude / _FAR
        for i in range(len(own)):
            is_near = True
            for axis in range(own.shape[1]):
                is_near &= abs(own[i, axis]) < limit
            n_near += is_near
        bounds[0, sample], bounds[1, sample] = magnitude, extent
        bounds[2, sample] = math.sqrt(squares)
        bounds[3, sample] = n_near >= 3 and n_near >= len(own) / 100


@compiled
def _sort_points(frame: Frame, merges: bool, counts: Int64Array) -> int:
    """Do `_sort_ties` for the samples whose count is 1, and return the least total."""
    points, rows, vertices, units, noises, starts, _ = frame
    total = 0
    for sample in range(len(counts)):
        unit = units[sample]
        for k in rows_of(starts, sample):
            for axis in range(points.shape[1]):
                vertices[k, axis] = quantized(points[unsigned(rows[k]), axis] / unit)
        if counts[sample]:
            own = slice(starts[sample], starts[sample + 1])
            noise = noises[sample]
            counts[sample] = _sort_ties(vertices[own], rows[own], noise, merges)
        total += counts[sample]
    return total


@helper
def _sort_ties(vertices: Values, rows: Int64Array, noise: float, merges: bool) -> int:
    """Do in place what `distinct_rows` does, if the first coordinates are in order.

    Return how many are distinct. Give up with -1 if that would take long, if some
    nearly coincide, or if some are equal and `merges` is false.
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
                return -1
            place -= lead < 0
            earlier -= 1
        if twin >= 0:
            rows[twin] = min(rows[twin], rows[i])
            continue
        for k in range(place, count + 1):  # Row i hands each one on to the next.
            rows[k], rows[i] = rows[i], rows[k]
            for axis in range(vertices.shape[1]):
                value = vertices[i, axis]
                vertices[i, axis], vertices[k, axis] = vertices[k, axis], value
        count += 1
    return count


@compiled
def _mark_apart(
    balls: Values, heights: Values, order: Int64Array, noise: float, keep: Flags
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


@compiled
def _find_spans(
    vertices: Values,
    axes: tuple[int, ...],
    starts: Int64Array,
    noises: Values,
    rests: Values,
    spans: Int64Array,
) -> None:
    """Project the longest offset out of all the `rests`. Their last rows hold it."""
    for sample in range(len(spans)):
        own = vertices[starts[sample] : starts[sample + 1]]
        if not len(own):
            continue
        spans[sample, 0], pivot, shares = 0, rests[-1], rests[-2]
        for rank in range(1, len(axes) + 1):
            far, longest = 0, 0.0
            for i in range(len(own)):
                along = square = 0.0
                for axis in range(len(axes)):
                    along += rests[i, axis] * shares[axis]
                for axis in range(len(axes)):
                    rest = rests[i, axis] - along * pivot[axis]
                    rest = rest if rank > 1 else own[i, axis] - own[0, axis]
                    rests[i, axis], square = rest, square + rest * rest
                if square > longest:
                    far, longest = i, square
            if math.sqrt(longest) <= max(4 * noises[sample], 1e-13):
                break
            spans[sample, rank] = far
            for axis in range(len(axes)):
                pivot[axis], shares[axis] = rests[far, axis], rests[far, axis] / longest


@compiled
def find_spreads(
    vertices: Values, starts: Int64Array, means: Values, radii: Values
) -> None:
    """Write the mean and the RMS radius of each sample that has vertices."""
    for sample in range(len(radii)):
        own, squares = vertices[starts[sample] : starts[sample + 1]], 0.0
        if not len(own):
            continue
        for axis in range(own.shape[1]):
            total = 0.0
            for i in range(len(own)):
                total += own[i, axis] - own[0, axis]
            for i in range(len(own)):
                offset = own[i, axis] - own[0, axis] - total / len(own)
                squares += offset * offset
            means[sample, axis] = own[0, axis] + total / len(own)
        radii[sample] = math.sqrt(squares / len(own))
