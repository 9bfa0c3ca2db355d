"""Make computed values equal where only rounding tells them apart."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import filled, for_each_row, rows_of
from .clouds import Frame
from .jit import (
    CACHED_ROWS,
    allow_interrupt,
    compiled,
    helper,
    look_ahead,
    unsigned,
    wide,
)
from .mesh import Mesh
from .sorting import ranking
from .types import MAX_INDEX, OUTSIDE, Indices, Int64Array, Numbers, Values

RELATIVE = 1e-10


class Schedule(NamedTuple):
    """When each cell and facet enters. No facet enters after one of its cells."""

    cells: Annotated[Values, "cell"]
    facets: Annotated[Values, "facet"]
    # The facets by rising value. Ties go by number: a stored forest is rebuilt from
    # the values alone, and has to add up its sums in the same order.
    order: Annotated[Indices, "facet", "facet"]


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
    if weights is None:
        weights = filled(len(frame.units), -1.0)
    else:  # Balls that just touch have power 0, where the root would magnify rounding.
        limits = np.vectorize(_tolerance)(0.0, frame.noises, weights)
        values[np.abs(values) <= for_each_simplex(limits, mesh)] = 0.0
    leaders = _Leaders(
        np.empty(len(values) + 1, np.int64),
        np.empty_like(mesh.cell_starts),
        np.empty(len(values), np.uint8),
        np.empty(len(values) + 1, np.int32),
    )
    most = _list_leaders(values, mesh, leaders)
    ranking(values, leaders.starts, leaders.simplices[: leaders.starts[-1]])
    ranked, places = np.empty(most + 1), np.empty(most + 1, np.int32)
    order, n_cells = np.empty(len(mesh.facets), np.int32), len(mesh.cells)
    scales = frame.units, frame.noises, weights
    _snap(values, mesh, leaders, scales, ranked, places, order)
    return Schedule(values[:n_cells], values[n_cells:], order)


class _Leaders(NamedTuple):
    """The simplices with a value of their own. Other facets enter with a cell."""

    simplices: Int64Array
    starts: Int64Array
    counts: NDArray[np.uint8]  # for each leader, itself and the facets that follow it
    levels: Indices  # the place of each simplex's value; has the spare row


@compiled
def _list_leaders(values: Values, mesh: Mesh, leaders: _Leaders) -> int:
    """Fill all but the levels. Return the most leaders that a sample has."""
    simplices, starts, counts, levels = leaders
    n_cells, count, most = len(mesh.cells), 0, 0
    starts[0], levels[OUTSIDE] = 0, MAX_INDEX
    for sample in range(len(starts) - 1):
        for cell in rows_of(mesh.cell_starts, sample):
            simplices[unsigned(count)], counts[cell] = cell, 1
            count += 1
        for facet in rows_of(mesh.facet_starts, sample):
            own, first = unsigned(n_cells + facet), mesh.facet_cells[facet, 0]
            # The second cell has the larger number, unless it is OUTSIDE.
            a, b = unsigned(first), unsigned(max(mesh.facet_cells[facet, 1], first))
            cell = a if values[a] <= values[b] else b
            follows = values[own] == values[cell]
            simplices[unsigned(count)], counts[own], levels[own] = own, 1, MAX_INDEX
            counts[cell] += follows
            count += not follows
        starts[sample + 1], most = count, max(most, count - starts[sample])
    return most


@compiled
def _snap(
    values: Values,
    mesh: Mesh,
    leaders: _Leaders,
    scales: tuple[Values, Values, Values],
    room: Values,
    places: Indices,
    order: Indices,
) -> None:
    """Merge the sorted leaders' values, and then `order` the facets by counting."""
    (units, noises, weights), levels = scales, leaders.levels
    for sample in range(len(units)):
        own = leaders.simplices[leaders.starts[sample] : leaders.starts[sample + 1]]
        ranked, weight = room[: len(own) + 1], weights[sample]
        for k in range(len(own)):
            allow_interrupt(k)
            if len(ranked) > CACHED_ROWS:
                look_ahead(values, own, k)
            ranked[k] = values[unsigned(own[k])]
        ranked[-1] = np.inf
        _merge(ranked, own, leaders.counts, noises[sample], weight)
        level, previous = 0, np.nan
        for k in range(len(own)):
            if len(ranked) > CACHED_ROWS:
                look_ahead(values, own, k)
                look_ahead(levels, own, k)
            level, previous = level if ranked[k] == previous else k, ranked[k]
            if weight >= 0:
                ranked[k] = math.copysign(math.sqrt(abs(previous)), previous)
            values[unsigned(own[k])] = ranked[k] = ranked[k] * units[sample]
            levels[unsigned(own[k])], places[k] = level, 0
        _order_facets(values, mesh, sample, levels, ranked, places, order)


@helper
def _order_facets(
    values: Values,
    mesh: Mesh,
    sample: int,
    levels: Indices,
    ranked: Values,
    places: Indices,
    order: Indices,
) -> None:
    own, own_values = levels[len(mesh.cells) :], values[len(mesh.cells) :]
    for facet in rows_of(mesh.facet_starts, sample):
        a, b = mesh.facet_cells[facet, 0], mesh.facet_cells[facet, 1]
        level = unsigned(min(own[facet], min(levels[unsigned(a)], levels[b])))
        own[facet], own_values[facet] = level, ranked[level]
    for facet in rows_of(mesh.facet_starts, sample):
        places[unsigned(own[facet])] += 1
    total = mesh.facet_starts[sample]
    for level in range(len(ranked) - 1):
        places[level], total = total, total + places[level]
    for facet in rows_of(mesh.facet_starts, sample):
        allow_interrupt(facet)
        if len(ranked) > CACHED_ROWS:
            look_ahead(places, own, facet)
        place = places[unsigned(own[facet])]
        order[unsigned(place)], places[unsigned(own[facet])] = facet, place + 1


@helper
def _tolerance(value: float, noise: float, weight: float) -> float:
    """Return the tolerance of a radius, or of a power if `weight` is not negative."""
    if weight < 0:
        return max(RELATIVE * value, noise)
    distance = math.sqrt(abs(value) + weight)
    return 2 * distance * max(RELATIVE * distance, noise)


@helper
def _merge(
    ranked: Values, simplices: Int64Array, counts: Numbers, noise: float, weight: float
) -> None:
    """Give each group of close values its median.

    A group spans at most one tolerance, so groups never chain. It ends at the
    widest gap in reach, so a stray value just below a tie does not cut it in two.
    """
    start = 0
    while start < len(simplices):
        value = ranked[unsigned(start)]
        limit = value + _tolerance(value, noise, weight)
        if ranked[unsigned(start + 1)] > limit:
            start += 1
            continue
        k, last, widest = start, start, 0.0
        while ranked[unsigned(k)] <= limit:
            gap = ranked[unsigned(k + 1)] - ranked[unsigned(k)]
            last, widest = k if gap >= widest else last, max(gap, widest)
            k += 1
        if ranked[last] > value:
            total, middle = 0, start
            for k in range(start, last + 1):
                total += counts[simplices[k]]
            while (total := total - 2 * wide(counts[simplices[middle]])) > 0:
                middle += 1
            ranked[start : last + 1] = ranked[middle]
        start = last + 1


def first_cell_values(cell_values: Values, mesh: Mesh) -> Values:
    """Return for each facet when the first of its cells enters."""
    padded = np.append(cell_values, np.inf)
    return np.minimum(padded[mesh.facet_cells[:, 0]], padded[mesh.facet_cells[:, 1]])
