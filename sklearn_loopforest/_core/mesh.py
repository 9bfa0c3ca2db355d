"""The combinatorics of a simplicial mesh: neighbours, orientation and facets.

Slot k of a cell is the facet opposite its corner k. A slot's *mate* is the flat
index of the slot across it, or OUTSIDE.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from .arrays import rows_of, scrambled, whole
from .jit import compiled, helper, in_parts, unsigned, wide
from .types import OUTSIDE, Flags, Indices, Int64Array, Values


class Mesh(NamedTuple):
    """Positively oriented cells, their facets, and how they meet."""

    cells: Annotated[Indices, "cell", "vertex"]
    facets: Annotated[Indices, "facet", "vertex"]  # facing out of their first cells
    facet_cells: Annotated[Indices, "facet", "cell"]  # The second may be OUTSIDE.
    cell_facets: Annotated[Indices, "cell", "facet"]  # by slot
    cell_starts: Int64Array
    facet_starts: Int64Array


class CrowdedFacetError(ValueError):
    """Three cells share the facet whose vertices are `args[0]`."""


def find_mates(cells: Indices) -> Indices:
    mates = np.full(cells.shape, OUTSIDE, np.int32)
    table = np.full((1 << int(1.25 * cells.size).bit_length(), 2), -1, np.int32)
    crowded = _pair_slots(cells, table, mates)
    if crowded >= 0:
        cell, slot = divmod(crowded, cells.shape[1])
        raise CrowdedFacetError(np.delete(cells[cell], slot))
    return mates


def mesh_of(cells: Indices, mates: Indices, starts: Int64Array | None = None) -> Mesh:
    """Number the facets in order of first appearance. `mates` is overwritten."""
    starts = whole(len(cells)) if starts is None else starts
    slots, owners = mates.reshape(-1), np.empty(mates.size + 1, np.int32)
    width, facet_starts = cells.shape[1], np.empty(len(starts), np.int64)
    n_facets = _list_first_slots(slots, starts * width, owners, facet_starts)
    facets = np.empty((n_facets, width - 1), np.int32)
    facet_cells = np.empty((n_facets, 2), np.int32)
    _number_facets(cells, tuple(range(width)), owners, slots, facets, facet_cells)
    return Mesh(cells, facets, facet_cells, mates, starts, facet_starts)


def outward_corners(width: int) -> Indices:
    """For each slot, list the corners of its facet so that it faces out of the cell."""
    table = np.array([np.delete(np.arange(width), slot) for slot in range(width)])
    table[1::2, :2] = table[1::2, 1::-1]
    return table.astype(np.int32)


def oriented_mesh(cells: Indices, negative: Flags) -> Mesh:
    """Swap two corners of the `negative` cells, in place, and number the facets."""
    cells[negative, :2] = cells[negative, 1::-1]
    return mesh_of(cells, find_mates(cells))


def relative_signs(cells: Indices) -> tuple[Indices, Indices]:
    """Orient cells, whose vertices ascend, like the first cell of their piece.

    Return each cell's sign and its piece. Going by neighbours, unlike taking
    determinants, is right for slivers too.
    """
    signs, pieces, stack = np.zeros((3, len(cells)), np.int32)
    _propagate_signs(find_mates(cells), stack, signs, pieces)
    return signs, pieces


@compiled
def _pair_slots(cells: Indices, table: Indices, mates: Indices) -> int:
    """Hash each facet to a slot and a tag. Return a third slot on a facet, or -1."""
    n_cells, width = cells.shape
    for cell in range(n_cells):
        total = 0
        for k in range(width):
            total += scrambled(cells[cell, k])
        for slot in range(width):
            code = total - scrambled(cells[cell, slot])
            at, tag = (code >> 32) & (len(table) - 1), code & 0x7FFFFFFF
            while table[at, 0] >= 0:
                if table[at, 1] == tag:
                    other, across = table[at, 0] // width, table[at, 0] % width
                    shared = 0
                    for i in range(width):
                        for j in range(width):
                            equal = cells[cell, i] == cells[other, j]
                            shared += equal & (i != slot) & (j != across)
                    if shared == width - 1:
                        if mates[other, across] != OUTSIDE:
                            return cell * width + slot
                        mates[other, across] = cell * width + slot
                        mates[cell, slot] = table[at, 0]
                        break
                at = (at + 1) & (len(table) - 1)
            if table[at, 0] < 0:
                table[at, 0], table[at, 1] = cell * width + slot, tag
    return -1


@compiled
def _propagate_signs(
    mates: Indices, stack: Indices, signs: Indices, pieces: Indices
) -> None:
    n_cells, width = mates.shape
    n_pieces = 0
    for seed in range(n_cells):
        if signs[seed]:
            continue
        signs[seed], stack[0], height = 1, seed, 1
        while height:
            height -= 1
            cell = stack[height]
            pieces[cell] = n_pieces
            for slot in range(width):
                other = mates[cell, slot] // width
                if other != OUTSIDE and not signs[other]:
                    odd = (slot + mates[cell, slot] - other * width) & 1
                    signs[other] = signs[cell] if odd else -signs[cell]
                    stack[height] = other
                    height += 1
        n_pieces += 1


@compiled
def _list_first_slots(
    slots: Indices, starts: Int64Array, owners: Indices, facet_starts: Int64Array
) -> int:
    count = facet_starts[0] = 0
    for sample in range(len(starts) - 1):
        for here in rows_of(starts, sample):
            owners[unsigned(count)] = here
            count += unsigned(slots[here]) > here  # unsigned, OUTSIDE comes last
        facet_starts[sample + 1] = count
    return count


@compiled
def _number_facets(
    cells: Indices,
    corners: tuple[int, ...],
    owners: Indices,
    slots: Indices,
    facets: Indices,
    facet_cells: Indices,
) -> None:
    """Replace each slot's mate by its facet. The tuple makes the width a constant."""
    width = len(corners)
    for facet in range(len(facets)):
        here = wide(unsigned(owners[facet]))
        cell, slot, mate = here // width, here % width, slots[here]
        for k in range(width - 1):
            source = k ^ (slot & 1) if k < 2 else k  # see `outward_corners`
            facets[facet, k] = cells[cell, source + (source >= slot)]
        facet_cells[facet, 0], facet_cells[facet, 1] = cell, mate // width
        slots[here] = slots[unsigned(here if mate == OUTSIDE else mate)] = facet


def simplex_sizes(vertices: Values, simplices: Indices) -> Values:
    """Return the volumes of cells, or of facets."""
    sizes = np.empty(len(simplices))
    if vertices.shape[1] <= 3:
        _find_sizes(measurable(vertices, simplices), sizes)
        return sizes
    for start, stop in in_parts(len(simplices), 2**15):
        corners = vertices[simplices[start:stop]]
        edges = (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2)
        heights = np.diagonal(np.linalg.qr(edges, mode="r"), axis1=1, axis2=2)
        sizes[start:stop] = np.abs(heights.prod(axis=1))
    return sizes / math.factorial(simplices.shape[1] - 1)


class Measurable(NamedTuple):
    """Simplices of which a kernel can ask for a `simplex_size`."""

    vertices: Values
    corners: Indices
    listed: Values  # Only above 3D are the sizes found beforehand.


def measurable(vertices: Values, corners: Indices) -> Measurable:
    listed = simplex_sizes(vertices, corners) if vertices.shape[1] > 3 else np.empty(0)
    return Measurable(vertices, corners, listed)


@compiled
def _find_sizes(simplices: Measurable, sizes: Values) -> None:
    for s in range(len(sizes)):
        sizes[s] = simplex_size(simplices, s)


@helper
def simplex_size(simplices: Measurable, s: int) -> float:
    if len(simplices.listed):
        return simplices.listed[s]
    vertices, corners = simplices.vertices, simplices.corners[s]
    ux, uy, uz = _edge(vertices, unsigned(corners[0]), unsigned(corners[1]))
    if len(corners) == 2:
        return math.sqrt(ux * ux + uy * uy)
    vx, vy, vz = _edge(vertices, unsigned(corners[0]), unsigned(corners[2]))
    nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
    if len(corners) == 3:
        return math.sqrt(nx * nx + ny * ny + nz * nz) / 2
    wx, wy, wz = _edge(vertices, unsigned(corners[0]), unsigned(corners[3]))
    return abs(nx * wx + ny * wy + nz * wz) / 6


@helper
def _edge(vertices: Values, a: int, b: int) -> tuple[float, float, float]:
    z = vertices[b, 2] - vertices[a, 2] if vertices.shape[1] == 3 else 0.0
    return vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1], z
