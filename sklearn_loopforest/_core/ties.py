"""Choose the elder among the parts of a split that die at the same value.

Geometry alone decides: sizes first, then measures of shape that no rotation changes,
and position last. Only tied parts are measured, and their shapes only where sizes tie.
"""

from typing import NamedTuple

import numpy as np

from .arrays import sample_of
from .holes import Holes, Succession
from .jit import allow_interrupt, compiled, helper, unsigned, wide
from .mesh import Measurable, simplex_size
from .pixel_sums import cycle_change
from .rasters import Rasters
from .snap import RELATIVE, Schedule
from .solids import Simplices, Solid, add_scatter, first_moment, size_of
from .types import OUTSIDE, Flags, Indices, Numbers, Values

# The columns of a table of parts. The first eight are compared in this order, and a
# narrow table has only `NARROW`. A complex fills in what each hole's own cells add.
SIZE, CYCLE, VALUE = range(3)  # The last is the integral of the cells' values.
NARROW = 3
SQUARED_VALUE, LEADS = 3, 4  # A facet adds size × (its lead over the cell)².
_TRACE, _SQUARES, _DISTANCE = 5, 6, 7  # of the scatter
FIRST_VERTEX, _MOMENTS = 8, 9  # The moments are the first ones, and then the second.


class Landmarks(NamedTuple):
    """What the positions of parts are compared by."""

    vertices: Values  # These have no columns where no rounding blurs their order.
    centres: Values  # each sample's mean, from its first vertex; a crystal has none
    noises: Values
    axes: tuple[int, ...]  # A tuple's length compiles as a constant.


class Parts(NamedTuple):
    """The tied parts, and the holes inside them."""

    holes: Indices  # by falling number, which is the order of their rows
    rows: Indices  # for every hole its row, or OUTSIDE; has the spare row
    cells: Indices


def tied_parts(holes: Holes, succession: Succession, among: Parts | None) -> Parts:
    """Parts that were found before are narrowed down in place."""
    parts = among or Parts(
        holes=np.empty(len(holes.parents), np.int32),
        rows=np.empty(len(holes.parents) + 1, np.int32),
        cells=np.empty(len(holes.of_cell) - 1, np.int32),
    )
    n_holes, n_cells = _select_parts(
        holes.parents, holes.of_cell, succession, among is None, parts
    )
    return Parts(parts.holes[:n_holes], parts.rows, parts.cells[:n_cells])


def table_for(count: int, dimension: int, is_wide: bool) -> Values:
    if not is_wide:
        return np.zeros((count + 1, NARROW))
    table = np.zeros((count + 1, _MOMENTS + dimension * (dimension + 3) // 2))
    table[:, FIRST_VERTEX] = np.inf
    return table


@helper
def _add_cell(
    solid: Solid, sample: int, cell: int, value: float, table: Values, row: int
) -> None:
    """Add all that does not depend on the cell's facets or corners."""
    own, size, dimension = table[row], size_of(solid, cell), len(solid.axes)
    own[SIZE], own[VALUE] = own[SIZE] + size, own[VALUE] + size * value
    if len(own) > NARROW:
        own[SQUARED_VALUE] += size * (value * value)
        for axis in range(dimension):
            own[_MOMENTS + axis] += first_moment(solid, sample, cell, axis)
        zeros = table[OUTSIDE, _MOMENTS:]  # Nothing has been added there yet.
        add_scatter(solid, sample, cell, zeros, own[_MOMENTS + dimension :])


@compiled
def _select_parts(
    parents: Indices,
    of_cell: Indices,
    succession: Succession,
    is_first: bool,
    parts: Parts,
) -> tuple[int, int]:
    (deaths, _, is_tied), rows = succession, parts.rows
    rows[OUTSIDE], n_holes, n_cells = OUTSIDE, 0, 0
    for k in range(len(parts.holes)):
        hole = unsigned(len(parts.holes) - 1 - k if is_first else parts.holes[k])
        parent, row = parents[hole], OUTSIDE
        is_inside = rows[parent] != OUTSIDE
        if is_inside or (is_tied[parent] and deaths[hole] == deaths[parent]):
            parts.holes[n_holes], row, n_holes = hole, n_holes, n_holes + 1
        rows[hole] = row
    for k in range(len(parts.cells) if n_holes else 0):
        cell = unsigned(k if is_first else parts.cells[k])
        parts.cells[unsigned(n_cells)] = cell
        n_cells += rows[of_cell[cell]] != OUTSIDE
    return n_holes, n_cells


@compiled
def resolve_ties(
    holes: Holes,
    succession: Succession,
    parts: Parts,
    table: Values,
    landmarks: Landmarks,
    n_rules: int,
    undecided: Flags,
) -> None:
    """Correct the heirs, by the first so many columns of the table.

    Where those tie too, a wide table goes by position. A narrow one marks the parent.
    """
    (deaths, heirs, is_tied), rows, sample = succession, parts.rows, wide(0)
    for k in range(len(parts.holes) - 1, -1, -1):
        hole = parts.holes[k]
        sample = sample_of(holes.hole_starts, hole, sample)
        own, above = table[rows[hole]], table[rows[holes.parents[hole]]]
        _complete(own, above, landmarks.centres[sample], landmarks.axes)
    for k in range(len(parts.holes) - 1, -1, -1):
        hole = parts.holes[k]
        parent = holes.parents[hole]
        if is_tied[parent] & (deaths[hole] == deaths[parent]) & (heirs[parent] != hole):
            sample = sample_of(holes.hole_starts, hole, sample)
            ours, theirs = table[rows[hole]], table[rows[heirs[parent]]]
            magnitude = max(abs(deaths[hole]), abs(holes.starts[hole]))
            lead = _lead(ours, theirs, n_rules, magnitude, landmarks.noises[sample])
            if lead == 0 and len(ours) > NARROW:
                lead = _head_start(ours, theirs, landmarks, landmarks.noises[sample])
            undecided[parent] |= lead == 0
            heirs[parent] = hole if lead > 0 else heirs[parent]


@helper
def _complete(
    row: Values, above: Values, centre: Values, axes: tuple[int, ...]
) -> None:
    """Add a part's row to its parent's, and derive the measures of its scatter."""
    for column in range(len(row)):
        if column == FIRST_VERTEX:
            above[column] = min(above[column], row[column])
        else:
            above[column] += row[column]
    if len(row) == NARROW:
        return
    firsts, seconds = row[_MOMENTS:], row[_MOMENTS + len(axes) :]
    trace = squares = distance = 0.0
    for i in range(len(axes)):
        for j in range(i + 1):
            scatter = seconds[i * (i + 1) // 2 + j] - firsts[i] * firsts[j] / row[SIZE]
            trace += scatter if i == j else 0.0
            squares += scatter * scatter * (1 if i == j else 2)
        if len(centre):
            offset = firsts[i] / row[SIZE] - centre[i]
            distance += offset * offset
    # The spread keeps the last measure clear of zero, where rounding would decide.
    row[_TRACE], row[_SQUARES] = trace, squares
    row[_DISTANCE] = distance + trace / row[SIZE] if len(centre) else 0.0


@helper
def _lead(a: Values, b: Values, n_rules: int, magnitude: float, noise: float) -> float:
    """Return a's lead over b in the first measure in which it is more than rounding."""
    # Moving the cycle by the noise changes the interior by this fraction.
    relative = RELATIVE + noise * a[CYCLE] / a[SIZE]
    for rule in range(n_rules):
        scale = a[SIZE] * magnitude if rule == VALUE else abs(a[rule])
        if abs(a[rule] - b[rule]) > relative * scale * (1000 if rule > VALUE else 1):
            return a[rule] - b[rule]
    return 0.0


@helper
def _head_start(a: Values, b: Values, landmarks: Landmarks, noise: float) -> float:
    """Compare the first corners of two parts and, if they share it, their centroids."""
    vertices, first_a, first_b = landmarks.vertices, a[FIRST_VERTEX], b[FIRST_VERTEX]
    for axis in range(vertices.shape[1]):
        gap = vertices[int(first_b), axis] - vertices[int(first_a), axis]
        if abs(gap) > noise:
            return gap
    for column in range(_MOMENTS, _MOMENTS + vertices.shape[1]):
        gap = b[column] / b[SIZE] - a[column] / a[SIZE]
        if abs(gap) > noise + RELATIVE:
            return gap
    return first_b - first_a


@compiled
def add_simplices(
    solid: Simplices,
    schedule: Schedule,
    cell_facets: Indices,
    walls: Measurable,
    holes: Holes,
    parts: Parts,
    table: Values,
) -> None:
    """A facet that enters with its cell has no lead."""
    sample = wide(0)
    for at in range(len(parts.cells)):
        allow_interrupt(at)
        cell = wide(parts.cells[at])
        sample = sample_of(solid.cell_starts, cell, sample)
        row, value = parts.rows[holes.of_cell[cell]], schedule.cells[cell]
        _add_cell(solid, sample, cell, value, table, row)
        for k in range(len(solid.axes) + 1):
            wall = unsigned(cell_facets[cell, k])
            size = simplex_size(walls, wide(wall))
            table[row, CYCLE] += size
            table[parts.rows[holes.leaves_unsigned[wall]], CYCLE] -= size
            if table.shape[1] > NARROW:
                lead = value - schedule.facets[wall]
                _add_wall(table[row], size, lead, solid.cells[cell, k])


@compiled
def add_pixels(
    solid: Rasters, depths: Numbers, holes: Holes, parts: Parts, table: Values
) -> None:
    """Only a wide table needs the `depths`, which are minus the cells' values."""
    sample = wide(0)
    for at in range(len(parts.cells)):
        allow_interrupt(at)
        cell = wide(parts.cells[at])
        sample, hole = sample_of(solid.cell_starts, cell, sample), holes.of_cell[cell]
        row = parts.rows[hole]
        _add_cell(solid, sample, cell, holes.ends[hole], table, row)
        table[row, CYCLE] += cycle_change(solid, sample, holes.of_cell, cell)
        if table.shape[1] > NARROW:
            for k in range(2 * len(solid.axes)):
                lead = np.float64(depths[cell + solid.shifts[sample, k]]) - depths[cell]
                size = solid.volume / solid.spacing[k >> 1]
                _add_wall(table[row], size, max(lead, 0.0), cell)


@helper
def _add_wall(row: Values, size: float, lead: float, vertex: int) -> None:
    row[LEADS] += size * (lead * lead)
    row[FIRST_VERTEX] = min(row[FIRST_VERTEX], vertex)
