"""Alpha and Čech values of the cells and facets of a Delaunay triangulation.

One array holds all values, the cells' first. They are capped far beyond the cloud's
size, which keeps flat cells on the hull finite.
"""

import math

import numpy as np

from ..._compile import compiled, helper, unsigned, wide
from ..._types import OUTSIDE, Fields, Flags, Indices, Values
from ..triangulation import Cloud, Mesh
from ._slivers import absorb_slivers
from ._snap import Schedule, snap
from ._spheres import enclosing_balls, spheres

_CAP = 1e6  # This is in units of `Cloud.reach`.


def alpha_values(cloud: Cloud, mesh: Mesh, weighted: bool) -> Schedule:
    """Give a facet its own radius, unless an apex lies in its smallest sphere."""
    vertices, n_cells = cloud.frame.vertices, len(mesh.cells)
    values = np.zeros(n_cells + len(mesh.facets))
    if (
        vertices.shape[1] == 2
        and not weighted
        and _planar_radii(vertices, mesh[:], cloud.reach, values)
    ):
        return snap(values, n_cells, cloud.frame)

    cells, facets = values[:n_cells], values[n_cells:]
    beyond, thin = spheres(vertices, cloud.weights, mesh.cells, cells)
    spheres(vertices, cloud.weights, mesh.facets, facets)
    absorb_slivers(cloud, mesh, thin, cells, facets, beyond)
    _attach(mesh.cell_facets.reshape(-1), beyond.reshape(-1), facets)
    return _finish(cloud, mesh, values, weighted)


def cech_values(cloud: Cloud, mesh: Mesh) -> Schedule:
    """Give each simplex the radius of the smallest ball around it."""
    parts = [
        enclosing_balls(cloud.frame.vertices, s) for s in (mesh.cells, mesh.facets)
    ]
    return _finish(cloud, mesh, np.concatenate(parts), weighted=False)


def _finish(cloud: Cloud, mesh: Mesh, powers: Values, weighted: bool) -> Schedule:
    n_cells = len(mesh.cells)
    np.minimum(powers[:n_cells], (_CAP * cloud.reach) ** 2, out=powers[:n_cells])
    _make_powers_monotone(powers, mesh.sides, mesh.cell_facets, cloud.reach**2)
    if weighted:
        return snap(powers, n_cells, cloud.frame, float(cloud.weights.max()))
    return snap(np.sqrt(powers, out=powers), n_cells, cloud.frame)


@compiled
def _attach(facets: Indices, beyond: Flags, powers: Values) -> None:
    """Make each facet wait for its cells if a centre lies beyond it."""
    for slot in range(len(facets)):
        powers[unsigned(facets[slot])] += _DELAYS[wide(beyond[slot])]


_DELAYS = np.array([0.0, np.inf])


@helper
def _make_monotone(
    values: Values, sides: Indices, cell_facets: Indices, reach: float
) -> None:
    """Lower facets to their cells, and let no hole live beyond `reach`.

    Such a hole could only come from rounding in the huge radii of nearly flat cells.
    """
    n_cells, changed = len(cell_facets), True
    while changed:
        _lower_facets(values, sides)
        changed = False
        for cell in range(n_cells):
            if values[cell] > reach:
                last = reach
                for facet in cell_facets[cell]:
                    last = max(last, values[n_cells + facet])
                changed |= last < values[cell]
                values[cell] = last


_make_powers_monotone = compiled(_make_monotone)


@helper
def _lower_facets(values: Values, sides: Indices) -> None:
    """Keep each facet at or below its cells."""
    n_cells = len(values) - len(sides)
    for facet in range(len(sides)):
        value = min(values[n_cells + facet], values[sides[facet, 0]])
        if sides[facet, 1] != OUTSIDE:
            value = min(value, values[sides[facet, 1]])
        values[n_cells + facet] = value


@compiled
def _planar_radii(vertices: Values, mesh: Fields, reach: float, radii: Values) -> bool:
    """Raise zeros to the radii of triangles, then edges. Tell if floats sufficed."""
    cells, _, sides, cell_facets = mesh
    n_cells, reliable = len(cells), True
    for cell in range(n_cells):
        a, b = unsigned(cells[cell, 0]), unsigned(cells[cell, 1])
        c = unsigned(cells[cell, 2])
        # The edges opposite a, b and c, head to tail.
        ax, ay = vertices[c, 0] - vertices[b, 0], vertices[c, 1] - vertices[b, 1]
        bx, by = vertices[a, 0] - vertices[c, 0], vertices[a, 1] - vertices[c, 1]
        cx, cy = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1]
        aa, bb, cc = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
        # The corner opposite the longest edge loses the fewest digits.
        cross = bx * cy - by * cx if aa >= bb else cx * ay - cy * ax
        cross = ax * by - ay * bx if cc > max(aa, bb) else cross
        radius = min(math.sqrt(aa * bb * cc) / (2 * abs(cross)), _CAP * reach)
        if radius < reach and max(aa, max(bb, cc)) < 4e-10 * radius * radius:
            reliable = False  # that corner's sine is below 1e-5
        radii[cell] = radius
        squares = (aa, bb, cc)
        obtuse = (bx * cx + by * cy > 0, cx * ax + cy * ay > 0, ax * bx + ay * by > 0)
        for slot in range(3):
            at = unsigned(n_cells + cell_facets[cell, slot])
            own = math.sqrt(squares[slot]) / 2
            radii[at] = max(radii[at], radius if obtuse[slot] else own)
    _make_monotone(radii, sides, cell_facets, reach)
    return reliable
