"""Cut the forest into bars by the elder rule."""

from typing import NamedTuple

import numpy as np

from .._arrays import ranking
from .._jit import CACHED_ROWS, Array, kernel, prefetch
from ..filtrations._complex import OUTSIDE, Complex
from ._holes import Holes
from ._ties import break_ties


class Bars(NamedTuple):
    """The progression barcode, longest bar first.

    Bar k passes through the holes `steps[offsets[k]:offsets[k + 1]]`, in order.
    """

    births: Array
    deaths: Array
    offsets: Array
    steps: Array
    starts: Array  # where each step begins


def find_bars(complex_: Complex, holes: Holes) -> Bars:
    deaths, heirs, tied = _elders(holes.parents, holes.ends)
    if tied:
        break_ties(complex_, holes, deaths, heirs)
    firsts, shortness = _first_holes(holes.parents, heirs, holes.starts, deaths)
    return Bars(*_follow(firsts, ranking(shortness), heirs, holes.starts, holes.ends))


@kernel
def _elders(parents: Array, ends: Array) -> tuple[Array, Array, bool]:
    """Return when each hole finally fills, and the part that lasts until then."""
    deaths = ends.copy()
    heirs = np.full(len(parents), OUTSIDE, np.int32)
    tied = False
    for hole in range(len(parents)):
        parent = parents[hole]
        if parent == OUTSIDE:
            continue
        if deaths[hole] > deaths[parent]:
            deaths[parent], heirs[parent] = deaths[hole], hole
        elif deaths[hole] == deaths[parent]:
            tied = True
    return deaths, heirs, tied


@kernel
def _first_holes(
    parents: Array, heirs: Array, starts: Array, deaths: Array
) -> tuple[Array, Array]:
    """Return the holes that start a bar, and minus those bars' lengths."""
    firsts = np.empty(len(parents), np.int32)
    shortness = np.empty(len(parents))
    n_bars = 0
    for hole in range(len(parents) - 1, -1, -1):  # so that ties go oldest first
        firsts[n_bars], shortness[n_bars] = hole, starts[hole] - deaths[hole]
        n_bars += (parents[hole] == OUTSIDE) | (heirs[parents[hole]] != hole)
    return firsts[:n_bars], shortness[:n_bars]


@kernel
def _follow(
    firsts: Array, order: Array, heirs: Array, hole_starts: Array, hole_ends: Array
) -> tuple[Array, Array, Array, Array, Array]:
    births, deaths = np.empty(len(firsts)), np.empty(len(firsts))
    offsets = np.empty(len(firsts) + 1, np.int32)
    steps, starts = np.empty(len(heirs), np.int32), np.empty(len(heirs))
    step = offsets[0] = 0
    for bar in range(len(firsts)):
        if CACHED_ROWS <= bar < len(firsts) - 32:
            prefetch(firsts, order[bar + 32])
            for ahead in (firsts[order[bar + 16]], heirs[firsts[order[bar + 8]]]):
                prefetch(heirs, ahead)
                prefetch(hole_starts, ahead)
                prefetch(hole_ends, ahead)
        hole = firsts[order[bar]]
        births[bar] = hole_starts[hole]
        while hole != OUTSIDE:
            steps[step], starts[step] = hole, hole_starts[hole]
            step += 1
            hole = heirs[hole]
        deaths[bar], offsets[bar + 1] = hole_ends[steps[step - 1]], step
    return births, deaths, offsets, steps, starts
