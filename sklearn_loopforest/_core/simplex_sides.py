"""The sides on the cycles of a simplicial mesh: their list, sizes and turning."""

import math

import numpy as np

from .arrays import count_below, rows_of
from .holes import Holes, Sides
from .jit import (
    CACHED_ROWS,
    allow_interrupt,
    compiled,
    look_ahead,
    prefetch,
    unsigned,
    wide,
)
from .mesh import Measurable, Mesh, simplex_size
from .trees import add_change, coarse_for, lies_above
from .types import OUTSIDE, Indices, Int64Array, Values

_NEXT, _PREVIOUS = 0, 1
_LARGEST_FACET = 8  # in working coordinates, even in a crystal


def corners_of_sides(mesh: Mesh, sides: Int64Array) -> Indices:
    corners = np.empty((len(sides), mesh.facets.shape[1]), np.int32)
    _orient(mesh.facets, sides, corners)
    return corners


@compiled
def _orient(facets: Indices, sides: Int64Array, corners: Indices) -> None:
    for i in range(len(sides)):
        for k in range(facets.shape[1]):
            corners[i, k] = facets[sides[i] >> 1, k ^ (sides[i] & 1) if k < 2 else k]


@compiled
def add_facets(
    mesh: Mesh, walls: Measurable, of_cell: Indices, leaves_at: Indices, table: Values
) -> None:
    """Fill a table of `changes` with the cycles' sizes."""
    cells = mesh.facet_cells
    for sample in range(len(mesh.facet_starts) - 1):
        start, stop = mesh.facet_starts[sample], mesh.facet_starts[sample + 1]
        coarse = coarse_for(_LARGEST_FACET * 2.0 * (stop - start))
        for facet in rows_of(mesh.facet_starts, sample):
            allow_interrupt(facet)
            if start + CACHED_ROWS <= facet < stop - 16:
                prefetch(walls.vertices, walls.corners[facet + 16, 0])
                prefetch(table, leaves_at[facet + 16])
                prefetch(table, of_cell[cells[facet + 16, 1]])
            a, b = of_cell[unsigned(cells[facet, 0])], of_cell[cells[facet, 1]]
            if (a != OUTSIDE) | (b != OUTSIDE):
                size = simplex_size(walls, wide(facet))
                add_change(table, a, size, coarse, 1)
                add_change(table, b, size, coarse, 1)
                add_change(table, leaves_at[facet], size, coarse, -2)


@compiled
def list_hole_sides(
    mesh: Mesh,
    of_cell: Indices,
    leaves_at: Indices,
    cells: Int64Array,
    region: int,
    found: Sides,
) -> int:
    """Do `Complex.sides_of`, and count the sides."""
    count = 0
    for k in range(len(cells)):
        allow_interrupt(k)
        cell = unsigned(cells[k])
        for slot in range(mesh.cells.shape[1]):
            facet, at = unsigned(mesh.cell_facets[cell, slot]), unsigned(count)
            first, last = of_cell[cell], leaves_at[facet]
            found.numbers[at] = 2 * facet + (mesh.facet_cells[facet, 1] == cell)
            found.enters[at], found.leaves[at] = first, last
            count += lies_above(last, max(first, region))
    return count


@compiled
def list_outline_sides(
    mesh: Mesh,
    values: Values,
    of_cell: Indices,
    radii: Values,
    signed: bool,
    found: Sides,
) -> int:
    """Do `Complex.outline_sides`, and count the sides."""
    count = 0
    for sample in range(len(radii)):
        base, never = sample * radii.shape[1], (sample + 1) * radii.shape[1]
        for facet in rows_of(mesh.facet_starts, sample):
            a = min(wide(unsigned(of_cell[mesh.facet_cells[facet, 0]])), never)
            b = min(wide(unsigned(of_cell[mesh.facet_cells[facet, 1]])), never)
            there = (
                base + count_below(radii[sample], values[facet], False) if signed else 0
            )
            for k, (inner, outer) in enumerate(((b, a), (a, b))):
                first, at = there if signed else inner, unsigned(count)
                found.numbers[at], found.enters[at] = 2 * facet + 1 - k, first
                found.leaves[at] = outer if outer < never else OUTSIDE
                count += first < outer
    return count


def planar_turning(vertices: Values, mesh: Mesh, holes: Holes, signed: bool) -> Values:
    """Do `Complex.turning`, at O(1) per event.

    Each triangle starts as a loop of three sides. A side has its cell to the left, and
    carries the inner angle at its head and links to the sides after and before it. When
    a facet leaves a cycle, the loops are spliced at both its ends.
    """
    n_facets, n_holes = len(mesh.facets), len(holes.parents)
    links, angles = np.empty((2 * n_facets, 2), np.int32), np.empty(2 * n_facets)
    x = np.empty(n_facets)
    headings = np.empty(n_facets)
    table = np.zeros((n_holes + 1, 2))
    _find_headings(vertices, mesh.facets, x, headings)
    del x
    _link_cells(mesh, holes.of_cell, headings, links, angles, table)
    first, after = np.empty(n_holes + 1, np.int32), np.empty(n_facets, np.int32)
    first.fill(-1)
    _splice(holes.leaves_at(signed), first, after, links, angles, table)
    return table


@compiled
def _find_headings(vertices: Values, edges: Indices, xs: Values, out: Values) -> None:
    """Write each edge's angle, up to full turns.

    This is ``atan2`` without a branch, so the processor does several edges at once.
    Halving the angle four times leaves one for which a short series is exact.
    """
    for k in range(len(out)):
        tail, head = unsigned(edges[k, 0]), unsigned(edges[k, 1])
        xs[k] = vertices[head, 0] - vertices[tail, 0]
        out[k] = vertices[head, 1] - vertices[tail, 1]
    for k in range(len(out)):
        x, y = abs(xs[k]), out[k]
        for _ in range(4):
            x += math.sqrt(x * x + y * y)
        slope, series = y / x if x > 0 else 0.0, 0.0
        for term in range(8):
            series = 1 / (15 - 2 * term) - slope * slope * series
        out[k] = math.pi - 16 * slope * series if xs[k] < 0 else 16 * slope * series


@compiled
def _link_cells(
    mesh: Mesh,
    of_cell: Indices,
    headings: Values,
    links: Indices,
    angles: Values,
    table: Values,
) -> None:
    """Make each cell a loop."""
    for cell in range(len(mesh.cells)):
        look_ahead(table, of_cell, cell)
        if of_cell[cell] == OUTSIDE:
            continue
        # Euler's formula gives the loops: 2 - cells + inner edges - inner vertices.
        table[of_cell[cell], 0] += 2 * math.pi
        table[of_cell[cell], 1] -= 1
        previous, before = 0, 0.0
        for step in range(2, 6):
            facet = unsigned(mesh.cell_facets[cell, step % 3])
            back = mesh.facet_cells[facet, 1] == cell
            side, heading = 2 * facet + back, headings[facet] + math.pi * back
            if step > 2:
                links[previous, _NEXT], links[side, _PREVIOUS] = side, previous
                angle = math.pi - (heading - before)  # from 0 to π, up to full turns
                turns = np.floor(angle * (0.5 / math.pi) + 0.25)
                angles[previous] = angle - 2 * math.pi * turns
            previous, before = side, heading


@compiled
def _splice(
    leaves_at: Indices,
    first: Indices,
    after: Indices,
    links: Indices,
    angles: Values,
    table: Values,
) -> None:
    for facet in range(len(leaves_at)):  # list the facets that leave at each hole
        look_ahead(first, leaves_at, facet)
        after[facet], first[leaves_at[facet]] = first[leaves_at[facet]], facet
    for hole in range(len(table) - 1):
        prefetch(links, 2 * first[min(hole + 16, len(first) - 1)])
        prefetch(angles, 2 * first[min(hole + 16, len(first) - 1)])
        look_ahead(after, first, hole)
        turning, loops = table[hole, 0], table[hole, 1]
        facet = first[hole]
        while facet >= 0:
            loops += 1
            for side in range(2 * facet, 2 * facet + 2):
                # At this head, the corners on both sides of the facet become one.
                before, beyond = links[side ^ 1, _PREVIOUS], links[side, _NEXT]
                turning -= abs(math.pi - angles[side])
                if before == side:  # a tip: its vertex leaves the cycle
                    loops -= 1
                    continue
                turning -= abs(math.pi - angles[before])
                angles[before] += angles[side]
                turning += abs(math.pi - angles[before])
                links[before, _NEXT], links[beyond, _PREVIOUS] = beyond, before
            facet = after[facet]
        table[hole, 0], table[hole, 1] = turning, loops
