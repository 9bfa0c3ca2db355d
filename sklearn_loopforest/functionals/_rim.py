"""Functionals of how the rim hangs together and how it bends."""

import math

import numpy as np

from .._cycles import Geometry, interiors, shared
from .._jit import Array, kernel
from .._objects import published
from ..filtrations._complex import OUTSIDE
from ._base import MODULE, Tabulated
from ._sizes import without_rounding

_CELLS_PER_CALL = 2_000_000  # between kernel calls, Python can take a Ctrl-C


@published(MODULE)
class ExcessComponents(Tabulated):
    """The number of the cycle's components, joined at vertices, minus 1.

    It counts the islands in a hole. Signed, it leaves out those that a bridge ties
    to the rim. In 2D the cost is near-linear. Above, each cycle is visited afresh,
    so the cost is the total size of all interiors, and quadratic at worst.

    Parameters
    ----------
    signed : bool, default=None
        Whether bridges belong to the cycle. None follows the estimator.
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import ExcessComponents
    >>> ring = np.zeros((5, 5))
    >>> ring[1:4, 1:4] = 1
    >>> ring[2, 2] = 0
    >>> ExcessComponents()(persistence_forest(ring, "cubical").bars[0].cycle())
    1.0
    """

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        if geometry.complex.dimension == 2:
            # The boundary of a face of a plane graph has one walk per component.
            return _walks(geometry, signed)[holes, 1] - 1
        mesh, layout = geometry.complex.mesh, interiors(geometry)
        calls = layout.counts[holes].cumsum() // _CELLS_PER_CALL
        counts = [
            _count_components(
                part,
                *layout,
                geometry.holes.leaves_at(signed),
                mesh.cell_facets,
                mesh.facets,
                len(geometry.complex.frame.rows),
            )
            for part in np.split(holes, np.flatnonzero(np.diff(calls)) + 1)
        ]
        return np.concatenate(counts) - 1


@published(MODULE)
class ExcessCurvature(Tabulated):
    """How far from convex the rim is, in 2D.

    It sums, over the cycle's loops, the total absolute turning over 2π, minus 1.
    The tip of a tendril in a signed cycle turns by π.

    Parameters
    ----------
    signed : bool, default=None
        Whether bridges and tendrils belong to the cycle. None follows the estimator.
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import ExcessCurvature
    >>> corner = [[0, 0, 0, 0], [0, 1, 0, 0], [0, 1, 1, 0], [0, 0, 0, 0]]
    >>> cycle = persistence_forest(corner, "cubical").bars[0].cycle()
    >>> round(ExcessCurvature()(cycle), 6)  # six right angles instead of four
    0.5
    """

    _planar = True

    def _table(self, geometry: Geometry, holes: Array, signed: bool) -> Array:
        turning, loops = _walks(geometry, signed).take(holes, axis=0).T
        return without_rounding(turning / (2 * math.pi) - loops, geometry, holes)


@shared
def _walks(geometry: Geometry, signed: bool) -> Array:
    """Return each hole's total absolute turning, and its number of loops."""
    complex_, holes = geometry.complex, geometry.holes
    mesh = complex_.mesh
    links, corners = _link_cells(
        holes.of_cell,
        complex_.frame.vertices,
        mesh.facets,
        mesh.sides,
        mesh.cell_facets,
    )
    angles = np.arctan2(corners[0], corners[1])
    return _splice(holes.parents, holes.of_cell, holes.leaves_at(signed), links, angles)


# Half-edge 2 * facet + side has the cell on that side to its left. It carries the
# hole's inner angle at its head, and these two links.
_NEXT, _PREVIOUS = 0, 1


@kernel
def _link_cells(
    of_cell: Array, vertices: Array, facets: Array, sides: Array, cell_facets: Array
) -> tuple[Array, Array]:
    """Make each cell a loop. Return the links, and each angle's sine and cosine."""
    links = np.empty((2 * len(facets), 2), np.int32)
    corners = np.ones((2, 2 * len(facets)))
    last = cell_facets.shape[1] - 1
    for cell in range(len(cell_facets)):
        if of_cell[cell] == OUTSIDE:
            continue
        edge, ux, uy = 0, 0.0, 0.0
        for slot in range(-1, last + 1):
            facet = cell_facets[cell, slot]
            side = np.int64(sides[facet, 1] == cell)
            tail, head = facets[facet, side], facets[facet, 1 - side]
            vx = vertices[head, 0] - vertices[tail, 0]
            vy = vertices[head, 1] - vertices[tail, 1]
            if slot >= 0:
                links[edge, _NEXT] = 2 * facet + side
                links[2 * facet + side, _PREVIOUS] = edge
                corners[0, edge] = abs(ux * vy - uy * vx)
                corners[1, edge] = -(ux * vx + uy * vy)
            edge, ux, uy = 2 * facet + side, vx, vy
    return links, corners


@kernel
def _splice(
    parents: Array, of_cell: Array, leaves_at: Array, links: Array, angles: Array
) -> Array:
    n_holes = len(parents)
    # Euler's formula gives the loops: 2 - cells + inner edges - inner vertices.
    sums = np.zeros((n_holes + 1, 2))
    for cell in range(len(of_cell) - 1):
        sums[of_cell[cell], 0] += 2 * math.pi
        sums[of_cell[cell], 1] -= 1
    first = np.full(n_holes + 1, -1, np.int32)  # lists of the facets that leave
    after = np.empty(len(leaves_at), np.int32)
    for facet in range(len(leaves_at)):
        after[facet], first[leaves_at[facet]] = first[leaves_at[facet]], facet

    for hole in range(n_holes):
        turning, loops = sums[hole, 0], sums[hole, 1]
        facet = first[hole]
        while facet >= 0:
            loops += 1
            for edge in range(2 * facet, 2 * facet + 2):
                # At this head, the corners on both sides of the facet become one.
                before, beyond = links[edge ^ 1, _PREVIOUS], links[edge, _NEXT]
                turning -= abs(math.pi - angles[edge])
                if before == edge:  # a tip: its vertex leaves the rim
                    loops -= 1
                    continue
                turning -= abs(math.pi - angles[before])
                angles[before] += angles[edge]
                turning += abs(math.pi - angles[before])
                links[before, _NEXT], links[beyond, _PREVIOUS] = beyond, before
            facet = after[facet]
        sums[hole, 0], sums[hole, 1] = turning, loops + 2
        sums[parents[hole], 0] += turning
        sums[parents[hole], 1] += loops
    return sums[:-1]


@kernel
def _count_components(
    holes: Array,
    cells: Array,
    firsts: Array,
    counts: Array,
    leaves_at: Array,
    cell_facets: Array,
    facets: Array,
    n_vertices: int,
) -> Array:
    components = np.zeros(len(holes))
    up = np.empty(n_vertices, np.int32)
    visit = np.full(n_vertices, -1, np.int32)
    for i in range(len(holes)):
        hole = holes[i]
        for at in range(firsts[hole], firsts[hole] + counts[hole]):
            for slot in range(cell_facets.shape[1]):
                facet = cell_facets[cells[at], slot]
                if OUTSIDE < leaves_at[facet] <= hole:
                    continue
                joined = -1
                for k in range(facets.shape[1]):
                    root = facets[facet, k]
                    if visit[root] != i:
                        visit[root], up[root] = i, root
                        components[i] += 1
                    while up[root] != root:
                        up[root] = up[up[root]]
                        root = up[root]
                    if joined < 0:
                        joined = root
                    elif root != joined:
                        up[max(root, joined)] = min(root, joined)
                        joined = min(root, joined)
                        components[i] -= 1
    return components
