"""Cut the forest into bars by the elder rule."""

from collections.abc import Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from .arrays import each_whole, for_each_row, join, ranges, rows_of, split, starts_of
from .holes import Holes
from .jit import allow_interrupt, compiled, helper, prefetch, unsigned
from .sorting import ranking
from .types import OUTSIDE, Flags, Indices, Int64Array, Values


class Bars(NamedTuple):
    """The progression barcodes, with each sample's longest bar first.

    Bar k passes through the holes `steps[offsets[k]:offsets[k + 1]]`, in order.
    """

    births: Values
    deaths: Values
    offsets: Indices
    steps: Indices
    starts: Values  # where each step begins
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

    @classmethod
    def join(cls, parts: Sequence["Bars"], hole_starts: Int64Array) -> "Bars":
        offsets = join([part.offsets[:-1] for part in parts], hole_starts)
        return cls(
            join([part.births for part in parts]),
            join([part.deaths for part in parts]),
            np.append(offsets, np.int32(hole_starts[-1])),
            join([part.steps for part in parts], hole_starts),
            join([part.starts for part in parts]),
            starts_of([len(part.births) for part in parts]),
        )

    def split(self, hole_starts: Int64Array) -> list["Bars"]:
        bars = self.bar_starts
        with_ends = np.insert(self.offsets[:-1], bars[1:], hole_starts[1:])
        parts = zip(
            split(self.births, bars),
            split(self.deaths, bars),
            split(with_ends, bars + np.arange(len(bars)), hole_starts),
            split(self.steps, hole_starts, hole_starts),
            split(self.starts, hole_starts),
            each_whole(bars),
            strict=True,
        )
        return list(starmap(Bars, parts))


class Succession(NamedTuple):
    """When each hole finally fills, and its *heir*: the part that lasts till then."""

    deaths: Values
    heirs: Indices  # This has the spare row.
    is_tied: Flags  # for each sample, whether any two parts had an equal claim


def steps_of(offsets: Indices, bars: Int64Array) -> tuple[Indices, Int64Array]:
    """Return the offsets of some bars on their own, and the numbers of their steps."""
    firsts = offsets.take(bars)
    counts = offsets.take(bars + 1) - firsts
    return starts_of(counts).astype(np.int32), ranges(firsts, counts)


def find_heirs(holes: Holes) -> Succession:
    heirs = np.full(len(holes.parents) + 1, OUTSIDE, np.int32)
    found = Succession(
        holes.ends.copy(), heirs, np.zeros(len(holes.hole_starts) - 1, bool)
    )
    _choose_heirs(holes.parents, holes.hole_starts, *found)
    return found


def first_holes(holes: Holes, succession: Succession) -> Indices:
    """List the holes that are no heir, by the falling lengths of their bars.

    Among bars of one length, the hole with the higher number comes first.
    """
    is_first = np.ones(len(succession.heirs), bool)
    is_first[succession.heirs] = False
    firsts = np.flatnonzero(is_first[:-1])
    starts = firsts.searchsorted(holes.hole_starts)
    lengths = succession.deaths.take(firsts) - holes.starts.take(firsts)
    backwards = for_each_row(starts[:-1] + starts[1:] - 1, starts) - np.arange(
        len(firsts)
    )
    return firsts.take(ranking(lengths, starts).take(backwards)).astype(np.int32)


def follow_heirs(holes: Holes, heirs: Indices, firsts: Indices) -> Bars:
    """Return the bars that begin with these holes, in this order."""
    n_holes, n_bars = len(holes.parents), len(firsts)
    offsets, steps = np.empty(n_bars + 1, np.int32), np.empty(n_holes, np.int32)
    _fill_steps(heirs, firsts, np.empty(n_holes + 1, np.int32), offsets, steps)
    return Bars(
        births=holes.starts[firsts],
        deaths=holes.ends[steps[offsets[1:] - 1]],
        offsets=offsets,
        steps=steps,
        starts=holes.starts[steps],
        bar_starts=offsets.searchsorted(holes.hole_starts.astype(np.int32)),
    )


@compiled
def _choose_heirs(
    parents: Indices, starts: Int64Array, deaths: Values, heirs: Indices, is_tied: Flags
) -> None:
    for sample in range(len(is_tied)):
        tied = False
        for hole in rows_of(starts, sample):
            parent = parents[hole]
            prefetch(deaths, parents[min(hole + 32, len(parents) - 1)])
            prefetch(heirs, parents[min(hole + 32, len(parents) - 1)])
            if parent != OUTSIDE:
                tied |= deaths[hole] == deaths[parent]
                heirs[parent] = hole if deaths[hole] > deaths[parent] else heirs[parent]
                deaths[parent] = max(deaths[parent], deaths[hole])
        is_tied[sample] = tied


@compiled
def _fill_steps(
    heirs: Indices, firsts: Indices, places: Indices, offsets: Indices, steps: Indices
) -> None:
    """Fill the last two arrays. Looping over holes avoids dependent memory loads."""
    places[OUTSIDE] = 0
    for hole in range(len(steps)):  # first count the steps from each hole on
        _prefetch_heir(places, heirs, hole + 32)
        places[hole] = places[heirs[hole]] + 1
    offsets[0] = 0
    for bar in range(len(firsts)):
        offsets[bar + 1] = offsets[bar] + places[firsts[bar]]
        places[firsts[bar]] = offsets[bar]
    for hole in range(len(steps) - 1, -1, -1):
        allow_interrupt(hole)
        _prefetch_heir(places, heirs, hole - 32)
        prefetch(steps, places[max(hole - 16, 0)])
        steps[unsigned(places[hole])] = hole
        places[heirs[hole]] = places[hole] + 1


@helper
def _prefetch_heir(places: Indices, heirs: Indices, hole: int) -> None:
    prefetch(places, heirs[unsigned(min(max(hole, 0), len(heirs) - 1))])
