"""Check that a user's simplices fill a region without cavities, and orient them."""

from functools import reduce
from operator import xor

import numpy as np

from .clouds import Frame, unit_for
from .mesh import CrowdedFacetError, Mesh, oriented_mesh, relative_signs
from .trees import label_components
from .types import OUTSIDE, Flags, Indices, Numbers, as_c_array

NOT_FILLED = (
    "the complex does not fill a region without cavities: {}. If it was cut off "
    "at a radius, build it again without the cut-off."
)


def user_mesh(
    coordinates: Numbers, cells: Numbers, precision: float
) -> tuple[Frame, Mesh]:
    """Return the frame and mesh of cells that index `coordinates`, in their order."""
    points = as_c_array(coordinates)
    used = np.unique(cells)
    rows = used[np.lexsort(points[used].T[::-1])].astype(np.int64)
    unit = unit_for(float(np.ptp(points[rows], axis=0).max()))
    noise = 4 * precision * float(np.abs(points[rows]).max()) / unit
    frame = Frame.of_one(points, rows, unit, noise)

    vertex_of = np.empty(len(points), np.int32)
    vertex_of[rows] = np.arange(len(rows))
    ascending = as_c_array(np.sort(vertex_of[cells], axis=1), np.int32)
    _check_distinct(ascending)
    try:
        signs, pieces = relative_signs(ascending)
    except CrowdedFacetError as error:
        raise ValueError(
            f"the facet {sorted(rows[error.args[0]].tolist())} belongs to three cells "
            "or more, but a facet has only two sides. Remove the overlapping cells."
        ) from None
    mesh = oriented_mesh(ascending, _negative(frame, ascending, signs, pieces))
    if pieces.any() and (frame.vertices[1:] == frame.vertices[:-1]).all(axis=1).any():
        raise ValueError(
            "the mesh falls apart, because some of its vertices are listed twice. "
            "Merge them, as np.unique(points, axis=0, return_inverse=True) does."
        )
    if cells.shape[1] == 4 and len(cells) > 2 and pieces.max() == len(cells) - 1:
        raise ValueError(
            "no two of its tetrahedra share a face. If the cells are quads, cut each "
            "into two triangles, and give the points two coordinates."
        )
    _check_filled(mesh, int(pieces.max()) + 1)
    return frame, mesh


def _check_distinct(cells: Indices) -> None:
    repeats = np.flatnonzero((cells[:, 1:] == cells[:, :-1]).any(axis=1))
    if len(repeats):
        raise ValueError(f"cell {repeats[0]} names a vertex twice. Remove that cell.")
    order = np.lexsort(cells.T)
    twins = np.flatnonzero((cells[order[1:]] == cells[order[:-1]]).all(axis=1))
    if len(twins):
        raise ValueError(
            f"cells {order[twins[0]]} and {order[twins[0] + 1]} are the same. "
            "List each cell once."
        )


def _negative(frame: Frame, cells: Indices, signs: Indices, pieces: Indices) -> Flags:
    """Mark the negatively oriented cells, and refuse a mesh that folds over."""
    corners = frame.vertices[cells]
    edges = corners[:, 1:] - corners[:, :1]
    volumes = np.linalg.det(edges) * signs
    flips = np.where(np.bincount(pieces, volumes) < 0, -1, 1)[pieces]
    longest = np.linalg.norm(edges, axis=2).max(axis=1)
    rounding = (1e-10 * longest + 4 * frame.noises[0]) * longest ** (cells.shape[1] - 2)
    folded = np.flatnonzero(volumes * flips < -rounding)
    if len(folded):
        raise ValueError(
            f"the cell {sorted(frame.rows[cells[folded[0]]].tolist())} overlaps its "
            "neighbours: the mesh folds over. Pass the coordinates it was made for."
        )
    return signs * flips < 0


def _check_filled(mesh: Mesh, n_pieces: int) -> None:
    # The skin cuts space into the outside, the pieces and the cavities.
    skin = np.sort(mesh.facets[mesh.facet_cells[:, 1] == OUTSIDE], axis=1)
    if (count := _count_closed_surfaces(skin) - n_pieces) > 0:
        raise ValueError(NOT_FILLED.format(f"{count} of its holes never fill"))
    tails, heads = skin[:, :-1].ravel(), skin[:, 1:].ravel()
    parts = label_components(int(skin.max()) + 1, tails, heads)
    if (count := len(np.unique(parts[skin]))) != 1:
        raise ValueError(NOT_FILLED.format(f"it falls into {count} separate parts"))


def _count_closed_surfaces(facets: Indices) -> int:
    """Return the dimension of the space of cycles among the facets, modulo 2."""
    width = facets.shape[1]
    ridges = np.concatenate([np.delete(facets, k, axis=1) for k in range(width)])
    order = np.lexsort(ridges.T)
    owners = order % len(facets)
    firsts = np.flatnonzero(np.diff(ridges[order], axis=0, prepend=-1).any(axis=1))
    counts = np.diff(firsts, append=len(order))
    # A cycle holds both facets at a plain ridge or neither, so it is made of patches.
    plain = firsts[counts == 2]
    patches = label_components(len(facets), owners[plain], owners[plain + 1])
    # At any other ridge it holds an even number: one equation, with a bit per patch.
    equations: dict[int, int] = {}
    for first, count in zip(firsts[counts != 2], counts[counts != 2], strict=True):
        row = reduce(xor, (1 << int(p) for p in patches[owners[first : first + count]]))
        while row.bit_length() in equations:
            row ^= equations[row.bit_length()]
        if row:
            equations[row.bit_length()] = row
    return int(patches.max()) + 1 - len(equations)
