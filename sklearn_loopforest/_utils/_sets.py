"""Union-find. `up` holds each member's parent, and for a root minus its set's size."""

from ._jit import helper
from ._types import Indices

ALONE = -1


@helper
def find(up: Indices, member: int) -> int:
    """Return the root of a member's set, and halve the way there."""
    while up[member] >= 0:
        parent = up[member]
        if up[parent] < 0:
            return parent
        up[member] = up[parent]
        member = up[parent]
    return member


@helper
def unite(up: Indices, a: int, b: int) -> tuple[int, int]:
    """Join the sets of two different roots. Return the one that stays, and the other."""
    large, small = (a, b) if up[a] <= up[b] else (b, a)
    up[large] += up[small]
    up[small] = large
    return large, small
