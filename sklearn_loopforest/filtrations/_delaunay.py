"""The filtrations of point clouds."""

from abc import abstractmethod
from numbers import Integral
from typing import Any

import numpy as np

from .._checks import as_cloud
from .._jit import Array
from .._objects import check_flag, published
from ._base import MODULE, Checked, Filtration
from ._cloud import Cloud, prepare
from ._complex import Complex, Mesh, Values, given_values
from ._radii import alpha_values, cech_values
from ._simplices import mesh_of
from ._sizes import simplicial_complex
from ._triangulate import triangulate

# How many uniform points triangulate in about 2 GB. Above 10D the limit is that
# of any cloud: n points have fewer than 2**n simplices, of about 85 bytes each.
_MAX_POINTS = {4: 100_000, 5: 15_000, 6: 2_000, 7: 500, 8: 180, 9: 90, 10: 50}
_MAX_POINTS_BEYOND = 24


class _Delaunay(Filtration):
    weighted: bool = False
    max_points: int | None

    @abstractmethod
    def _values(self, cloud: Cloud, mesh: Mesh) -> Values: ...

    def _check_params(self) -> None:
        check_flag(self, "weighted")
        limit = self.max_points
        if limit is not None and not (isinstance(limit, Integral) and limit > 0):
            raise ValueError(
                f"max_points must be None or a positive integer. Got {limit!r} instead."
            )

    def _agrees_with(self, other: Filtration) -> bool:
        return isinstance(other, type(self)) and other.weighted == self.weighted

    def _check(self, sample: Any) -> Checked:
        cloud = as_cloud(sample, radii=bool(self.weighted))
        if not cloud.shape[1]:
            return Checked(np.empty((0, 2 + self.weighted)), None, 0)
        n, dimension = len(cloud), cloud.shape[1] - int(self.weighted)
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
        wide = 1 < n <= dimension and dimension > 3
        return Checked(cloud, dimension, n * 10 ** min(dimension - 2, 4), wide)

    def _build(self, data: Array) -> Complex:
        cloud = prepare(data, bool(self.weighted))
        n, dimension = cloud.frame.vertices.shape
        if cloud.rank == dimension:
            mesh = triangulate(cloud, bool(self.weighted))
            return simplicial_complex(cloud.frame, mesh, self._values(cloud, mesh))
        nothing = np.empty((0, dimension + 1), np.int32)
        return simplicial_complex(
            cloud.frame,
            mesh_of(nothing, nothing),
            given_values(np.empty(0), np.empty(0)),
            flat=cloud.rank >= 2 and n > dimension,
        )


@published(MODULE)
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
    max_points : int, default=None
        Refuse larger clouds. None sets no limit in 2D and 3D, and above that one
        that keeps a triangulation near 2 GB: 100,000 points in 4D, then 15,000,
        2,000, 500, 180, 90 and, in 10D, 50; beyond, 24.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import Alpha
    >>> atoms = [[0, 0, 4], [6, 0, 4], [6, 8, 4], [0, 8, 4]]
    >>> persistence_forest(atoms, Alpha(weighted=True)).diagram
    array([[0., 3.]])
    """

    def __init__(
        self, weighted: bool = False, *, max_points: int | None = None
    ) -> None:
        self.weighted = weighted
        self.max_points = max_points

    def _values(self, cloud: Cloud, mesh: Mesh) -> Values:
        return alpha_values(cloud, mesh, bool(self.weighted))


@published(MODULE)
class DelaunayCech(_Delaunay):
    """Delaunay simplices that enter at the radius of their smallest enclosing ball.

    The diagram equals that of :class:`Alpha`, but obtuse simplices enter sooner,
    so cycles tighten sooner. Cocircular points have several Delaunay
    triangulations, and there the cycles depend on the one that is found.

    Parameters
    ----------
    max_points : int, default=None
        As for :class:`Alpha`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import DelaunayCech
    >>> persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]], DelaunayCech()).diagram
    array([[4., 5.]])
    """

    def __init__(self, *, max_points: int | None = None) -> None:
        self.max_points = max_points

    def _values(self, cloud: Cloud, mesh: Mesh) -> Values:
        return cech_values(cloud, mesh)
