"""Read the simplices of one dimension out of a gudhi SimplexTree."""

from typing import Any

import numpy as np

from .jit import compiled
from .types import Indices, Int64Array, Values

# The pickled form is 30 times as fast to read as the public iterator, but gudhi
# does not promise it. After this header come, for each node, the number of its
# children (int32), each child's vertex (int32) and value (float64), and then
# each child's own block.
_HEADER = b"\x01\x00\x01\x00\x00\x00"


def read_simplices(tree: Any, corners: int) -> tuple[Indices, Values]:
    """Return the simplices with so many vertices, in ascending order, and values."""
    return _from_buffer(tree.__getstate__(), corners) or _iterate(tree, corners)


def _from_buffer(state: Any, corners: int) -> tuple[Indices, Values] | None:
    if not (isinstance(state, np.ndarray) and state.ndim == state.itemsize == 1):
        return None
    header, body = state[: len(_HEADER)], state[len(_HEADER) :]
    if header.tobytes() != _HEADER or len(body) % 16 != 4:
        return None
    room = len(body) // 16  # one per simplex; untouched pages cost nothing
    simplices = np.empty((room, corners), np.int32)
    values = np.empty((room, 2), np.int32)
    child, stop = np.empty((2, 64), np.int64)
    found = _parse(body.copy().view(np.int32), child, stop, simplices, values)
    if found < 0:
        return None
    return simplices[:found], values[:found].view(np.float64).ravel()


def _iterate(tree: Any, corners: int) -> tuple[Indices, Values]:
    found = sorted(pair for pair in tree.get_simplices() if len(pair[0]) == corners)
    simplices = np.array([simplex for simplex, _ in found], dtype=np.int32)
    return simplices.reshape(-1, corners), np.array([value for _, value in found])


@compiled
def _parse(
    words: Indices,
    child: Int64Array,
    stop: Int64Array,
    simplices: Indices,
    values: Indices,
) -> int:
    """Count the simplices, or return -1 unless this is exactly one well-formed tree.

    For each depth, `child` is the record being visited and `stop` the end of its list.
    """
    room, corners = simplices.shape
    found, position, depth = 0, 0, -1
    while position < len(words) and depth < 62:
        count = words[position]
        if count < 0 or position + 1 + 3 * count > len(words):
            break
        depth += 1
        child[depth] = position - 2
        position += 1 + 3 * count
        stop[depth] = position
        while depth >= 0 and child[depth] + 3 == stop[depth]:
            depth -= 1
        if depth < 0:
            return found if position == len(words) else -1
        child[depth] += 3
        if depth == corners - 1 and found < room:
            for k in range(corners):
                simplices[found, k] = words[child[k]]
            values[found, 0] = words[child[depth] + 1]
            values[found, 1] = words[child[depth] + 2]
            found += 1
    return -1
