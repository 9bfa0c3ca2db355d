"""Spread points evenly over curves in the plane."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._core.arrays import counts_of, for_each_row, starts_of
from .._core.paths import Measures, Paths, join_paths, measure_paths, walk_paths
from .._core.types import ComplexArray, Int64Array, Values
from .._input import Curves
from ._spreading import Options, Spread, check_count, find_specks, tie_tolerance

_SPACING = 0.04


def spread_on_curves(shapes: Sequence[Curves], options: Options) -> dict[int, Spread]:
    """Put points at equal steps along each path. Skip shapes that have no length."""
    numbers = [k for k, shape in enumerate(shapes) if shape.paths]
    if not numbers:
        return {}
    paths = join_paths(
        [path for shape in shapes for path in shape.paths],
        [closed for shape in shapes for closed in shape.closed],
    )
    path_starts = starts_of([len(shapes[k].paths) for k in numbers])
    anchors, units = _normalize(paths.vertices, paths.starts[path_starts])
    measures = measure_paths(paths)
    chosen, owners = _choose_paths(paths, measures, path_starts, options)
    if not len(chosen):
        return {}

    # From here on, a shape's paths are the chosen ones, and begin at `firsts`.
    kept, firsts, owners = np.unique(owners, return_index=True, return_inverse=True)
    lengths, _, variances, middles, lows, highs = Measures._make(
        x[chosen] for x in measures
    )
    totals = np.add.reduceat(lengths, firsts)
    centroids = np.add.reduceat(middles * (lengths / totals[owners]), firsts)
    offsets = middles - centroids[owners]
    squares = lengths * (variances + offsets.real**2 + offsets.imag**2)
    radii = np.sqrt(np.add.reduceat(squares, firsts) / totals)
    anchors, units = anchors[kept], units[kept]

    if options.n_points is None:
        gaps = (options.spacing or _SPACING) * radii[owners]
        counts = np.maximum(np.rint(lengths / gaps) + ~paths.closed[chosen], 3)
    else:
        quotas = np.split(lengths * (options.n_points / totals[owners]), firsts[1:])
        counts = np.concatenate([_shares(each, options.n_points) for each in quotas])
    # The triangulation that follows takes the most.
    check_count(np.add.reduceat(counts, firsts).max(), 600)

    low = np.minimum.reduceat(_as_points(lows), firsts)
    sides = np.maximum.reduceat(_as_points(highs), firsts) - low
    magnitudes = np.abs(_as_points(anchors)).max(axis=1) / units
    noises = tie_tolerance(np.hypot(*sides.T), magnitudes) * (not options.keeps_order)
    starts = starts_of(counts.astype(np.int64))
    points = np.empty(starts[-1], complex)
    walk_paths(
        paths, measures, chosen, centroids[owners], noises[owners], starts, points
    )
    clouds = np.split(_as_points(points), starts[firsts[1:]])
    centroids = _as_points(anchors + units * centroids)
    return {
        numbers[shape]: Spread(clouds[k] * units[k], centroids[k], radii[k] * units[k])
        for k, shape in enumerate(kept.tolist())
    }


def _normalize(z: ComplexArray, starts: Int64Array) -> tuple[ComplexArray, Values]:
    """Bring each shape near 0 and to a size near 1, which keeps digits. Say how."""
    anchors = z[starts[:-1]]
    z -= for_each_row(anchors, starts)
    units = np.ldexp(1.0, np.frexp(np.maximum.reduceat(np.abs(z), starts[:-1]))[1])
    _as_points(z)[:] /= for_each_row(units, starts)[:, None]
    return anchors, units


def _choose_paths(
    paths: Paths, measures: Measures, starts: Int64Array, options: Options
) -> tuple[Int64Array, Int64Array]:
    """List the paths that get points, in order, and the shape of each."""
    lengths, is_chosen = measures.lengths, measures.lengths > 0
    owners = np.arange(len(starts) - 1).repeat(counts_of(starts))
    if len(owners) == len(starts) - 1:
        return owners[is_chosen], owners[is_chosen]
    if options.drop_specks:
        # A line counts with the most that it could enclose.
        areas = np.where(paths.closed, abs(measures.areas), lengths**2 / (4 * math.pi))
        for first, stop in pairwise(starts.tolist()):
            if stop - first > 1 and is_chosen[first:stop].any():
                own = first + is_chosen[first:stop].nonzero()[0]
                is_chosen[own] = ~find_specks(np.sqrt(areas[own]), lengths[own])
    # Shifts and changes of unit keep this order, despite rounding.
    x, y = np.round(2 * _as_points(measures.centroids), 7).T
    order = np.lexsort([owners] if options.keeps_order else [lengths, y, x, owners])
    chosen = order[is_chosen[order]]
    return chosen, owners[chosen]


def _as_points(z: ComplexArray) -> Values:
    return z.view(np.float64).reshape(-1, 2)


def _shares(quotas: Values, total: int) -> Values:
    """Round quotas to whole numbers with this total, by their largest remainders."""
    quotas = quotas.round(6)  # Rounding must not choose among equal rings.
    counts = np.floor(quotas)
    counts[np.argsort(counts - quotas, kind="stable")[: int(total - counts.sum())]] += 1
    return counts
