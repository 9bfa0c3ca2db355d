"""One sample's holes, with room for the tables that several readers share."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from .._jit import Array, kernel
from .._sweep import Holes
from ..filtrations._complex import OUTSIDE, Complex

_Table = TypeVar("_Table", bound=Callable[..., Any])


class Geometry:
    """A complex and its holes. Shared tables last as long as this object."""

    __slots__ = ("complex", "holes", "tables")

    def __init__(self, complex_: Complex, holes: Holes) -> None:
        self.complex = complex_
        self.holes = holes
        self.tables: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        # Lets bars and cycles travel between processes. Tables can be made again.
        return Geometry, (self.complex, self.holes)


def shared(table: _Table) -> _Table:
    """Compute `table(geometry, *args)` once per geometry. Readers must not edit it."""

    @wraps(table)
    def lookup(geometry: Geometry, *args: Hashable) -> Any:
        key = (table, *args)
        if key not in geometry.tables:
            geometry.tables[key] = table(geometry, *args)
        return geometry.tables[key]

    return cast(_Table, lookup)


class Interiors(NamedTuple):
    """Cells in depth-first order, in which every interior is one slice."""

    cells: Array
    firsts: Array
    counts: Array

    def of(self, hole: int) -> Array:
        first = self.firsts[hole]
        return self.cells[first : first + self.counts[hole]]


@shared
def interiors(geometry: Geometry) -> Interiors:
    return Interiors(*_lay_out(geometry.holes.parents, geometry.holes.of_cell))


@kernel
def _lay_out(parents: Array, of_cell: Array) -> tuple[Array, Array, Array]:
    n_holes, n_cells = len(parents), len(of_cell) - 1
    counts = np.zeros(n_holes + 1, np.int32)
    for cell in range(n_cells):
        counts[of_cell[cell]] += 1
    for hole in range(n_holes):
        counts[parents[hole]] += counts[hole]
    firsts = np.empty(n_holes, np.int32)
    free = np.empty(n_holes + 1, np.int32)
    free[OUTSIDE] = 0
    for hole in range(n_holes - 1, -1, -1):
        firsts[hole] = free[hole] = free[parents[hole]]
        free[parents[hole]] += counts[hole]
    cells = np.empty(n_cells, np.int32)
    for cell in range(n_cells):
        cells[free[of_cell[cell]]] = cell
        free[of_cell[cell]] += 1
    return cells, firsts, counts[:-1]
