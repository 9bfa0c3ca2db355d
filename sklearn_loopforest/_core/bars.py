"""Cut the forest into bars by the elder rule."""

from typing import Annotated, NamedTuple

import numpy as np

from .arrays import count_below, ranges, starts_of
from .holes import Holes
from .jit import allow_interrupt, compiled, look_ahead, prefetch, unsigned
from .sorting import ranking
from .types import OUTSIDE, Flags, Indices, Int64Array, Values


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
    heirs = np.full(len(holes.parents) + 1, OUTSIDE, np.int32)
    found = Succession(holes.ends.copy(), heirs, np.zeros(len(heirs), bool))
    _choose_heirs(holes.parents, found)
    return found


def first_holes(holes: Holes, succession: Succession) -> Indices:
    """List the holes that are no heir, by the falling lengths of their bars.

    Among bars of one length, the hole with the higher number comes first.
    """
    firsts, keys = (
        np.empty(len(holes.parents) + 1, np.int32),
        np.empty(len(holes.parents) + 1),
    )
    starts = np.zeros(len(holes.hole_starts), np.int64)
    _list_first_holes(holes, succession, firsts, keys, starts)
    return firsts.take(ranking(keys[: starts[-1]], starts))


def follow_heirs(holes: Holes, heirs: Indices, firsts: Indices) -> Bars:
    """Return the bars that begin with these holes, in this order."""
    n_holes, n_bars = len(holes.parents), len(firsts)
    bars = Bars(
        births=np.empty(n_bars),
        deaths=np.empty(n_bars),
        offsets=np.empty(n_bars + 1, np.int32),
        steps=np.empty(n_holes, np.int32),
        starts=np.empty(n_holes),
        bar_starts=np.empty(len(holes.hole_starts), np.int64),
    )
    _fill_bars(holes, heirs, firsts, np.empty(n_holes + 1, np.int32), bars)
    return bars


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
    holes: Holes,
    succession: Succession,
    firsts: Indices,
    keys: Values,
    starts: Int64Array,
) -> None:
    """List each sample's by falling number, with minus their bars' lengths as keys."""
    count = 0
    for sample in range(len(starts) - 1):
        first, stop = holes.hole_starts[sample], holes.hole_starts[sample + 1]
        for hole in range(stop - 1, first - 1, -1):
            own, at = unsigned(hole), unsigned(count)
            firsts[at], keys[at] = own, holes.starts[own] - succession.deaths[own]
            count += succession.heirs[holes.parents[own]] != hole
        starts[sample + 1] = count


@compiled
def _fill_bars(
    holes: Holes, heirs: Indices, firsts: Indices, places: Indices, bars: Bars
) -> None:
    """Looping over holes, and not along each bar, avoids dependent memory loads."""
    offsets, steps = bars.offsets, bars.steps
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
        look_ahead(holes.starts, steps, step)
        bars.starts[step] = holes.starts[unsigned(steps[step])]
    for bar in range(len(firsts)):
        bars.births[bar] = bars.starts[unsigned(offsets[bar])]
        bars.deaths[bar] = holes.ends[unsigned(steps[unsigned(offsets[bar + 1] - 1)])]
    for sample in range(len(bars.bar_starts)):
        bars.bar_starts[sample] = count_below(offsets, holes.hole_starts[sample], False)
