"""The holes of a batch, the sides on their cycles, and their bars by the elder rule.

A *side* is a facet as one of its two cells sees it. It has the number 2 * facet + k
for the facet's k-th cell, faces out of that cell, and `side ^ 1` is its reverse.
"""

from typing import Annotated, NamedTuple

import numpy as np

from .arrays import count_below, filled, ranges, rows_of, starts_of
from .jit import allow_interrupt, compiled, look_ahead, prefetch, unsigned
from .sorting import ranking
from .types import OUTSIDE, Flags, Indices, Int64Array, Values


class Holes(NamedTuple):
    """The persistence forests.

    A hole here is one state of a hole: its interior and signed cycle stay the
    same on [start, end). Its parent is the hole that contains it just before
    `start`, and always has a larger number. Any entry may be OUTSIDE.
    """

    starts: Annotated[Values, "hole"]
    ends: Annotated[Values, "hole"]
    parents: Annotated[Indices, "hole", "hole"]
    of_cell: Annotated[Indices, "cell", "hole"]  # the smallest; has the spare row
    # For each listed facet, the first hole in which it is not yet there, and the
    # first hole that holds both its sides. An image lists no facets.
    leaves_signed: Annotated[Indices, "facet", "hole"]
    leaves_unsigned: Annotated[Indices, "facet", "hole"]
    hole_starts: Int64Array
    cell_starts: Int64Array
    facet_starts: Int64Array

    def leaves_at(self, signed: bool) -> Indices:
        """Return for each facet the first hole whose cycle has lost it."""
        return self.leaves_signed if signed else self.leaves_unsigned


class Sides(NamedTuple):
    """Sides, each on the cycles from one region up to, but without, an ancestor."""

    numbers: Int64Array
    enters: Indices
    leaves: Indices

    @classmethod
    def with_room(cls, n: int) -> "Sides":
        return cls(np.empty(n, np.int64), np.empty(n, np.int32), np.empty(n, np.int32))

    def part(self, start: int, stop: int) -> "Sides":
        return Sides(
            self.numbers[start:stop], self.enters[start:stop], self.leaves[start:stop]
        )


def closing_values(holes: Holes, cell_values: Values) -> Values:
    """Return for each cell the value from which it is filled or in a hole."""
    closings = cell_values.copy()
    _inherit(holes.parents, holes.starts.copy(), holes.of_cell, closings)
    return closings


def first_outlines(closings: Values, starts: Int64Array, radii: Values) -> Indices:
    """Return for each cell the first radius at which it is not outside, or OUTSIDE.

    Each sample has a row of rising radii, and they are numbered through all rows.
    """
    of_cell = filled(len(closings) + 1, OUTSIDE, np.int32)
    _find_first_outlines(closings, starts, radii, of_cell)
    return of_cell


@compiled
def _inherit(
    parents: Indices, starts: Values, of_cell: Indices, closings: Values
) -> None:
    for hole in range(len(parents) - 1, -1, -1):
        if parents[hole] != OUTSIDE:
            starts[hole] = starts[parents[hole]]
    for cell in range(len(closings)):
        if of_cell[cell] != OUTSIDE:
            closings[cell] = starts[of_cell[cell]]


@compiled
def _find_first_outlines(
    closings: Values, starts: Int64Array, radii: Values, of_cell: Indices
) -> None:
    for sample in range(len(radii)):
        for cell in rows_of(starts, sample):
            count = count_below(radii[sample], closings[cell], False)
            if count < radii.shape[1]:
                of_cell[cell] = sample * radii.shape[1] + count


class Bars(NamedTuple):
    """The progression barcodes, with each sample's longest bar first.

    Bar k passes through the holes `steps[offsets[k]:offsets[k + 1]]`, in order.
    """

    births: Annotated[Values, "bar"]
    deaths: Annotated[Values, "bar"]
    offsets: Annotated[Indices, "bar", "hole"]
    steps: Annotated[Indices, "hole", "hole"]
    starts: Annotated[Values, "hole"]  # where each step begins
    bar_starts: Int64Array

    @property
    def first_holes(self) -> Indices:
        return self.steps.take(self.offsets[:-1])

    def longer_than(self, persistence: float) -> "Bars":
        if not persistence:
            return self
        kept = np.flatnonzero(self.deaths - self.births > persistence)
        offsets, steps = steps_of(self.offsets, kept)
        return Bars(
            self.births[kept],
            self.deaths[kept],
            offsets,
            self.steps[steps],
            self.starts[steps],
            kept.searchsorted(self.bar_starts),
        )


class Succession(NamedTuple):
    """When each hole finally fills, and its *heir*: the part that lasts till then."""

    deaths: Values
    heirs: Indices  # This has the spare row.
    is_tied: Flags  # whether several parts have an equal claim; has the spare row


def steps_of(offsets: Indices, bars: Int64Array) -> tuple[Indices, Int64Array]:
    """Return the offsets of some bars on their own, and the numbers of their steps."""
    firsts = offsets.take(bars)
    counts = offsets.take(bars + 1) - firsts
    return starts_of(counts).astype(np.int32), ranges(firsts, counts)


def find_heirs(holes: Holes) -> Succession:
    heirs = filled(len(holes.parents) + 1, OUTSIDE, np.int32)
    found = Succession(holes.ends.copy(), heirs, np.zeros(len(heirs), bool))
    _choose_heirs(holes.parents, found)
    return found


def first_holes(holes: Holes, succession: Succession) -> Indices:
    """List the holes that are no heir, by the falling lengths of their bars.

    Among bars of one length, the hole with the higher number comes first.
    """
    (deaths, heirs, _), room = succession, len(holes.parents) + 1
    firsts, starts = np.empty(room, np.int32), np.empty_like(holes.hole_starts)
    _list_first_holes(holes.parents, heirs, holes.hole_starts, firsts, starts)
    firsts = firsts[: starts[-1]]
    keys = holes.starts.take(firsts) - deaths.take(firsts)
    return firsts.take(ranking(keys, starts))


def follow_heirs(holes: Holes, heirs: Indices, firsts: Indices) -> Bars:
    """Return the bars that begin with these holes, in this order."""
    n_holes, n_bars = len(holes.parents), len(firsts)
    offsets, steps = np.empty(n_bars + 1, np.int32), np.empty(n_holes, np.int32)
    starts, places = np.empty(n_holes), np.empty(n_holes + 1, np.int32)
    _fill_steps(heirs, firsts, holes.starts, places, offsets, steps, starts)
    births = holes.starts.take(firsts)
    deaths = holes.ends.take(steps.take(offsets[1:] - 1))
    bar_starts = offsets.searchsorted(holes.hole_starts.astype(np.int32))
    return Bars(births, deaths, offsets, steps, starts, bar_starts)


@compiled
def _choose_heirs(parents: Indices, succession: Succession) -> None:
    deaths, heirs, is_tied = succession
    for hole in range(len(parents)):
        look_ahead(deaths, parents, hole)
        look_ahead(heirs, parents, hole)
        if parents[hole] != OUTSIDE:
            parent = unsigned(parents[hole])
            ours, best, heir = deaths[hole], deaths[parent], heirs[parent]
            is_tied[parent] = (ours == best) | (is_tied[parent] & (ours < best))
            heirs[parent] = hole if ours > best else heir
            deaths[parent] = ours if ours > best else best


@compiled
def _list_first_holes(
    parents: Indices,
    heirs: Indices,
    hole_starts: Int64Array,
    firsts: Indices,
    starts: Int64Array,
) -> None:
    """List each sample's by falling number."""
    count = starts[0] = 0
    for sample in range(len(starts) - 1):
        for hole in range(hole_starts[sample + 1] - 1, hole_starts[sample] - 1, -1):
            firsts[unsigned(count)] = hole
            count += heirs[parents[unsigned(hole)]] != hole
        starts[sample + 1] = count


@compiled
def _fill_steps(
    heirs: Indices,
    firsts: Indices,
    values: Values,
    places: Indices,
    offsets: Indices,
    steps: Indices,
    starts: Values,
) -> None:
    """Fill the last three arrays. Looping over holes avoids dependent memory loads."""
    places[OUTSIDE] = offsets[0] = 0
    for hole in range(len(steps)):  # first count the steps from each hole on
        look_ahead(places, heirs, hole)
        places[hole] = places[heirs[hole]] + 1
    for bar in range(len(firsts)):
        offsets[bar + 1] = offsets[bar] + places[unsigned(firsts[bar])]
        places[unsigned(firsts[bar])] = offsets[bar]
    for hole in range(len(steps) - 1, -1, -1):
        allow_interrupt(hole)
        prefetch(places, heirs[max(hole - 32, 0)])
        prefetch(steps, places[max(hole - 16, 0)])
        place = places[unsigned(hole)]
        steps[unsigned(place)], places[heirs[unsigned(hole)]] = hole, place + 1
    for step in range(len(steps)):
        look_ahead(values, steps, step)
        starts[step] = values[unsigned(steps[step])]
