"""Read the simplices of one dimension out of a gudhi SimplexTree."""

from typing import Any

import numpy as np

from .._jit import Array, kernel

# The pickled form is 30 times as fast to read as the public iterator, but gudhi
# does not promise it. After this header come, for each node, the number of its
# children (int32), each child's vertex (int32) and value (float64), and then
# each child's own block.
_HEADER = b"\x01\x00\x01\x00\x00\x00"


def read_simplices(tree: Any, corners: int) -> tuple[Array, Array]:
    """Return the simplices with so many vertices, in ascending order, and values."""
    state = tree.__getstate__()
    if isinstance(state, np.ndarray) and state.ndim == state.itemsize == 1:
        header, body = state[: len(_HEADER)], state[len(_HEADER) :]
        if header.tobytes() == _HEADER and len(body) % 16 == 4:
            simplices, values, whole = _parse(body.copy().view(np.int32), corners)
            if whole:
                return simplices, values.view(np.float64).ravel()
    return _iterate(tree, corners)


def _iterate(tree: Any, corners: int) -> tuple[Array, Array]:
    found = sorted(pair for pair in tree.get_simplices() if len(pair[0]) == corners)
    simplices = np.array([simplex for simplex, _ in found], dtype=np.int32)
    return simplices.reshape(-1, corners), np.array([value for _, value in found])


@kernel
def _parse(words: Array, corners: int) -> tuple[Array, Array, bool]:
    """Walk the buffer. The flag says that it was exactly one well-formed tree."""
    room = len(words) // 4  # one per simplex; untouched pages cost nothing
    simplices = np.empty((room, corners), np.int32)
    values = np.empty((room, 2), np.int32)
    child = np.empty(64, np.int64)  # at each depth, the record being visited
    stop = np.empty(64, np.int64)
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
            return simplices[:found], values[:found], position == len(words)
        child[depth] += 3
        if depth == corners - 1 and found < room:
            for k in range(corners):
                simplices[found, k] = words[child[k]]
            values[found, 0] = words[child[depth] + 1]
            values[found, 1] = words[child[depth] + 2]
            found += 1
    return simplices[:0], values[:0], False
