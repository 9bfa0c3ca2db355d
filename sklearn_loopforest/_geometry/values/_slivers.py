"""Cells that only rounding gives any thickness.

Four points on a circle are a face of the Delaunay complex. Rotate them, and they
become a sliver whose radius rounding picks, anywhere between those of the cells
on its two sides. No bar depends on that radius, but cycles do: a filled sliver is
a wall with two sides, where the face is a sheet that unsigned cycles leave out.
"""

import numpy as np

from ..._compile import compiled
from ..._types import OUTSIDE, Flags, Indices, Longs, Values
from ..triangulation import (
    Cloud,
    Mesh,
    generic_direction,
    outward_corners,
    simplex_sizes,
)


def absorb_slivers(
    cloud: Cloud,
    mesh: Mesh,
    thin: Longs,
    powers: Values,
    circles: Values,
    beyond: Flags,
) -> None:
    """Make each sliver among the `thin` cells enter with the cell its centre faces.

    `powers` are those of the cells' smallest spheres, and `circles` the facets'.
    """
    if not len(thin):
        return
    vertices = cloud.frame.vertices
    width = np.ptp(vertices.take(mesh.cells[thin].T, axis=0), axis=0).max(axis=1)
    rounding = 4 * cloud.frame.noise + 1e-12 * width
    found = _is_sliver(vertices, mesh, thin, width, rounding)
    slivers = thin[found]
    if not len(slivers):
        return

    # A centre in the sliver's own plane faces neither side. Turn all those one way.
    heights = powers[slivers] - circles[mesh.cell_facets[slivers]].max(axis=1)
    level = slivers[heights <= (rounding * width)[found]]
    beyond[level] = _faces_up(vertices, mesh.cells[level])

    slivers = slivers[np.argsort(-powers[slivers], kind="stable")]
    across = mesh.sides[mesh.cell_facets[slivers]].sum(axis=2) - slivers[:, None]
    _raise(slivers, np.where(beyond[slivers], across, slivers[:, None]), powers)


def _is_sliver(
    vertices: Values, mesh: Mesh, cells: Longs, width: Values, rounding: Values
) -> Flags:
    corners, dimension = mesh.cells[cells], vertices.shape[1]
    facets = mesh.facets.take(mesh.cell_facets[cells].ravel(), axis=0)
    bases = simplex_sizes(vertices, facets).reshape(corners.shape)
    flat = dimension * simplex_sizes(vertices, corners) <= rounding * bases.max(axis=1)
    # Across a facet that is itself flat may lie another face of the complex, and
    # keeping that way open for longer would join holes that should have split.
    sound = bases.min(axis=1) > np.sqrt(rounding * width) * width ** (dimension - 2)
    return flat & sound


def _faces_up(vertices: Values, cells: Indices) -> Flags:
    """Tell for each slot whether it faces one fixed direction."""
    corners = vertices[cells[:, outward_corners(cells.shape[1])]]
    edges = corners - corners[:, :, :1]
    edges[:, :, 0] = generic_direction(vertices.shape[1])
    return np.linalg.det(edges) > 0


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
