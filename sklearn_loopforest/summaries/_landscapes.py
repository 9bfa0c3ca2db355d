"""The transformer from samples to generalized landscapes."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._forest import PersistenceForest
from .._samples import Items
from .._summaries import Landscape
from .._utils import check_integer, check_real, positive_integer, refuse
from ..filtrations import FiltrationLike
from ..functionals import FunctionalSet, FunctionalsLike
from ._base import Scaling
from ._explain import Explanation, find_column, find_weights, window_of
from ._grid import Spacing
from ._gridded import GriddedTransformer, Survey
from ._jobs import Collected

if TYPE_CHECKING:
    import pandas as pd


class GeneralizedLandscape(GriddedTransformer):
    """Turn the shapes of each sample's holes into a vector of fixed length.

    Every loop (in 2D) or cavity (in 3D and above) is followed through the
    filtration and measured. Each bar then gives a tent-like kernel, weighted by
    those measurements, and the largest kernels are sampled on a grid of radii.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="auto"
        What to measure on each cycle: "constant", "boundary_size",
        "enclosed_size", "isoperimetric_deficit", "circularity", "elongation",
        "excess_components" or, in 2D, "excess_curvature". The two sizes are also
        "length" and "area" in 2D, and "surface_area" and "volume" in 3D. A callable
        takes a :class:`Cycle`. "auto" is both sizes, the deficit, circularity and
        elongation, and in 2D also excess curvature, ``Moment(3)`` and ``Moment(4)``.
        "shape" is as for :class:`HoleStatistics`. No value may be negative.
    n_layers : int, default=5
        How many of the largest kernels to keep at each radius.
    resolution : int, default=50
        The number of radii.
    grid_range : (float, float), default=None
        The first and last radius. None learns the grid from the training samples.
    grid_spacing : {"linear", "log", "quantile"}, default="linear"
        Equal steps in the radius; in its logarithm, which needs a positive range; or in
        the area under the training samples' mean Betti curve, so that points are dense
        where holes are many.
    reference_size : float, default=None
        For periodic samples: a layer stands for one hole in so much area or volume, so
        that a supercell has the same features. None learns the median size of a cell.
    signed : bool, default=False
        Count a facet with the hole on both sides twice, instead of not at all.
    scaling : {None, "balanced", "centered"}, default=None
        "balanced" takes square roots, then divides each functional's block so that
        it has total variance 1 in training. "centered" then subtracts each column's
        training mean, which suits most models.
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
        The radii.
    functionals_ : list of Functional
        The functionals, in the order of their blocks.
    scales_ : ndarray of shape (n_functionals,) or None
        What a scaling divides each block by.
    means_ : ndarray of shape (n_features,) or None
        What "centered" then subtracts.
    reference_size_ : float or None
        The reference size, for periodic samples.
    dimension_ : int
        The dimension of the training samples.

    Notes
    -----
    Columns go by functional, then layer, then radius, and have names like
    ``boundary_size_layer1_grid07``. Layers count from 1, and the last number indexes
    :attr:`grid_`.

    References
    ----------
    F. Lenzen and L. Renkin, "Persistent cycle representatives and generalized
    landscapes for codimension 1 persistent homology", arXiv:2512.09668, 2025.

    P. Bubenik, "Statistical topological data analysis using persistence landscapes",
    Journal of Machine Learning Research 16, 2015.

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> square = [[0, 0], [8, 0], [8, 8], [0, 8]]
    >>> oblong = [[0, 0], [6, 0], [6, 8], [0, 8]]
    >>> model = GeneralizedLandscape(
    ...     "area", n_layers=1, resolution=3, grid_range=(4.25, 4.75)
    ... )
    >>> model.fit_transform([square, oblong])
    array([[16., 32., 48.],
           [12., 24., 12.]])
    >>> model.get_feature_names_out()[0]
    'enclosed_size_layer1_grid0'
    """

    _setting_names = (*GriddedTransformer._setting_names, "n_layers")

    def __init__(
        self,
        functional: FunctionalsLike = "auto",
        *,
        n_layers: int = 5,
        resolution: int = 50,
        grid_range: tuple[float, float] | None = None,
        grid_spacing: Spacing = "linear",
        reference_size: float | None = None,
        signed: bool = False,
        scaling: Scaling = None,
        filtration: FiltrationLike = None,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.functional = functional
        self.n_layers = n_layers
        self.resolution = resolution
        self.grid_range = grid_range
        self.grid_spacing = grid_spacing
        self.reference_size = reference_size
        self.signed = signed
        self.scaling = scaling
        self.filtration = filtration
        self.min_persistence = min_persistence
        self.n_jobs = n_jobs
        self.verbose = verbose

    def explain(self, sample: Any, feature: int | str) -> Explanation:
        """Find the hole behind one feature of one sample.

        Parameters
        ----------
        sample : array-like or PersistenceForest
            One item of an X.
        feature : int or str
            A column's index or name.

        Returns
        -------
        Explanation
        """
        names = self.get_feature_names_out().tolist()
        index = find_column(feature, names)
        forest, profiles, features = self._trace(sample)
        summary = self._summary()
        shape = -1, summary.n_layers, summary.resolution
        row, layer, column = map(
            int, np.unravel_index(index, features.reshape(shape).shape)
        )
        functional, radius = self.functionals_[row], float(self.grid_[column])
        bar = window = cycle = None
        if (owner := summary.owners_at(profiles, row, radius)[layer]) >= 0:
            bar = forest.bars[owner]
            window = window_of(bar, radius)
            cycle = bar.cycle(
                radius, functional._lf_uses_signed_cycles(summary.gauge.signed)
            )
        value = float(self._centre(features)[index])
        return Explanation(
            names[index],
            functional,
            layer + 1,
            radius,
            value,
            bar,
            window,
            cycle,
            forest,
        )

    def attribute(self, sample: Any, weights: ArrayLike) -> "pd.DataFrame":
        """Share a weighted sum of one sample's features among its bars.

        Parameters
        ----------
        sample : array-like or PersistenceForest
            One item of an X.
        weights : array-like of shape (n_features,)
            One weight per column, such as a linear model's coefficients.

        Returns
        -------
        pandas.DataFrame
            The table of :meth:`PersistenceForest.to_frame`, with a column ``share``
            that adds up to ``weights @ features``. Tied bars share equally. These are
            the features before centring, which only adds a constant to the sum.
        """
        weights = find_weights(weights, self.get_feature_names_out().tolist())
        forest, profiles, features = self._trace(sample)
        summary = self._summary()
        terms = (weights * features).reshape(-1, summary.n_layers, summary.resolution)
        table = forest.to_frame()
        table["share"] = summary.share_out(profiles, terms, len(table))
        return table

    def _check_params(self) -> None:
        super()._check_params()
        check_integer(self, "n_layers", 1)
        check_real(self, "reference_size", 0, optional=True)
        if self.reference_size == 0:
            raise refuse(self, "reference_size", "None or positive")

    def _summary(self) -> Landscape:
        fitted = self._fitted
        return Landscape(
            FunctionalSet(
                self.functionals_, fitted.signed, self._space, nonnegative=True
            ),
            float(fitted.min_persistence),
            # Format 1 could store a value that was set after `fit`, unchecked.
            n_layers=positive_integer(fitted.n_layers, "n_layers"),
            resolution=self._resolution,
            grid=self._grid,
            reference_size=self.reference_size_ if self._periodic else 1.0,
        )

    def _begin(self) -> Callable[[PersistenceForest], Survey]:
        self.reference_size_ = self.reference_size if self._periodic else None
        return super()._begin()

    def _learn(self, seen: Collected, items: Items) -> None:
        super()._learn(seen, items)
        if self._periodic and self.reference_size is None:
            self.reference_size_ = float(
                np.median([s.size for s in seen.surveys if s.size])
            )

    def _lf_migrate(self, version: int) -> None:
        if hasattr(self, "grid_"):
            self._take_settings()
            self.means_, self.reference_size_, self._periodic = None, None, False
