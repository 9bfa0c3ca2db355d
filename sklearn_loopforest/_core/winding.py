"""Find where the void of a crystal winds round the torus, and unwrap its cages.

Facets go from the largest value down, and join the cells on their two sides. Each
cell knows the shift that places it beside the cell that absorbed it. A facet whose
two sides are joined already, but in different images, closes a loop round the torus.
"""

from typing import NamedTuple

import numpy as np

from .jit import CACHED_ROWS, allow_interrupt, compiled, helper, prefetch
from .snap import Schedule
from .torus import SHIFT_BITS, Torus
from .trees import ALONE, unite
from .types import OUTSIDE, Flags, Indices, Int64Array, Values


class Winding(NamedTuple):
    facet_cells: Indices  # the mesh's, but a facet that closes a loop leads to OUTSIDE
    placement: Int64Array  # for each cell, the shift that makes its largest cage whole
    percolation: Values


class _Voids(NamedTuple):
    up: Indices  # union-find, with paths left as they are
    shifts: Int64Array  # against `up`
    caged: Flags  # whether both sides were cages when this root was absorbed
    n_directions: Indices  # in which each root's void winds
    directions: Int64Array  # (n_cells, 3)


def find_winding(torus: Torus, schedule: Schedule) -> Winding:
    n_cells, dimension = len(torus.mesh.cells), len(torus.crystal.basis)
    voids = _Voids(
        np.full(n_cells, ALONE, np.int32),
        np.zeros(n_cells, np.int64),
        np.zeros(n_cells, bool),
        np.zeros(n_cells, np.int32),
        np.empty((n_cells, 3), np.int64),
    )
    facet_cells, first_facets = torus.mesh.facet_cells.copy(), np.full(dimension, -1)
    _join(voids, schedule.order, torus.jumps, facet_cells, first_facets)
    placement = np.zeros(n_cells, np.int64)
    _place(voids, placement)
    return Winding(facet_cells, placement, schedule.facets[first_facets])


@compiled
def _join(
    voids: _Voids,
    order: Indices,
    jumps: Int64Array,
    facet_cells: Indices,
    first_facets: Int64Array,
) -> None:
    """Also note the facet with which some void first winds in 1, 2, ... directions."""
    for rank in range(len(order) - 1, -1, -1):
        allow_interrupt(rank)
        if rank >= CACHED_ROWS:
            _prefetch(voids, order, jumps, facet_cells, rank)
        facet = order[rank]
        a, shift_a = _root(voids, facet_cells[facet, 0])
        b, shift_b = _root(voids, facet_cells[facet, 1])
        mismatch = shift_a + jumps[facet] - shift_b
        if a != b:
            large, small = unite(voids.up, a, b)
            voids.shifts[small] = mismatch if small == b else -mismatch
            voids.caged[small] = voids.n_directions[a] + voids.n_directions[b] == 0
            for k in range(voids.n_directions[small]):
                _add_direction(voids, large, voids.directions[small, k])
            a = large
        elif mismatch:
            facet_cells[facet, 1] = OUTSIDE
            _add_direction(voids, a, mismatch)
        for k in range(voids.n_directions[a] if first_facets[-1] < 0 else 0):
            if first_facets[k] < 0:
                first_facets[k] = facet


@helper
def _root(voids: _Voids, cell: int) -> tuple[int, int]:
    shift = 0
    while voids.up[cell] >= 0:
        shift += voids.shifts[cell]
        cell = voids.up[cell]
    return cell, shift


@helper
def _add_direction(voids: _Voids, root: int, shift: int) -> None:
    """Record a winding, unless it lies in the span of those that are known."""
    known = voids.n_directions[root]
    if known == 3:
        return
    if known:
        ax, ay, az = _unpack(voids.directions[root, 0])
        bx, by, bz = _unpack(voids.directions[root, 1] if known == 2 else shift)
        nx, ny, nz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        cx, cy, cz = _unpack(shift)
        if (nx * cx + ny * cy + nz * cz if known == 2 else nx | ny | nz) == 0:
            return
    voids.directions[root, known] = shift
    voids.n_directions[root] += 1


@helper
def _unpack(shift: int) -> tuple[int, int, int]:
    half = 1 << (SHIFT_BITS - 1)
    rest = (shift + half) >> SHIFT_BITS
    z = (rest + half) >> SHIFT_BITS
    return shift - (rest << SHIFT_BITS), rest - (z << SHIFT_BITS), z


@compiled
def _place(voids: _Voids, placement: Int64Array) -> None:
    for cell in range(len(placement)):
        member = cell
        while voids.caged[member]:
            placement[cell] += voids.shifts[member]
            member = voids.up[member]


@helper
def _prefetch(
    voids: _Voids, order: Indices, jumps: Int64Array, facet_cells: Indices, rank: int
) -> None:
    prefetch(facet_cells, order[rank - 32])
    prefetch(jumps, order[rank - 32])
    for side in range(2):
        prefetch(voids.up, facet_cells[order[rank - 16], side])
        prefetch(voids.shifts, facet_cells[order[rank - 16], side])
