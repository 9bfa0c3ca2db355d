"""Delaunay triangulations: the only work that is left to other libraries."""

import numpy as np
import pythoncdt

from .._jit import Array, kernel
from ._cloud import Cloud
from ._complex import OUTSIDE, Mesh
from ._exact import exact_orientation
from ._simplex_tree import read_simplices
from ._simplices import mesh_of, oriented_mesh, pair_slots, propagate_signs

_SCAFFOLD = 3  # pythoncdt's first vertices, those of a triangle around all the others


def triangulate(cloud: Cloud, weighted: bool) -> Mesh:
    """Triangulate a cloud of full rank. Hidden points belong to no cell."""
    vertices = cloud.frame.vertices
    try:
        if vertices.shape[1] == 2 and not weighted:
            return mesh_of(*planar_cells(vertices))
        cells = general_cells(vertices, cloud.weights if weighted else None)
        mates = pair_slots(cells)
        signs, _ = propagate_signs(mates)
        return oriented_mesh(
            cells, mates, signs != exact_orientation(vertices[cells[0]])
        )
    except MemoryError as error:
        raise MemoryError(
            f"triangulating {len(vertices):,} points in {vertices.shape[1]}D ran out "
            "of memory. Subsample the cloud (see CloudPreprocessor), or add a little "
            "jitter: points on a smooth curve have quadratically many cells."
        ) from error


def planar_cells(vertices: Array) -> tuple[Array, Array]:
    """Return counter-clockwise triangles and the neighbour opposite each vertex."""
    triangulation = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AUTO,
        pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED,
        0.0,
    )
    triangulation.insert_vertices(vertices)
    if triangulation.vertices_count() != len(vertices) + _SCAFFOLD:
        raise RuntimeError("This version of pythoncdt is not supported.")
    # Three vertices, then the neighbours across edges 01, 12 and 20, all uint32.
    table = triangulation.triangles_array(copy=False)
    return _without_scaffold(table.view(np.int32), len(vertices))


@kernel
def _without_scaffold(table: Array, n_vertices: int) -> tuple[Array, Array]:
    """Do what `erase_super_triangle` does, far sooner.

    Cells are numbered by their first vertex, which keeps neighbours close in memory.
    """
    n_triangles = len(table) // 6
    numbers = np.empty(n_triangles, np.int32)
    free = np.zeros(_SCAFFOLD + n_vertices, np.int32)
    for t in range(n_triangles):
        numbers[t] = min(table[6 * t], min(table[6 * t + 1], table[6 * t + 2]))
        free[numbers[t]] += 1
    n_cells = 0
    for vertex in range(_SCAFFOLD, len(free)):
        free[vertex], n_cells = n_cells, n_cells + free[vertex]
    for t in range(n_triangles):
        first = numbers[t]
        numbers[t] = free[first] if first >= _SCAFFOLD else OUTSIDE
        free[first] += 1
    cells = np.empty((n_cells, 3), np.int32)
    neighbours = np.empty((n_cells, 3), np.int32)
    for t in range(n_triangles):
        if numbers[t] != OUTSIDE:
            for k in range(3):
                cells[numbers[t], k] = table[6 * t + k] - _SCAFFOLD
                neighbours[numbers[t], k] = numbers[table[6 * t + 3 + (k + 1) % 3]]
    return cells, neighbours


def general_cells(vertices: Array, weights: Array | None) -> Array:
    """Return the cells in any dimension, each with ascending vertices."""
    import gudhi

    # "fast" has exact predicates too; it only rounds values, and we take none.
    delaunay = gudhi.DelaunayComplex(points=vertices, weights=weights, precision="fast")
    tree = delaunay.create_simplex_tree()
    del delaunay
    return read_simplices(tree, vertices.shape[1] + 1)[0].copy()
