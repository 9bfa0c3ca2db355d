"""Choose the elder among the parts of a split that die at the same value."""

import numpy as np

from .._compile import accumulate, compiled, helper
from .._geometry.values import RELATIVE
from .._types import OUTSIDE, Fields, Indices, Values
from ..complexes import Complex, Holes, Tally

_NO_SHAPES = np.empty((0, 0))


def break_ties(complex_: Complex, holes: Holes, deaths: Values, heirs: Indices) -> None:
    """Correct `heirs` in place, by geometry alone.

    Sizes decide first, then measures of shape that no rotation changes, and position
    last. The shapes cost most, so they are measured only where sizes leave a tie.
    """
    tally, noise = complex_.tally(holes), complex_.noise
    splits = holes.parents, holes.starts, deaths
    accumulate(holes.parents, tally.sums)
    rows = np.zeros(len(heirs), np.int32)
    undecided = _challenge(*splits, tally[:], _NO_SHAPES, rows, noise, heirs)
    if undecided and complex_.compares_shapes:
        n_rows = _number_undecided(holes.parents, rows)
        shapes = complex_.tie_sums(holes.of_cell, rows, n_rows)
        centre, dimension = complex_.centre(), complex_.space.dimension
        _to_invariants(holes.parents, rows, tally.sums, centre, dimension, shapes)
        _challenge(*splits, tally[:], shapes, rows, noise, heirs)


@compiled
def _number_undecided(parents: Indices, rows: Indices) -> int:
    """Give a row to each hole that is marked or inside a marked one, and count them."""
    rows[OUTSIDE], count = OUTSIDE, 0
    for hole in range(len(parents) - 1, -1, -1):
        is_needed = (rows[hole] != 0) | (rows[parents[hole]] != OUTSIDE)
        rows[hole] = count if is_needed else OUTSIDE
        count += is_needed
    return count


@compiled
def _to_invariants(
    parents: Indices,
    rows: Indices,
    sums: Values,
    centre: Values,
    dimension: int,
    shapes: Values,
) -> None:
    """Accumulate the moments, and turn them into spreads and a distance."""
    for hole in range(len(parents)):
        if rows[hole] == OUTSIDE:
            continue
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
def _challenge(
    parents: Indices,
    starts: Values,
    deaths: Values,
    fields: Fields,
    shapes: Values,
    rows: Indices,
    noise: float,
    heirs: Indices,
) -> bool:
    """Let each tied part challenge its parent's heir. Tell if position decided.

    Without `shapes`, mark such parts in `rows`. With them, look only at those parts.
    """
    tally = Tally(*fields)
    firsts, undecided = tally.first_vertices, False
    for hole in range(len(parents)):
        parent = parents[hole]
        if parent == OUTSIDE or rows[hole] == OUTSIDE:
            continue
        firsts[parent] = min(firsts[parent], firsts[hole])
        heir = heirs[parent]
        if (deaths[hole] == deaths[parent]) & (heir != hole):
            magnitude = max(abs(deaths[hole]), abs(starts[hole]))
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
