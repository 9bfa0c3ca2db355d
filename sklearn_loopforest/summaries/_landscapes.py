"""The transformer from samples to generalized landscapes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._cycles import Cycle
from .._forest import PersistenceForest
from .._profiles import Layers, Profiles, pruned
from .._samples import blame
from .._types import Longs, Values, owned
from .._utils import check_integer, check_real, refuse, same
from ..complexes import Space
from ..filtrations import FiltrationLike
from ..functionals import FunctionalsLike, listed
from ._explain import Explanation, find_column, find_weights, window_of
from ._functional import Measured, numbered
from ._grid import Spacing
from ._gridded import GriddedSummary
from ._scaling import Scaling

if TYPE_CHECKING:
    import pandas as pd


class GeneralizedLandscape(GriddedSummary):
    """Turn the shapes of each sample's holes into a vector of fixed length.

    Every loop (in 2D) or cavity (in 3D and above) is followed through the
    filtration and measured. Each bar then gives a tent-like kernel, weighted by
    those measurements, and the largest kernels are sampled on a grid of radii.

    Parameters
    ----------
    functional : str, Functional, callable or a list of these, default="auto"
        What to measure on each cycle: "constant", "boundary_size",
        "enclosed_size", "isoperimetric_deficit", "circularity", "elongation",
        "mean_value", "excess_components" or, in 2D, "excess_curvature". The two sizes
        are also "length" and "area" in 2D, and "surface_area" and "volume" in 3D. A
        callable takes a :class:`Cycle`. "shape" is as for :class:`HoleStatistics`. No
        value may be negative.

        "auto" holds both sizes, the deficit, circularity and elongation, and in 2D
        ``Moment(3)`` and ``Moment(4)``. For 2D clouds it also holds excess curvature,
        the offset and six boundary moments. A later release may improve this set, but
        a stored model keeps its own.
    n_layers : int, default=5
        How many of the largest kernels to keep at each radius.
    resolution : int, default=50
        The number of radii.
    grid_range : (float, float), default=None
        The first and last radius. None learns the grid from the training samples.
    grid_spacing : {"auto", None, "linear", "log", "quantile"}, default="auto"
        Equal steps in the radius; in its logarithm, which needs a positive range; or in
        the area under the training samples' mean Betti curve, so that points are dense
        where holes are many. "auto" is "log" if the features are scaled and the range
        is learned from clouds without weights or a box, and otherwise None. None is
        "linear", unless the training samples differ so much in size that equal steps
        would miss many of them.
    reference_size : float, default=None
        For periodic samples: a layer stands for one hole in so much area or volume, so
        that a supercell has the same features. None learns the median size of a cell.
    signed : bool, default=False
        Count a facet with the hole on both sides twice, instead of not at all.
    scaling : {"auto", None, "balanced", "centered", "supervised"}, default="auto"
        "balanced" takes square roots, then divides each functional's block so that
        it has total variance 1 in training. "centered" then subtracts each column's
        training mean. "auto" is "centered" for several functionals and several training
        samples. With one functional it is None, which gives the paper's landscape.
        "supervised" is as for :class:`Summary`.
    min_persistence : float, default=0.0
        Drop bars that are no longer than this.
    filtration, n_jobs, verbose
        As for :class:`Summary`.

    Attributes
    ----------
    grid_ : ndarray of shape (resolution,)
        The radii.
    grid_spacing_ : str
        The spacing that is used.
    functionals_ : list of Functional
        The functionals, in the order of their blocks.
    reference_size_ : float or None
        The reference size, for periodic samples.
    scaling_, scales_, means_, training_means_, relevance_, filtration_, dimension_
        As in :class:`Summary`.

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

    reference_size_: float | None
    _lf_nonnegative = True
    _lf_width_params = "resolution or n_layers"

    def __init__(
        self,
        functional: FunctionalsLike = "auto",
        *,
        n_layers: int = 5,
        resolution: int = 50,
        grid_range: tuple[float, float] | None = None,
        grid_spacing: Spacing = "auto",
        reference_size: float | None = None,
        signed: bool = False,
        scaling: Scaling = "auto",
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

    def learn(self, measured: list[Measured], y: Any) -> None:
        super().learn(measured, y)
        sizes = [each.survey.size for each in measured if each.survey.size]
        if sizes and self.reference_size is None:
            self.reference_size_ = float(np.median(sizes))

    def row(self, measured: Measured) -> Values:
        return self._lf_layers(measured.values).at(owned(self.grid_)).ravel()

    def rows_without(self, measured: Measured, bars: Longs) -> Values:
        places, values, whole = self._lf_omissions(measured)
        rows = np.tile(whole, (len(bars), 1, 1, 1))
        bounds = places[:, 0].searchsorted([bars, np.add(bars, 1)])
        for row, (start, stop) in zip(rows, bounds.T, strict=True):
            row[places[start:stop, 1], :, places[start:stop, 2]] = values[start:stop]
        return rows.reshape(len(bars), whole.size)

    def bars_that_count(self, measured: Measured) -> Longs:
        return np.unique(self._lf_omissions(measured)[0][:, 0])

    def cycles_behind(
        self, forest: PersistenceForest, measured: Measured, columns: Sequence[int]
    ) -> list[Cycle | None]:
        layers, cycles = self._lf_layers(measured.in_public_order()), []
        for column in columns:
            row, rest = divmod(column, self.n_layers * self.resolution)
            radius = float(self.grid_[rest % self.resolution])
            owner = layers.owners_at(row, radius)[rest // self.resolution]
            signed = self._lf_is_signed(row)
            cycle = forest.bars[owner].cycle(radius, signed) if owner >= 0 else None
            cycles.append(cycle)
        return cycles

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
        forest, layers, features = self._lf_trace(sample)
        row, layer, column = map(int, np.unravel_index(index, features.shape))
        functional, radius = self.functionals_[row], float(self.grid_[column])
        bar = window = cycle = None
        if (owner := layers.owners_at(row, radius)[layer]) >= 0:
            bar = forest.bars[owner]
            window = window_of(bar, radius)
            cycle = bar.cycle(radius, self._lf_is_signed(row))
        mean = 0.0 if self.means_ is None else self.means_[index]
        value = float(features.flat[index] - mean)
        place = names[index], functional, layer + 1, radius
        return Explanation(*place, value, bar, window, cycle, forest)

    def attribute(self, sample: Any, weights: ArrayLike) -> "pd.DataFrame":
        """Share a weighted sum of one sample's features among its bars.

        Parameters
        ----------
        sample : array-like or PersistenceForest
            One item of an X.
        weights : array-like of shape (n_features,)
            One weight per column, such as a linear model's coefficients. A Series is
            aligned by its index, whose names may have a union's prefix.

        Returns
        -------
        pandas.DataFrame
            The table of :meth:`PersistenceForest.to_frame`, with a column ``share``
            that adds up to ``weights @ features``. Tied bars share equally. These are
            the features before centring, which only adds a constant to the sum.
        """
        weights = find_weights(weights, self.get_feature_names_out().tolist())
        forest, layers, features = self._lf_trace(sample)
        terms = weights.reshape(features.shape) * features
        table = forest.to_frame()
        table["share"] = layers.share_out(owned(self.grid_), terms, len(table))
        return table

    def landscapes_of(self, sample: Any) -> tuple[Values, Longs]:
        """Return one sample's features before centring, and the bar behind each or -1.

        Both have the shape (n_functionals, n_layers, resolution).
        """
        _, layers, features = self._lf_trace(sample)
        rows = range(len(features))
        owners = [[layers.owners_at(row, r) for r in self.grid_] for row in rows]
        return features, np.swapaxes(owners, 1, 2)

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_integer(self, "n_layers", 1)
        if any(same(item, "oriented_shape") for item in listed(self.functional)):
            raise ValueError(
                'Landscapes need values of at least 0, but "oriented_shape" has both '
                'signs. Use "shape", or give it to HoleStatistics or OutlineProfile.'
            )
        check_real(self, "reference_size", 0, optional=True)
        if self.reference_size == 0:
            raise refuse(self, "reference_size", "None or positive")

    def _lf_prepare(self, space: Space) -> None:
        super()._lf_prepare(space)
        self.reference_size_ = self.reference_size if space.periodic else None

    def _lf_must_learn(self) -> bool:
        periodic = Space(*self._lf_space).periodic
        return self.grid_ is None or (periodic and self.reference_size is None)

    def _lf_widths(self) -> list[int]:
        return [int(self.n_layers) * int(self.resolution)] * len(self.functionals_)

    def _lf_endings(self) -> list[str]:
        points = numbered("grid", self.resolution)
        return [f"layer{n + 1}_{p}" for n in range(self.n_layers) for p in points]

    def _lf_shrink(self, measured: Measured, allowance: int) -> tuple[Measured, int]:
        if measured.values.n_bytes >= allowance and not measured.values.size:
            measured.values = pruned(measured.values, int(self.n_layers))
        return super()._lf_shrink(measured, allowance)

    def _lf_layers(self, profiles: Profiles) -> Layers:
        return Layers(profiles, int(self.n_layers), self.reference_size_)

    def _lf_omissions(self, measured: Measured) -> tuple[Longs, Values, Values]:
        """Return `Layers.omissions` in the order of the bars, and the whole layers."""
        if measured.explained is None:
            layers = self._lf_layers(measured.in_public_order())
            places, values = layers.omissions(owned(self.grid_))
            order = places[:, 0].argsort()
            whole = layers.at(owned(self.grid_))
            measured.explained = places[order], values[order], whole
        return measured.explained

    def _lf_trace(self, sample: Any) -> tuple[PersistenceForest, Layers, Values]:
        """Return a sample's forest, its layers, and its features before centring."""
        fitted, forest = self.as_fitted(), self.forest_of(sample)
        with blame("the sample"):
            layers = fitted._lf_layers(fitted.measure(forest).in_public_order())
            values = layers.at(owned(self.grid_))
        features = self.scale(values.reshape(-1), center=False)
        return forest, layers, features.reshape(values.shape)
