"""Make computed values equal where only rounding tells them apart."""

import math
from collections.abc import Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from .arrays import counts_of, for_each_row, join, ranges, split
from .clouds import Frame
from .jit import allow_interrupt, compiled, helper, prefetch, unsigned
from .mesh import Mesh
from .sorting import ranking
from .types import Indices, Int64Array, Numbers, Values

RELATIVE = 1e-10


class Schedule(NamedTuple):
    """When each cell and facet enters. No facet enters after one of its cells."""

    cells: Values
    facets: Values
    # The facets by rising value. Ties go by number: a stored forest is rebuilt from
    # the values alone, and has to add up its sums in the same order.
    order: Indices

    @classmethod
    def join(cls, schedules: Sequence["Schedule"], mesh: Mesh) -> "Schedule":
        cells, facets, orders = zip(*schedules, strict=True)
        return cls(join(cells), join(facets), join(orders, mesh.facet_starts))

    def split(self, mesh: Mesh) -> list["Schedule"]:
        parts = zip(
            split(self.cells, mesh.cell_starts),
            split(self.facets, mesh.facet_starts),
            split(self.order, mesh.facet_starts, mesh.facet_starts),
            strict=True,
        )
        return list(starmap(Schedule, parts))


def as_given(cells: Values, facets: Values) -> Schedule:
    """Schedule one sample's values, which are final as they are."""
    return Schedule(cells, facets, ranking(facets).astype(np.int32))


def for_each_simplex(of_sample: Numbers, mesh: Mesh) -> Numbers:
    """Do `for_each_row` for an array of all the cells and then all the facets."""
    if len(of_sample) == 1:
        return of_sample
    parts = [for_each_row(of_sample, s) for s in (mesh.cell_starts, mesh.facet_starts)]
    return np.concatenate(parts)


def snap(
    values: Values, frame: Frame, mesh: Mesh, weights: Values | None = None
) -> Schedule:
    """Snap the cells' and then the facets' values, which come in one array.

    They are radii, or powers if each sample's largest weight is given. Powers become
    their signed roots.
    """
    n_cells, are_powers = len(mesh.cells), weights is not None
    if weights is None:
        weights = np.full(len(frame.units), -1.0)
    else:  # Balls that just touch have power 0, where the root would magnify rounding.
        limits = np.vectorize(_tolerance)(0.0, frame.noises, weights)
        values[np.abs(values) <= for_each_simplex(limits, mesh)] = 0.0

    edges = np.array([mesh.cell_starts, n_cells + mesh.facet_starts]).T
    starts = mesh.cell_starts + mesh.facet_starts
    order = ranking(
        values, starts, ranges(edges[:-1].ravel(), counts_of(edges).ravel())
    )
    ranked = np.empty(counts_of(starts).max() + 1)
    facets = np.empty(len(mesh.facets) + 1, np.int32)
    _snap(
        values,
        order,
        starts,
        frame.noises,
        weights,
        ranked,
        ranked.view(np.int32),
        facets,
    )
    del order, ranked
    if are_powers:
        np.copysign(np.sqrt(np.abs(values)), values, out=values)
    values *= for_each_simplex(frame.units, mesh)

    return Schedule(values[:n_cells], values[n_cells:], facets[:-1])


@compiled
def _snap(
    values: Values,
    order: Int64Array,
    starts: Int64Array,
    noises: Values,
    weights: Values,
    room: Values,
    spare: Indices,
    facets: Indices,
) -> None:
    """Merge close values, and list the facets. `spare` shares the memory of `room`."""
    count, n_cells = 0, len(values) + 1 - len(facets)
    for sample in range(len(noises)):
        own, first = order[starts[sample] : starts[sample + 1]], count
        ranked, noise, weight = room[: len(own) + 1], noises[sample], weights[sample]
        has_close = _gather(values, own, ranked, noise, weight)
        in_order = not has_close or _merge(values, own, ranked, noise, weight)
        for k in range(len(own)):
            facets[unsigned(count)] = own[k] - n_cells
            count += own[k] >= n_cells
        if not in_order:
            _order_ties(values[n_cells:], facets[first:count], first, spare)


@helper
def _order_ties(values: Values, facets: Indices, first: int, spare: Indices) -> None:
    """Let facets of one value go by their numbers, which count from `first`."""
    groups, places, group = spare[: len(facets)], spare[len(facets) :], 0
    for k in range(len(facets)):
        is_tied = values[unsigned(facets[k])] == values[unsigned(facets[group])]
        group = group if is_tied else k
        groups[unsigned(facets[k] - first)], places[k] = group, k
    for k in range(len(facets)):
        facets[unsigned(places[unsigned(groups[k])])] = first + k
        places[unsigned(groups[k])] += 1


@helper
def _tolerance(value: float, noise: float, weight: float) -> float:
    """Return the tolerance of a radius, or of a power if `weight` is not negative."""
    if weight < 0:
        return max(RELATIVE * value, noise)
    distance = math.sqrt(abs(value) + weight)
    return 2 * distance * max(RELATIVE * distance, noise)


@helper
def _gather(
    values: Values, order: Int64Array, ranked: Values, noise: float, weight: float
) -> bool:
    """List the values in order, and tell whether any two are close."""
    for k in range(len(order)):
        allow_interrupt(k)
        prefetch(values, order[min(k + 32, len(order) - 1)])
        ranked[k] = values[unsigned(order[k])]
    ranked[-1], n_close = np.inf, 0
    for k in range(len(order)):
        n_close += _are_close(ranked[k], ranked[unsigned(k + 1)], noise, weight)
    return n_close > 0


@helper
def _are_close(value: float, following: float, noise: float, weight: float) -> bool:
    return (value < following) & (following <= value + _tolerance(value, noise, weight))


@helper
def _merge(
    values: Values, order: Int64Array, ranked: Values, noise: float, weight: float
) -> bool:
    """Give each group of close values its median. Tell if ties still go by number.

    A group spans at most one tolerance, so groups never chain. It ends at the
    widest gap in reach, so a stray value just below a tie does not cut it in two.
    """
    start, in_order = 0, True
    while True:
        start = _next_close(ranked, start, noise, weight)
        if start == len(order):
            return in_order
        limit = ranked[start] + _tolerance(ranked[start], noise, weight)
        k, last, widest = start, start, 0.0
        while ranked[k] <= limit:
            if ranked[k + 1] - ranked[k] >= widest:
                last, widest = k, ranked[k + 1] - ranked[k]
            k += 1
        if ranked[last] > ranked[start]:
            in_order &= last - start < 32
            for k in range(start, last + 1):
                values[order[k]], at = ranked[(start + last) // 2], k
                while in_order and at > start and order[at - 1] > order[at]:
                    order[at - 1], order[at] = order[at], order[at - 1]
                    at -= 1
        start = last + 1


@helper
def _next_close(ranked: Values, start: int, noise: float, weight: float) -> int:
    """Find the first value, from `start` on, that the next larger one is close to."""
    for k in range(start, len(ranked) - 1):
        value, following = ranked[unsigned(k)], ranked[unsigned(k + 1)]
        if _are_close(value, following, noise, weight):
            while k > start and ranked[k - 1] == value:
                k -= 1
            return k
    return len(ranked) - 1


def first_cell_values(cell_values: Values, mesh: Mesh) -> Values:
    """Return for each facet when the first of its cells enters."""
    padded = np.append(cell_values, np.inf)
    return np.minimum(padded[mesh.facet_cells[:, 0]], padded[mesh.facet_cells[:, 1]])
