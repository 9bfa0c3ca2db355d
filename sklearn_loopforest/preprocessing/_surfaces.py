"""Spread points evenly over a surface in space."""

import math

import numpy as np

from .._core.arrays import filled, starts_of
from .._core.clouds import generic_direction, unit_for
from .._core.farthest import farthest_points
from .._core.sorting import ranking, unique_rows
from .._core.triangles import Parts, parts_of, sorted_triangles, weigh
from .._core.types import (
    OUTSIDE,
    Flags,
    Indices,
    Int64Array,
    Numbers,
    Values,
    as_c_array,
)
from .._input import Surface
from ._spreading import Options, Spread, check_count, find_specks, tie_tolerance

_FEWEST_POINTS, _MOST_POINTS = 1000, 8000
_OVERSAMPLING = 4
_MOST_CONTAINERS = 32  # Only so many of the largest parts are searched for cavities.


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
        triangles = _stacked([_fans(faces) for faces in surface.faces])
    else:
        vertices, triangles = _merged(vertices, surface.faces)
        parts = parts_of(vertices, triangles)
        kept = np.ones(len(parts.areas), bool)
        if options.drop_specks and len(kept) > 1:
            kept = ~_specks_among(parts)
        count = _count_for_thickness(vertices, triangles, parts, kept)
        triangles = triangles.compress(kept.take(parts.of_face), axis=0)

    around = weigh(vertices, triangles).around
    if not around.any():
        return None
    centroid = around @ vertices / around.sum()
    vertices -= centroid
    if not options.keeps_order:
        magnitude = float(np.abs(anchor).max()) / unit
        vertices, triangles = _in_order(vertices, triangles, around, magnitude)
    areas, _, square = weigh(vertices, triangles)
    if not (total := areas.sum()):  # What area there was, was rounding.
        return None
    radius = math.sqrt(square / total)

    count = options.n_points or count
    if options.spacing is not None:
        count = max(4, np.rint(total / radius**2 / options.spacing / options.spacing))
    check_count(count, 200 * _OVERSAMPLING)
    drawn = _draw(vertices, triangles, areas, _OVERSAMPLING * int(count))
    offsets = drawn[farthest_points(drawn, int(count), 0)]
    return Spread(offsets * unit, anchor + centroid * unit, radius * unit)


def _draw(vertices: Values, triangles: Indices, areas: Values, count: int) -> Values:
    places, u, v = np.random.default_rng(0).random((3, count))
    cumulative, chosen = areas.cumsum(), np.empty(count, np.int64)
    order = places.argsort()  # Places that rise are found several times as fast.
    chosen[order] = cumulative.searchsorted(places[order] * cumulative[-1])
    a, b, c = vertices.take(triangles.take(chosen, axis=0).T, axis=0)
    u, v = np.sqrt(u)[:, None], v[:, None]
    return (1 - u) * a + u * ((1 - v) * b + v * c)


# From faces as they were stored to triangles that depend on the surface alone


def _merged(vertices: Values, tables: list[Int64Array]) -> tuple[Values, Indices]:
    """Return distinct vertices in lexicographic order, and distinct triangles."""
    # Rounding closes a seam, such as at sin(2π).
    firsts, numbers = unique_rows(np.rint(vertices * 2.0**32))
    vertices = vertices.take(firsts, axis=0)
    triangles = _stacked([_triangles(vertices, numbers[faces]) for faces in tables])
    unchanged = np.arange(len(vertices), dtype=np.int32)
    return vertices, sorted_triangles(triangles, unchanged)


def _stacked(tables: list[Numbers]) -> Indices:
    return as_c_array(np.vstack(tables), np.int32)


def _fans(faces: Numbers) -> Numbers:
    return np.vstack([faces[:, [0, k - 1, k]] for k in range(2, faces.shape[1])])


def _triangles(vertices: Values, faces: Indices) -> Numbers:
    """Cut faces into triangles, whatever their first corners and their winding."""
    n_corners = faces.shape[1]
    if n_corners == 3:
        return faces
    turns = np.arange(n_corners)
    faces = np.take_along_axis(faces, (faces.argmin(1)[:, None] + turns) % n_corners, 1)
    backwards = faces[:, 1] > faces[:, -1]
    faces[backwards] = faces[backwards][:, -turns]
    spokes = vertices.take(faces.T[1:], axis=0) - vertices.take(faces[:, 0], axis=0)
    normals = np.cross(spokes[:-1], spokes[1:])
    sums = normals.sum(axis=0)
    folded = (np.einsum("kij,ij->ki", normals, sums) < 0).any(axis=0)
    clipped = [
        _clip_ears(vertices, face, normal)
        for face, normal in zip(faces[folded], sums[folded], strict=True)
    ]
    return np.vstack([_fans(faces[~folded]), *clipped])


def _clip_ears(vertices: Values, face: Indices, normal: Values) -> Int64Array:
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


def _in_order(
    offsets: Values, triangles: Indices, around: Values, magnitude: float
) -> tuple[Values, Indices]:
    """Order vertices and faces by what a rotation keeps, and then by coordinates."""
    used = np.flatnonzero(around)
    distances = np.sqrt(np.einsum("ij,ij->i", offsets, offsets).take(used))
    extent = distances.max()
    noise = tie_tolerance(extent, magnitude)
    keys = _levels(distances, noise) * len(used)
    keys += _levels(around[used], noise * extent)
    order = used[ranking(as_c_array(keys))]
    ranks = filled(len(offsets), OUTSIDE, np.int32)
    ranks[order] = np.arange(len(order))
    return offsets.take(order, axis=0), sorted_triangles(triangles, ranks)


def _levels(values: Values, noise: float) -> Int64Array:
    """Rank values, with one rank for those that only rounding tells apart."""
    order = ranking(values)
    levels = np.zeros(len(values), np.int64)
    levels[order[1:]] = np.cumsum(np.diff(values[order]) > noise)
    return levels


# Specks and thickness


def _specks_among(parts: Parts) -> Flags:
    is_closed = parts.volumes > 0
    as_balls = (parts.areas**3 / (36 * math.pi)) ** (1 / 6)
    widths = np.where(is_closed, np.cbrt(parts.volumes), as_balls)
    specks = find_specks(widths, parts.areas)
    # In a surface of loose patches, a small patch is no part of its own.
    return specks if 2 * parts.areas.max() > parts.areas.sum() else specks & is_closed


def _count_for_thickness(
    vertices: Values, triangles: Indices, parts: Parts, kept: Flags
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


def _are_cavities(vertices: Values, triangles: Indices, parts: Parts) -> Flags:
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
