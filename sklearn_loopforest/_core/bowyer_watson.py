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

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .jit import by_type, compiled, helper, unsigned, wide
from .predicates import Ball, in_circle, in_sphere, orientation_2d, orientation_3d
from .types import Int64Array, Values

# Tables are unsigned, which spares every index a test for being negative.
Unsigned: TypeAlias = NDArray[np.uint32]
GHOST = 2**32 - 1
DEAD = 2**32 - 2  # the first corner of a row that holds no cell

# The entries of `Triangulation.counters`.
N_ROWS, N_FREE, NEWEST, SEARCH, N_LABELS = range(5)
_FEW_LABELS = 64  # The hash table has a row for each pair of so many.

# The corners of each slot's facet, in the order that makes a positively oriented cell
# with any apex before them that lies on the cell's side. In 2D the third is unused.
_EDGES = np.array([[1, 2, 0], [2, 0, 0], [0, 1, 0], [0, 0, 0]], np.uint32)
_TRIANGLES = np.array([[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]], np.uint32)


def _first_cells(dimension: int) -> Unsigned:
    """Return the corners and the mates of a simplex and the ghosts on its facets."""
    real = list(range(dimension + 1))
    cells = [real]
    for slot in real:  # the ghost lies beyond the facet, so two corners swap
        a, *others, z = (GHOST if corner == slot else corner for corner in real)
        cells.append([a, z, *others[1:], others[0]] if slot else [z, *others, a])
    corners, mates = table = np.zeros((2, dimension + 2, 4), np.uint32)
    corners[:, : dimension + 1] = cells
    for row, cell in enumerate(cells):
        for other, neighbour in enumerate(cells):
            if other != row:
                (own,), (theirs,) = {*cell} - {*neighbour}, {*neighbour} - {*cell}
                mates[row, cell.index(own)] = 4 * other + neighbour.index(theirs)
    return table


_FIRST_CELLS_2D, _FIRST_CELLS_3D = _first_cells(2), _first_cells(3)


class Fan(NamedTuple):
    """Room to join the new cells in 2D. Vertex k has row k + 1, and the ghost row 0."""

    labels: Unsigned  # for each vertex, the new triangle whose edge starts there


class Cone(NamedTuple):
    """Room to join the new cells in 3D, with a hash table of their directed edges."""

    labels: Unsigned  # a number for each vertex, with the rows of a `Fan`
    keys: Int64Array  # a power of two
    slots: Unsigned

    @classmethod
    def with_room(cls, labels: Unsigned, rows: int = _FEW_LABELS**2) -> "Cone":
        return cls(labels, np.zeros(rows, np.int64), np.empty(rows, np.uint32))


class Triangulation(NamedTuple):
    """A triangulation under construction. Vertices are numbered as they enter."""

    slots: tuple[int, ...]  # one entry per corner: its length compiles as a constant
    balls: Values  # (n_vertices, 4)
    ranks: Int64Array  # each vertex's place in lexicographic order
    reach: float  # see `with_exact_sign`
    corners: Unsigned  # (rows, 4)
    mates: Unsigned  # (rows, 4): the slot across each slot
    marks: Unsigned  # (rows,): the last search to reach a cell, + 1 for a 3D conflict
    free: Unsigned  # (rows,): a stack of rows to reuse, with room for a cavity on top
    counters: Int64Array
    # Room for one insertion.
    queue: Unsigned  # (2 * rows,)
    boundary: Unsigned  # (2 * n_vertices + 2, 4): a facet, and the slot beyond it
    joints: Any  # a `Fan` or a `Cone`, by which each dimension compiles only its code


class Shares(NamedTuple):
    """Each sample's share of a `Triangulation` that holds a whole batch.

    Within its share a sample numbers its own vertices and cells. A flat one has no
    rows.
    """

    vertex_starts: Int64Array
    row_starts: Int64Array
    n_rows: Int64Array  # how many of its rows it has used
    reaches: Values


@compiled
def insert(
    batch: Triangulation, shares: Shares, first_sample: int, start: int, effort: int
) -> tuple[int, int]:
    """Insert vertices until room or `effort` runs out.

    Return the sample and the vertex at which to go on, or the vertex -1 for a failure.
    """
    widths = batch.balls.shape[1], batch.corners.shape[1], batch.mates.shape[1]
    if not widths[0] == widths[1] == widths[2] == batch.boundary.shape[1] == 4:
        return first_sample, -1  # never, but now the compiler knows the strides
    for sample in range(first_sample, len(shares.reaches)):
        t = _share(batch, shares, sample)
        if len(t.corners):
            if start == len(t.slots) and not _begin(t):
                return sample, -1
            for vertex in range(start, len(t.balls)):
                seed = _locate(t, vertex)
                n_cells, n_facets = _find_cavity(t.joints, t, seed, vertex)
                if not _has_room(t.joints, t, n_facets) or effort < 0:
                    return sample, vertex
                if n_cells:
                    _refill(t, n_cells, n_facets, vertex)
                effort -= 1 + n_facets
            shares.n_rows[sample] = t.counters[N_ROWS]
        start = len(t.slots)
    return len(shares.reaches), start


@helper
def _share(batch: Triangulation, shares: Shares, sample: int) -> Triangulation:
    vertices = slice(shares.vertex_starts[sample], shares.vertex_starts[sample + 1])
    rows = slice(shares.row_starts[sample], shares.row_starts[sample + 1])
    return Triangulation(
        batch.slots,
        batch.balls[vertices],
        batch.ranks[vertices],
        shares.reaches[sample],
        batch.corners[rows],
        batch.mates[rows],
        batch.marks,
        batch.free,
        batch.counters,
        batch.queue,
        batch.boundary,
        batch.joints,
    )


@helper
def _begin(t: Triangulation) -> bool:
    """Make a positive cell of the first vertices, and tell whether it has a size."""
    first = _FIRST_CELLS_2D if len(t.slots) == 3 else _FIRST_CELLS_3D
    for row in range(len(t.slots) + 1):
        for k in range(4):
            t.corners[row, k], t.mates[row, k] = first[0, row, k], first[1, row, k]
    t.counters[N_ROWS], t.counters[N_FREE], t.counters[NEWEST] = len(t.slots) + 1, 0, 0
    zero = t.counters[NEWEST]  # The literal would compile `_side` a second time.
    volume = _side(t, zero, zero, zero)
    if volume < 0:
        t.ranks[0], t.ranks[1] = t.ranks[1], t.ranks[0]
        for k in range(4):
            t.balls[0, k], t.balls[1, k] = t.balls[1, k], t.balls[0, k]
    return volume != 0


@helper
def _locate(t: Triangulation, vertex: int) -> int:
    """Return a cell that holds the vertex, or a ghost cell whose facet it is beyond.

    The walk crosses any facet that the vertex lies beyond. In a regular
    triangulation no such walk can cycle (Edelsbrunner, 1990).
    """
    cell, came_through = wide(unsigned(t.counters[NEWEST])), -1
    if _is_ghost(t, cell):
        cell = _mate(t, cell, _ghost_slot(t, cell)) >> 2
    while True:
        way_on = -1
        for slot in range(len(t.slots)):
            if slot != came_through and _side(t, cell, slot, vertex) < 0:
                way_on = _mate(t, cell, slot)
                break
        if way_on < 0:
            return cell
        cell, came_through = way_on >> 2, way_on & 3
        if _is_ghost(t, cell):
            return cell


@by_type
def _find_cavity(fan: Fan, t: Triangulation, seed: int, vertex: int) -> tuple[int, int]:
    """Put the cells in conflict on top of the free rows, and list their boundary.

    In 2D, queue the slots through which the search enters cells, and test at each. A
    spared cell may be tested twice, but that costs less than looking it up. Lists are
    always written to, and grow or not: that spares unguessable branches.
    """
    search = t.counters[SEARCH] = t.counters[SEARCH] + 2
    cavity = t.free[t.counters[N_FREE] :]
    t.queue[0] = 4 * seed + 3  # No triangle has this slot, so all three are left.
    n_done, n_queued, n_cells, n_facets = 0, 1, 0, 0
    while n_done < n_queued:
        entry = wide(t.queue[unsigned(n_done)])
        cell, slot, n_done = entry >> 2, entry & 3, n_done + 1
        conflict = _in_conflict(t, cell, vertex)
        fresh = conflict & (t.marks[cell] != search)
        t.marks[cell], cavity[unsigned(n_cells)] = search, cell
        t.queue[unsigned(n_queued)] = _mate(t, cell, wide(slot == 0))
        t.queue[unsigned(n_queued + 1)] = _mate(t, cell, 1 + (slot < 2))
        t.queue[unsigned(n_queued + 2)] = _mate(t, cell, 2)
        row = t.boundary[unsigned(n_facets)]
        row[1], row[0], _ = _facet(t, cell, slot)  # The cavity sees it reversed.
        row[3] = entry
        n_cells += fresh
        n_queued += fresh * (2 + (slot == 3))
        n_facets += not conflict
    return n_cells, n_facets


@_find_cavity.register
def _find_cavity_in_space(
    cone: Cone, t: Triangulation, seed: int, vertex: int
) -> tuple[int, int]:
    """Search outwards in waves, and test each cell once."""
    search = t.counters[SEARCH] = t.counters[SEARCH] + 2
    cavity = t.free[t.counters[N_FREE] :]
    t.queue[0], t.marks[seed] = seed, search
    n_queued, n_cells = 1, 0
    while n_queued:
        n_known = n_cells
        for k in range(n_queued):
            cell = wide(t.queue[k])
            conflict = _in_conflict(t, cell, vertex)
            t.marks[cell], cavity[unsigned(n_cells)] = search + conflict, cell
            n_cells += conflict
        n_queued = 0
        for k in range(n_known, n_cells):
            for slot in range(len(t.slots)):
                neighbour = _mate(t, wide(cavity[unsigned(k)]), slot) >> 2
                mark = t.marks[neighbour]
                t.marks[neighbour] = max(mark, search)
                t.queue[unsigned(n_queued)] = neighbour
                n_queued += mark < search
    return n_cells, _find_boundary(t, n_cells)


@helper
def _find_boundary(t: Triangulation, n_cells: int) -> int:
    """List the facets between the cavity and the cells that it spares."""
    cavity, spared, n_facets = t.free[t.counters[N_FREE] :], t.counters[SEARCH], 0
    for k in range(n_cells):
        cell = wide(cavity[k])
        for slot in range(len(t.slots)):
            t.queue[unsigned(n_facets)] = 4 * cell + slot
            n_facets += t.marks[_mate(t, cell, slot) >> 2] == spared
    for k in range(n_facets):
        row, cell, slot = t.boundary[k], wide(t.queue[k]) >> 2, wide(t.queue[k]) & 3
        row[0], row[1], row[2] = _facet(t, cell, slot)
        row[3] = _mate(t, cell, slot)
    return n_facets


@helper
def _in_conflict(t: Triangulation, cell: int, vertex: int) -> bool:
    """Tell whether the vertex lies in the cell's circumsphere."""
    if _is_ghost(t, cell):
        ghost = _ghost_slot(t, cell)
        # A ghost cell's sphere is the half-space beyond its facet. Within the
        # facet's plane it agrees with the sphere of the real cell behind it.
        side = _side(t, cell, ghost, vertex)
        if side != 0:
            return side > 0
        cell = _mate(t, cell, ghost) >> 2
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
def _refill(t: Triangulation, n_cells: int, n_facets: int, vertex: int) -> None:
    """Cone the cavity's boundary to the vertex, which is each new cell's corner 0."""
    top = t.counters[N_FREE] + n_cells
    for k in range(t.counters[N_FREE], top - n_facets):  # rows that stay free
        t.corners[t.free[k], 0] = DEAD
    for k in range(top, n_facets):  # or else rows that were never used
        t.free[k] = t.counters[N_ROWS] + k - top
    t.counters[N_ROWS] += max(n_facets - top, 0)
    t.counters[N_FREE] = max(top - n_facets, 0)

    new = t.free[t.counters[N_FREE] :][:n_facets]
    for k in range(n_facets):
        cell, beyond = wide(new[k]), wide(t.boundary[k, 3])
        t.corners[cell, 0] = vertex
        for corner in range(1, len(t.slots)):
            t.corners[cell, corner] = t.boundary[k, corner - 1]
        t.mates[cell, 0], t.mates[beyond >> 2, beyond & 3] = beyond, 4 * cell
        if len(t.slots) == 3:
            t.joints.labels[_vertex_row(t, k, 0)] = cell
    t.counters[NEWEST] = new[0]
    _stitch(t.joints, t, new)


@by_type
def _stitch(fan: Fan, t: Triangulation, new: Unsigned) -> None:
    """Join each new triangle to the one whose edge starts where its own ends."""
    for k in range(len(new)):
        cell, following = new[k], fan.labels[_vertex_row(t, k, 1)]
        t.mates[cell, 1], t.mates[following, 2] = 4 * following + 2, 4 * cell + 1


@_stitch.register
def _stitch_in_space(cone: Cone, t: Triangulation, new: Unsigned) -> None:
    """Join new tetrahedra whose facets share an edge, which they run in opposite ways.

    The boundary's vertices get the next unused labels, so the hash table never needs
    clearing.
    """
    first = unused = t.counters[N_LABELS]
    for k in range(len(new)):
        for corner in range(3):
            row = _vertex_row(t, k, corner)
            fresh = cone.labels[row] < first
            label = unused if fresh else cone.labels[row]
            t.boundary[k, corner] = cone.labels[row] = label
            unused += fresh
    t.counters[N_LABELS] = unused
    if unused - first <= _FEW_LABELS:  # With a constant, each call compiles on its own.
        _pair_edges(t, new, first, False)
    else:
        _pair_edges(t, new, first, True)


@helper
def _pair_edges(t: Triangulation, new: Unsigned, first: int, may_collide: bool) -> None:
    cone, slots = t.joints, t.joints.slots
    for k in range(len(new)):
        a, b, c, slot = t.boundary[k, 0], t.boundary[k, 1], t.boundary[k, 2], 4 * new[k]
        slots[_edge_row(cone, b, c, first, may_collide)] = slot + 1
        slots[_edge_row(cone, c, a, first, may_collide)] = slot + 2
        slots[_edge_row(cone, a, b, first, may_collide)] = slot + 3
    for k in range(len(new)):
        a, b, c, cell = t.boundary[k, 0], t.boundary[k, 1], t.boundary[k, 2], new[k]
        t.mates[cell, 1] = slots[_edge_row(cone, c, b, first, may_collide)]
        t.mates[cell, 2] = slots[_edge_row(cone, a, c, first, may_collide)]
        t.mates[cell, 3] = slots[_edge_row(cone, b, a, first, may_collide)]


@helper
def _edge_row(cone: Cone, tail: int, head: int, first: int, may_collide: bool) -> int:
    """Return a directed edge's row in the hash table. A new edge takes a free one."""
    if not may_collide:
        return _FEW_LABELS * (tail & _FEW_LABELS - 1) + (head & _FEW_LABELS - 1)
    keys, key = cone.keys, wide(tail) << 32 | head
    mask = wide(unsigned(len(keys) - 1))
    row = (_FEW_LABELS * wide(tail) + head) & mask
    while (keys[row] >= first << 32) & (keys[row] != key):
        row = (row + 1) & mask
    keys[row] = key
    return row


@helper
def _vertex_row(t: Triangulation, k: int, corner: int) -> int:
    return unsigned(t.boundary[k, corner] + 1)  # The ghost wraps round to 0.


@by_type
def _has_room(fan: Fan, t: Triangulation, n_facets: int) -> bool:
    return t.counters[N_ROWS] + n_facets < len(t.corners)


@_has_room.register
def _has_room_in_space(cone: Cone, t: Triangulation, n_facets: int) -> bool:
    return n_facets < min(len(t.corners) - t.counters[N_ROWS], len(cone.keys) // 16 + 1)


@helper
def _mate(t: Triangulation, cell: int, slot: int) -> int:
    return wide(t.mates[cell, slot])


@helper
def _is_ghost(t: Triangulation, cell: int) -> bool:
    """Only a real vertex is ever corner 0, and no real one has the highest bit."""
    bits = t.corners[cell, 1] | t.corners[cell, 2] | t.corners[cell, len(t.slots) - 1]
    return bits >= 2**31


@helper
def _ghost_slot(t: Triangulation, cell: int) -> int:
    return 1 if t.corners[cell, 1] == GHOST else 2 if t.corners[cell, 2] == GHOST else 3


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
    row = unsigned(vertex)
    return t.balls[row, 0], t.balls[row, 1], t.balls[row, 2], t.balls[row, 3]
