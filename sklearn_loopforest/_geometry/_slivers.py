"""Cells that only rounding gives any thickness.

Four points on a circle are a face of the Delaunay complex. Rotate them, and they
become a sliver whose radius rounding picks, anywhere between those of the cells
on its two sides. No bar depends on that radius, but cycles do: a filled sliver is
a wall with two sides, where the face is a sheet that unsigned cycles leave out.
"""

import numpy as np

from .._utils._jit import compiled
from .._utils._types import OUTSIDE, Flags, Longs, Values
from ._cloud import Frame
from ._mesh import Mesh
from ._sizes import simplex_sizes


def absorb_slivers(
    frame: Frame, mesh: Mesh, thin: Longs, powers: Values, beyond: Flags
) -> None:
    """Make each sliver among the `thin` cells enter with the cell its centre faces."""
    slivers = thin[_is_sliver(frame, mesh, thin)] if len(thin) else thin
    if len(slivers):
        slivers = slivers[np.argsort(-powers[slivers], kind="stable")]
        across = mesh.sides[mesh.cell_facets[slivers]].sum(axis=2) - slivers[:, None]
        _raise(slivers, np.where(beyond[slivers], across, slivers[:, None]), powers)


def _is_sliver(frame: Frame, mesh: Mesh, cells: Longs) -> Flags:
    vertices, dimension = frame.vertices, frame.vertices.shape[1]
    corners = mesh.cells[cells]
    width = np.ptp(vertices.take(corners.T, axis=0), axis=0).max(axis=1)
    facets = mesh.facets.take(mesh.cell_facets[cells].ravel(), axis=0)
    bases = simplex_sizes(vertices, facets).reshape(corners.shape)
    rounding = 4 * frame.noise + 1e-12 * width
    flat = dimension * simplex_sizes(vertices, corners) <= rounding * bases.max(axis=1)
    # Across a facet that is itself flat may lie another face of the complex, and
    # keeping that way open for longer would join holes that should have split.
    sound = bases.min(axis=1) > np.sqrt(rounding * width) * width ** (dimension - 2)
    return flat & sound


@compiled
def _raise(slivers: Longs, targets: Longs, powers: Values) -> None:
    """Raise each sliver to the lowest of its targets other than itself."""
    changed = True
    while changed:  # in falling order, only ties need a second round
        changed = False
        for k in range(len(slivers)):
            lowest, found = np.inf, False
            for slot in range(targets.shape[1]):
                cell = targets[k, slot]
                if cell != slivers[k]:
                    found = True
                    if cell != OUTSIDE:
                        lowest = min(lowest, powers[cell])
            if found and lowest > powers[slivers[k]]:
                powers[slivers[k]], changed = lowest, True
