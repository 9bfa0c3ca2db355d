"""The transformer from samples to generalized Betti curves."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from .._core.arrays import whole
from .._core.profiles import Profiles
from .._core.types import Int64Array, Values, as_c_array
from .._cycles import Channels, Cycle
from .._forest import Bar, PersistenceForest, as_batch
from .._utils import check_choice
from ..complexes import Forests, Space
from ..filtrations import FiltrationLike
from ..functionals import (
    Functional,
    FunctionalSet,
    FunctionalsLike,
    resolve_functionals,
)
from ._explain import decisive_cycles
from ._functional import (
    GriddedSummary,
    blocks_of,
    is_block_signed,
    measure_on_grid,
    named_columns,
    numbered,
)
from ._grid import Spacing, Survey
from ._runner import Demands, Measured
from ._scaling import Blocks, Scaling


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
        forests = as_batch(forest)
        if self.region == "channels" and forests.complex.facts.n_points.any():
            measured = self.__measure_channels(forests)
        else:
            measured = measure_on_grid(self, forests, nonnegative=False)
        # Curves jump at events, so a radius within rounding of one must count as on it.
        offsets, starts, deaths, _, bar_starts, _ = profiles = measured.values
        measured.values = profiles._replace(
            starts=starts - forests.slack(starts, offsets[bar_starts]),
            deaths=deaths - forests.slack(deaths, bar_starts),
        )
        return measured

    def __measure_channels(self, crystal: Forests) -> Measured:
        # The channels are measured like one bar, which lasts until the last one closes.
        channels = Channels(crystal)
        functionals = FunctionalSet(self.functionals_, self.signed)
        regions = np.arange(len(channels.parents), dtype=np.int32)[::-1].copy()
        values = functionals.measure_unchecked(channels, regions)
        if not (finite := np.isfinite(values)).all():  # A ratio may lack any walls.
            values[~finite & (channels.cycle_sizes(False)[regions] == 0)] = 0.0
        low, high = channels.span
        offsets = np.array([0, len(regions)], np.int32)
        profiles = Profiles(
            offsets,
            channels.radii[regions],
            np.array([high]),
            values,
            whole(1),
            np.zeros(1),
        )
        if low == high:  # In a simple lattice all close at once. Show their way there.
            low = high - (abs(high) or 1.0)
        survey = Survey(
            spans=np.array([[low, high]]),
            ordinary=np.full((1, 2), np.nan),
            meets_grid=np.array([self.grid_range is None or self.grid_range[0] < high]),
            sizes=crystal.complex.facts.sizes,
            diagrams=[
                np.column_stack(crystal.bars.longer_than(self.min_persistence)[:2])
            ],
        )
        return Measured(
            profiles,
            survey if not self.__sklearn_is_fitted__() else Survey(survey.spans),
        )

    def blocks(self) -> dict[str, list[str]]:
        word = "channels_grid" if self.region == "channels" else "grid"
        return named_columns(self._lf_labels, numbered(word, self.resolution))

    def row(self, measured: Measured) -> Values:
        grid = as_c_array(self.grid_)
        sums = as_c_array(measured.values.sums(grid))
        if self.region == "channels":
            points = np.arange(len(grid), dtype=np.int32)
            FunctionalSet(self.functionals_, self.signed).check(sums[0], grid, points)
        return sums.reshape(-1)

    def rows_without(self, measured: Measured, bars: Int64Array) -> Values | None:
        if self.region == "channels":
            return None
        if measured.explained is None:
            measured.explained = self.row(measured)
        profiles, grid = measured.values, as_c_array(self.grid_)
        rows = np.tile(measured.explained, (len(bars), 1))
        for row, bar in zip(rows, bars, strict=True):
            if bar < len(profiles.deaths):
                row -= profiles._replace(bar_starts=bar + whole(1)).sums(grid).ravel()
        return rows

    def bars_that_count(self, measured: Measured) -> Int64Array:
        first, stop = self.grid_.searchsorted(
            [measured.values.births, measured.values.deaths]
        )
        return np.flatnonzero(first < stop)

    def cycles_behind(
        self, forest: PersistenceForest, measured: Measured, columns: Sequence[int]
    ) -> list[Cycle | None]:
        def cycle_of(bar: Bar, column: int) -> Cycle:
            block, point = divmod(column, self.resolution)
            radius = max(bar.birth, self.grid_[point])  # It may be earlier by rounding.
            return bar.cycle(radius, is_block_signed(self, block))

        return decisive_cycles(self, forest, measured, columns, cycle_of)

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

    def _lf_demands(self) -> Demands:
        demands = super()._lf_demands()
        demands.takes_batches &= self.region == "holes"
        return demands

    def _lf_blocks(self) -> Blocks:
        # A crystal's curves go by density, which has a unit.
        width, has_unit = int(self.resolution), self._lf_space.periodic
        return blocks_of(self, width, "resolution", has_unit)._replace(on_grid=True)
