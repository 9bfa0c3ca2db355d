"""Visit regions in post-order, with a stack of running sums over their cycles.

Each side then costs one event where it enters, and one where it leaves.
"""

from typing import NamedTuple, Self

import numpy as np

from .holes import Sides
from .jit import allow_interrupt, helper, unsigned
from .trees import Layout
from .types import OUTSIDE, Indices, Numbers, Values


class Events(NamedTuple):
    """Sides, by the post-order place of the region in which they enter or leave."""

    corners: Values  # (n_sides, n_corners, D)
    regions: Indices  # Side i enters as the event i, and leaves as n_sides + i.
    order: Indices
    offsets: Indices
    parents: Indices
    layout: Layout

    @classmethod
    def of(
        cls, sides: Sides, corners: Values, parents: Indices, layout: Layout
    ) -> Self:
        regions = np.concatenate((sides.enters, sides.leaves))
        return cls(corners, regions, *layout.group(regions), parents, layout)

    @property
    def depth(self) -> int:
        """The most sums that wait on the stack. The largest part comes first."""
        return len(self.parents).bit_length() + 2


@helper
def side_at(events: Events, at: int) -> int:
    event = events.order[unsigned(min(at, len(events.order) - 1))]
    return unsigned(min(unsigned(event), unsigned(event - len(events.corners))))


@helper
def push(events: Events, place: int, stack: Numbers, top: int) -> int:
    """Begin new sums for a region that has no parts, and return the stack's top."""
    allow_interrupt(place)
    if events.layout.firsts[unsigned(events.layout.nodes[place])] == place:
        top += 1
        for j in range(stack.shape[1]):
            stack[top, j] = 0
    return top


@helper
def is_later_part(events: Events, region: int) -> bool:
    """Tell whether a region's parent has sums already, which lie below its own."""
    parent, firsts = events.parents[region], events.layout.firsts
    return parent != OUTSIDE and firsts[parent] != firsts[region]


@helper
def pop(events: Events, region: int, stack: Numbers, top: int) -> int:
    """Leave a region's sums to its parent, and return the stack's top."""
    if is_later_part(events, region):
        for j in range(stack.shape[1]):
            stack[top - 1, j] += stack[top, j]
        return top - 1
    return top - (events.parents[region] == OUTSIDE)
