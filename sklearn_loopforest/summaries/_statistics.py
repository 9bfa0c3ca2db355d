"""The transformer from samples to statistics of all their holes."""

from collections.abc import Sequence

from .._summaries import Statistics
from .._utils import (
    check_integer,
    check_output_size,
    check_real,
    list_of_numbers,
    refuse,
)
from ..filtrations import FiltrationLike
from ..functionals import FunctionalSet, FunctionalsLike
from ._base import Scaling, SummaryTransformer


class HoleStatistics(SummaryTransformer):
    """Pool the shapes of all of a sample's holes into means and deviations.

    Every bar counts, with a weight that is a power of its length, and no grid is
    needed. A bar's life is cut into stages, which are short near its birth, where the
    cycle still follows the data closely.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="shape"
        What to measure on each cycle, as for :class:`GeneralizedLandscape`; here values
        may be negative. "shape" is the two sizes as lengths, the offset and, in 2D, 19
        boundary moments, none of which sees a rotation. "oriented_shape" adds their
        real and imaginary parts, which do. In 3D "shape" has circularity, elongation
        and five normal moments instead.
    n_stages : int, default=4
        Stage j of n is the part from (j / n)² to ((j + 1) / n)² of a bar's life.
    powers : sequence of float, default=(1, 3)
        A bar of length ℓ has the weight ℓ to each of these powers in turn. 0 counts all
        holes alike, and 3 hears little but the longest.
    signed : bool, default=False
        Count a facet with the hole on both sides twice, instead of not at all.
    scaling : {None, "balanced", "centered"}, default=None
        "balanced" divides each block so that it has total variance 1 in training.
        "centered" then subtracts each column's training mean, which suits most models.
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
    functionals_, scales_, means_, dimension_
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

    _setting_names = (
        *SummaryTransformer._setting_names,
        "n_stages",
        "powers",
        "min_persistence",
    )

    def __init__(
        self,
        functional: FunctionalsLike = "shape",
        *,
        n_stages: int = 4,
        powers: Sequence[float] = (1, 3),
        min_persistence: float = 0.0,
        signed: bool = False,
        scaling: Scaling = None,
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

    def _check_params(self) -> None:
        super()._check_params()
        check_integer(self, "n_stages", 1)
        check_output_size(self.n_stages, 512)  # so many bars are averaged at once
        check_real(self, "min_persistence", 0)
        powers = list_of_numbers(self, "powers")
        if len(set(powers)) < len(powers):
            raise refuse(self, "powers", "different numbers")

    def _summary(self) -> Statistics:
        fitted = self._fitted
        return Statistics(
            FunctionalSet(self.functionals_, fitted.signed, self._space),
            float(fitted.min_persistence),
            n_stages=int(fitted.n_stages),
            powers=tuple(map(float, fitted.powers)),
        )
