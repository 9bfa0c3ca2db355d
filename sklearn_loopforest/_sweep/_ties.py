"""Choose the elder among the parts of a split that die at the same value."""

from collections.abc import Iterator

import numpy as np

from .._jit import Array, kernel
from ..filtrations._complex import OUTSIDE, Complex
from ..filtrations._snap import RELATIVE
from ._holes import Holes
from ._sums import sum_cells, sum_facets


def break_ties(complex_: Complex, holes: Holes, deaths: Array, heirs: Array) -> None:
    """Correct `heirs` in place, by geometry alone."""
    parents = holes.parents
    rivals = np.flatnonzero((parents != OUTSIDE) & (deaths == deaths[parents]))
    with np.errstate(all="ignore"):
        for score, rounding in _criteria(complex_, holes, deaths):
            best = np.full(len(parents), -np.inf)
            np.maximum.at(best, parents[rivals], score[rivals])
            behind = score[rivals] + rounding[rivals] < best[parents[rivals]]
            rivals = rivals[~behind]
            heirs[parents[rivals]] = rivals
            rivals = rivals[np.bincount(parents[rivals])[parents[rivals]] > 1]
            if not len(rivals):
                return


def _criteria(
    complex_: Complex, holes: Holes, deaths: Array
) -> Iterator[tuple[Array, Array]]:
    """Yield each rule's score, highest for the elder, and its rounding error."""
    sizes, facets = complex_.cell_sizes, complex_.facet_sizes
    frame, cells = complex_.frame, complex_.mesh.cells
    interior = sum_cells(holes, sizes)
    boundary = sum_facets(complex_, holes, False, facets, facets)
    # Moving the rim by the noise changes the interior by this fraction.
    relative = RELATIVE + frame.noise * boundary / interior
    yield interior, relative * interior
    yield boundary, relative * boundary

    magnitude = np.maximum(np.abs(deaths), np.abs(holes.starts))
    yield (
        sum_cells(holes, sizes * complex_.values.cells),
        relative * interior * magnitude,
    )

    # Position: the first corner, then, as parts may share it, the centroid.
    corner = frame.vertices[_first_vertices(holes.parents, holes.of_cell, cells)]
    rounding = np.full(len(deaths), frame.noise)
    for axis in range(complex_.dimension):
        yield -corner[:, axis], rounding
    for axis in range(complex_.dimension):
        centres = (frame.vertices[:, axis] - frame.vertices[0, axis])[cells].mean(
            axis=1
        )
        yield -sum_cells(holes, sizes * centres) / interior, rounding + RELATIVE


@kernel
def _first_vertices(parents: Array, of_cell: Array, cells: Array) -> Array:
    """Return each hole's lexicographically first vertex: vertices are so ordered."""
    first = np.full(len(parents) + 1, 2**31 - 1, np.int32)
    for cell in range(len(cells)):
        for k in range(cells.shape[1]):
            first[of_cell[cell]] = min(first[of_cell[cell]], cells[cell, k])
    for hole in range(len(parents)):
        first[parents[hole]] = min(first[parents[hole]], first[hole])
    return first[:-1]
