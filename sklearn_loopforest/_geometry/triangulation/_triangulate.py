"""Triangulate a cloud: ourselves in 2D and 3D, and through gudhi above."""

import numpy as np

from ..._utils import require
from ..exact import exact_orientation
from ._cloud import Cloud
from ._delaunay import delaunay
from ._mesh import Mesh, mesh_of, oriented_mesh, relative_signs
from ._simplex_tree import read_simplices


def triangulate(cloud: Cloud, weighted: bool, max_cells: int | None) -> Mesh:
    """Triangulate a cloud that is not flat. Hidden points belong to no cell."""
    vertices = cloud.frame.vertices
    n, dimension = vertices.shape
    if dimension <= 3:
        return mesh_of(*delaunay(vertices, cloud.weights, cloud.span, max_cells))
    gudhi = require("gudhi", "Clouds above 3D need", "gudhi")
    try:
        # "fast" has exact predicates too; it only rounds values, and we take none.
        tree = gudhi.DelaunayComplex(
            points=vertices,
            weights=cloud.weights if weighted else None,
            precision="fast",
        ).create_simplex_tree()
        cells = np.array(read_simplices(tree, dimension + 1)[0])
    except MemoryError as error:
        raise MemoryError(
            f"triangulating {n:,} points in {dimension}D ran out of memory. Subsample "
            "the cloud (see CloudPreprocessor), or reduce its dimension."
        ) from error
    if max_cells is not None and len(cells) > max_cells:
        raise ValueError(
            f"its triangulation has {len(cells):,} cells, over "
            f"max_cells={max_cells:,}. Raise that, or subsample the cloud."
        )
    signs, _ = relative_signs(cells)
    return oriented_mesh(cells, signs != exact_orientation(vertices[cells[0]]))
