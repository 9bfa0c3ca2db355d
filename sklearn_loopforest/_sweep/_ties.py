"""Choose the elder among the parts of a split that die at the same value."""

from .._compile import accumulate, compiled, helper
from .._geometry.values import RELATIVE
from .._types import OUTSIDE, Indices, Values
from ..complexes import Complex, Holes, Tally


def break_ties(complex_: Complex, holes: Holes, deaths: Values, heirs: Indices) -> None:
    """Correct `heirs` in place, by geometry alone."""
    tally = complex_.tally(holes)
    accumulate(holes.parents, tally.sums)
    _challenge(holes.parents, holes.starts, deaths, tally, complex_.noise, heirs)


@compiled
def _challenge(
    parents: Indices,
    starts: Values,
    deaths: Values,
    tally: Tally,
    noise: float,
    heirs: Indices,
) -> None:
    firsts = tally.first_vertices
    for hole in range(len(parents)):
        parent = parents[hole]
        if parent == OUTSIDE:
            continue
        firsts[parent] = min(firsts[parent], firsts[hole])
        if (deaths[hole] == deaths[parent]) & (heirs[parent] != hole):
            magnitude = max(abs(deaths[hole]), abs(starts[hole]))
            if _is_elder(tally, hole, heirs[parent], magnitude, noise):
                heirs[parent] = hole


@helper
def _is_elder(tally: Tally, a: int, b: int, magnitude: float, noise: float) -> bool:
    """Go through the rules until one tells a from b by more than rounding."""
    sums = tally.sums
    first_a, first_b = tally.first_vertices[a], tally.first_vertices[b]
    # Moving the cycle by the noise changes the interior by this fraction.
    relative = RELATIVE + noise * sums[a, 1] / sums[a, 0]
    for rule in range(3):  # the larger interior, cycle, and sum of size × value
        scale = sums[a, 0] * magnitude if rule == 2 else sums[a, rule]
        if abs(sums[a, rule] - sums[b, rule]) > relative * scale:
            return sums[a, rule] > sums[b, rule]
    for column in range(tally.shapes.shape[1]):
        ours, theirs = tally.shapes[a, column], tally.shapes[b, column]
        if abs(ours - theirs) > 1000 * relative * abs(ours):
            return ours > theirs
    for axis in range(tally.vertices.shape[1]):  # the first corner
        gap = tally.vertices[first_a, axis] - tally.vertices[first_b, axis]
        if abs(gap) > noise:
            return gap < 0
    for column in range(3, sums.shape[1]):  # parts may share that, so the centroid
        gap = sums[a, column] / sums[a, 0] - sums[b, column] / sums[b, 0]
        if abs(gap) > noise + RELATIVE:
            return gap < 0
    return first_a < first_b
