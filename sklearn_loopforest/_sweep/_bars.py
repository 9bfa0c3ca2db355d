"""Cut the forest into bars by the elder rule."""

from typing import NamedTuple

import numpy as np

from .._compile import allow_interrupt, compiled, helper, prefetch, rank, unsigned
from .._types import OUTSIDE, Fields, Indices, Longs, Values
from ..complexes import Complex, Holes
from ._ties import break_ties


class Bars(NamedTuple):
    """The progression barcode, longest bar first.

    Bar k passes through the holes `steps[offsets[k]:offsets[k + 1]]`, in order.
    """

    births: Values
    deaths: Values
    offsets: Indices
    steps: Indices
    starts: Values  # where each step begins

    def count_longer(self, persistence: float) -> int:
        """Count the bars longer than `persistence`. They come first."""
        if persistence == 0:
            return len(self.births)
        return int(np.count_nonzero(self.deaths - self.births > persistence))


def find_bars(complex_: Complex, holes: Holes) -> Bars:
    n_holes = len(holes.parents)
    deaths, heirs = holes.ends.copy(), np.empty(n_holes + 1, np.int32)
    n_bars, tied = _choose_heirs(holes.parents, deaths, heirs)
    if tied:
        break_ties(complex_, holes, deaths, heirs)
    firsts, shortness = np.empty(n_bars + 1, np.int32), np.empty(n_bars + 1)
    bars = Bars(
        np.empty(n_bars),
        np.empty(n_bars),
        np.empty(n_bars + 1, np.int32),
        np.empty(n_holes, np.int32),
        deaths,
    )
    order, places = np.empty(n_bars, np.int64), np.empty(n_holes + 1, np.int32)
    _write_bars(*holes[:3], heirs, firsts, shortness, order, places, bars[:])
    return bars


def reordered(bars: Bars, order: Longs) -> tuple[Bars, Longs]:
    """Return some bars in a new order, and the old number of each of their steps."""
    counts = np.diff(bars.offsets)[order]
    offsets = np.append(0, counts.cumsum()).astype(np.int32)
    old = np.arange(offsets[-1]) + (bars.offsets[order] - offsets[:-1]).repeat(counts)
    births, deaths = bars.births[order], bars.deaths[order]
    return Bars(births, deaths, offsets, bars.steps[old], bars.starts[old]), old


@compiled
def _choose_heirs(parents: Indices, deaths: Values, heirs: Indices) -> tuple[int, bool]:
    """Find when each hole finally fills, and its *heir*: the part that lasts till then.

    Return the number of bars, and whether any two parts had an equal claim.
    """
    for hole in range(len(heirs)):
        heirs[hole] = OUTSIDE
    n_bars, tied = 0, False
    for hole in range(len(parents)):
        n_bars += heirs[hole] == OUTSIDE
        parent = parents[hole]
        prefetch(deaths, parents[min(hole + 32, len(parents) - 1)])
        prefetch(heirs, parents[min(hole + 32, len(parents) - 1)])
        if parent != OUTSIDE:
            tied |= deaths[hole] == deaths[parent]
            heirs[parent] = hole if deaths[hole] > deaths[parent] else heirs[parent]
            deaths[parent] = max(deaths[parent], deaths[hole])
    return n_bars, tied


@compiled
def _write_bars(
    starts: Values,
    ends: Values,
    parents: Indices,
    heirs: Indices,
    firsts: Indices,
    shortness: Values,
    order: Longs,
    places: Indices,
    fields: Fields,
) -> None:
    """Fill the fields of `Bars`, whose `starts` come in with the holes' deaths."""
    bars = Bars(*fields)
    _list_first_holes(parents, starts, bars.starts, heirs, firsts, shortness)
    rank(shortness[:-1], order)
    _follow(starts, ends, heirs, firsts, order, places, bars)


@helper
def _list_first_holes(
    parents: Indices,
    starts: Values,
    deaths: Values,
    heirs: Indices,
    firsts: Indices,
    shortness: Values,
) -> None:
    """List the holes that are no heir, and minus the lengths of their bars."""
    bar = 0
    for hole in range(len(parents) - 1, -1, -1):  # so that ties go oldest first
        prefetch(heirs, parents[max(hole - 32, 0)])
        firsts[bar], shortness[bar] = hole, starts[hole] - deaths[hole]
        bar += heirs[parents[hole]] != hole


@helper
def _follow(
    starts: Values,
    ends: Values,
    heirs: Indices,
    firsts: Indices,
    order: Longs,
    places: Indices,
    bars: Bars,
) -> None:
    """Write each bar's steps. Looping over holes avoids dependent memory loads."""
    places[OUTSIDE] = 0
    for hole in range(len(starts)):  # first count the steps from each hole on
        _prefetch_heir(places, heirs, hole + 32)
        places[hole] = places[heirs[hole]] + 1
    bars.offsets[0] = 0
    for bar in range(len(order)):
        first = firsts[order[bar]]
        bars.offsets[bar + 1] = bars.offsets[bar] + places[first]
        places[first] = bars.offsets[bar]
    for hole in range(len(starts) - 1, -1, -1):
        allow_interrupt(hole)
        _prefetch_heir(places, heirs, hole - 32)
        prefetch(bars.steps, places[max(hole - 16, 0)])
        prefetch(bars.starts, places[max(hole - 16, 0)])
        step = unsigned(places[hole])
        bars.steps[step], bars.starts[step] = hole, starts[hole]
        places[heirs[hole]] = step + 1
    for bar in range(len(order)):
        bars.births[bar] = bars.starts[unsigned(bars.offsets[bar])]
        bars.deaths[bar] = ends[bars.steps[unsigned(bars.offsets[bar + 1] - 1)]]


@helper
def _prefetch_heir(places: Indices, heirs: Indices, hole: int) -> None:
    prefetch(places, heirs[unsigned(min(max(hole, 0), len(heirs) - 1))])
