"""Insert points into a Delaunay triangulation, as Bowyer and Watson did.

To insert a point: walk to the cell that holds it, grow from there the *cavity* of
all cells whose circumsphere holds it, and refill the cavity with a cone from the
point to its boundary. With weights this gives the regular triangulation: a point in
conflict with no cell is hidden, and so is any vertex that a cavity swallows.

Every facet of the convex hull also bounds a cell with the vertex GHOST, which stands
for infinity. So each cell has all its neighbours, and the hull is no special case.

Slot k of a cell is the facet opposite its corner k, and has the number 4 * cell + k.
All cells are positively oriented.
"""

from typing import NamedTuple

import numpy as np

from .._utils._jit import compiled, helper
from .._utils._types import Indices, Longs, Values
from ._predicates import Ball, in_circle, in_sphere, orientation_2d, orientation_3d

GHOST = -1
DEAD = -2  # the first corner of a row that holds no cell

# The entries of `Triangulation.counters`.
N_ROWS, FREE_ROW, NEWEST, VISIT, N_LABELS = range(5)

# The corners of each slot's facet, in the order that makes a positively oriented cell
# with any apex before them that lies on the cell's side. In 2D the third is unused.
_EDGES = np.array([[1, 2, 0], [2, 0, 0], [0, 1, 0], [0, 0, 0]])
_TRIANGLES = np.array([[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]])


class Triangulation(NamedTuple):
    """A triangulation under construction. Vertices are numbered as they enter."""

    slots: tuple[int, ...]  # one entry per corner: its length compiles as a constant
    balls: Values  # (n_vertices, 4)
    ranks: Longs  # each vertex's place in lexicographic order
    reach: float  # see `with_exact_sign`
    corners: Indices  # (rows, 4)
    mates: Indices  # (rows, 4): the slot across each slot. Free rows link up here.
    visits: Indices  # (rows,): the last search to test a cell, and with which result
    counters: Longs
    # Room for one insertion.
    cavity: Indices  # (rows,)
    boundary: Indices  # (2 * n_vertices, 5): a facet, the slot beyond it, its new cell
    labels: Longs  # (n_vertices + 1,)
    ridges: Longs  # (a power of two, 2): a hash table


@compiled
def insert(t: Triangulation, start: int, stop: int, effort: int) -> int:
    """Insert vertices until room or `effort` runs out. Return the next to insert."""
    for vertex in range(start, stop):
        n_cells, n_facets = _find_cavity(t, _locate(t, vertex), vertex)
        if not _has_room(t, n_facets) or effort < 0:
            return vertex
        if n_cells:
            _free(t, n_cells)
            _fill(t, n_facets, vertex)
        effort -= 1 + n_facets
    return stop


@helper
def _locate(t: Triangulation, vertex: int) -> int:
    """Return a cell that holds the vertex, or a ghost cell whose facet it is beyond.

    The walk crosses any facet that the vertex lies beyond. In a regular
    triangulation no such walk can cycle (Edelsbrunner, 1990).
    """
    cell, came_through = t.counters[NEWEST], -1
    ghost = _ghost_slot(t, cell)
    if ghost >= 0:
        cell = t.mates[cell, ghost] >> 2
    while True:
        way_on = -1
        for slot in range(len(t.slots)):
            if slot != came_through and _side(t, cell, slot, vertex) < 0:
                way_on = t.mates[cell, slot]
                break
        if way_on < 0:
            return cell
        cell, came_through = way_on >> 2, way_on & 3
        if _ghost_slot(t, cell) >= 0:
            return cell


@helper
def _find_cavity(t: Triangulation, seed: int, vertex: int) -> tuple[int, int]:
    """List the cells in conflict and the facets around them. Return their numbers."""
    if not _in_conflict(t, seed, vertex):
        return 0, 0
    t.counters[VISIT] += 2
    spared, doomed = t.counters[VISIT], t.counters[VISIT] + 1
    t.cavity[0], t.visits[seed] = seed, doomed
    done, n_cells, n_facets = 0, 1, 0
    while done < n_cells:
        cell = t.cavity[done]
        done += 1
        for slot in range(len(t.slots)):
            beyond = t.mates[cell, slot]
            neighbour = beyond >> 2
            if t.visits[neighbour] < spared:
                conflict = _in_conflict(t, neighbour, vertex)
                t.visits[neighbour] = spared + conflict
                t.cavity[n_cells] = neighbour
                n_cells += conflict
            # Writing always, and counting or not, spares a branch that no one can guess.
            t.boundary[n_facets, 3], t.boundary[n_facets, 4] = beyond, 4 * cell + slot
            n_facets += t.visits[neighbour] == spared
    for k in range(n_facets):
        a, b, c = _facet(t, t.boundary[k, 4] >> 2, t.boundary[k, 4] & 3)
        t.boundary[k, 0], t.boundary[k, 1], t.boundary[k, 2] = a, b, c
    return n_cells, n_facets


@helper
def _in_conflict(t: Triangulation, cell: int, vertex: int) -> bool:
    """Tell whether the vertex lies in the cell's circumsphere."""
    ghost = _ghost_slot(t, cell)
    if ghost >= 0:
        # A ghost cell's sphere is the half-space beyond its facet. Within the
        # facet's plane it agrees with the sphere of the real cell behind it.
        side = _side(t, cell, ghost, vertex)
        if side != 0:
            return side > 0
        cell = t.mates[cell, ghost] >> 2
    a, b = _ball(t, t.corners[cell, 0]), _ball(t, t.corners[cell, 1])
    c, p = _ball(t, t.corners[cell, 2]), _ball(t, vertex)
    if len(t.slots) == 3:
        depth = in_circle((a, b, c, p), t.reach)
    else:
        depth = in_sphere((a, b, c, _ball(t, t.corners[cell, 3]), p), t.reach)
    return depth > 0 if depth != 0 else _break_tie(t, cell, vertex)


@helper
def _break_tie(t: Triangulation, cell: int, vertex: int) -> bool:
    """Decide for a vertex that lies exactly on the sphere, by symbolic perturbation.

    Lift each point off the paraboloid by an infinitesimal, the later in lexicographic
    order by infinitely more. The highest lift that matters then decides. The vertex's
    own takes it out of the sphere. A corner's draws it in if it is on that corner's
    side of the opposite facet. Translations keep that order, so all the copies of a
    crystal's cell are cut alike.
    """
    highest, inside = t.ranks[vertex], False
    for slot in range(len(t.slots)):
        rank = t.ranks[t.corners[cell, slot]]
        side = _side(t, cell, slot, vertex) if rank > highest else 0.0
        if side != 0:
            highest, inside = rank, side > 0
    return inside


@helper
def _fill(t: Triangulation, n_facets: int, vertex: int) -> None:
    """Cone the cavity's boundary to the vertex, which is each new cell's corner 0."""
    for k in range(n_facets):
        cell, beyond = _new_row(t), t.boundary[k, 3]
        t.corners[cell, 0] = vertex
        for corner in range(1, len(t.slots)):
            t.corners[cell, corner] = t.boundary[k, corner - 1]
        t.mates[cell, 0], t.mates[beyond >> 2, beyond & 3] = beyond, 4 * cell
        t.boundary[k, 4] = t.counters[NEWEST] = cell
    if len(t.slots) == 3:
        _stitch_triangles(t, n_facets)
    else:
        _stitch_tetrahedra(t, n_facets)


@helper
def _stitch_triangles(t: Triangulation, n_edges: int) -> None:
    """Join each new triangle to the one whose edge starts where its own ends."""
    for k in range(n_edges):
        t.labels[t.boundary[k, 0]] = t.boundary[k, 4]
    for k in range(n_edges):
        cell, following = t.boundary[k, 4], t.labels[t.boundary[k, 1]]
        t.mates[cell, 1], t.mates[following, 2] = 4 * following + 2, 4 * cell + 1


@helper
def _stitch_tetrahedra(t: Triangulation, n_facets: int) -> None:
    """Join new tetrahedra whose facets share an edge, which they run in opposite ways.

    The boundary's vertices get the next unused labels. So the hash table never needs
    clearing, and in a cavity of up to 32 vertices it has no collisions.
    """
    first = following = t.counters[N_LABELS]
    for k in range(n_facets):
        for corner in range(3):
            label = t.labels[t.boundary[k, corner]]
            t.labels[t.boundary[k, corner]] = following if label < first else label
            following += label < first
    t.counters[N_LABELS] = following
    for k in range(n_facets):
        for corner in range(3):
            tail, head = _opposite_edge(t, k, corner)
            at = _ridge_row(t, tail, head, first)
            t.ridges[at, 0] = tail << 32 | head
            t.ridges[at, 1] = 4 * t.boundary[k, 4] + corner + 1
    for k in range(n_facets):
        for corner in range(3):
            tail, head = _opposite_edge(t, k, corner)
            mate = t.ridges[_ridge_row(t, head, tail, first), 1]
            t.mates[t.boundary[k, 4], corner + 1] = mate


@helper
def _opposite_edge(t: Triangulation, k: int, corner: int) -> tuple[int, int]:
    tail, head = t.boundary[k, (corner + 1) % 3], t.boundary[k, (corner + 2) % 3]
    return t.labels[tail], t.labels[head]


@helper
def _ridge_row(t: Triangulation, tail: int, head: int, first: int) -> int:
    """Return the row that holds a directed edge, or else a row that is free."""
    mask = len(t.ridges) - 1
    at = (32 * (tail - first) + head - first) & mask
    while (t.ridges[at, 0] >= first << 32) & (t.ridges[at, 0] != tail << 32 | head):
        at = (at + 1) & mask
    return at


@helper
def _has_room(t: Triangulation, n_facets: int) -> bool:
    rows = t.counters[N_ROWS] + n_facets < len(t.corners)
    return rows and (len(t.slots) == 3 or 16 * n_facets <= len(t.ridges))


@helper
def _free(t: Triangulation, n_cells: int) -> None:
    for k in range(n_cells):
        cell = t.cavity[k]
        t.corners[cell, 0], t.mates[cell, 0] = DEAD, t.counters[FREE_ROW]
        t.counters[FREE_ROW] = cell


@helper
def _new_row(t: Triangulation) -> int:
    row = t.counters[FREE_ROW]
    if row >= 0:
        t.counters[FREE_ROW] = t.mates[row, 0]
        return row
    t.counters[N_ROWS] += 1
    return t.counters[N_ROWS] - 1


@helper
def _ghost_slot(t: Triangulation, cell: int) -> int:
    """Return the place of the ghost among a cell's corners, or -1."""
    place = -1
    for slot in range(len(t.slots)):
        place = slot if t.corners[cell, slot] == GHOST else place
    return place


@helper
def _side(t: Triangulation, cell: int, slot: int, vertex: int) -> float:
    """Return a number that is positive on the cell's side of a facet, and 0 on it."""
    a, b, c = _facet(t, cell, slot)
    p, u, v = _ball(t, vertex), _ball(t, a), _ball(t, b)
    if len(t.slots) == 3:
        return orientation_2d((p, u, v), t.reach)
    return orientation_3d((p, u, v, _ball(t, c)), t.reach)


@helper
def _facet(t: Triangulation, cell: int, slot: int) -> tuple[int, int, int]:
    order = _EDGES if len(t.slots) == 3 else _TRIANGLES
    a, b, c = order[slot, 0], order[slot, 1], order[slot, 2]
    return t.corners[cell, a], t.corners[cell, b], t.corners[cell, c]


@helper
def _ball(t: Triangulation, vertex: int) -> Ball:
    row = np.uint32(vertex)  # no ghost comes here, and unsigned indices are quicker
    return t.balls[row, 0], t.balls[row, 1], t.balls[row, 2], t.balls[row, 3]
