"""The transformer from samples to statistics of all their holes."""

from collections.abc import Sequence

import numpy as np

from .._core.memory import check_output_size
from .._core.profiles import BAR_QUANTITIES, Pooling, spans_of
from .._core.types import Int64Array, Values, as_c_array
from .._cycles import Cycle
from .._forest import Bar, PersistenceForest, Reader, as_batch
from .._utils import check_integer, is_overridden, list_of_numbers, refuse
from ..filtrations import FiltrationLike
from ..functionals import FunctionalsLike
from ._explain import decisive_cycles
from ._functional import (
    FunctionalSummary,
    blocks_of,
    is_block_signed,
    measure_bars,
    named_columns,
)
from ._grid import Survey
from ._runner import Measured
from ._scaling import Blocks, Scaling

_TOTALS = "root_n_bars", "root_total_persistence"


class HoleStatistics(FunctionalSummary):
    """Pool the shapes of all of a sample's holes into means and deviations.

    Every bar counts, with a weight that is a power of its length, and no grid is
    needed. A bar's life is cut into stages, which are short near its birth, where the
    cycle still follows the data closely.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="shape"
        What to measure on each cycle, as for :class:`GeneralizedLandscape`; here values
        may be negative. "shape" holds the square root of the area, the perimeter, the
        distance from the sample's centre and 19 boundary moments. None of these changes
        under rotation. "oriented_shape" adds the real and imaginary parts, which do. In
        3D "shape" has circularity, elongation and normal moments in place of the 19.
    n_stages : int, default=4
        Stage j of n is the part from (j / n)² to ((j + 1) / n)² of a bar's life.
    powers : sequence of float, default=(1, 3)
        A bar of length ℓ has the weight ℓ to each of these powers in turn. 0 counts all
        holes alike, and with 3 the longest bars dominate.
    signed : bool, default=False
        Count a facet with the hole on both sides twice, instead of not at all.
    scaling : {"auto", None, "balanced", "centered", "supervised"}, default="auto"
        As for :class:`Summary`.
    min_persistence : float, default=0.0
        Drop bars that are no longer than this.
    filtration, n_jobs, verbose
        As for :class:`Summary`.

    Attributes
    ----------
    functionals_, scaling_, scales_, means_, training_means_, relevance_, filtration_,
    dimension_
        As in :class:`GeneralizedLandscape`.

    Notes
    -----
    For each functional and power, the columns are the weighted mean of the profile's
    average in each stage (``elongation_power1_stage1``, counting from 1), and then the
    weighted standard deviation of its average over the whole life
    (``elongation_power1_std``). The means and deviations of ``birth``, ``death`` and
    ``persistence`` follow, and last ``root_n_bars`` and ``root_total_persistence``.
    For images and periodic samples those two are per unit of size, under the root.
    Each functional is one block, and so is each of these five.

    References
    ----------
    F. Lenzen and L. Renkin, arXiv:2512.09668, 2025, for the cycles that are measured.

    G. E. Schröder-Turk et al., "Minkowski tensor shape analysis of cellular, granular
    and porous structures", Advanced Materials 23, 2011, for the moments of "shape".

    Examples
    --------
    >>> from sklearn_loopforest import HoleStatistics
    >>> image = [[0, 0, 0, 0, 0, 0], [0, 6, 6, 0, 2, 0], [0, 0, 0, 0, 0, 0]]
    >>> model = HoleStatistics("area", n_stages=1, powers=[1], filtration="cubical")
    >>> model.fit_transform([image])[0, :2].round(3)  # 2 for 6 levels, 1 for 2
    array([1.75 , 0.433])
    >>> model.get_feature_names_out()[:2].tolist()
    ['enclosed_size_power1_stage1', 'enclosed_size_power1_std']
    """

    def __init__(
        self,
        functional: FunctionalsLike = "shape",
        *,
        n_stages: int = 4,
        powers: Sequence[float] = (1, 3),
        min_persistence: float = 0.0,
        signed: bool = False,
        scaling: Scaling = "auto",
        filtration: FiltrationLike = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.functional = functional
        self.n_stages = n_stages
        self.powers = powers
        self.min_persistence = min_persistence
        self.signed = signed
        self.scaling = scaling
        self.filtration = filtration
        self.n_jobs = n_jobs
        self.verbose = verbose

    def measure(self, forest: PersistenceForest) -> Measured:
        forests = as_batch(forest)
        bars, profiles = measure_bars(self, forests, forests.complex.facts.sizes)
        return Measured(profiles, Survey(spans_of(bars)))

    def blocks(self) -> dict[str, list[str]]:
        def by_power(*words: str) -> list[str]:
            return [
                f"power{float(a):.15g}_{word}" for a in self.powers for word in words
            ]

        stages = (f"stage{j + 1}" for j in range(self.n_stages))
        blocks = named_columns(self._lf_labels, by_power(*stages, "std"))
        blocks |= named_columns(BAR_QUANTITIES, by_power("mean", "std"))
        return blocks | {name: [name] for name in _TOTALS}

    def row(self, measured: Measured) -> Values:
        return self.__pooling(measured).pool.columns(measured.values.sizes).ravel()

    def rows_without(self, measured: Measured, bars: Int64Array) -> Values:
        n_bars, bars = len(measured.values.deaths), np.asarray(bars)
        if n_bars < 2:
            return np.outer(bars >= n_bars, self.row(measured))
        if measured.explained is None:
            measured.explained = self.__pooling(measured)
        pooling, sizes = measured.explained, measured.values.sizes
        rows = pooling.without(np.minimum(bars, n_bars - 1)).columns(sizes)
        rows[bars >= n_bars] = pooling.pool.columns(sizes)
        return rows

    def bars_that_count(self, measured: Measured) -> Int64Array:
        return np.arange(len(measured.values.deaths))

    def cycles_behind(
        self, forest: PersistenceForest, measured: Measured, columns: Sequence[int]
    ) -> list[Cycle | None]:
        return decisive_cycles(self, forest, measured, columns, self.__cycle_of)

    def __cycle_of(self, bar: Bar, column: int) -> Cycle | None:
        block, place = divmod(column, len(self.powers) * (self.n_stages + 1))
        if block >= len(self.functionals_):
            is_total = column >= sum(self._lf_blocks().widths) - len(_TOTALS)
            return None if is_total else bar.cycle()
        stage = place % (self.n_stages + 1)
        share = ((stage + 0.5) / self.n_stages) ** 2 if stage < self.n_stages else 0.25
        return bar.cycle(
            bar.birth + share * bar.persistence, is_block_signed(self, block)
        )

    def __pooling(self, measured: Measured) -> Pooling:
        return Pooling(measured.values, int(self.n_stages), as_c_array(self.powers))

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_integer(self, "n_stages", 1)
        check_output_size(self.n_stages, 512, lower="n_stages")
        powers = list_of_numbers(self, "powers")
        if len(set(powers)) < len(powers):
            raise refuse(self, "powers", "different numbers")

    def _lf_prepare(self, reader: Reader, taken: Sequence[str] = ()) -> None:
        super()._lf_prepare(reader, (*BAR_QUANTITIES, *_TOTALS))

    def _lf_blocks(self) -> Blocks:
        width = len(self.powers) * (int(self.n_stages) + 1)
        blocks = blocks_of(self, width, "n_stages")
        if is_overridden(self, "blocks"):
            return blocks
        more = [2 * len(self.powers)] * len(BAR_QUANTITIES) + [1] * len(_TOTALS)
        unitless = [*blocks.unitless, *[False] * len(more)]
        return blocks._replace(widths=[*blocks.widths, *more], unitless=unitless)
