"""Alpha and Čech values of the cells and facets of a Delaunay triangulation.

One array holds all values, the cells' first. They are capped far beyond the cloud's
size, which keeps flat cells on the hull finite.
"""

import math

import numpy as np

from .arrays import counts_of, for_each_row, rows_of
from .clouds import Clouds, generic_direction
from .jit import compiled, in_parts, unsigned, wide
from .mesh import Mesh, outward_corners, simplex_sizes
from .snap import Schedule, for_each_simplex, snap
from .spheres import enclosing_balls, spheres
from .types import OUTSIDE, Flags, Indices, Int64Array, Values

_CAP = 1e6  # This is in units of a sample's reach.


def alpha_values(clouds: Clouds, mesh: Mesh, weighted: bool) -> Schedule:
    """Give a facet its own radius, unless an apex lies in its smallest sphere."""
    frame, n_samples = clouds.frame, len(clouds.reaches)
    if weighted:
        largest = np.zeros(n_samples)
        samples = np.arange(n_samples).repeat(counts_of(frame.vertex_starts))
        np.maximum.at(largest, samples, clouds.weights)
        return snap(_alpha_powers(clouds, mesh), frame, mesh, largest)
    if frame.vertices.shape[1] > 2:
        powers = _alpha_powers(clouds, mesh)
        return snap(np.sqrt(powers, out=powers), frame, mesh)
    radii = np.zeros(len(mesh.cells) + len(mesh.facets))
    is_thin = np.zeros(n_samples, bool)
    any_thin = _planar_radii(
        frame.vertices, mesh, clouds.reaches, np.empty(4), radii, is_thin
    )
    edges = radii[len(mesh.cells) :]
    np.sqrt(edges, out=edges)
    _make_monotone(radii, mesh, clouds.reaches)
    if any_thin:
        redo = for_each_simplex(is_thin, mesh)
        np.sqrt(_alpha_powers(clouds, mesh), out=radii, where=redo)
    return snap(radii, frame, mesh)


def cech_values(clouds: Clouds, mesh: Mesh) -> Schedule:
    """Give each simplex the radius of the smallest ball around it."""
    vertices = clouds.frame.vertices
    parts = [enclosing_balls(vertices, each) for each in (mesh.cells, mesh.facets)]
    powers = _capped(clouds, mesh, np.concatenate(parts))
    return snap(np.sqrt(powers, out=powers), clouds.frame, mesh)


def _alpha_powers(clouds: Clouds, mesh: Mesh) -> Values:
    vertices, weights = clouds.frame.vertices, clouds.weights
    powers = np.zeros(len(mesh.cells) + len(mesh.facets))
    cells, facets = powers[: len(mesh.cells)], powers[len(mesh.cells) :]
    beyond, thin = spheres(vertices, weights, mesh.cells, cells)
    _absorb_slivers(clouds, mesh, thin, cells, beyond)
    _attach(mesh.cell_facets.reshape(-1), beyond.reshape(-1), facets)
    for start, stop in in_parts(len(facets), 2**16):
        (free,) = (facets[start:stop] == 0).nonzero()
        facets[start:][free] = _powers_of(
            clouds, mesh.facets[start:].take(free, axis=0)
        )
    return _capped(clouds, mesh, powers)


def _powers_of(clouds: Clouds, simplices: Indices) -> Values:
    powers = np.empty(len(simplices))
    spheres(clouds.frame.vertices, clouds.weights, simplices, powers)
    return powers


def _capped(clouds: Clouds, mesh: Mesh, powers: Values) -> Values:
    caps, cells = (_CAP * clouds.reaches) ** 2, powers[: len(mesh.cells)]
    np.minimum(cells, for_each_row(caps, mesh.cell_starts), out=cells)
    _make_monotone(powers, mesh, clouds.reaches**2)
    return powers


@compiled
def _attach(facets: Indices, beyond: Flags, powers: Values) -> None:
    """Make each facet wait for its cells if a centre lies beyond it."""
    for slot in range(len(facets)):
        powers[unsigned(facets[slot])] += _DELAYS[wide(beyond[slot])]


_DELAYS = np.array([0.0, np.inf])


@compiled
def _make_monotone(values: Values, mesh: Mesh, reaches: Values) -> None:
    """Lower facets to their cells, and let no hole live beyond its sample's reach.

    Such a hole could only come from rounding in the huge radii of nearly flat cells.
    """
    facets = values[len(mesh.cells) :]
    for sample in range(len(reaches)):
        reach, changed = reaches[sample], True
        while changed:
            for facet in rows_of(mesh.facet_starts, sample):
                first, second = mesh.facet_cells[facet, 0], mesh.facet_cells[facet, 1]
                facets[facet] = min(facets[facet], values[unsigned(first)])
                if second != OUTSIDE:
                    facets[facet] = min(facets[facet], values[unsigned(second)])
            changed = False
            for cell in rows_of(mesh.cell_starts, sample):
                if values[cell] > reach:
                    last = reach
                    for slot in range(mesh.cell_facets.shape[1]):
                        last = max(last, facets[mesh.cell_facets[cell, slot]])
                    changed |= last < values[cell]
                    values[cell] = last


@compiled
def _planar_radii(
    vertices: Values,
    mesh: Mesh,
    reaches: Values,
    crosses: Values,
    radii: Values,
    is_thin: Flags,
) -> bool:
    """Raise zeros to the radii of triangles, and then to the squared radii of edges.

    An edge opposite an obtuse angle gets infinity. Mark where floats fail, and tell if
    they do anywhere.
    """
    cells, edges, any_thin = mesh.cells, radii[len(mesh.cells) :], False
    for sample in range(len(reaches)):
        reach = reaches[sample]
        for cell in rows_of(mesh.cell_starts, sample):
            a, b = unsigned(cells[cell, 0]), unsigned(cells[cell, 1])
            c = unsigned(cells[cell, 2])
            # The edges opposite a, b and c, head to tail.
            ax, ay = vertices[c, 0] - vertices[b, 0], vertices[c, 1] - vertices[b, 1]
            bx, by = vertices[a, 0] - vertices[c, 0], vertices[a, 1] - vertices[c, 1]
            cx, cy = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1]
            aa, bb, cc = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
            # The corner opposite the longest edge loses the fewest digits. Looking it
            # up spares branches that no processor can guess.
            crosses[0], crosses[1] = bx * cy - by * cx, cx * ay - cy * ax
            crosses[2] = crosses[3] = ax * by - ay * bx
            cross = crosses[unsigned(wide(aa < bb) | 2 * wide(cc > max(aa, bb)))]
            radius = min(math.sqrt(aa * bb * cc) / (2 * abs(cross)), _CAP * reach)
            if radius < reach and max(aa, max(bb, cc)) < 4e-10 * radius * radius:
                is_thin[sample] = any_thin = True  # that corner's sine is below 1e-5
            radii[cell] = radius
            squares = aa, bb, cc
            dots = bx * cx + by * cy, cx * ax + cy * ay, ax * bx + ay * by
            for slot in range(3):
                edge = unsigned(mesh.cell_facets[cell, slot])
                edges[edge] += _DELAYS[wide(dots[slot] > 0)]
                edges[edge] = max(edges[edge], squares[slot] / 4)
    return any_thin


def _absorb_slivers(
    clouds: Clouds, mesh: Mesh, thin: Int64Array, powers: Values, beyond: Flags
) -> None:
    """Make each sliver among the `thin` cells enter with the cell its centre faces.

    Four points on a circle are a face of the Delaunay complex. Rotate them, and they
    become a sliver whose radius rounding picks, anywhere between those of the cells on
    its two sides. No bar depends on that radius, but cycles do: a filled sliver is a
    wall with two sides, where the face is a sheet that unsigned cycles leave out.

    `powers` are those of the cells' smallest spheres.
    """
    if not len(thin):
        return
    vertices = clouds.frame.vertices
    noises = clouds.frame.noises[mesh.cell_starts.searchsorted(thin, "right") - 1]
    width = np.ptp(vertices.take(mesh.cells[thin].T, axis=0), axis=0).max(axis=1)
    rounding = 4 * noises + 1e-12 * width
    found = _is_sliver(vertices, mesh, thin, width, rounding)
    slivers = thin[found]
    if not len(slivers):
        return

    # A centre in the sliver's own plane faces neither side. Turn all those one way.
    circles = _powers_of(clouds, mesh.facets[mesh.cell_facets[slivers].ravel()])
    heights = powers[slivers] - circles.reshape(len(slivers), -1).max(axis=1)
    level = slivers[heights <= (rounding * width)[found]]
    beyond[level] = _faces_up(vertices, mesh.cells[level])

    slivers = slivers[np.argsort(-powers[slivers], kind="stable")]
    across = mesh.facet_cells[mesh.cell_facets[slivers]].sum(axis=2) - slivers[:, None]
    _raise(slivers, np.where(beyond[slivers], across, slivers[:, None]), powers)


def _is_sliver(
    vertices: Values, mesh: Mesh, cells: Int64Array, width: Values, rounding: Values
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
def _raise(slivers: Int64Array, targets: Int64Array, powers: Values) -> None:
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
