"""Alpha and Čech values of the cells and facets of a Delaunay triangulation.

Values are capped at the bounding box's diagonal. No hole lives that long, and
the cap keeps flat cells on the hull finite.
"""

import math

import numpy as np

from .._jit import Array, kernel
from ._cloud import Cloud
from ._complex import OUTSIDE, Mesh, Values
from ._slivers import absorb_slivers
from ._snap import snap_powers, snap_radii
from ._spheres import enclosing_balls, spheres


def alpha_values(cloud: Cloud, mesh: Mesh, weighted: bool) -> Values:
    """Give a facet its own radius, unless an apex lies in its smallest sphere."""
    vertices, n_cells = cloud.frame.vertices, len(mesh.cells)
    if vertices.shape[1] == 2 and not weighted:
        radii = np.zeros(n_cells + len(mesh.facets))
        if _planar_radii(vertices, mesh.cells, mesh.cell_facets, cloud.diagonal, radii):
            _lower_facets(radii, mesh.sides)
            return snap_radii(radii, n_cells, cloud.frame)

    cell_powers, beyond, thin = spheres(vertices, cloud.weights, mesh.cells)
    absorb_slivers(cloud.frame, mesh, thin, cell_powers, beyond)
    own = np.ones(len(mesh.facets), dtype=bool)
    own[mesh.cell_facets[beyond]] = False
    facet_powers = np.full(len(own), np.inf)
    facet_powers[own] = spheres(
        vertices, cloud.weights, mesh.facets.compress(own, axis=0)
    )[0]
    return _finish(cloud, mesh, cell_powers, facet_powers, weighted)


def cech_values(cloud: Cloud, mesh: Mesh) -> Values:
    """Give each simplex the radius of the smallest ball around it."""
    cells = enclosing_balls(cloud.frame.vertices, mesh.cells)
    facets = enclosing_balls(cloud.frame.vertices, mesh.facets)
    return _finish(cloud, mesh, cells, facets, weighted=False)


def _finish(
    cloud: Cloud, mesh: Mesh, cells: Array, facets: Array, weighted: bool
) -> Values:
    powers = np.concatenate([np.minimum(cells, cloud.diagonal**2), facets])
    _lower_facets(powers, mesh.sides)
    if weighted:
        return snap_powers(powers, len(cells), cloud.frame, float(cloud.weights.max()))
    return snap_radii(np.sqrt(powers, out=powers), len(cells), cloud.frame)


@kernel
def _lower_facets(values: Array, sides: Array) -> None:
    """Keep each facet at or below its cells. `values` has the cells first."""
    n_cells = len(values) - len(sides)
    for facet in range(len(sides)):
        value = min(values[n_cells + facet], values[sides[facet, 0]])
        if sides[facet, 1] != OUTSIDE:
            value = min(value, values[sides[facet, 1]])
        values[n_cells + facet] = value


@kernel
def _planar_radii(
    vertices: Array, cells: Array, cell_facets: Array, cap: float, radii: Array
) -> bool:
    """Raise zeros to the radii of triangles, then edges. Tell if floats sufficed."""
    n_cells = len(cells)
    reliable = True
    for cell in range(n_cells):
        a, b, c = cells[cell, 0], cells[cell, 1], cells[cell, 2]
        # The edges opposite a, b and c, head to tail.
        ax, ay = vertices[c, 0] - vertices[b, 0], vertices[c, 1] - vertices[b, 1]
        bx, by = vertices[a, 0] - vertices[c, 0], vertices[a, 1] - vertices[c, 1]
        cx, cy = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1]
        aa, bb, cc = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
        # The corner opposite the longest edge loses the fewest digits.
        cross = bx * cy - by * cx if aa >= bb else cx * ay - cy * ax
        cross = ax * by - ay * bx if cc > max(aa, bb) else cross
        radius = min(math.sqrt(aa * bb * cc) / (2 * abs(cross)), cap)
        if radius < cap and max(aa, max(bb, cc)) < 4e-10 * radius * radius:
            reliable = False  # that corner's sine is below 1e-5
        radii[cell] = radius
        squares = (aa, bb, cc)
        obtuse = (bx * cx + by * cy > 0, cx * ax + cy * ay > 0, ax * bx + ay * by > 0)
        for slot in range(3):
            at = n_cells + cell_facets[cell, slot]
            own = math.sqrt(squares[slot]) / 2
            radii[at] = max(radii[at], radius if obtuse[slot] else own)
    return reliable
