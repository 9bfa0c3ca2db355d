"""The filtrations of point clouds."""

from abc import abstractmethod
from typing import Any

import numpy as np

from .._geometry.periodic import prepare_crystal, triangulate_crystal
from .._geometry.triangulation import Cloud, Mesh, prepare, triangulate
from .._geometry.values import Schedule, alpha_values, cech_values
from .._samples import as_cloud, as_crystal, check_precision
from .._utils import check_flag, check_integer
from ..complexes import Complex, Periodic, Simplicial, Space
from ._base import BuiltIn, Checked, Filtration, as_built_in

# How many uniform points triangulate in about 2 GB. Above 10D the limit is that
# of any cloud: n points have fewer than 2**n simplices, of about 85 bytes each.
_MAX_POINTS = {4: 100_000, 5: 15_000, 6: 2_000, 7: 500, 8: 180, 9: 90, 10: 50}
_MAX_POINTS_BEYOND = 24


class _Delaunay(BuiltIn):
    quantity = "radius"

    weighted: bool = False
    periodic: bool = False
    max_points: int | None
    max_cells: int | None

    @abstractmethod
    def _lf_schedule(self, cloud: Cloud, mesh: Mesh) -> Schedule: ...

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

    def _lf_check(self, sample: Any) -> Checked:
        weighted, periodic = bool(self.weighted), bool(self.periodic)
        data: Any = (
            as_crystal(sample, weighted)
            if periodic
            else as_cloud(sample, radii=weighted)
        )
        cloud = data[0] if periodic else data
        if not len(cloud):
            return Checked(np.empty((0, cloud.shape[1] or 2 + weighted)), None, 0)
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
        work = n * 5 ** min(dimension - 2, 6) * (1 + 3 * periodic)
        warning = check_precision(cloud, dimension)
        return Checked(data, Space(dimension, periodic), work, refusal, warning)

    def _lf_in_space(self, checked: Checked, space: Space) -> Checked:
        if checked.space is not None:
            return checked
        return Checked(np.empty((0, space.dimension + self.weighted)), space, 0)

    def _lf_build(self, data: Any) -> Complex:
        weighted = bool(self.weighted)
        if isinstance(data, tuple):  # An empty crystal comes as an empty cloud.
            crystal = prepare_crystal(data[0], data[1], weighted)
            torus = triangulate_crystal(crystal, self.max_cells)
            return Periodic(torus, self._lf_schedule(torus.copies.cloud, torus.mesh))
        cloud = prepare(data, weighted)
        n, dimension = cloud.frame.vertices.shape
        if len(cloud.span) <= dimension:
            flat = len(cloud.span) > 2 and n > dimension
            complex_ = Simplicial.without_cells(cloud.frame, flat)
        else:
            mesh = triangulate(cloud, weighted, self.max_cells)
            complex_ = Simplicial(cloud.frame, mesh, self._lf_schedule(cloud, mesh))
        complex_.placement = getattr(data, "placement", None)
        return complex_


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

    def _lf_schedule(self, cloud: Cloud, mesh: Mesh) -> Schedule:
        return alpha_values(cloud, mesh, bool(self.weighted))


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

    def _lf_schedule(self, cloud: Cloud, mesh: Mesh) -> Schedule:
        return cech_values(cloud, mesh)
