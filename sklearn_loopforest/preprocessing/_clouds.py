"""Resample, subsample and normalize clouds."""

from copy import deepcopy
from typing import Any, Literal

import numpy as np
from scipy.spatial import KDTree
from sklearn.utils import Tags, check_random_state

from .._core.clouds import distinct_rows, unit_for
from .._core.farthest import farthest_points
from .._core.memory import check_memory
from .._core.sorting import unique_rows
from .._core.types import Flags, Int64Array, Numbers, Values, as_c_array
from .._input import as_cloud, check_precision, noise_of, precision_of, with_precision
from .._utils import check_choice, check_flag, check_integer, check_real
from ._base import Preprocessor
from ._order import check_order


class CloudPreprocessor(Preprocessor):
    """Drop outliers from each cloud, then resample, subsample and normalize it.

    It learns nothing, and a sample's result does not depend on the other samples.
    Results are float64, but remember the precision of float32 input, so that its
    rounding makes no bars.

    Parameters
    ----------
    normalize : bool, default=False
        Centre each cloud and scale it to a root mean square radius of 1, counting
        repeated points once. Leave it off where size is part of the signal.
    drop_outliers : float, default=None
        Keep a point if the distance to its second neighbour is at most this many times
        the cloud's 75th percentile of that distance. 2 suits evenly sampled outlines
        among scattered noise. It does harm where the density varies.
    resample : int, default=None
        Replace an outline by so many points, evenly spaced along it. The rows must
        follow the outline in order.
    closed : bool, default=True
        Whether the outline to resample runs from its last point back to its first.
    check_order : bool, default=True
        Refuse to resample points in no order, whose path is over four times as long as
        their spanning tree. Turn this off for a scribble that really is in order.
    subsample : int, default=None
        Keep at most so many distinct points. The choice does not depend on the
        order of the rows, and the chosen ones keep their order.
    method : {"random", "farthest"}, default="random"
        How to subsample. "farthest" adds the point farthest from those chosen, which
        covers the cloud evenly but favours outliers.
    weighted : bool, default=False
        The last column holds radii, as for ``Alpha(weighted=True)``. They are
        interpolated, kept and scaled with their points.
    random_state : int, RandomState or None, default=0
        Seeds the subsampling, afresh for each sample. None differs on every call.

    Examples
    --------
    >>> from sklearn_loopforest.preprocessing import CloudPreprocessor
    >>> square = [[0, 0], [2, 0], [2, 2], [0, 2]]
    >>> CloudPreprocessor(resample=8).transform([square])[0, 0].T
    array([[0., 1., 2., 2., 2., 1., 0., 0.],
           [0., 0., 0., 1., 2., 2., 2., 1.]])
    """

    _output_name = "cloud"

    def __init__(
        self,
        *,
        normalize: bool = False,
        drop_outliers: float | None = None,
        resample: int | None = None,
        closed: bool = True,
        check_order: bool = True,
        subsample: int | None = None,
        method: Literal["random", "farthest"] = "random",
        weighted: bool = False,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.normalize = normalize
        self.drop_outliers = drop_outliers
        self.resample = resample
        self.closed = closed
        self.check_order = check_order
        self.subsample = subsample
        self.method = method
        self.weighted = weighted
        self.random_state = random_state

    def _check_params(self) -> None:
        for name in "normalize", "closed", "check_order", "weighted":
            check_flag(self, name)
        for name in "resample", "subsample":
            check_integer(self, name, 1, optional=True)
        check_real(self, "drop_outliers", 1, optional=True)
        check_choice(self, "method", ("random", "farthest"))
        if not isinstance(self.random_state, np.random.RandomState):
            check_integer(self, "random_state", 0, 2**32 - 1, optional=True)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.non_deterministic = bool(self.subsample) and self.random_state is None
        return tags

    def _warning(self, sample: Any) -> str | None:
        # Other results keep their place and their precision, so the next step can tell.
        if not self.normalize:
            return None
        return check_precision(sample, sample.shape[1] - int(self.weighted))

    def _read(self, item: Any, reading: None) -> Numbers:
        return as_cloud(item, radii=bool(self.weighted))

    def _process(self, given: Numbers) -> Values:
        cloud = as_c_array(given)
        if not len(cloud):
            return cloud
        dimension = cloud.shape[1] - int(self.weighted)
        if 1 < len(cloud) <= 3 < dimension and self.resample:  # which would hide it
            raise ValueError(
                f"the cloud looks transposed: it has the shape {cloud.shape}. "
                "Give it one row per point."
            )
        unit = unit_for(float(np.abs(cloud).max()))  # so that no square overflows
        cloud /= unit
        if self.drop_outliers is not None:
            cloud = cloud[_are_inliers(cloud[:, :dimension], self.drop_outliers)]
        if self.resample is not None:
            need = 32 * (dimension + 1) * self.resample
            check_memory(need, "resampling it", "Lower resample.")
            if self.check_order:
                remedy = "Put them in order, or use subsample instead."
                check_order(cloud[:, :dimension], bool(self.closed), remedy)
            cloud = _resample(cloud, dimension, self.resample, bool(self.closed))
        if self.subsample is not None:
            cloud = cloud[self._choose(cloud[:, :dimension], self.subsample)]
        if not self.normalize:
            placement = getattr(given, "placement", None)
            return with_precision(cloud * unit, precision_of(given), placement)
        # Centring makes the coordinates smaller, but not their rounding.
        before = np.abs(cloud[:, :dimension]).max()
        radius = _normalize(cloud, dimension, noise_of(given, 1.0))
        after = radius * np.abs(cloud[:, :dimension]).max()
        return with_precision(
            cloud, precision_of(given) * before / after if after else 0
        )

    def _choose(self, points: Values, count: int) -> Int64Array:
        rows, _ = unique_rows(points)
        rng = check_random_state(deepcopy(self.random_state))
        if len(rows) <= count:
            return np.sort(rows)
        if self.method == "random":
            return np.sort(rng.choice(rows, count, replace=False))
        start = int(rng.randint(len(rows)))
        return np.sort(rows[farthest_points(points.take(rows, axis=0), count, start)])


def _are_inliers(points: Values, factor: float) -> Flags:
    rows, owners = unique_rows(points)
    distinct = points.take(rows, axis=0)
    if len(distinct) < 3:
        return np.ones(len(points), bool)
    distances = KDTree(distinct).query(distinct, [3])[0][:, 0]  # The first is itself.
    limit = factor * np.percentile(distances, 75)
    return (distances <= limit * (1 + 1e-12))[owners]


def _resample(cloud: Values, dimension: int, count: int, closed: bool) -> Values:
    path = np.vstack([cloud, cloud[:1]]) if closed else cloud
    steps = np.linalg.norm(np.diff(path[:, :dimension], axis=0), axis=1)
    walked = np.concatenate([[0.0], steps.cumsum()])
    stops = np.linspace(0.0, walked[-1], count, endpoint=not closed)
    return np.column_stack([np.interp(stops, walked, column) for column in path.T])


def _normalize(cloud: Values, dimension: int, noise: float) -> float:
    """Centre and scale in place, and return the radius."""
    points = cloud[:, :dimension]
    # Each position counts once, and in an order that the rows' order cannot change.
    rows = distinct_rows(points, np.zeros(len(points)), noise)
    distinct = points.take(rows, axis=0)
    centre = distinct.mean(axis=0)
    points -= centre
    distinct -= centre
    radius = np.sqrt(np.square(distinct).sum(axis=1).mean())
    if radius <= noise:  # one point: scaling its rounding would invent a shape
        points[:] = 0.0
        return 0.0
    cloud /= radius
    return float(radius)
