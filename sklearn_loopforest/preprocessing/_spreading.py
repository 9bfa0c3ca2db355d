"""Spread points evenly over curves and surfaces, and trace those of masks."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._geometry.triangulation import unit_for
from .._samples import Curves, Mask, Surface, as_spacing
from .._types import Complexes, Values, owned
from .._utils import check_memory, require
from ._farthest import farthest_points

_SPACING = 0.04
_N_POINTS_3D = 1000
_OVERSAMPLING = 4


class Spread(NamedTuple):
    """Points on a boundary, as offsets from its centroid."""

    offsets: Values
    centroid: Values
    radius: float  # This is the boundary's RMS distance from its centroid.


def trace(mask: Mask, pixel_size: Any) -> Curves | Surface:
    """Return the boundary that runs halfway between the centres of pixels."""
    measure = require("skimage.measure", "Masks need", "masks")
    sides = as_spacing(pixel_size, mask.pixels.ndim)
    shift = np.subtract(mask.corner, 1)
    check_memory(10 * mask.pixels.size, "tracing the mask", "Crop it, or bin it.")
    if not mask.pixels.any():
        return Curves([], [])
    framed = np.zeros([n + 2 for n in mask.pixels.shape], np.float32)
    framed[(slice(1, -1),) * framed.ndim] = mask.pixels
    if framed.ndim == 3:
        vertices, triangles, _, _ = measure.marching_cubes(framed, 0.5)
        return Surface((owned(vertices) + shift) * sides, triangles)
    rings = []  # Pixels that touch at a corner are one object, as they are for labels.
    for contour in measure.find_contours(framed, 0.5, fully_connected="high"):
        ring = contour[:-1]
        for _ in range(2):  # The raw trace is 5.5% too long, and this is within 1%.
            around = np.concatenate([ring[-1:], ring, ring[:1]])
            ring = (around[:-2] + around[2:]) / 4 + ring / 2
        rings.append((ring + shift) * sides)
    return Curves(rings, [True] * len(rings))


def spread_on_curves(
    curves: Curves, spacing: float | None, n_points: int | None
) -> Spread | None:
    """Put points at equal steps along each path. Return None if they have no length."""
    if not curves.paths:
        return None
    # Each path becomes complex numbers near 0 and of a size near 1, which keeps digits.
    anchor = owned(curves.paths[0][0])
    paths: list[Any] = [
        owned(path - anchor).view(complex)[:, 0] for path in curves.paths
    ]
    unit = unit_for(max(float(np.abs(path).max()) for path in paths))
    paths = [
        (np.append(path, path[0]) if closed else path) / unit
        for path, closed in zip(paths, curves.closed, strict=True)
    ]
    steps = [np.abs(path[1:] - path[:-1]) for path in paths]
    lengths, weights = np.array([step.sum() for step in steps]), np.concatenate(steps)
    if not (total := lengths.sum()):
        return None
    middles = np.concatenate([path[1:] + path[:-1] for path in paths]) / 2
    centroid = (weights * middles).sum() / total
    squares = np.abs(middles - centroid) ** 2 + weights**2 / 12
    radius = math.sqrt((weights * squares).sum() / total)

    if n_points is None:
        counts = np.rint(lengths / ((spacing or _SPACING) * radius))
        counts = np.maximum(counts + np.logical_not(curves.closed), 3)
    else:
        counts = _shares(lengths * (n_points / total), n_points)
    _check_count(counts.sum(), 64)
    points = [
        _along(path - centroid, step, int(count), closed)
        for path, step, count, closed in zip(
            paths, steps, counts, curves.closed, strict=True
        )
        if step.any()
    ]
    offsets = np.concatenate(points).view(np.float64).reshape(-1, 2) * unit
    middle = anchor + unit * np.array([centroid.real, centroid.imag])
    return Spread(offsets, middle, radius * unit)


def _along(path: Complexes, steps: Values, count: int, closed: bool) -> Complexes:
    walked = np.concatenate([[0.0], steps.cumsum()])
    if not closed:
        return np.interp(np.linspace(0, walked[-1], count), walked, path)
    # Starting at the farthest vertex makes the points independent of the stored start.
    start = walked[np.abs(path).argmax()]
    stops = (start + np.arange(count) * (walked[-1] / max(count, 1))) % walked[-1]
    return np.interp(stops, walked, path)


def _shares(quotas: Values, total: int) -> Values:
    """Round quotas to whole numbers with this total, by their largest remainders."""
    counts = np.floor(quotas)
    counts[np.argsort(counts - quotas, kind="stable")[: int(total - counts.sum())]] += 1
    return counts


def spread_on_surface(
    surface: Surface, spacing: float | None, n_points: int | None
) -> Spread | None:
    """Draw points by area, and keep those that lie far apart."""
    if not len(surface.triangles):
        return None
    anchor = owned(surface.vertices[surface.triangles[0, 0]])
    vertices = surface.vertices - anchor
    unit = unit_for(float(np.abs(vertices).max()))
    a, b, c = (vertices[corner] / unit for corner in surface.triangles.T)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    if not (total := areas.sum()):
        return None
    centroid = np.einsum("i,ij->j", areas, a + b + c) / (3 * total)
    for corner in a, b, c:
        corner -= centroid
    squares = sum(np.einsum("i,ij,ij->", areas, x, x) for x in (a, b, c, a + b + c))
    radius = math.sqrt(squares / (12 * total))

    count = n_points or _N_POINTS_3D
    if spacing is not None:
        count = max(4, np.rint(total / radius**2 / spacing / spacing))
    _check_count(count, 200 * _OVERSAMPLING)
    places, u, v = np.random.default_rng(0).random((3, _OVERSAMPLING * int(count), 1))
    cumulative = areas.cumsum()
    chosen = cumulative.searchsorted(places[:, 0] * cumulative[-1])
    u = np.sqrt(u)
    drawn = (1 - u) * a[chosen] + u * ((1 - v) * b[chosen] + v * c[chosen])
    offsets = drawn[farthest_points(drawn, int(count), 0)]
    return Spread(offsets * unit, anchor + centroid * unit, radius * unit)


def _check_count(count: float, bytes_each: int) -> None:
    remedy = "Raise spacing, or lower n_points."
    check_memory(count * bytes_each, f"a cloud of {count:,.0f} points", remedy)
