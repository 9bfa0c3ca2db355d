"""Note for each pixel which of its neighbours come earlier, and look up what it adds.

A *note* has two bits for each of some offsets that lead to a higher cell number. The
first is set if the neighbour back along the offset comes earlier, and the second if the
one on along it does.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .arrays import filled
from .jit import allow_interrupt, compiled, helper, unsigned
from .rasters import Rasters
from .types import OUTSIDE, Flags, Indices, Int64Array, Numbers, Values

Offset: TypeAlias = tuple[int, ...]
CHUNK = 1024  # So many cells' notes stay in the processor's nearest cache.


@helper
def add_to_notes(
    keys: Numbers, start: int, step: int, bit: int, notes: Indices
) -> None:
    """Set two bits for the cells from `start` on. Cells go by key, then by number."""
    own, back, on = keys[start:], keys[start - step :], keys[start + step :]
    low, high = np.int32(1 << bit), np.int32(2 << bit)
    for k in range(len(notes)):
        note = np.int32(notes[k] ^ low) if back[k] <= own[k] else notes[k]
        notes[k] = np.int32(note ^ high) if on[k] < own[k] else note


def earlier_neighbours(offsets: Sequence[Sequence[int]]) -> dict[Offset, Flags]:
    """Tell for each neighbour, by note, whether it comes earlier."""
    notes = np.arange(4 ** len(offsets))
    both = [tuple(way * x for x in offset) for offset in offsets for way in (-1, 1)]
    return {offset: notes >> bit & 1 > 0 for bit, offset in enumerate(both)}


class Stencil(NamedTuple):
    """What a pixel adds to its region, by its note.

    A table for many offsets would be too long. So each row of `terms` goes by only a
    run of them, and a pixel adds one term from every row.
    """

    offsets: Int64Array
    firsts: Int64Array  # where each row's run begins
    terms: Values


def sum_terms(
    rasters: Rasters, of_cell: Indices, n_regions: int, stencil: Stencil
) -> Values:
    """Tabulate what each region's own pixels add. They come in the regions' order."""
    steps = rasters.steps @ stencil.offsets.T
    margin, table = int(steps.max()), np.zeros((n_regions + 1, 1))
    padded = filled(len(of_cell) + 2 * margin, OUTSIDE, np.int32)
    padded[margin:-margin] = of_cell
    starts, room = rasters.cell_starts + margin, np.empty((2, CHUNK), np.int32)
    _add_terms(padded.view(np.uint32), starts, steps, stencil, room, table.ravel())
    return table


@compiled
def _add_terms(
    regions: Numbers,
    starts: Int64Array,
    steps: Int64Array,
    stencil: Stencil,
    room: Indices,
    sums: Values,
) -> None:
    """Unsigned, OUTSIDE comes after all regions."""
    inside, last_note = room[0], stencil.terms.shape[1] - 1
    for image in range(len(steps)):
        for start in range(starts[image], starts[image + 1], CHUNK):
            allow_interrupt(start | CHUNK - 1)
            own, count = regions[start : min(start + CHUNK, starts[image + 1])], 0
            for k in range(len(own)):
                inside[unsigned(count)] = k
                count += own[k] < len(sums)
            if not count:
                continue
            first = inside[0]
            notes = room[1, : inside[count - 1] + 1 - first]
            notes[:] = 0
            for k in range(steps.shape[1]):
                add_to_notes(regions, start + first, steps[image, k], 2 * k, notes)
            for row in range(len(stencil.terms)):
                terms, bit = stencil.terms[row], 2 * stencil.firsts[row]
                for j in range(count):
                    note = notes[unsigned(inside[j] - first)] >> bit & last_note
                    sums[own[unsigned(inside[j])]] += terms[unsigned(note)]
