"""Read a surface: vertices and faces, or a mesh of trimesh, meshio or pyvista."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from .._core.sorting import unique_rows
from .._core.types import Int64Array, Numbers
from ._kinds import is_a, is_list, is_nested
from ._numbers import as_numbers

# For each solid cell of meshio, the corners of its faces, in order around each.
_SOLIDS: dict[str, list[tuple[int, ...]]] = {
    "tetra": [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)],
    "pyramid": [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "wedge": [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [
        (0, 1, 2, 3),
        (4, 5, 6, 7),
        (0, 1, 5, 4),
        (1, 2, 6, 5),
        (2, 3, 7, 6),
        (3, 0, 4, 7),
    ],
}
_N_CORNERS = {"triangle": 3, "quad": 4, "polygon": None}
_ONLY_POINTS = (
    "the mesh has points but no faces, so it is a cloud. Pass the array of its points "
    "to a model of clouds."
)
_LOOSE_PARTS = "the mesh has lines or points beside its faces. Remove those first."


class Surface(NamedTuple):
    vertices: Numbers
    faces: list[Int64Array]  # Each table has the faces with one number of corners.

    @property
    def dimension(self) -> int:
        return 3


def as_surface(mesh: Any) -> Surface:
    vertices, blocks = _vertices_and_faces(mesh)
    vertices = as_numbers(vertices, "the mesh")
    tables = [as_numbers(faces, "the list of faces") for faces in blocks if len(faces)]
    if tables and vertices.shape[1:] != (3,):
        raise ValueError(
            f"a surface's vertices have three columns, but these have the shape "
            f"{vertices.shape}. For a mesh in the plane, pass its outline."
        )
    if len(vertices) and not tables and not isinstance(mesh, tuple | list):
        raise ValueError(_ONLY_POINTS)
    for faces in tables:
        if faces.dtype.kind not in "iu" or faces.ndim != 2 or faces.shape[1] < 3:
            raise ValueError(
                f"faces are rows of 3 or more integers, but these have the shape "
                f"{faces.shape} and the type {faces.dtype}. Give each face a row."
            )
        if faces.min() < 0 or faces.max() >= len(vertices):
            raise ValueError(
                f"the faces use the vertices {faces.min()} to {faces.max()}, but those "
                f"are numbered from 0 to {len(vertices) - 1}."
            )
    return Surface(vertices, [faces.astype(np.int64) for faces in tables])


def _vertices_and_faces(mesh: Any) -> tuple[Any, list[Any]]:
    if isinstance(mesh, tuple | list):
        return mesh[0], _without_counts(_by_length(mesh[1]))
    if is_a(mesh, "meshio.Mesh"):
        # An OBJ file may give a colour after each position.
        return mesh.points[:, :3] if len(mesh.points) else [], _meshio_faces(mesh.cells)
    if is_a(mesh, "pyvista.DataSet"):
        if not is_a(mesh, "pyvista.PolyData"):
            raise ValueError(
                f"it is a {type(mesh).__name__}. Pass its extract_surface()."
            )
        if mesh.n_lines or mesh.n_verts:
            is_cloud = mesh.n_verts == mesh.n_cells
            raise ValueError(_ONLY_POINTS if is_cloud else _LOOSE_PARTS)
        mesh = mesh.triangulate()
        return np.asarray(mesh.points), [mesh.regular_faces]
    if is_a(mesh, "trimesh.Scene"):
        if not all(is_a(part, "trimesh.Trimesh") for part in mesh.geometry.values()):
            raise ValueError(_LOOSE_PARTS)
        mesh = mesh.to_mesh()
    return mesh.vertices, _by_length(mesh.faces)


def _by_length(faces: Any) -> list[Any]:
    """Split faces with different numbers of corners into tables."""
    if not (is_list(faces) and all(map(is_nested, faces))):
        return [faces]
    return [list(group) for _, group in groupby(sorted(faces, key=len), len)]


def _without_counts(blocks: list[Any]) -> list[Numbers]:
    """Drop the first column where it counts the others, as VTK's does."""
    tables = [as_numbers(faces, "the list of faces") for faces in blocks if len(faces)]
    for faces in tables:
        if (
            faces.ndim != 2
            or faces.shape[1] < 4
            or any(faces[:, 0] != faces.shape[1] - 1)
        ):
            return tables
    # Otherwise these would be faces around one vertex, and none could have it twice.
    if tables and not any((faces[:, 1:] == faces[:, :1]).any() for faces in tables):
        raise ValueError(
            "each face begins with the number of its other entries. If that is VTK's "
            "count, pass faces[:, 1:]. If it is a corner, pass faces[:, ::-1]."
        )
    return [faces[:, 1:] for faces in tables]


def _meshio_faces(blocks: Iterable[Any]) -> list[Numbers]:
    """Return the outer faces of the solid cells, and the faces that bound none."""
    of_solids, given = defaultdict(list), defaultdict(list)
    covered, thin = list[Numbers](), list[Numbers]()
    for block in blocks:
        kind = block.type.rstrip("0123456789")  # A "quad8" lists its corners first.
        if kind in _SOLIDS:
            for corners in _SOLIDS[kind]:
                of_solids[len(corners)].append(block.data[:, corners])
        elif kind in _N_CORNERS:
            for faces in _by_length(block.data):
                faces = np.asarray(faces)[:, : _N_CORNERS[kind]]
                given[faces.shape[1]].append(faces)
        elif kind not in ("vertex", "line"):
            raise ValueError(
                f"the mesh has cells of the kind {block.type!r}. Pass polygons, or "
                f"solids of the kinds {list(_SOLIDS)}."
            )
        used = map(np.ravel, _by_length(block.data))
        (thin if kind in ("vertex", "line") else covered).extend(used)
    # Mesh generators also list the edges and the corners of the faces.
    if covered and thin and not np.isin(np.hstack(thin), np.hstack(covered)).all():
        raise ValueError(_LOOSE_PARTS)
    return [_outer(of_solids[n], given[n]) for n in sorted({*of_solids, *given})]


def _outer(of_solids: list[Numbers], given: list[Numbers]) -> Numbers:
    faces = np.vstack([*of_solids, *given])
    if not of_solids:
        return faces
    firsts, same = unique_rows(np.sort(faces))
    n_solids = np.bincount(same[: sum(map(len, of_solids))], minlength=len(firsts))
    return faces[firsts[n_solids < 2]]
