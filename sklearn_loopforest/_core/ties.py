"""Choose the elder among the parts of a split that die at the same value.

Geometry alone decides: sizes first, then measures of shape that no rotation changes,
and position last. The shapes cost most, so they are measured only where sizes tie.
"""

from typing import NamedTuple

import numpy as np

from .arrays import rows_of, sample_of
from .bars import Succession
from .holes import Holes
from .jit import compiled, helper
from .snap import RELATIVE
from .trees import accumulate
from .types import OUTSIDE, Indices, Values

_NO_SHAPES = np.empty((0, 0))


class Tally(NamedTuple):
    """What each hole adds to its parts, of all that decides between tied parts."""

    # The interior's size, the unsigned cycle's, the sum of size × value, and then as
    # many coordinates of the sum of size × centre as could ever decide.
    sums: Values
    first_vertices: Indices  # the least number, and so the first in position
    vertices: Values  # their coordinates; none where no rounding blurs that order
    noises: Values  # of each sample


def resolve_by_size(
    holes: Holes, succession: Succession, tally: Tally
) -> Indices | None:
    """Correct the heirs in place, by size and then by position.

    Where position decided, number those parts and their descendants, and return each
    hole's number or OUTSIDE.
    """
    accumulate(holes.parents, tally.sums)
    rows = np.zeros(len(succession.heirs), np.int32)
    if not _resolve_ties(holes, succession, tally, _NO_SHAPES, rows):
        return None
    _number_undecided(holes.parents, rows)
    return rows


def resolve_by_shape(
    holes: Holes,
    succession: Succession,
    tally: Tally,
    rows: Indices,
    shapes: Values,
    centres: Values,
    dimension: int,
) -> None:
    """Decide again among the numbered holes, whose `Complex.tie_sums` are `shapes`."""
    _to_invariants(holes, rows, tally.sums, centres, dimension, shapes)
    _resolve_ties(holes, succession, tally, shapes, rows)


@compiled
def _number_undecided(parents: Indices, rows: Indices) -> None:
    """Give a row to each hole that is marked or inside a marked one."""
    rows[OUTSIDE], count = OUTSIDE, 0
    for hole in range(len(parents) - 1, -1, -1):
        is_needed = (rows[hole] != 0) | (rows[parents[hole]] != OUTSIDE)
        rows[hole] = count if is_needed else OUTSIDE
        count += is_needed


@compiled
def _to_invariants(
    holes: Holes,
    rows: Indices,
    sums: Values,
    centres: Values,
    dimension: int,
    shapes: Values,
) -> None:
    """Accumulate the moments, and turn them into spreads and a distance."""
    parents, sample = holes.parents, 0
    for hole in range(len(parents)):
        if rows[hole] == OUTSIDE:
            continue
        sample = sample_of(holes.hole_starts, hole, sample)
        centre = centres[sample]
        row, size = shapes[rows[hole]], sums[hole, 0]
        for column in range(len(row)):
            shapes[rows[parents[hole]], column] += row[column]
        trace = squares = distance = 0.0
        for i in range(dimension):
            for j in range(i + 1):
                scatter = row[2 + dimension + i * (i + 1) // 2 + j]
                scatter -= row[2 + i] * row[2 + j] / size
                trace += scatter if i == j else 0.0
                squares += scatter * scatter * (1 if i == j else 2)
        for i in range(len(centre)):
            distance += (row[2 + i] / size - centre[i]) ** 2
        # The spread keeps the last measure clear of zero, where rounding would decide.
        row[2], row[3] = trace, squares
        row[4] = distance + trace / size if len(centre) else 0.0


@compiled
def _resolve_ties(
    holes: Holes, succession: Succession, tally: Tally, shapes: Values, rows: Indices
) -> bool:
    """Compare each tied part with its parent's heir. Tell if position decided.

    Without `shapes`, mark such parts in `rows`. With them, look only at those parts.
    """
    (deaths, heirs, is_tied), firsts = succession, tally.first_vertices
    undecided = False
    for sample in range(len(is_tied)):
        if not is_tied[sample]:
            continue
        noise = tally.noises[sample]
        for hole in rows_of(holes.hole_starts, sample):
            parent = holes.parents[hole]
            if parent == OUTSIDE or rows[hole] == OUTSIDE:
                continue
            firsts[parent] = min(firsts[parent], firsts[hole])
            heir = heirs[parent]
            if (deaths[hole] == deaths[parent]) & (heir != hole):
                magnitude = max(abs(deaths[hole]), abs(holes.starts[hole]))
                lead = _lead(tally.sums, shapes, rows, hole, heir, magnitude, noise)
                if lead == 0 and not len(shapes):
                    rows[hole], rows[heir], undecided = 1, 1, True
                if lead > 0 or (lead == 0 and _comes_first(tally, hole, heir, noise)):
                    heirs[parent] = hole
    return undecided


@helper
def _lead(
    sums: Values,
    shapes: Values,
    rows: Indices,
    a: int,
    b: int,
    magnitude: float,
    noise: float,
) -> float:
    """Return a's lead over b in the first measure in which it is more than rounding."""
    # Moving the cycle by the noise changes the interior by this fraction.
    relative = RELATIVE + noise * sums[a, 1] / sums[a, 0]
    for rule in range(3):  # These are the interior, the cycle, and size × value.
        scale = sums[a, 0] * magnitude if rule == 2 else sums[a, rule]
        if abs(sums[a, rule] - sums[b, rule]) > relative * scale:
            return sums[a, rule] - sums[b, rule]
    for rule in range(min(shapes.shape[1], 5)):
        ours, theirs = shapes[rows[a], rule], shapes[rows[b], rule]
        if abs(ours - theirs) > 1000 * relative * abs(ours):
            return ours - theirs
    return 0.0


@helper
def _comes_first(tally: Tally, a: int, b: int, noise: float) -> bool:
    """Compare the first corners of two parts and, if they share it, their centroids."""
    sums = tally.sums
    first_a, first_b = tally.first_vertices[a], tally.first_vertices[b]
    for axis in range(tally.vertices.shape[1]):
        gap = tally.vertices[first_a, axis] - tally.vertices[first_b, axis]
        if abs(gap) > noise:
            return gap < 0
    for column in range(3, sums.shape[1]):
        gap = sums[a, column] / sums[a, 0] - sums[b, column] / sums[b, 0]
        if abs(gap) > noise + RELATIVE:
            return gap < 0
    return first_a < first_b
