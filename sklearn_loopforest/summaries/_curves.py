"""The transformer from samples to generalized Betti curves."""

from typing import Literal

import numpy as np

from .._cycles import Channels, Cycle
from .._forest import Bar, PersistenceForest, slack
from .._profiles import Profiles, sum_profiles
from .._types import Longs, Values, owned
from .._utils import check_choice
from ..complexes import Space
from ..filtrations import FiltrationLike
from ..functionals import Functional, FunctionalsLike, resolve_functionals
from ._functional import Measured, numbered
from ._grid import Spacing
from ._gridded import GriddedSummary
from ._scaling import Scaling


class GeneralizedCurve(GriddedSummary):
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
    scaling : {"auto", None, "balanced", "centered", "supervised"}, default="auto"
        As for :class:`GeneralizedLandscape`. The square roots keep the sign.
    min_persistence : float, default=0.0
        Drop bars that are no longer than this.
    filtration, n_jobs, verbose
        As for :class:`Summary`.

    Attributes
    ----------
    grid_ : ndarray of shape (resolution,)
        The radii, which names like ``boundary_size_grid07`` index.
    functionals_, scaling_, scales_, means_, training_means_, relevance_, filtration_,
    dimension_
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

    _lf_width_params = "resolution"

    def __init__(
        self,
        functional: FunctionalsLike = "auto",
        *,
        region: Literal["holes", "channels"] = "holes",
        resolution: int = 50,
        grid_range: tuple[float, float] | None = None,
        grid_spacing: Spacing = None,
        min_persistence: float = 0.0,
        signed: bool = False,
        scaling: Scaling = "auto",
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

    @property
    def part(self) -> str:
        return "channels" if self.region == "channels" else "hole"

    def measure(self, forest: PersistenceForest) -> Measured:
        if self.region == "holes" or forest._tree.complex.blank:
            measured = super().measure(forest)
        else:
            measured = self._lf_measure_channels(forest)
        # Curves jump at events, so a radius within rounding of one must count as on it.
        _, starts, deaths, _, _ = profiles = measured.values
        if forest._noise is not None:
            starts, deaths = (x - slack(x, forest._noise) for x in (starts, deaths))
            measured.values = profiles._replace(starts=starts, deaths=deaths)
        return measured

    def _lf_measure_channels(self, forest: PersistenceForest) -> Measured:
        # The channels are measured like one bar, which lasts until the last one closes.
        channels = Channels(forest._tree)
        regions = np.arange(len(channels.parents), dtype=np.int32)[::-1].copy()
        values = self._lf_functionals.measure_unchecked(channels, regions)
        if not (finite := np.isfinite(values)).all():  # A ratio may lack any walls.
            values[~finite & (channels.cycle_sizes(False)[regions] == 0)] = 0.0
        offsets = np.array([0, len(regions)], np.int32)
        low, high = channels.span
        profiles = Profiles(
            offsets, channels.radii[regions], owned([high]), values, 0.0
        )
        if low == high:  # In a simple lattice all close at once. Show their way there.
            low = high - (abs(high) or 1.0)
        if survey := self._lf_survey(forest):
            meets_grid = self.grid_range is None or self.grid_range[0] < high
            survey = survey._replace(meets_grid=meets_grid, ordinary=None)
        return Measured(profiles, (low, high), survey)

    def row(self, measured: Measured) -> Values:
        grid = owned(self.grid_)
        sums = owned(sum_profiles(measured.values, grid))
        if self.region == "channels":
            self._lf_functionals.check(sums, grid, np.arange(len(grid), dtype=np.int32))
        return sums.reshape(-1)

    def rows_without(self, measured: Measured, bars: Longs) -> Values | None:
        if self.region == "channels":
            return None
        if measured.explained is None:
            measured.explained = measured.in_public_order(), self.row(measured)
        profiles, whole = measured.explained
        rows, grid = np.tile(whole, (len(bars), 1)), owned(self.grid_)
        for row, bar in zip(rows, bars, strict=True):
            if bar < len(profiles.deaths):
                row -= sum_profiles(profiles, grid, np.array([bar])).ravel()
        return rows

    def bars_that_count(self, measured: Measured) -> Longs:
        profiles = measured.in_public_order()
        first, stop = self.grid_.searchsorted([profiles.births, profiles.deaths])
        return np.flatnonzero(first < stop)

    def _lf_cycle_of(self, bar: Bar, column: int) -> Cycle | None:
        block, point = divmod(column, self.resolution)
        radius = max(bar.birth, self.grid_[point])  # It may be earlier by rounding.
        return bar.cycle(radius, self._lf_is_signed(block))

    def _lf_check_params(self) -> None:
        check_choice(self, "region", ("holes", "channels"))
        super()._lf_check_params()

    def _lf_resolve(self, space: Space | None) -> list[Functional]:
        channels = self.region == "channels"
        if channels and space and not space.periodic:
            raise ValueError(
                'region="channels" needs periodic samples: use filtration='
                "Alpha(periodic=True). The outside of a cloud is for OutlineProfile."
            )
        return resolve_functionals(self.functional, space, sums=channels)

    def _lf_widths(self) -> list[int]:
        return [int(self.resolution)] * len(self.functionals_)

    def _lf_endings(self) -> list[str]:
        word = "channels_grid" if self.region == "channels" else "grid"
        return numbered(word, self.resolution)
