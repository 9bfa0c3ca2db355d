"""Sums over every hole's interior or cycle, at O(1) per cell and facet."""

import numpy as np

from .._jit import CACHED_ROWS, Array, kernel, prefetch
from ..filtrations._complex import OUTSIDE, Complex
from ._holes import Holes


def sum_cells(holes: Holes, terms: Array) -> Array:
    """Sum one float64 per cell over each hole's interior."""
    return _sum_cells(holes.parents, holes.of_cell, terms)


def sum_facets(
    complex_: Complex, holes: Holes, signed: bool, first: Array, second: Array
) -> Array:
    """Sum over each cycle, with a term for facets that it touches on either side."""
    return _sum_facets(
        holes.parents,
        holes.of_cell,
        holes.leaves_at(signed),
        complex_.mesh.sides,
        first,
        second,
        np.zeros((len(holes.parents) + 1, 2)),
    )


@kernel
def _sum_cells(parents: Array, of_cell: Array, terms: Array) -> Array:
    sums = np.zeros(len(parents) + 1)
    for cell in range(len(terms)):
        sums[of_cell[cell]] += terms[cell]
    for hole in range(len(parents)):
        sums[parents[hole]] += sums[hole]
    return sums[:-1]


@kernel
def _two_sum(total: float, lost: float, term: float) -> tuple[float, float]:
    """Add `term` to `total`, and what that rounds away to `lost`."""
    rounded = total + term
    taken = rounded - total
    return rounded, lost + ((total - (rounded - taken)) + (term - taken))


@kernel
def _sum_facets(
    parents: Array,
    of_cell: Array,
    leaves_at: Array,
    sides: Array,
    first: Array,
    second: Array,
    sums: Array,
) -> Array:
    # Terms are added and later taken away again. Carrying the rounding errors
    # keeps a small cycle's sum right after large terms have passed through it.
    for facet in range(len(sides)):
        if CACHED_ROWS <= facet < len(sides) - 16:
            prefetch(sums, leaves_at[facet + 16])
            prefetch(sums, of_cell[sides[facet + 16, 1]])
        b = leaves_at[facet]
        for side in range(2):
            a = of_cell[sides[facet, side]]
            if a != b and a != OUTSIDE:
                term = second[facet] if side else first[facet]
                sums[a, 0], sums[a, 1] = _two_sum(sums[a, 0], sums[a, 1], term)
                sums[b, 0], sums[b, 1] = _two_sum(sums[b, 0], sums[b, 1], -term)
    totals = np.empty(len(parents))
    for a in range(len(parents)):
        b = parents[a]
        totals[a] = sums[a, 0] + sums[a, 1]
        sums[b, 0], sums[b, 1] = _two_sum(
            sums[b, 0], sums[b, 1] + sums[a, 1], sums[a, 0]
        )
    return totals
