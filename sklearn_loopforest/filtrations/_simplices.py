"""The combinatorics of a simplicial mesh: neighbours, orientation and facets.

Slot i of a cell is the facet opposite its vertex i.
"""

import numpy as np

from .._jit import Array, kernel
from ._complex import OUTSIDE, Mesh


def pair_slots(cells: Array) -> Array:
    """Return for each slot the flat index of the slot across it, or OUTSIDE."""
    mates, crowded = _pair_slots(cells)
    if crowded >= 0:
        cell, slot = divmod(crowded, cells.shape[1])
        raise CrowdedFacetError(np.delete(cells[cell], slot))
    return mates


class CrowdedFacetError(ValueError):
    """Three cells share the facet whose vertices are `args[0]`."""


def mesh_of(cells: Array, neighbours: Array | None = None) -> Mesh:
    """Number the facets of positively oriented cells, in order of first appearance."""
    if neighbours is None:
        neighbours = pair_slots(cells) // cells.shape[1]
    n_facets = (neighbours.size + np.count_nonzero(neighbours == OUTSIDE)) // 2
    facets = np.empty((n_facets, cells.shape[1] - 1), np.int32)
    mesh = Mesh(cells, facets, np.empty((n_facets, 2), np.int32), np.empty_like(cells))
    _number_facets(neighbours, *mesh)
    return mesh


def oriented_mesh(cells: Array, mates: Array, negative: Array) -> Mesh:
    """Swap two vertices of the `negative` cells, in place, and number the facets."""
    neighbours = mates // cells.shape[1]
    for table in (cells, neighbours):
        first = table[:, 0].copy()
        table[:, 0] = np.where(negative, table[:, 1], first)
        table[:, 1] = np.where(negative, first, table[:, 1])
    return mesh_of(cells, neighbours)


@kernel
def _scramble(vertex: int) -> np.uint64:
    bits = np.uint64(vertex + 1) * np.uint64(0x9E3779B97F4A7C15)
    return (bits ^ (bits >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)


@kernel
def _pair_slots(cells: Array) -> tuple[Array, int]:
    n_cells, corners = cells.shape
    mates = np.full((n_cells, corners), OUTSIDE, np.int32)
    size = 16
    while size < 1.25 * n_cells * corners:
        size *= 2
    table = np.full((size, 2), -1, np.int32)  # a slot, and part of its hash
    for cell in range(n_cells):
        total = np.uint64(0)
        for k in range(corners):
            total += _scramble(cells[cell, k])
        for slot in range(corners):
            code = total - _scramble(cells[cell, slot])
            at = np.int64(code >> np.uint64(32)) & (size - 1)
            tag = np.int64(code & np.uint64(0x7FFFFFFF))
            while table[at, 0] >= 0:
                if table[at, 1] == tag:
                    other, across = table[at, 0] // corners, table[at, 0] % corners
                    shared = 0
                    for i in range(corners):
                        for j in range(corners):
                            equal = cells[cell, i] == cells[other, j]
                            shared += equal & (i != slot) & (j != across)
                    if shared == corners - 1:
                        if mates[other, across] != OUTSIDE:
                            return mates, cell * corners + slot
                        mates[other, across] = cell * corners + slot
                        mates[cell, slot] = table[at, 0]
                        break
                at = (at + 1) & (size - 1)
            if table[at, 0] < 0:
                table[at, 0] = cell * corners + slot
                table[at, 1] = tag
    return mates, -1


@kernel
def propagate_signs(mates: Array) -> tuple[Array, Array]:
    """Orient cells, whose vertices ascend, like the first cell of their piece.

    Return each cell's sign and its piece. Going by neighbours, unlike taking
    determinants, is right for slivers too.
    """
    n_cells, corners = mates.shape
    signs = np.zeros(n_cells, np.int8)
    pieces = np.empty(n_cells, np.int32)
    stack = np.empty(n_cells, np.int32)
    n_pieces = 0
    for seed in range(n_cells):
        if signs[seed]:
            continue
        signs[seed], stack[0], height = 1, seed, 1
        while height:
            height -= 1
            cell = stack[height]
            pieces[cell] = n_pieces
            for slot in range(corners):
                other = mates[cell, slot] // corners
                if other != OUTSIDE and not signs[other]:
                    odd = (slot + mates[cell, slot] - other * corners) & 1
                    signs[other] = signs[cell] if odd else -signs[cell]
                    stack[height] = other
                    height += 1
        n_pieces += 1
    return signs, pieces


@kernel
def _number_facets(
    neighbours: Array, cells: Array, facets: Array, sides: Array, cell_facets: Array
) -> None:
    n_cells, corners = cells.shape
    facet = 0
    for cell in range(n_cells):
        for slot in range(corners):
            other = neighbours[cell, slot]
            if other != OUTSIDE and other < cell:
                continue
            for k in range(corners - 1):
                source = k ^ (slot & 1) if k < 2 else k  # odd slots face inwards
                facets[facet, k] = cells[cell, source + (source >= slot)]
            sides[facet, 0], sides[facet, 1] = cell, other
            cell_facets[cell, slot] = facet
            if other != OUTSIDE:
                across = 0
                for k in range(corners):
                    across += k * (neighbours[other, k] == cell)
                cell_facets[other, across] = facet
            facet += 1
