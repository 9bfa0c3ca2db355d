"""The Delaunay triangulation of an infinite crystal, with each cell once.

Surround the unit cell with a halo of copies, triangulate, and keep the cells whose
centroids lie in the unit cell. Then glue their open facets together, and check the
result. If the kept cells close up, have the unit cell's size, and every two that meet
were neighbours in a Delaunay triangulation, then they are the crystal's. If not, the
halo was too thin.
"""

import math
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from .arrays import ranges, whole
from .clouds import (
    Clouds,
    Frame,
    distinct_rows,
    scaled_radii,
    spanning_points,
    unit_for,
)
from .delaunay import delaunay_cells
from .jit import compiled
from .mesh import Mesh, mesh_of, outward_corners, simplex_sizes
from .sorting import lexicographic_order
from .types import OUTSIDE, Indices, Int64Array, Numbers, Values, as_c_array

# Points and lattice vectors are multiples of this, so every shifted copy within
# 32 units is exact, and all copies of a degenerate arrangement are the same one.
_QUANTUM = 2.0**-47

# A lattice shift is one integer, with a signed digit of this many bits for each axis.
# Shifts then add and compare as numbers.
SHIFT_BITS = 20


class Crystal(NamedTuple):
    """A periodic cloud, in working coordinates."""

    basis: Values  # (D, D): reduced lattice vectors, as rows
    sites: Values  # (n_sites, D): distinct points in the cell of `basis`
    weights: Values
    rows: Int64Array  # each site's row in the caller's sample
    unit: float
    noise: float

    def positions(self, sites: Int64Array, shifts: Int64Array) -> Values:
        """Return shifted copies of sites, exactly."""
        steps = unpack_shifts(shifts, len(self.basis)).astype(np.float64)
        moves = np.einsum("ij,jk->ik", steps, self.basis)
        return self.sites.take(sites, axis=0) + moves


def prepare_crystal(
    sample: Numbers, cell: Numbers, precisions: tuple[float, float], weighted: bool
) -> Crystal:
    """Take the points, the cell, and the relative rounding of each."""
    points = as_c_array(sample[:, :-1] if weighted else sample)
    largest = float(np.abs(cell).max())
    basis, steps = reduced_basis(as_c_array(cell) / unit_for(largest))
    unit = unit_for(float(np.linalg.norm(basis, axis=1).max()))
    basis, unit = _on_grid(basis / unit), unit * unit_for(largest)
    magnitude = float(np.abs(points).max(initial=largest))
    noise = 4 * max(precisions[0] * magnitude, steps * (precisions[1] * largest)) / unit
    noise = max(noise, 8 * _QUANTUM)
    if noise > 1e-3 * heights_of(basis).min():
        raise ValueError(
            "rounding blurs its periodic cell: the cell is nearly singular, or the "
            "points lie very far from it. Pass a reduced cell and wrapped points, as "
            "float64."
        )

    points /= unit
    inverse = np.linalg.inv(basis)
    fractions = points @ inverse
    # With the cell's faces in the widest gaps, points that are one point across a
    # face come to lie side by side.
    seams = np.array([widest_gap(column)[0] for column in fractions.T])
    points = _on_grid(points - np.floor(fractions - seams) @ basis)
    radii = np.zeros(len(points))
    if weighted:
        radii = scaled_radii(as_c_array(sample[:, -1]), unit)
    rows = distinct_rows(points, radii, noise)
    sites = points[rows] - np.floor(points[rows] @ inverse + 1e-9) @ basis
    return Crystal(basis, sites, radii[rows] ** 2, rows, unit, noise)


def reduced_basis(cell: Values) -> tuple[Values, float]:
    """Return the lattice's shortest basis, and the most given vectors in one of its.

    In 2D and 3D a basis is that (Minkowski's) once no vector gets shorter by adding
    or subtracting the others. One that is reduced already stays as it is.
    """
    basis, counts = cell.copy(), np.eye(len(cell))
    signs = np.array(list(product((-1.0, 0.0, 1.0), repeat=len(cell))))
    for _ in range(10_000):
        before = counts.copy()
        for i, j in permutations(range(len(cell)), 2):
            moves = signs[signs[:, i] == 0]
            moves[0] = np.eye(len(cell))[j]
            moves[0] *= -np.rint(basis[i] @ basis[j] / (basis[j] @ basis[j]))
            lengths = np.square(basis[i] + moves @ basis).sum(axis=1)
            if lengths.min() < (1 - 1e-9) * (basis[i] @ basis[i]):
                counts[i] += moves[lengths.argmin()] @ counts
                basis[i] += moves[lengths.argmin()] @ basis
        if (counts == before).all():
            break
    return basis, float(np.abs(counts).sum(axis=1).max())


def heights_of(basis: Values) -> Values:
    """Return the distance between each pair of opposite faces of the cell."""
    return 1 / np.linalg.norm(np.linalg.inv(basis), axis=0)


def widest_gap(fractions: Values) -> tuple[float, float]:
    """Return the middle and the width of the widest gap on a circle of length 1."""
    ordered = np.sort(fractions - np.floor(fractions))
    gaps = np.diff(ordered, append=ordered[0] + 1)
    return float(ordered[gaps.argmax()] + gaps.max() / 2), float(gaps.max())


def unpack_shifts(shifts: Int64Array, dimension: int) -> Int64Array:
    half = 1 << (SHIFT_BITS - 1)
    places = SHIFT_BITS * np.arange(dimension)
    return ((shifts + (half << places).sum())[:, None] >> places) % (2 * half) - half


def _on_grid(coordinates: Values) -> Values:
    return np.rint(coordinates / _QUANTUM) * _QUANTUM + 0.0


_ONE = 1 << 30  # a fractional coordinate, as an integer that shifts exactly
_MOST_COPIES = 400_000  # beyond 27 for each site
_WIDEST = 4  # unit lengths: copies stay within the exact predicates' range


class Copies(NamedTuple):
    """Shifted sites, in lexicographic order: the vertices that cells refer to."""

    sites: Int64Array
    shifts: Int64Array
    cloud: Clouds


class Torus(NamedTuple):
    crystal: Crystal
    copies: Copies
    mesh: Mesh  # closed: no side is OUTSIDE
    # For each facet, the shift that brings its second cell up against its first.
    jumps: Int64Array


class _Glue(NamedTuple):
    slots: Int64Array  # (n, 2): the two open slots of one facet, the earlier first
    jumps: Int64Array


def triangulate_crystal(crystal: Crystal, max_cells: int | None) -> Torus:
    basis, (n, dimension) = crystal.basis, crystal.sites.shape
    size, heights = abs(np.linalg.det(basis)), heights_of(basis)
    fractions = crystal.sites @ np.linalg.inv(basis)
    # The first guess of the halo's width is the longest edge expected of uniform
    # points. A slab's halo must also reach across its gap.
    reach = (size / n * (2 + math.log(n))) ** (1 / dimension)
    margins = np.minimum(reach / heights, 1.25)
    margins = margins + [widest_gap(column)[1] for column in fractions.T]
    while True:
        count = n * np.prod(1 + 2 * margins)
        if count > 27 * n + _MOST_COPIES or (margins * heights).max() > _WIDEST:
            sides = " × ".join(f"{h * crystal.unit:.3g}" for h in heights)
            raise ValueError(
                f"its voids are too wide for its periodic cell of {sides}: they reach "
                f"across {count / n:,.0f} copies of it. Shorten the cell's vacuum or "
                "its longest side."
            )
        copies, _ = copies_of(crystal, *_halo(fractions, margins))
        if torus := _try_halo(crystal, copies, fractions, size, max_cells):
            return torus
        # Widen the halo most where it is thinnest.
        margins = np.maximum(1.1 * margins, 1.6 * (margins * heights).min() / heights)


def copies_of(
    crystal: Crystal, sites: Int64Array, shifts: Int64Array
) -> tuple[Copies, Int64Array]:
    """Return sorted copies, and the order that sorted them."""
    vertices = crystal.positions(sites, shifts)
    order = lexicographic_order(vertices)
    sites, shifts, vertices = sites[order], shifts[order], vertices.take(order, axis=0)
    rows = np.arange(len(sites))
    frame = Frame.of_one(vertices * crystal.unit, rows, crystal.unit, crystal.noise)
    span = np.full((1, vertices.shape[1] + 1), OUTSIDE)
    # No lattice vector is longer than 1, so no point is farther than that from a site.
    cloud = Clouds(frame, crystal.weights[sites], np.array([2.0]), span)
    return Copies(sites, shifts, cloud), order


def glued_torus(
    crystal: Crystal, copies: Copies, cells: Indices, mates: Indices
) -> Torus:
    """Close up cells that are known to be a crystal's."""
    glue = _find_glue(copies, cells, mates)
    if glue is None:
        raise ValueError("its cells do not close up into a periodic triangulation.")
    return _closed(crystal, copies, cells, mates, glue)


def _halo(fractions: Values, margins: Values) -> tuple[Int64Array, Int64Array]:
    """Return the sites and shifts of all copies within the margins of the cell."""
    sites, shifts = np.arange(len(fractions)), np.zeros(len(fractions), np.int64)
    for axis, margin in enumerate(margins):
        own = fractions[:, axis].take(sites)
        lowest = np.ceil(-margin - own).astype(np.int64)
        counts = np.floor(1 + margin - own).astype(np.int64) + 1 - lowest
        steps = ranges(lowest, counts)
        sites = sites.repeat(counts)
        shifts = shifts.repeat(counts) + (steps << SHIFT_BITS * axis)
    return sites, shifts


def _try_halo(
    crystal: Crystal,
    copies: Copies,
    fractions: Values,
    size: float,
    max_cells: int | None,
) -> Torus | None:
    vertices, width = copies.cloud.frame.vertices, len(crystal.basis) + 1
    span = spanning_points(vertices, whole(len(vertices)), np.zeros(1))
    if span[0, -1] == OUTSIDE:
        return None
    halo, halo_mates, _ = delaunay_cells(copies.cloud._replace(spans=span), max_cells)
    places = np.rint(fractions * _ONE).astype(np.int64).take(copies.sites, axis=0)
    moves = vertices - crystal.sites[copies.sites]
    steps = np.rint(moves @ np.linalg.inv(crystal.basis))
    places += steps.astype(np.int64) * _ONE
    numbers = np.empty(len(halo), np.int32)
    n_cells = _number_home_cells(halo, places, numbers)
    cells, mates, apexes = np.empty((3, n_cells, width), np.int32)
    _keep_home_cells(halo, halo_mates.reshape(-1), numbers, cells, mates, apexes)

    glue = _find_glue(copies, cells, mates)
    if glue is None or abs(simplex_sizes(vertices, cells).sum() / size - 1) > 1e-6:
        return None
    # On one side at least, the halo must have had the cell that the glue puts there.
    seen, expected = apexes.take(glue.slots), cells.take(glue.slots[:, ::-1])
    moved = copies.shifts[expected] + glue.jumps[:, None] * [1, -1]
    same = copies.sites[seen] == copies.sites[expected]
    same &= copies.shifts[seen] == moved
    if not (same & (seen != OUTSIDE)).any(axis=1).all():
        return None
    return _closed(crystal, copies, cells, mates, glue)


def _find_glue(copies: Copies, cells: Indices, mates: Indices) -> _Glue | None:
    """Pair the open slots whose facets are shifts of each other, if all pair up."""
    width, slots = cells.shape[1], np.flatnonzero(mates == OUTSIDE)
    if len(slots) % 2:
        return None
    others = outward_corners(width).take(slots % width, axis=0)
    corners = np.sort(cells.take((slots - slots % width)[:, None] + others), axis=1).T
    # Shifts keep the lexicographic order, so these rows name a facet up to a shift.
    shifts = copies.shifts.take(corners)
    names = np.vstack([copies.sites.take(corners), shifts[1:] - shifts[0]])
    codes = np.zeros(len(slots), np.int64)
    for row in names:
        codes = (codes ^ (codes >> 29) ^ row) * 0x2545F4914F6CDD1D
    first, second = np.sort(codes.argsort().reshape(-1, 2), axis=1).T
    if (names.take(first, axis=1) != names.take(second, axis=1)).any():
        return None
    pairs = np.column_stack([slots[first], slots[second]])
    return _Glue(pairs, shifts[0, first] - shifts[0, second])


def _closed(
    crystal: Crystal, copies: Copies, cells: Indices, mates: Indices, glue: _Glue
) -> Torus:
    mates.put(glue.slots, glue.slots[:, ::-1].astype(np.int32))
    mesh = mesh_of(cells, mates)
    jumps = np.zeros(len(mesh.facets), np.int64)
    jumps[mesh.cell_facets.take(glue.slots[:, 0])] = glue.jumps
    return Torus(crystal, copies, mesh, jumps)


@compiled
def _number_home_cells(cells: Indices, places: Int64Array, numbers: Indices) -> int:
    count, width = 0, cells.shape[1]
    for cell in range(len(cells)):
        home = True
        for axis in range(width - 1):
            total = 0
            for k in range(width):
                total += places[cells[cell, k], axis]
            home &= (total >= 0) & (total < width * _ONE)
        numbers[cell] = count if home else OUTSIDE
        count += home
    return count


@compiled
def _keep_home_cells(
    halo: Indices,
    halo_mates: Indices,
    numbers: Indices,
    cells: Indices,
    mates: Indices,
    apexes: Indices,
) -> None:
    """Copy them, and for each open slot the vertex that lay beyond it in the halo."""
    width = halo.shape[1]
    for row in range(len(halo)):
        cell = numbers[row]
        if cell == OUTSIDE:
            continue
        for k in range(width):
            cells[cell, k], mate = halo[row, k], halo_mates[row * width + k]
            other = mate >> 2 if width == 4 else mate // 3
            across = mate - other * width
            if mate != OUTSIDE and numbers[other] != OUTSIDE:
                mates[cell, k] = numbers[other] * width + across
            else:
                mates[cell, k] = OUTSIDE
                apexes[cell, k] = OUTSIDE if mate == OUTSIDE else halo[other, across]
