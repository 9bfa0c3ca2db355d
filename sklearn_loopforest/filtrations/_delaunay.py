"""The filtrations of point clouds."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from .._core.arrays import counts_of
from .._core.clouds import Clouds, prepare
from .._core.delaunay import delaunay
from .._core.mesh import Mesh, mesh_of, oriented_mesh, relative_signs
from .._core.radii import alpha_values, cech_values
from .._core.simplex_tree import read_simplices
from .._core.snap import Schedule
from .._core.spheres import exact_orientation
from .._core.torus import prepare_crystal, triangulate_crystal
from .._core.types import OUTSIDE, Numbers
from .._input import as_cloud, as_crystal, check_precision, precision_of, work_of_points
from .._utils import check_flag, check_integer, require
from ..complexes import Complex, Periodic, Simplicial, Space, join_complexes
from ._base import BuiltIn, Checked, Filtration, Scope, as_built_in

# How many uniform points triangulate in about 2 GB. Above 10D the limit is that
# of any cloud: n points have fewer than 2**n simplices, of about 85 bytes each.
_MAX_POINTS = {4: 100_000, 5: 15_000, 6: 2_000, 7: 500, 8: 180, 9: 90, 10: 50}
_MAX_POINTS_BEYOND = 24
_MAX_DIMENSION = 100  # Kernels compile for each dimension, and slowly for a high one.


class _Delaunay(BuiltIn):
    quantity = "radius"

    weighted: bool = False
    periodic: bool = False
    max_points: int | None
    max_cells: int | None

    def _lf_check_params(self) -> None:
        check_flag(self, "weighted")
        check_flag(self, "periodic")
        check_integer(self, "max_points", 1, optional=True)
        check_integer(self, "max_cells", 1, optional=True)

    def _lf_agrees_with(self, other: Filtration) -> bool:
        if not (
            isinstance(other, type(self)) and as_built_in(self) and as_built_in(other)
        ):
            return self == other
        return (other.weighted, other.periodic) == (self.weighted, self.periodic)

    def _lf_check(self, sample: Any, space: Space | None) -> Checked:
        weighted, periodic = bool(self.weighted), bool(self.periodic)
        data: Any = (
            as_crystal(sample, weighted)
            if periodic
            else as_cloud(sample, radii=weighted)
        )
        cloud = data[0] if periodic else data
        if len(cloud) < 2 and cloud.shape[1] > _MAX_DIMENSION:
            raise ValueError(
                f"the shape {cloud.shape} has too many columns for a cloud. If the row "
                "is a flattened image or outline, reshape it."
            )
        if not len(cloud):
            width = space.dimension + weighted if space else cloud.shape[1]
            return Checked(np.empty((0, width or 2 + weighted)), None, 0)
        n, dimension = len(cloud), cloud.shape[1] - weighted
        limit = self.max_points
        if limit is None and dimension > 3:
            limit = _MAX_POINTS.get(dimension, _MAX_POINTS_BEYOND)
        if limit is not None and n > max(limit, dimension):
            raise ValueError(
                f"the cloud has {n:,} points in {dimension} dimensions, over the limit "
                f"of {limit:,} that keeps its triangulation in memory. Subsample it, "
                "reduce its dimension, or raise the limit with filtration="
                f"{type(self).__name__}(max_points={n}). If it is an image, use "
                'filtration="cubical".'
            )
        refusal = None
        if 1 < n <= dimension and dimension > 3:
            refusal = (
                f"the cloud looks transposed: it has {n} rows and {cloud.shape[1]} "
                "columns. A cloud has one row per point and one column per coordinate, "
                'so pass cloud.T. If it is an image, use filtration="cubical".'
            )
        work = work_of_points(n, dimension) * (1 + 3 * periodic)
        warning = check_precision(cloud, dimension)
        is_unusual = weighted or n == dimension or precision_of(cloud) >= 1e-8
        space = Space(dimension, periodic)
        return Checked(data, space, work, refusal, warning, is_unusual)

    def _lf_build(self, samples: list[Any], scope: Scope) -> Iterator[Complex]:
        # An empty crystal comes as an empty cloud.
        for width, run in groupby(
            samples, lambda x: isinstance(x, tuple) or x.shape[1]
        ):
            if width is True:
                yield from (_crystal(self, *sample) for sample in run)
            elif width - self.weighted > 3:
                yield from join_complexes(_clouds(self, [sample]) for sample in run)
            else:
                yield _clouds(self, list(run))


def _clouds(filtration: _Delaunay, samples: list[Numbers]) -> Simplicial:
    weighted = bool(filtration.weighted)
    clouds = prepare(samples, np.array(list(map(precision_of, samples))), weighted)
    dimension = clouds.frame.vertices.shape[1]
    if dimension <= 3:
        mesh = delaunay(clouds, filtration.max_cells)
    else:
        mesh = _through_gudhi(clouds, weighted, filtration.max_cells)
    is_flat = clouds.spans[:, -1] == OUTSIDE
    if np.count_nonzero(is_flat):  # A line, or too few points, is merely empty.
        is_flat &= clouds.spans[:, 2] != OUTSIDE
        is_flat &= counts_of(clouds.frame.vertex_starts) > dimension
    return Simplicial(
        clouds.frame,
        mesh,
        _schedule(filtration, clouds, mesh),
        is_flat=is_flat,
        placements=[getattr(sample, "placement", None) for sample in samples],
    )


def _crystal(filtration: _Delaunay, points: Numbers, cell: Numbers) -> Periodic:
    precisions = precision_of(points), precision_of(cell)
    crystal = prepare_crystal(points, cell, precisions, bool(filtration.weighted))
    torus = triangulate_crystal(crystal, filtration.max_cells)
    return Periodic(torus, _schedule(filtration, torus.copies.cloud, torus.mesh))


def _schedule(filtration: _Delaunay, clouds: Clouds, mesh: Mesh) -> Schedule:
    if isinstance(filtration, DelaunayCech):
        return cech_values(clouds, mesh)
    return alpha_values(clouds, mesh, bool(filtration.weighted))


def _through_gudhi(cloud: Clouds, weighted: bool, max_cells: int | None) -> Mesh:
    """Triangulate one cloud above 3D."""
    vertices = cloud.frame.vertices
    n, dimension = vertices.shape
    if cloud.spans[0, -1] == OUTSIDE:
        return mesh_of(*np.empty((2, 0, dimension + 1), np.int32))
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


class Alpha(_Delaunay):
    """The alpha filtration of a point cloud: balls that grow around the points.

    A sample is an array of shape (n_points, D), with D >= 2. Values are radii,
    the square roots of gudhi's alpha values.

    Parameters
    ----------
    weighted : bool, default=False
        Read the last column as each point's radius. A point of radius ``a`` then
        has the radius ``sqrt(a**2 + p)`` at the power ``p``. Powers are negative
        while the balls are smaller than given, so the value is the signed root
        ``sign(p) * sqrt(abs(p))``. Points hidden by their neighbours are in no cycle.
    periodic : bool, default=False
        Take each sample as one cell of an infinite crystal in 2D or 3D: a pair
        ``(points, cell)``, an ``ase.Atoms`` or a pymatgen ``Structure``. `cell` has
        the lattice vectors as rows, or is D lengths. Points are Cartesian and may lie
        anywhere. Holes are the closed cages, once per cell.
    max_points : int, default=None
        Refuse larger clouds. None sets no limit in 2D and 3D, and above that one
        that keeps a triangulation near 2 GB: 100,000 points in 4D, then 15,000,
        2,000, 500, 180, 90 and, in 10D, 50; beyond, 24.
    max_cells : int, default=None
        Stop a triangulation that grows beyond so many cells. One that heads for more
        than the available memory is always stopped. With None its growth is
        extrapolated, so that this happens early.

    References
    ----------
    H. Edelsbrunner and E. P. Mücke, "Three-dimensional alpha shapes", ACM
    Transactions on Graphics 13, 1994.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import Alpha
    >>> atoms = [[0, 0, 4], [6, 0, 4], [6, 8, 4], [0, 8, 4]]
    >>> persistence_forest(atoms, Alpha(weighted=True)).diagram
    array([[0., 3.]])
    >>> persistence_forest(([[0, 0]], [6, 8]), Alpha(periodic=True)).diagram
    array([[4., 5.]])
    """

    def __init__(
        self,
        weighted: bool = False,
        *,
        periodic: bool = False,
        max_points: int | None = None,
        max_cells: int | None = None,
    ) -> None:
        self.weighted = weighted
        self.periodic = periodic
        self.max_points = max_points
        self.max_cells = max_cells


class DelaunayCech(_Delaunay):
    """Delaunay simplices that enter at the radius of their smallest enclosing ball.

    The diagram equals that of :class:`Alpha`, but obtuse simplices enter sooner,
    so cycles tighten sooner. Cocircular points have several Delaunay
    triangulations, and there the cycles depend on the one that is found.

    Parameters
    ----------
    max_points, max_cells : int, default=None
        As for :class:`Alpha`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import DelaunayCech
    >>> persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]], DelaunayCech()).diagram
    array([[4., 5.]])
    """

    def __init__(
        self, *, max_points: int | None = None, max_cells: int | None = None
    ) -> None:
        self.max_points = max_points
        self.max_cells = max_cells
