"""From a cloud, or from a user's simplices, to an oriented mesh."""

from ._cloud import (
    Cloud,
    Frame,
    distinct_rows,
    generic_direction,
    lexicographic_order,
    prepare,
    scaled_radii,
    unit_for,
    working_coordinates,
)
from ._delaunay import delaunay
from ._mesh import Mesh, find_mates, mesh_of, outward_corners
from ._simplex_tree import read_simplices
from ._sizes import simplex_sizes
from ._span import spanning_points
from ._triangulate import triangulate
from ._user_mesh import NOT_FILLED, user_mesh
