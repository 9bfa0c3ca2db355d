"""The transformer from clouds to measures of their outlines."""

import math
from collections.abc import Sequence

import numpy as np

from .._cycles import Cycle, Outlines
from .._forest import PersistenceForest, slack
from .._samples import Items
from .._types import Values, owned
from .._utils import check_flag, list_of_numbers, warn
from ..complexes import Space
from ..exceptions import GridWarning
from ..filtrations import FiltrationLike, LowerStar
from ..functionals import FunctionalsLike
from ._functional import FunctionalSummary, Measured, numbered
from ._scaling import Scaling

_NOTHING = math.nan, math.nan


class OutlineProfile(FunctionalSummary):
    """Measure the outline of each cloud at several radii.

    The outline is the cycle of the outside: what a ball of that radius touches as it
    rolls around the cloud. It follows every bay at a small radius, and nears the convex
    hull at a large one. See :meth:`PersistenceForest.outline`. Samples must be clouds
    that are not periodic.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="shape"
        What to measure, as for :class:`HoleStatistics`. The sets "turning" in 2D and
        "surface_moments" in 3D are made for outlines. Each functional counts as 0 at a
        radius at which the outline encloses nothing.
    radii : sequence of float, default=None
        None is ``np.geomspace(0.1, 2, 8)``.
    relative : bool, default=True
        Take `radii` as multiples of each sample's root mean square radius.
    signed : bool, default=False
        Count a facet with the outside on both sides twice, instead of not at all.
    scaling : {"auto", None, "balanced", "centered", "supervised"}, default="auto"
        As for :class:`HoleStatistics`. Each functional is one block.
    filtration, n_jobs, verbose
        As for :class:`Summary`.

    Attributes
    ----------
    radii_ : ndarray
        The radii, which names like ``boundary_size_outline3`` index.
    functionals_, scaling_, scales_, means_, training_means_, relevance_, filtration_,
    dimension_
        As in :class:`GeneralizedLandscape`.

    References
    ----------
    H. Edelsbrunner and E. P. Mücke, "Three-dimensional alpha shapes", ACM
    Transactions on Graphics 13, 1994. The outline is the outer boundary of theirs.

    Examples
    --------
    >>> from sklearn_loopforest import OutlineProfile
    >>> oblong = [[0, 0], [6, 0], [6, 8], [0, 8]]
    >>> OutlineProfile("area", radii=[3, 4], relative=False).fit_transform([oblong])
    array([[ 0., 48.]])
    """

    _lf_width_params = "the number of radii"

    def __init__(
        self,
        functional: FunctionalsLike = "shape",
        *,
        radii: Sequence[float] | None = None,
        relative: bool = True,
        signed: bool = False,
        scaling: Scaling = "auto",
        filtration: FiltrationLike = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.functional = functional
        self.radii = radii
        self.relative = relative
        self.signed = signed
        self.scaling = scaling
        self.filtration = filtration
        self.n_jobs = n_jobs
        self.verbose = verbose

    @property
    def part(self) -> str:
        return "outline"

    def measure(self, forest: PersistenceForest) -> Measured:
        complex_ = forest._tree.complex
        if complex_.size is not None:
            raise ValueError(
                "OutlineProfile takes clouds that are not periodic. For an image, "
                "trace it with preprocessing.ImageContours, or use HoleStatistics."
            )
        if self.relative and isinstance(forest.filtration, LowerStar):
            raise ValueError(
                "a field's values are no lengths, so they cannot be multiples of the "
                "sample's radius. Set relative=False, and give values as radii."
            )
        values = np.zeros((len(self.functionals_), len(self.radii_)))
        if not complex_.has_cells:
            return Measured(values, _NOTHING)
        order = self.radii_.argsort()
        radii = self._lf_radii(forest).take(order)
        outlines = Outlines(forest._tree, radii + slack(radii, forest._noise))
        first = outlines.sizes().searchsorted(0.0, "right")  # The interior only grows.
        regions = np.arange(first, len(radii), dtype=np.int32)
        values[:, first:] = self._lf_functionals.measure(outlines, regions)
        span = (radii[first], radii[-1]) if len(regions) else _NOTHING
        return Measured(values.take(order.argsort(), axis=1), span)

    def row(self, measured: Measured) -> Values:
        return measured.values.reshape(-1)

    def cycles_behind(
        self, forest: PersistenceForest, measured: Measured, columns: Sequence[int]
    ) -> list[Cycle | None]:
        if math.isnan(measured.span[0]):
            return [None] * len(columns)
        radii, cycles = self._lf_radii(forest), []
        for column in columns:
            block, point = divmod(column, len(radii))
            outline = forest.outline(radii[point], self._lf_is_signed(block))
            cycles.append(outline if radii[point] >= measured.span[0] else None)
        return cycles

    def _lf_radii(self, forest: PersistenceForest) -> Values:
        complex_ = forest._tree.complex
        if not self.relative:
            return self.radii_
        return self.radii_ * (complex_.spread()[1] * complex_.unit)

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_flag(self, "relative")
        if self.radii is not None:
            list_of_numbers(self, "radii")

    def _lf_prepare(self, space: Space) -> None:
        if space.periodic:
            raise ValueError(
                "OutlineProfile takes clouds that are not periodic: a crystal has no "
                'outline. Use GeneralizedCurve(region="channels") for its outside.'
            )
        super()._lf_prepare(space)
        default = np.geomspace(0.1, 2, 8)
        self.radii_ = default if self.radii is None else owned(self.radii)

    def _lf_review(self, digests: list[Measured], items: Items, training: bool) -> None:
        if training and all(math.isnan(digest.span[0]) for digest in digests):
            warn(
                "No training sample encloses anything at these radii, so all features "
                f"are zero. Check radii and their units, for relative={self.relative}.",
                GridWarning,
            )

    def _lf_widths(self) -> list[int]:
        return [len(self.radii_)] * len(self.functionals_)

    def _lf_endings(self) -> list[str]:
        return numbered("outline", len(self.radii_))
