"""Delaunay triangulations: the only work that is left to other libraries."""

import numpy as np
import pythoncdt

from .._jit import Array
from ._cloud import Cloud
from ._complex import Mesh
from ._exact import exact_orientation
from ._simplex_tree import read_simplices
from ._simplices import mesh_of, oriented_mesh, pair_slots, propagate_signs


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
    triangulation.erase_super_triangle()
    # Three vertices, then the neighbours across edges 01, 12 and 20, all uint32.
    # Its "no neighbour" reads as OUTSIDE in int32.
    table = triangulation.triangles_array(copy=False).view(np.int32).reshape(-1, 6)
    return table[:, :3].copy(), table.take((4, 5, 3), axis=1)


def general_cells(vertices: Array, weights: Array | None) -> Array:
    """Return the cells in any dimension, each with ascending vertices."""
    import gudhi

    # "fast" has exact predicates too; it only rounds values, and we take none.
    delaunay = gudhi.DelaunayComplex(points=vertices, weights=weights, precision="fast")
    tree = delaunay.create_simplex_tree()
    del delaunay
    return read_simplices(tree, vertices.shape[1] + 1)[0].copy()
