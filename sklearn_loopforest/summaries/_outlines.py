"""The transformer from clouds to measures of their outlines."""

from collections.abc import Sequence

import numpy as np

from .._summaries import Outline
from .._types import owned
from .._utils import check_flag, list_of_numbers
from ..filtrations import FiltrationLike
from ..functionals import FunctionalSet, FunctionalsLike
from ._base import Scaling, SummaryTransformer


class OutlineProfile(SummaryTransformer):
    """Measure the outline of each cloud at several radii.

    The outline is the cycle of the outside: what a ball of that radius touches as it
    rolls around the cloud. It follows every bay at a small radius, and nears the convex
    hull at a large one. See :meth:`PersistenceForest.outline`. Samples must be clouds
    that are not periodic.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="shape"
        What to measure, as for :class:`HoleStatistics`. Each counts as 0 at a radius at
        which the outline encloses nothing.
    radii : sequence of float, default=None
        None is ``np.geomspace(0.1, 2, 8)``.
    relative : bool, default=True
        Take `radii` as multiples of each sample's root mean square radius.
    signed : bool, default=False
        Count a facet with the outside on both sides twice, instead of not at all.
    scaling : {None, "balanced", "centered"}, default=None
        As for :class:`HoleStatistics`. Each functional is one block.
    filtration : {"alpha", "delaunay-cech"} or Filtration, default=None
        How each sample grows. None is alpha for clouds, and takes any ready forest.
    n_jobs : int, default=None
        How many samples to work on at once, as in joblib. It changes no result.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    radii_ : ndarray
        The radii, which names like ``boundary_size_outline3`` index.
    functionals_, scales_, means_, dimension_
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

    _setting_names = (*SummaryTransformer._setting_names, "relative")

    def __init__(
        self,
        functional: FunctionalsLike = "shape",
        *,
        radii: Sequence[float] | None = None,
        relative: bool = True,
        signed: bool = False,
        scaling: Scaling = None,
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

    def _check_params(self) -> None:
        super()._check_params()
        check_flag(self, "relative")
        if self.radii is not None:
            list_of_numbers(self, "radii")

    def _begin(self) -> None:
        if self._periodic:
            raise ValueError(
                "OutlineProfile takes clouds that are not periodic: a crystal has no "
                'outline. Use GeneralizedCurve(region="channels") for its outside.'
            )
        self.radii_ = (
            np.geomspace(0.1, 2, 8) if self.radii is None else owned(self.radii)
        )

    def _summary(self) -> Outline:
        radii, columns = np.unique(self.radii_, return_inverse=True)
        return Outline(
            FunctionalSet(self.functionals_, self._fitted.signed, self._space),
            radii=radii,
            columns=columns,
            relative=bool(self._fitted.relative),
        )
