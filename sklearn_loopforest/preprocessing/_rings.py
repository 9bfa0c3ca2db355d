"""Spread points evenly over curves in the plane."""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np

from .._core.clouds import unit_for
from .._core.paths import farthest_corner, first_corner, measure_path, walk_path
from .._core.types import ComplexArray, Values, as_c_array
from .._input import Curves
from ._spreading import Options, Spread, check_count, find_specks, tie_tolerance

_SPACING = 0.04


class _Path(NamedTuple):
    vertices: ComplexArray
    closed: bool
    length: float
    area: float  # This is negative if it runs clockwise.
    middle: complex
    variance: float
    low: complex
    high: complex

    def width(self) -> float:
        """Return the root of a ring's area, or of the most that a line encloses."""
        return math.sqrt(
            abs(self.area) if self.closed else self.length**2 / (4 * math.pi)
        )

    def key(self) -> tuple[float, float, float]:
        """Return a sort key that shifts and changes of unit keep, despite rounding."""
        middle = 2 * self.middle
        return round(middle.real, 7), round(middle.imag, 7), self.length


def spread_on_curves(curves: Curves, options: Options) -> Spread | None:
    """Put points at equal steps along each path. Return None if they have no length."""
    if not curves.paths:
        return None
    # Each path becomes complex numbers near 0 and of a size near 1, which keeps digits.
    anchor = as_c_array(curves.paths[0][0])
    given = [as_c_array(path - anchor).view(complex)[:, 0] for path in curves.paths]
    unit = unit_for(max(float(np.abs(path).max()) for path in given))
    paths = [
        _Path(z, closed, *measure_path(z, closed))
        for z, closed in zip((z / unit for z in given), curves.closed, strict=True)
    ]
    paths = [path for path in paths if path.length]
    if len(paths) > 1 and options.drop_specks:
        sizes = np.transpose([(path.width(), path.length) for path in paths])
        paths = list(compress(paths, ~find_specks(*sizes)))
    if not paths:
        return None

    noise = None
    if not options.keeps_order:
        box = [corner for path in paths for corner in (path.low, path.high)]
        xs, ys = [z.real for z in box], [z.imag for z in box]
        extent = math.hypot(max(xs) - min(xs), max(ys) - min(ys))
        noise = tie_tolerance(extent, max(map(abs, anchor.tolist())) / unit)
        paths.sort(key=_Path.key)
    total = sum(path.length for path in paths)
    centroid = sum(path.middle * (path.length / total) for path in paths)
    squares = (x.length * (x.variance + abs(x.middle - centroid) ** 2) for x in paths)
    radius = math.sqrt(sum(squares) / total)

    if options.n_points is None:
        gap = (options.spacing or _SPACING) * radius
        counts = [max(round(x.length / gap) + (not x.closed), 3) for x in paths]
    else:
        quotas = np.array([path.length for path in paths]) * (options.n_points / total)
        counts = _shares(quotas, options.n_points).astype(int).tolist()
    check_count(sum(counts), 600)  # The triangulation that follows takes the most.
    points = [_along(x, centroid, n, noise) for x, n in zip(paths, counts, strict=True)]
    offsets = np.concatenate(points).view(np.float64).reshape(-1, 2) * unit
    middle = anchor + unit * np.array([centroid.real, centroid.imag])
    return Spread(offsets, middle, radius * unit)


def _along(
    path: _Path, centroid: complex, count: int, noise: float | None
) -> ComplexArray:
    """Without a `noise`, a ring keeps its direction and its first vertex."""
    is_turned = path.closed and noise is not None and path.area < 0
    offsets, start = path.vertices[:: -1 if is_turned else 1] - centroid, 0
    if path.closed:  # Starting at the farthest vertex makes the points turn with it.
        start = 0 if noise is None else first_corner(offsets, noise)
        start = farthest_corner(offsets, start, noise or 0.0)
    points, n_ends = np.empty(count, complex), int(not path.closed)
    gap = path.length / max(count - n_ends, 1)
    walk_path(offsets, start, len(offsets) - n_ends, gap, points)
    return points


def _shares(quotas: Values, total: int) -> Values:
    """Round quotas to whole numbers with this total, by their largest remainders."""
    quotas = quotas.round(6)  # Rounding must not choose among equal rings.
    counts = np.floor(quotas)
    counts[np.argsort(counts - quotas, kind="stable")[: int(total - counts.sum())]] += 1
    return counts
