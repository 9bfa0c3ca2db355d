"""Check that a user's simplices fill a region without cavities, and orient them."""

import numpy as np

from .._jit import Array, owned
from ._cloud import working_coordinates
from ._complex import OUTSIDE, Frame, Mesh, noise_for, unit_for
from ._simplices import CrowdedFacetError, oriented_mesh, pair_slots, propagate_signs

NOT_FILLED = (
    "the complex does not fill a region without cavities: {}. If it was cut off "
    "at a radius, build it again without the cut-off."
)


def user_mesh(coordinates: Array, cells: Array) -> tuple[Frame, Mesh]:
    """Return the frame and mesh of cells that index `coordinates`, in their order."""
    points = owned(coordinates)
    used = np.unique(cells)
    rows = used[np.lexsort(points[used].T[::-1])].astype(np.int64)
    unit = unit_for(float(np.ptp(points[rows], axis=0).max()))
    noise = noise_for(coordinates.dtype, float(np.abs(points[rows]).max())) / unit
    frame = Frame(points, rows, working_coordinates(points, rows, unit), unit, noise)

    vertex_of = np.empty(len(points), np.int32)
    vertex_of[rows] = np.arange(len(rows))
    ascending = owned(np.sort(vertex_of[cells], axis=1), np.int32)
    _check_distinct(ascending)
    try:
        mates = pair_slots(ascending)
    except CrowdedFacetError as error:
        raise ValueError(
            f"the facet {sorted(rows[error.args[0]].tolist())} belongs to three cells "
            "or more, but a facet has only two sides. Remove the overlapping cells."
        ) from None
    signs, pieces = propagate_signs(mates)
    mesh = oriented_mesh(ascending, mates, _negative(frame, ascending, signs, pieces))
    _check_filled(mesh, int(pieces.max()) + 1)
    return frame, mesh


def _check_distinct(cells: Array) -> None:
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


def _negative(frame: Frame, cells: Array, signs: Array, pieces: Array) -> Array:
    """Mark the negatively oriented cells, and refuse a mesh that folds over."""
    corners = frame.vertices[cells]
    edges = corners[:, 1:] - corners[:, :1]
    volumes = np.linalg.det(edges) * signs
    flips = np.where(np.bincount(pieces, volumes) < 0, -1, 1)[pieces]
    longest = np.linalg.norm(edges, axis=2).max(axis=1)
    rounding = (1e-10 * longest + 4 * frame.noise) * longest ** (cells.shape[1] - 2)
    folded = np.flatnonzero(volumes * flips < -rounding)
    if len(folded):
        raise ValueError(
            f"the cell {sorted(frame.rows[cells[folded[0]]].tolist())} overlaps its "
            "neighbours: the mesh folds over. Pass the coordinates it was made for."
        )
    return signs * flips < 0


def _check_filled(mesh: Mesh, n_pieces: int) -> None:
    import gudhi

    dimension = mesh.facets.shape[1]
    # The skin cuts space into the outside, the pieces and the cavities.
    facets = mesh.facets[mesh.sides[:, 1] == OUTSIDE]
    skin = gudhi.SimplexTree()
    skin.insert_batch(facets.T, np.zeros(len(facets)))
    skin.compute_persistence(homology_coeff_field=2, persistence_dim_max=True)
    betti = [*skin.betti_numbers(), *[0] * dimension]
    if betti[dimension - 1] > n_pieces:
        count = betti[dimension - 1] - n_pieces
        raise ValueError(NOT_FILLED.format(f"{count} of its holes never fill"))
    if betti[0] != 1:
        raise ValueError(NOT_FILLED.format(f"it falls into {betti[0]} separate parts"))
