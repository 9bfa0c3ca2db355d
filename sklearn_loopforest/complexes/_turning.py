"""How much the cycles of a triangle mesh turn, at O(1) per event.

Each triangle starts as a loop of three sides. A side has its cell to the left, and
carries the inner angle at its head and links to the sides after and before it. When a
facet leaves a cycle, the loops are spliced at both its ends.
"""

import math

import numpy as np

from .._geometry._mesh import Mesh
from .._utils._jit import compiled
from .._utils._types import OUTSIDE, Indices, Values
from ._records import Holes

_NEXT, _PREVIOUS = 0, 1


def planar_turning(vertices: Values, mesh: Mesh, holes: Holes, signed: bool) -> Values:
    n_sides, n_holes = 2 * len(mesh.facets), len(holes.parents)
    links, corners = np.empty((n_sides, 2), np.int32), np.ones((2, n_sides))
    table = np.zeros((n_holes + 1, 2))
    _link_cells(vertices, mesh, holes.of_cell, links, corners, table)
    angles = np.arctan2(corners[0], corners[1])
    first, after = np.full(n_holes + 1, -1, np.int32), np.empty(n_sides // 2, np.int32)
    _splice(holes.leaves_at(signed), first, after, links, angles, table)
    return table


@compiled
def _link_cells(
    vertices: Values,
    mesh: Mesh,
    of_cell: Indices,
    links: Indices,
    corners: Values,
    table: Values,
) -> None:
    """Make each cell a loop, and write each angle's sine and cosine."""
    for cell in range(len(mesh.cells)):
        if of_cell[cell] == OUTSIDE:
            continue
        # Euler's formula gives the loops: 2 - cells + inner edges - inner vertices.
        table[of_cell[cell], 0] += 2 * math.pi
        table[of_cell[cell], 1] -= 1
        previous, ux, uy = 0, 0.0, 0.0
        for step in range(2, 6):
            facet = mesh.cell_facets[cell, step % 3]
            side = 2 * facet + (mesh.sides[facet, 1] == cell)
            tail, head = (
                mesh.cells[cell, (step + 1) % 3],
                mesh.cells[cell, (step + 2) % 3],
            )
            vx = vertices[head, 0] - vertices[tail, 0]
            vy = vertices[head, 1] - vertices[tail, 1]
            if step > 2:
                links[previous, _NEXT], links[side, _PREVIOUS] = side, previous
                corners[0, previous] = abs(ux * vy - uy * vx)
                corners[1, previous] = -(ux * vx + uy * vy)
            previous, ux, uy = side, vx, vy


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
