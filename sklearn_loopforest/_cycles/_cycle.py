"""The public view of one hole."""

import numpy as np

from .._jit import Array, kernel
from .._objects import published
from ..filtrations._complex import OUTSIDE
from ._geometry import Geometry, interiors


@published("sklearn_loopforest")
class Cycle:
    """The rim of one hole, with the cells inside it.

    Get one from :meth:`Bar.cycle` or :meth:`PersistenceForest.cycles_at`; a
    functional receives one. Its arrays are built when they are read.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> cycle
    <Cycle: 4 facets around 2 cells, unsigned>
    >>> cycle.loops()
    [array([0, 1, 2, 3])]
    >>> cycle.points[cycle.facets].shape
    (4, 2, 2)
    """

    def __init__(self, geometry: Geometry, hole: int, signed: bool) -> None:
        self._geometry = geometry
        self._hole = int(hole)
        self._signed = bool(signed)

    @property
    def signed(self) -> bool:
        """Whether a facet with the hole on both sides counts twice, or not at all."""
        return self._signed

    @property
    def points(self) -> Array:
        """The coordinates that all indices refer to, read-only, (n_points, D).

        These are the caller's own rows, duplicates included and radii left out.
        For an image they are the pixels' corners.
        """
        points = self._geometry.complex.frame.points.view()
        points.flags.writeable = False
        return points

    @property
    def facets(self) -> Array:
        """The rim, as one row of indices into :attr:`points` per facet.

        In 2D each edge has the hole on its left. In 3D each face runs
        counter-clockwise as seen from outside the hole.
        """
        return self._geometry.complex.oriented(*self._rim())

    @property
    def interior(self) -> Array:
        """The cells of the hole, islands excluded, as rows of indices.

        Simplices are positively oriented, and pixels run counter-clockwise. The
        eight corners of a voxel are in lexicographic order.
        """
        complex_ = self._geometry.complex
        return complex_.frame.rows[complex_.mesh.cells[self._cells()]]

    @property
    def pixels(self) -> tuple[Array, ...]:
        """For an image, the interior as an index: ``image[cycle.pixels]``."""
        shape = self._geometry.complex.shape
        if not shape:
            raise AttributeError("Only cycles in images have pixels; use .interior.")
        return np.unravel_index(np.sort(self._cells()), shape)

    def loops(self) -> list[Array]:
        """Return the closed walks along the rim in 2D, the outer one first.

        Each is an array of indices into :attr:`points` that does not repeat its
        start. A walk has the hole on its left, and takes the leftmost turn.
        """
        complex_ = self._geometry.complex
        if complex_.dimension != 2:
            raise ValueError(
                f"Loops exist only in 2D, but this cycle is in {complex_.dimension}D. "
                "Use cycle.facets."
            )
        mesh = complex_.mesh
        facets, second = self._rim()
        edges = np.sort(2 * facets.astype(np.int64) + second)
        leaves_at = self._geometry.holes.leaves_at(self._signed)
        walked, ends = _walk(edges, self._hole, leaves_at, mesh.sides, mesh.cell_facets)
        loops = np.split(mesh.facets.ravel()[walked], ends[:-1])
        # Vertices are numbered lexicographically, so the least is on the outer loop.
        loops.sort(key=np.min)
        return [complex_.frame.rows[np.roll(loop, -loop.argmin())] for loop in loops]

    def _cells(self) -> Array:
        return interiors(self._geometry).of(self._hole)

    def _rim(self) -> tuple[Array, Array]:
        """Return the cycle's facets, and whether the hole is on their second side."""
        mesh = self._geometry.complex.mesh
        leaves_at = self._geometry.holes.leaves_at(self._signed)
        return _rim(self._cells(), self._hole, leaves_at, mesh.sides, mesh.cell_facets)

    def __repr__(self) -> str:
        kind = "signed" if self._signed else "unsigned"
        n_facets, n_cells = len(self._rim()[0]), len(self._cells())
        cells = "1 cell" if n_cells == 1 else f"{n_cells} cells"
        return f"<Cycle: {n_facets} facets around {cells}, {kind}>"


@kernel
def _rim(
    cells: Array, hole: int, leaves_at: Array, sides: Array, cell_facets: Array
) -> tuple[Array, Array]:
    facets = np.empty(len(cells) * cell_facets.shape[1], np.int32)
    second = np.empty(len(facets), np.bool_)
    found = 0
    for cell in cells:
        for slot in range(cell_facets.shape[1]):
            facet = cell_facets[cell, slot]
            if leaves_at[facet] == OUTSIDE or leaves_at[facet] > hole:
                facets[found], second[found] = facet, sides[facet, 1] == cell
                found += 1
    return facets[:found], second[:found]


@kernel
def _walk(
    edges: Array, hole: int, leaves_at: Array, sides: Array, cell_facets: Array
) -> tuple[Array, Array]:
    """Order sorted half-edges, 2 * facet + side, into loops; also return their ends."""
    corners = cell_facets.shape[1]
    seen = np.zeros(len(edges), np.bool_)
    walked = np.empty(len(edges), np.int64)
    ends = np.empty(len(edges), np.int64)
    n_walked = n_loops = 0
    for start in range(len(edges)):
        if seen[start]:
            continue
        at = start
        while not seen[at]:
            seen[at] = True
            walked[n_walked] = edges[at]
            n_walked += 1
            facet = edges[at] >> 1
            cell = sides[facet, edges[at] & 1]
            while True:  # swing about the edge's head, through the hole's cells
                slot = 0
                while cell_facets[cell, slot] != facet:
                    slot += 1
                facet = cell_facets[cell, (slot + 1) % corners]
                if leaves_at[facet] == OUTSIDE or leaves_at[facet] > hole:
                    break
                cell = sides[facet, 0] + sides[facet, 1] - cell
            at = np.searchsorted(edges, 2 * facet + (sides[facet, 1] == cell))
        ends[n_loops] = n_walked
        n_loops += 1
    return walked, ends[:n_loops]
