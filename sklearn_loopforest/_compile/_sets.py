"""Union-find. `up` holds each member's parent, and for a root minus its set's size."""

from .._types import Indices
from ._jit import helper, unsigned, wide

ALONE = -1


@helper
def find(up: Indices, member: int) -> int:
    """Return the root of a member's set, and shorten the way there."""
    # Most ways are two steps at most. Taking those blindly spares unguessable branches.
    root = _step(up, _step(up, member))
    while up[unsigned(root)] >= 0:
        above = _step(up, _step(up, root))
        up[unsigned(root)], root = above, above
    own = up[unsigned(member)]
    up[unsigned(member)] = own if own < 0 else root
    return root


@helper
def _step(up: Indices, member: int) -> int:
    parent = up[unsigned(member)]
    return wide(member if parent < 0 else parent)


@helper
def unite(up: Indices, a: int, b: int) -> tuple[int, int]:
    """Join the sets of two different roots. Return the one that stays first."""
    large, small = (a, b) if up[a] <= up[b] else (b, a)
    up[large] += up[small]
    up[small] = large
    return large, small
