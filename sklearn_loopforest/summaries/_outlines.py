"""The transformer from clouds to measures of their outlines."""

from collections.abc import Sequence

import numpy as np

from .._core.types import Values, as_c_array
from .._cycles import Cycle, Outlines
from .._forest import PersistenceForest, Reader, as_batch
from .._input import Items
from .._utils import check_flag, list_of_numbers, warn
from ..complexes import Forests
from ..exceptions import GridWarning
from ..filtrations import FiltrationLike, LowerStar
from ..functionals import FunctionalSet, FunctionalsLike
from ._functional import (
    FunctionalSummary,
    blocks_of,
    is_block_signed,
    named_columns,
    numbered,
)
from ._grid import Survey
from ._runner import Measured
from ._scaling import Blocks, Scaling


class OutlineProfile(FunctionalSummary):
    """Measure the outline of each cloud at several radii.

    The outline is the cycle of the outside: what a ball of that radius touches as it
    rolls around the cloud. It follows every bay at a small radius, and nears the convex
    hull at a large one. See :meth:`PersistenceForest.outline`. Samples must be clouds
    that are not periodic.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="shape"
        What to measure, as for :class:`HoleStatistics`. The sets "turning" in 2D, and
        "surface_moments" and "axis_moments" in 3D, are made for outlines. Each
        functional counts as 0 at a radius at which the outline encloses nothing.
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
        forests = as_batch(forest)
        if forests.complex.facts.sizes.any():
            raise ValueError(
                "OutlineProfile takes clouds that are not periodic. For an image, "
                "trace it with preprocessing.ImageContours, or use HoleStatistics."
            )
        if self.relative and isinstance(forests.filtration, LowerStar):
            raise ValueError(
                "a field's values are no lengths, so they cannot be multiples of the "
                "sample's radius. Set relative=False, and give values as radii."
            )
        order = self.radii_.argsort()
        radii = self.__radii(forests).take(order, axis=1)
        slack = forests.slack(radii.T, np.arange(len(radii) + 1))
        outlines = Outlines(forests, radii + np.transpose(slack))
        encloses = outlines.sizes() > 0
        regions = np.flatnonzero(encloses).astype(np.int32)
        values = np.zeros((len(self.functionals_), radii.size))
        functionals = FunctionalSet(self.functionals_, self.signed)
        values[:, regions] = functionals.measure(outlines, regions)
        values = values.reshape(-1, *radii.shape).take(order.argsort(), axis=2)
        enclosing = np.where(encloses.reshape(radii.shape), radii, np.nan)
        spans = np.column_stack([np.fmin.reduce(enclosing, axis=1), enclosing[:, -1]])
        return Measured(values.swapaxes(0, 1), Survey(spans))

    def blocks(self) -> dict[str, list[str]]:
        return named_columns(self._lf_labels, numbered("outline", len(self.radii_)))

    def row(self, measured: Measured) -> Values:
        return measured.values.ravel()

    def cycles_behind(
        self, forest: PersistenceForest, measured: Measured, columns: Sequence[int]
    ) -> list[Cycle | None]:
        (radii,), least = self.__radii(as_batch(forest)), measured.survey.spans[0, 0]
        cycles = []
        for column in columns:
            block, point = divmod(column, len(radii))
            encloses, signed = radii[point] >= least, is_block_signed(self, block)
            cycles.append(forest.outline(radii[point], signed) if encloses else None)
        return cycles

    def __radii(self, forests: Forests) -> Values:
        """Return a row of radii for each sample."""
        scales = np.ones(forests.n_samples)
        if self.relative:
            scales = forests.complex.spread()[1] * forests.complex.facts.units
        return np.outer(scales, self.radii_)

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_flag(self, "relative")
        if self.radii is not None:
            list_of_numbers(self, "radii")

    def _lf_prepare(self, reader: Reader, taken: Sequence[str] = ()) -> None:
        if reader.space and reader.space.periodic:
            raise ValueError(
                "OutlineProfile takes clouds that are not periodic: a crystal has no "
                'outline. Use GeneralizedCurve(region="channels") for its outside.'
            )
        super()._lf_prepare(reader)
        default = np.geomspace(0.1, 2, 8)
        self.radii_ = default if self.radii is None else as_c_array(self.radii)

    def _lf_blocks(self) -> Blocks:
        return blocks_of(self, len(self.radii_), "the number of radii")

    def _lf_review(self, survey: Survey | None, items: Items, training: bool) -> bool:
        if not (training and survey and np.isnan(survey.spans).all()):
            return False
        return warn(
            "No training sample encloses anything at these radii, so all features "
            f"are zero. Check radii and their units, for relative={self.relative}.",
            GridWarning,
        )
