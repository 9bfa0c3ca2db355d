"""How much the cycles of a triangle mesh turn, at O(1) per event.

Each triangle starts as a loop of three sides. A side has its cell to the left, and
carries the inner angle at its head and links to the sides after and before it. When a
facet leaves a cycle, the loops are spliced at both its ends.
"""

import math

import numpy as np

from .._compile import compiled, unsigned
from .._geometry.triangulation import Mesh
from .._types import OUTSIDE, Fields, Indices, Values
from ._records import Holes

_NEXT, _PREVIOUS = 0, 1


def planar_turning(vertices: Values, mesh: Mesh, holes: Holes, signed: bool) -> Values:
    n_facets, n_holes = len(mesh.facets), len(holes.parents)
    links, angles = np.empty((2 * n_facets, 2), np.int32), np.empty(2 * n_facets)
    headings, table = np.empty(n_facets), np.zeros((n_holes + 1, 2))
    _link_cells(vertices, mesh[:], holes.of_cell, headings, links, angles, table)
    first, after = np.empty(n_holes + 1, np.int32), np.empty(n_facets, np.int32)
    first.fill(-1)
    _splice(holes.leaves_at(signed), first, after, links, angles, table)
    return table


@compiled
def _link_cells(
    vertices: Values,
    fields: Fields,
    of_cell: Indices,
    headings: Values,
    links: Indices,
    angles: Values,
    table: Values,
) -> None:
    """Make each cell a loop."""
    mesh = Mesh(*fields)
    for facet in range(len(headings)):
        if max(of_cell[mesh.sides[facet, 0]], of_cell[mesh.sides[facet, 1]]) == OUTSIDE:
            continue
        tail, head = unsigned(mesh.facets[facet, 0]), unsigned(mesh.facets[facet, 1])
        x = vertices[head, 0] - vertices[tail, 0]
        y = vertices[head, 1] - vertices[tail, 1]
        slope = y / x if x != 0 else math.copysign(math.inf, y)
        headings[facet] = math.atan(slope) + math.pi * (x < 0)  # quicker than atan2
    for cell in range(len(mesh.cells)):
        if of_cell[cell] == OUTSIDE:
            continue
        # Euler's formula gives the loops: 2 - cells + inner edges - inner vertices.
        table[of_cell[cell], 0] += 2 * math.pi
        table[of_cell[cell], 1] -= 1
        previous, before = 0, 0.0
        for step in range(2, 6):
            facet = unsigned(mesh.cell_facets[cell, step % 3])
            back = mesh.sides[facet, 1] == cell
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
        after[facet], first[leaves_at[facet]] = first[leaves_at[facet]], facet
    for hole in range(len(table) - 1):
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
