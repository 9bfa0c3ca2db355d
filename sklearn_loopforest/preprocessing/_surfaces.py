"""Spread points evenly over a surface in space."""

import math
from typing import NamedTuple

import numpy as np

from .._core.arrays import starts_of
from .._core.clouds import generic_direction, unit_for
from .._core.farthest import farthest_points
from .._core.harmonics import find_normals
from .._core.sorting import lexicographic_order, ranking
from .._core.trees import label_components
from .._core.types import Flags, Int64Array, Numbers, Values, as_c_array
from .._input import Surface
from ._spreading import Options, Spread, check_count, find_specks, tie_tolerance

_FEWEST_POINTS, _MOST_POINTS = 1000, 8000
_OVERSAMPLING = 4
_MOST_CONTAINERS = 32  # Only so many of the largest parts are searched for cavities.


class _Parts(NamedTuple):
    """The connected parts of a surface."""

    of_face: Int64Array
    areas: Values
    volumes: Values  # This is 0 for a part that is not closed.


def spread_on_surface(surface: Surface, options: Options) -> Spread | None:
    """Draw points by area, and keep those that lie far apart."""
    if not surface.faces:
        return None
    used = np.zeros(len(surface.vertices), bool)
    for faces in surface.faces:
        used[faces] = True
    anchor = as_c_array(surface.vertices.T.compress(used, axis=1).min(axis=1))
    vertices = np.where(used[:, None], surface.vertices - anchor, 0.0)
    unit = unit_for(float(vertices.max()))
    vertices /= unit
    count = _FEWEST_POINTS
    if options.keeps_order:
        triangles = np.vstack([_fans(faces) for faces in surface.faces])
    else:
        vertices, triangles = _merged(vertices, surface.faces)
        parts = _parts_of(vertices, triangles)
        kept = np.ones(len(parts.areas), bool)
        if options.drop_specks and len(kept) > 1:
            kept = ~_specks_among(parts)
        count = _count_for_thickness(vertices, triangles, parts, kept)
        magnitude = float(np.abs(anchor).max()) / unit
        triangles = triangles.compress(kept[parts.of_face], axis=0)
        triangles = _in_order(vertices, triangles, magnitude)

    areas = _areas(vertices, triangles)
    if not (total := areas.sum()):
        return None
    centroid = _centroid(vertices, triangles, areas)
    a, b, c = (vertices - centroid).take(triangles.T, axis=0)
    squares = sum((areas @ (x * x)).sum() for x in (a, b, c, a + b + c))
    radius = math.sqrt(squares / (12 * total))

    count = options.n_points or count
    if options.spacing is not None:
        count = max(4, np.rint(total / radius**2 / options.spacing / options.spacing))
    check_count(count, 200 * _OVERSAMPLING)
    places, u, v = np.random.default_rng(0).random((3, _OVERSAMPLING * int(count), 1))
    cumulative = areas.cumsum()
    chosen = cumulative.searchsorted(places[:, 0] * cumulative[-1])
    u = np.sqrt(u)
    a, b, c = (corners.take(chosen, axis=0) for corners in (a, b, c))
    drawn = (1 - u) * a + u * ((1 - v) * b + v * c)
    offsets = drawn[farthest_points(drawn, int(count), 0)]
    return Spread(offsets * unit, anchor + centroid * unit, radius * unit)


def _normals(vertices: Values, triangles: Int64Array) -> Values:
    """Return vectors as long as twice the triangles' areas."""
    normals = np.empty((len(triangles), 3))
    find_normals(vertices, np.ascontiguousarray(triangles), normals)
    return normals


def _areas(vertices: Values, triangles: Int64Array) -> Values:
    return _lengths(_normals(vertices, triangles)) / 2


def _lengths(vectors: Values) -> Values:
    x, y, z = vectors.T
    return np.sqrt(x * x + y * y + z * z)


def _centroid(vertices: Values, triangles: Int64Array, areas: Values) -> Values:
    weights = np.bincount(triangles.ravel(), areas.repeat(3), len(vertices))
    return weights @ vertices / weights.sum()


# From faces as they were stored to triangles that depend on the surface alone


def _merged(vertices: Values, tables: list[Int64Array]) -> tuple[Values, Int64Array]:
    """Return distinct vertices in lexicographic order, and distinct triangles."""
    rounded = np.rint(vertices * 2.0**32)  # This closes a seam, such as at sin(2π).
    order = lexicographic_order(rounded)
    fresh = _are_new(rounded.take(order, axis=0))
    numbers = np.empty(len(vertices), np.int64)
    numbers[order] = fresh.cumsum() - 1
    vertices = vertices.take(order[fresh], axis=0)

    parts = [_triangles(vertices, numbers[faces]) for faces in tables]
    a, b, c = (triangles := _sorted_rows(np.vstack(parts))).T
    return vertices, triangles.compress(_are_new(triangles) & (a < b) & (b < c), axis=0)


def _are_new(rows: Numbers) -> Flags:
    """Mark the rows of three that differ from the one before."""
    x, y, z = (rows[1:] != rows[:-1]).T
    return np.append(True, x | y | z)


def _sorted_rows(triangles: Int64Array) -> Int64Array:
    a, b, c = triangles.T
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    middle = a + b + c - low - high
    if high.max(initial=0) >= 2**21:
        return np.column_stack([low, middle, high])[np.lexsort([high, middle, low])]
    keys = np.sort(low << 42 | middle << 21 | high)
    return np.column_stack([keys >> 42, keys >> 21 & 2**21 - 1, keys & 2**21 - 1])


def _fans(faces: Int64Array) -> Int64Array:
    return np.vstack([faces[:, [0, k - 1, k]] for k in range(2, faces.shape[1])])


def _triangles(vertices: Values, faces: Int64Array) -> Int64Array:
    """Cut faces into triangles, whatever their first corners and their winding."""
    n_corners = faces.shape[1]
    if n_corners == 3:
        return faces
    turns = np.arange(n_corners)
    faces = np.take_along_axis(faces, (faces.argmin(1)[:, None] + turns) % n_corners, 1)
    backwards = faces[:, 1] > faces[:, -1]
    faces[backwards] = faces[backwards][:, -turns]
    normals = _normals(vertices, _fans(faces)).reshape(n_corners - 2, -1, 3)
    sums = normals.sum(axis=0)
    folded = (np.einsum("kij,ij->ki", normals, sums) < 0).any(axis=0)
    clipped = [
        _clip_ears(vertices, face, normal)
        for face, normal in zip(faces[folded], sums[folded], strict=True)
    ]
    return np.vstack([_fans(faces[~folded]), *clipped])


def _clip_ears(vertices: Values, face: Int64Array, normal: Values) -> Int64Array:
    """Cut a face that is not convex, by taking off one corner after another."""
    triangles, corners, k, n_tried = [], face.tolist(), 0, 0
    while len(corners) > 3:
        ear = [corners[(k + step) % len(corners)] for step in (-1, 0, 1)]
        tails = vertices[ear]
        inwards = np.cross(normal, np.roll(tails, -1, axis=0) - tails)
        others = vertices[[corner for corner in corners if corner not in ear]]
        depths = np.einsum("kij,ij->ki", others[:, None] - tails, inwards)
        is_convex = inwards[0] @ (tails[2] - tails[0]) >= 0
        is_ear = is_convex and not (depths >= 0).all(axis=1).any()
        if is_ear or n_tried > len(corners):  # A face that crosses itself has none.
            triangles.append(ear)
            del corners[k]
            n_tried = 0
        k, n_tried = (k + 1) % len(corners), n_tried + 1
    return np.array([*triangles, corners])


def _in_order(vertices: Values, triangles: Int64Array, magnitude: float) -> Int64Array:
    """Order faces and corners by what a rotation keeps, and then by coordinates."""
    areas = _areas(vertices, triangles)
    if not areas.any():
        return triangles
    distances = _lengths(vertices - _centroid(vertices, triangles, areas))
    around = as_c_array(np.bincount(triangles.ravel(), areas.repeat(3), len(vertices)))
    used = np.flatnonzero(around)
    extent = distances[used].max()
    noise = tie_tolerance(extent, magnitude)
    keys = _levels(distances[used], noise) * len(used)
    keys += _levels(around[used], noise * extent)
    order, ranks = used[ranking(as_c_array(keys))], np.zeros(len(vertices), np.int64)
    ranks[order] = np.arange(len(order))
    return order[_sorted_rows(ranks[triangles.compress(areas > 0, axis=0)])]


def _levels(values: Values, noise: float) -> Int64Array:
    """Rank values, with one rank for those that only rounding tells apart."""
    order = ranking(values)
    levels = np.zeros(len(values), np.int64)
    levels[order[1:]] = np.cumsum(np.diff(values[order]) > noise)
    return levels


# Parts, specks and thickness


def _parts_of(vertices: Values, triangles: Int64Array) -> _Parts:
    """Join the triangles, whose corners ascend, along edges that just two share."""
    n = len(triangles)
    a, b, c = triangles.T
    edges = np.column_stack([a, b, a]) * len(vertices) + np.column_stack([b, c, c])
    edges = edges.ravel()
    slots = ranking(as_c_array(edges))
    firsts = np.flatnonzero(np.diff(edges[slots], prepend=-1))
    counts = np.diff(firsts, append=len(slots))
    ours, theirs = slots[firsts[counts == 2]], slots[firsts[counts == 2] + 1]
    # Face k has the sides k and n + k. Matching sides run their edge in opposite ways.
    flips = n * ((ours % 3 == 2) == (theirs % 3 == 2))
    tails = np.concatenate([ours // 3, ours // 3 + n])
    heads = np.concatenate([theirs // 3 + flips, theirs // 3 + n - flips])
    fronts, backs = label_components(2 * n, tails, heads).reshape(2, n)
    labels = np.minimum(fronts, backs)
    of_face = (np.bincount(labels) > 0).cumsum()[labels] - 1

    normals = _normals(vertices, triangles) * np.where(fronts < backs, 1, -1)[:, None]
    cones = np.einsum("ij,ij->i", normals, vertices.take(a, axis=0)) / 6
    volumes = np.abs(np.bincount(of_face, cones), dtype=np.float64)
    # A closed part has each edge an even number of times, also where others touch it.
    if len(rims := slots[np.repeat(counts != 2, counts)]):
        pairs = np.column_stack([of_face[rims // 3], edges[rims]])
        pairs, uses = np.unique(pairs, axis=0, return_counts=True)
        volumes[pairs[uses % 2 == 1, 0]] = 0.0
    areas = np.bincount(of_face, _lengths(normals) / 2)
    return _Parts(of_face, as_c_array(areas), volumes)


def _specks_among(parts: _Parts) -> Flags:
    is_closed = parts.volumes > 0
    as_balls = (parts.areas**3 / (36 * math.pi)) ** (1 / 6)
    widths = np.where(is_closed, np.cbrt(parts.volumes), as_balls)
    specks = find_specks(widths, parts.areas)
    # In a surface of loose patches, a small patch is no part of its own.
    return specks if 2 * parts.areas.max() > parts.areas.sum() else specks & is_closed


def _count_for_thickness(
    vertices: Values, triangles: Int64Array, parts: _Parts, kept: Flags
) -> int:
    """Return enough points to keep the two walls of a thin solid apart."""
    if not (kept.any() and parts.volumes[kept].all()):
        return _FEWEST_POINTS
    volumes = parts.volumes * kept
    if kept.sum() > 1:
        volumes[_are_cavities(vertices, triangles, parts)] *= -1
    area = parts.areas[kept].sum()
    thickness = 2 * abs(volumes.sum()) / area
    wanted = 5 * area / max(thickness**2, 1e-30)
    return round(min(max(wanted, _FEWEST_POINTS), _MOST_POINTS))


def _are_cavities(vertices: Values, triangles: Int64Array, parts: _Parts) -> Flags:
    """Mark the closed parts that lie inside an odd number of others."""
    triangles = triangles.take(parts.of_face.argsort(kind="stable"), axis=0)
    starts = starts_of(np.bincount(parts.of_face))
    faces = np.split(triangles, starts[1:-1])
    # Seen along the last of these axes, no vertex lies on another's edge by design.
    direction = generic_direction(3)
    turned = np.linalg.qr(direction[:, None], "complete")[0].T[::-1] @ vertices.T
    columns = turned.take(triangles.ravel(), axis=1)
    lows = np.minimum.reduceat(columns, 3 * starts[:-1], axis=1).T
    highs = np.maximum.reduceat(columns, 3 * starts[:-1], axis=1).T
    inside = np.zeros(len(faces), bool)
    largest = np.argsort(-parts.volumes)[:_MOST_CONTAINERS]
    for outer in largest:
        corners = turned.take(faces[outer].T, axis=1)
        boxed = ((lows > lows[outer]) & (highs < highs[outer])).all(axis=1)
        for inner in largest[boxed[largest]]:
            inside[inner] ^= _encloses(corners, turned[:, faces[inner][0]].mean(axis=1))
        boxed[largest] = False
        inside ^= boxed  # For the many small parts, the box decides.
    return inside


def _encloses(corners: Values, point: Values) -> bool:
    """Tell whether a ray along the last axis meets an odd number of triangles.

    `corners` goes by axis, then by corner, and then by triangle.
    """
    before = corners[0] <= point[0]
    near = corners.compress(before.any(axis=0) & ~before.all(axis=0), axis=2)
    x, y, z = near - point[:, None, None]
    shares = x[[1, 2, 0]] * y[[2, 0, 1]] - y[[1, 2, 0]] * x[[2, 0, 1]]
    shares *= np.sign(shares.sum(axis=0))
    hits = (shares > 0).all(axis=0) & ((shares * z).sum(axis=0) > 0)
    return bool(hits.sum() % 2)
