"""The transformer from samples to generalized Betti curves."""

from typing import Literal

from .._summaries import ChannelCurve, HoleCurve
from .._utils import check_choice
from ..complexes import Space
from ..filtrations import FiltrationLike
from ..functionals import (
    Functional,
    FunctionalSet,
    FunctionalsLike,
    resolve_functionals,
)
from ._base import Scaling
from ._grid import Spacing
from ._gridded import GriddedTransformer


class GeneralizedCurve(GriddedTransformer):
    """Add up a functional over all the holes that are alive at each radius.

    For "constant" this is the Betti curve. For periodic samples the curves are per
    unit size of the cell, and they can measure the channels instead of the holes.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="auto"
        What to measure, as for :class:`GeneralizedLandscape`; here values may be
        negative. Channels take only the two sizes, ``FacetSum``, ``CellSum`` and
        arithmetic on them, and for them "auto" is the two sizes.
    region : {"holes", "channels"}, default="holes"
        "channels" measures, as one, all the void that winds through a crystal. Each sum
        is divided by the cell's size before any arithmetic, and where no channel is
        left the result is 0. A learned grid covers the radii at which channels shrink.
    resolution, grid_range, grid_spacing
        As for :class:`GeneralizedLandscape`.
    signed : bool, default=False
        Count a facet with the void on both sides twice, instead of not at all.
    scaling : {None, "balanced", "centered"}, default=None
        As for :class:`GeneralizedLandscape`. The square roots keep the sign.
    filtration : {"alpha", "delaunay-cech", "cubical"} or Filtration, default=None
        How each sample grows. None is alpha for clouds, and takes any ready forest.
    min_persistence : float, default=0.0
        Drop bars that are no longer than this.
    n_jobs : int, default=None
        How many samples to work on at once, as in joblib. It changes no result.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    grid_ : ndarray of shape (resolution,)
        The radii, which names like ``boundary_size_grid07`` index.
    functionals_, scales_, means_, dimension_
        As in :class:`GeneralizedLandscape`.

    References
    ----------
    F. Lenzen and L. Renkin, arXiv:2512.09668, 2025, for the cycles that are measured.

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedCurve
    >>> image = [[0, 0, 0, 0, 0, 0], [0, 6, 6, 0, 2, 0], [0, 0, 0, 0, 0, 0]]
    >>> measures = ["constant", "area"]
    >>> model = GeneralizedCurve(measures, resolution=3, filtration="cubical")
    >>> model.fit_transform([image]), model.grid_
    (array([[2., 1., 1., 3., 2., 2.]]), array([1., 3., 5.]))
    """

    _setting_names = (*GriddedTransformer._setting_names, "region")

    def __init__(
        self,
        functional: FunctionalsLike = "auto",
        *,
        region: Literal["holes", "channels"] = "holes",
        resolution: int = 50,
        grid_range: tuple[float, float] | None = None,
        grid_spacing: Spacing = "linear",
        min_persistence: float = 0.0,
        signed: bool = False,
        scaling: Scaling = None,
        filtration: FiltrationLike = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.functional = functional
        self.region = region
        self.resolution = resolution
        self.grid_range = grid_range
        self.grid_spacing = grid_spacing
        self.min_persistence = min_persistence
        self.signed = signed
        self.scaling = scaling
        self.filtration = filtration
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _check_params(self) -> None:
        check_choice(self, "region", ("holes", "channels"))
        super()._check_params()

    def _resolve(self, space: Space | None) -> list[Functional]:
        channels = self.region == "channels"
        if channels and space and not space.periodic:
            raise ValueError(
                'region="channels" needs periodic samples: use filtration='
                "Alpha(periodic=True). The outside of a cloud is for OutlineProfile."
            )
        return resolve_functionals(self.functional, space, sums=channels)

    def _summary(self) -> HoleCurve | ChannelCurve:
        fitted = self._fitted
        kind = ChannelCurve if fitted.region == "channels" else HoleCurve
        return kind(
            FunctionalSet(self.functionals_, fitted.signed, self._space),
            float(fitted.min_persistence),
            resolution=self._resolution,
            grid=self._grid,
        )
