"""Spread points evenly over curves in the plane."""

import math
from typing import NamedTuple

import numpy as np

from .._core.clouds import unit_for
from .._core.types import ComplexArray, Values, as_c_array
from .._input import Curves
from ._spreading import Options, Spread, check_count, find_specks, tie_tolerance

_SPACING = 0.04


class _Path(NamedTuple):
    """Vertices as complex numbers. A ring ends with its first."""

    vertices: ComplexArray
    steps: Values  # the lengths between them
    closed: bool


def spread_on_curves(curves: Curves, options: Options) -> Spread | None:
    """Put points at equal steps along each path. Return None if they have no length."""
    if not curves.paths:
        return None
    # Each path becomes complex numbers near 0 and of a size near 1, which keeps digits.
    anchor = as_c_array(curves.paths[0][0])
    given = [as_c_array(path - anchor).view(complex)[:, 0] for path in curves.paths]
    unit = unit_for(max(float(np.abs(path).max()) for path in given))
    paths = [
        _path(z / unit, closed) for z, closed in zip(given, curves.closed, strict=True)
    ]
    paths = [path for path in paths if path.steps.any()]
    if len(paths) > 1 and options.drop_specks:
        paths = _without_specks(paths)
    if not paths:
        return None

    noise = 0.0
    if not options.keeps_order:
        corners = np.concatenate([path.vertices for path in paths])
        extent = abs(complex(np.ptp(corners.real), np.ptp(corners.imag)))
        noise = tie_tolerance(extent, float(np.abs(anchor).max()) / unit)
        paths = [
            _from_first_corner(path, noise) if path.closed else path for path in paths
        ]
        paths = sorted(paths, key=_rounded_middle) if len(paths) > 1 else paths

    lengths = np.array([path.steps.sum() for path in paths])
    weights, total = np.concatenate([path.steps for path in paths]), lengths.sum()
    middles = np.concatenate([z[1:] + z[:-1] for z, _, _ in paths]) / 2
    centroid = (weights * middles).sum() / total
    squares = np.abs(middles - centroid) ** 2 + weights**2 / 12
    radius = math.sqrt((weights * squares).sum() / total)

    if options.n_points is None:
        counts = np.rint(lengths / ((options.spacing or _SPACING) * radius))
        counts = np.maximum(counts + [not path.closed for path in paths], 3)
    else:
        counts = _shares(lengths * (options.n_points / total), options.n_points)
    check_count(counts.sum(), 600)  # The triangulation that follows takes the most.
    points = [
        _along(path, centroid, int(count), noise)
        for path, count in zip(paths, counts, strict=True)
    ]
    offsets = np.concatenate(points).view(np.float64).reshape(-1, 2) * unit
    middle = anchor + unit * np.array([centroid.real, centroid.imag])
    return Spread(offsets, middle, radius * unit)


def _path(vertices: ComplexArray, closed: bool) -> _Path:
    if closed:
        vertices = np.concatenate([vertices, vertices[:1]])
    return _Path(vertices, np.abs(vertices[1:] - vertices[:-1]), closed)


def _from_first_corner(path: _Path, noise: float) -> _Path:
    """Run a ring counter-clockwise from its first vertex in lexicographic order."""
    ring = path.vertices if _area(path.vertices) >= 0 else path.vertices[::-1]
    leftmost = ring.real <= ring.real.min() + noise
    start = np.where(leftmost, ring.imag, np.inf).argmin()
    return _path(np.concatenate([ring[start:-1], ring[:start]]), True)


def _area(ring: ComplexArray) -> float:
    offsets = ring - ring[0]
    return float(np.vdot(offsets[:-1], offsets[1:]).imag) / 2


def _width(path: _Path) -> float:
    """Return the root of a ring's area, or of the most that a line could enclose."""
    if not path.closed:
        return path.steps.sum() / math.sqrt(4 * math.pi)
    return math.sqrt(abs(_area(path.vertices)))


def _without_specks(paths: list[_Path]) -> list[_Path]:
    widths = np.array([_width(path) for path in paths])
    specks = find_specks(widths, np.array([path.steps.sum() for path in paths]))
    return [path for path, speck in zip(paths, specks, strict=True) if not speck]


def _rounded_middle(path: _Path) -> tuple[float, float, float]:
    """Return a sort key that a shift and a change of unit keep, despite rounding."""
    length = path.steps.sum()
    middle = path.steps @ (path.vertices[1:] + path.vertices[:-1]) / length
    return round(middle.real, 7), round(middle.imag, 7), length


def _along(path: _Path, centroid: complex, count: int, noise: float) -> ComplexArray:
    offsets = path.vertices - centroid
    walked = np.concatenate([[0.0], path.steps.cumsum()])
    if not path.closed:
        return np.interp(np.linspace(0, walked[-1], count), walked, offsets)
    # Starting at the farthest vertex makes the points turn with the shape.
    distances = np.abs(offsets)
    start = walked[np.argmax(distances >= distances.max() - noise)]
    stops = (start + np.arange(count) * (walked[-1] / max(count, 1))) % walked[-1]
    return np.interp(stops, walked, offsets)


def _shares(quotas: Values, total: int) -> Values:
    """Round quotas to whole numbers with this total, by their largest remainders."""
    quotas = quotas.round(6)  # Rounding must not choose among equal rings.
    counts = np.floor(quotas)
    counts[np.argsort(counts - quotas, kind="stable")[: int(total - counts.sum())]] += 1
    return counts
