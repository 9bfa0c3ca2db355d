"""The transformer from samples to generalized landscapes."""

from collections.abc import Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.layers import Layers
from .._core.tents import pruned
from .._core.types import Int64Array, Values, as_c_array
from .._cycles import Cycle
from .._forest import PersistenceForest, Reader, as_batch
from .._input import blame
from .._utils import check_integer, check_real, refuse, same
from ..filtrations import FiltrationLike
from ..functionals import FunctionalsLike, listed
from ._explain import Explanation, find_column, find_weights, window_of
from ._functional import (
    GriddedSummary,
    blocks_of,
    is_block_signed,
    measure_on_grid,
    named_columns,
    numbered,
)
from ._grid import Spacing
from ._runner import Demands, Measured
from ._scaling import Blocks, Scaling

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

    def measure(self, forest: PersistenceForest) -> Measured:
        return measure_on_grid(self, as_batch(forest), nonnegative=True)

    def learn(self, measured: list[Measured], y: Any) -> None:
        super().learn(measured, y)
        sizes = np.concatenate([each.survey.sizes for each in measured])
        if sizes.any() and self.reference_size is None:
            self.reference_size_ = float(np.median(sizes[sizes > 0]))

    def blocks(self) -> dict[str, list[str]]:
        points = numbered("grid", self.resolution)
        endings = [f"layer{n + 1}_{p}" for n in range(self.n_layers) for p in points]
        return named_columns(self._lf_labels, endings)

    def row(self, measured: Measured) -> Values:
        return self.__layers(measured).at(as_c_array(self.grid_)).ravel()

    def rows_without(self, measured: Measured, bars: Int64Array) -> Values:
        places, values, whole = self.__omissions(measured)
        rows = np.tile(whole, (len(bars), 1, 1, 1))
        bounds = places[:, 0].searchsorted([bars, np.add(bars, 1)])
        for row, (start, stop) in zip(rows, bounds.T, strict=True):
            row[places[start:stop, 1], :, places[start:stop, 2]] = values[start:stop]
        return rows.reshape(len(bars), whole.size)

    def bars_that_count(self, measured: Measured) -> Int64Array:
        return np.unique(self.__omissions(measured)[0][:, 0])

    def cycles_behind(
        self, forest: PersistenceForest, measured: Measured, columns: Sequence[int]
    ) -> list[Cycle | None]:
        owners_at, cycles = cache(self.__layers(measured).owners_at), []
        for column in columns:
            row, rest = divmod(column, self.n_layers * self.resolution)
            radius = float(self.grid_[rest % self.resolution])
            owner = owners_at(radius)[row, rest // self.resolution]
            signed = is_block_signed(self, row)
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
        forest, layers, features = self.__trace(sample)
        row, layer, column = map(int, np.unravel_index(index, features.shape))
        functional, radius = self.functionals_[row], float(self.grid_[column])
        bar = window = cycle = None
        if (owner := layers.owners_at(radius)[row, layer]) >= 0:
            bar = forest.bars[owner]
            window = window_of(bar, radius)
            cycle = bar.cycle(radius, is_block_signed(self.as_fitted(), row))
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
        forest, layers, features = self.__trace(sample)
        terms = weights.reshape(features.shape) * features
        table = forest.to_frame()
        table["share"] = layers.share_out(as_c_array(self.grid_), terms, len(table))
        return table

    def landscapes_of(self, sample: Any) -> tuple[Values, Int64Array]:
        """Return one sample's features before centring, and the bar behind each or -1.

        Both have the shape (n_functionals, n_layers, resolution).
        """
        _, layers, features = self.__trace(sample)
        return features, np.dstack([layers.owners_at(r) for r in self.grid_])

    def _lf_check_params(self) -> None:
        super()._lf_check_params()
        check_integer(self, "n_layers", 1)
        for name in "oriented_shape", "axis_moments":
            if any(same(item, name) for item in listed(self.functional)):
                raise ValueError(
                    f'Landscapes need values of at least 0, but "{name}" has both '
                    'signs. Use "shape", or another summary, such as HoleStatistics.'
                )
        check_real(self, "reference_size", 0, optional=True)
        if self.reference_size == 0:
            raise refuse(self, "reference_size", "None or positive")

    def _lf_prepare(self, reader: Reader, taken: Sequence[str] = ()) -> None:
        super()._lf_prepare(reader)
        self.reference_size_ = self.reference_size if self._lf_space.periodic else None

    def _lf_demands(self) -> Demands:
        demands = super()._lf_demands()
        if self._lf_space.periodic:
            demands.must_learn |= self.reference_size is None
        else:
            demands.prune = partial(pruned, n_layers=int(self.n_layers))
            demands.needs_cavities = self.dimension_ == 3
        return demands

    def _lf_blocks(self) -> Blocks:
        width = int(self.n_layers) * int(self.resolution)
        # A landscape integrates over radii, so it always has a unit.
        blocks = blocks_of(self, width, "resolution or n_layers", has_unit=True)
        return blocks._replace(on_grid=True)

    def __layers(self, measured: Measured) -> Layers:
        return Layers(measured.values, int(self.n_layers), self.reference_size_)

    def __omissions(self, measured: Measured) -> tuple[Int64Array, Values, Values]:
        """Return `Layers.omissions` in the order of the bars, and the whole layers."""
        if measured.explained is None:
            layers, grid = self.__layers(measured), as_c_array(self.grid_)
            places, values = layers.omissions(grid)
            order = places[:, 0].argsort()
            measured.explained = places[order], values[order], layers.of_one(grid)
        return measured.explained

    def __trace(self, sample: Any) -> tuple[PersistenceForest, Layers, Values]:
        """Return a sample's forest, its layers, and its features before centring."""
        fitted, forest = self.as_fitted(), self.forest_of(sample)
        with blame("the sample"):
            layers = fitted.__layers(fitted.measure(forest))
            values = layers.of_one(as_c_array(self.grid_))
        features = self.scale(values.reshape(-1), center=False)
        return forest, layers, features.reshape(values.shape)
