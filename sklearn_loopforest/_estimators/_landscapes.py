"""The transformer from samples to generalized landscapes."""

import warnings
from collections.abc import Iterable
from contextlib import closing
from itertools import chain
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.validation import check_is_fitted

from .._forest import PersistenceForest
from .._jit import Array, owned
from .._landscape import Profiles, check_output_size, sample_landscapes
from .._objects import Versioned, published
from .._samples import Items, Reader, Sample, blame, flat_warning, split
from .._stateless import sample_tags
from ..functionals._names import resolve_functionals, unique_labels
from ._explain import (
    Explanation,
    find_column,
    find_weights,
    ranked_bars,
    share_out,
    window_of,
)
from ._grid import check_range, learn_range, midpoints, off_grid_warning
from ._jobs import Collected, Job, allocate, collect
from ._parallel import map_samples
from ._scaling import apply_scales, learn_scales

if TYPE_CHECKING:
    import pandas as pd


@published("sklearn_loopforest")
class GeneralizedLandscape(Versioned, TransformerMixin, BaseEstimator):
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
    n_layers : int, default=5
        How many of the largest kernels to keep at each radius.
    resolution : int, default=50
        The number of radii.
    grid_range : (float, float), default=None
        The first and last radius. None learns the grid from the training samples.
    signed : bool, default=False
        Count a facet with the hole on both sides twice, instead of not at all.
    scaling : {None, "balanced"}, default=None
        "balanced" takes square roots, then divides each functional's block so that
        it has total variance 1 in training. It suits most classifiers.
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
        What "balanced" divides each block by.
    dimension_ : int
        The dimension of the training samples.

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

    _parameter_constraints: ClassVar = {
        "functional": "no_validation",  # these three have checks that say more
        "grid_range": "no_validation",
        "filtration": "no_validation",
        "n_layers": [Interval(Integral, 1, None, closed="left")],
        "resolution": [Interval(Integral, 1, None, closed="left")],
        "signed": ["boolean"],
        "scaling": [StrOptions({"balanced"}), None],
        "min_persistence": [Interval(Real, 0, None, closed="left")],
        "n_jobs": [Integral, None],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        functional: Any = "auto",
        *,
        n_layers: int = 5,
        resolution: int = 50,
        grid_range: tuple[float, float] | None = None,
        signed: bool = False,
        scaling: str | None = None,
        filtration: Any = None,
        min_persistence: float = 0.0,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.functional = functional
        self.n_layers = n_layers
        self.resolution = resolution
        self.grid_range = grid_range
        self.signed = signed
        self.scaling = scaling
        self.filtration = filtration
        self.min_persistence = min_persistence
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the grid and the scaling.

        Parameters
        ----------
        X : sequence of samples
            A list, tuple, generator, stacked array, object array, Series or
            one-column DataFrame. Each item is a cloud of shape (n_points, D),
            whatever else `filtration` takes, or a ready :class:`PersistenceForest`.
        y : ignored

        Returns
        -------
        self
        """
        self._fit(X, measure=self.scaling is not None)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Array:
        """Do ``fit(X).transform(X)``, but build each forest only once."""
        return self._fit(X, measure=True)

    def transform(self, X: Any) -> Array:
        """Compute the landscapes.

        Parameters
        ----------
        X : sequence of samples
            As for :meth:`fit`.

        Returns
        -------
        ndarray of shape (n_samples, n_functionals * n_layers * resolution)
            Ordered by functional, then layer, then radius. A sample without holes
            gives zeros, and no row depends on the other samples.
        """
        check_is_fitted(self)
        items = split(X)
        samples = Reader(self.filtration, self.dimension_).read(items)
        spans, flat, features = self._run(self._fitted_job(), items, samples)
        if flat:
            _warn(flat_warning([items.name(k) for k in flat]))
        if self._learned_range is not None:
            _warn(off_grid_warning(spans, *self._learned_range))
        return apply_scales(features, self.scales_)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return names like ``boundary_size_layer1_grid07``.

        Layers count from 1, and the last number indexes :attr:`grid_`.
        """
        check_is_fitted(self)
        digits = len(str(len(self.grid_) - 1))
        names = [
            f"{label}_layer{layer + 1}_grid{column:0{digits}}"
            for label in unique_labels(self.functionals_)
            for layer in range(self.n_layers)
            for column in range(len(self.grid_))
        ]
        return np.array(names, dtype=object)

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
        row, layer, column = map(int, np.unravel_index(index, features.shape))
        functional, radius = self.functionals_[row], float(self.grid_[column])
        bars, _ = ranked_bars(profiles, row, radius)
        bar = window = cycle = None
        if layer < len(bars):
            bar = forest.bars[bars[layer]]
            window = window_of(bar, radius)
            cycle = bar.cycle(radius, functional._sees_bridges(self.signed))
        value = float(features[row, layer, column])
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

    def attribute(self, sample: Any, weights: Any) -> "pd.DataFrame":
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
            that adds up to ``weights @ features``. Tied bars share equally.
        """
        weights = find_weights(weights, self.get_feature_names_out().tolist())
        forest, profiles, features = self._trace(sample)
        terms = weights.reshape(features.shape) * features
        table = forest.to_frame()
        table["share"] = share_out(profiles, self.grid_, terms, len(table))
        return table

    def _fit(self, X: Any, measure: bool) -> Any:
        """Fit, and if `measure` return the features. A failure changes nothing."""
        self._validate_params()
        resolve_functionals(self.functional, None)
        check_output_size(self.n_layers, self.resolution)
        grid = learned = None
        if self.grid_range is not None:
            grid = np.linspace(*check_range(self.grid_range), self.resolution)

        reader, items = Reader(self.filtration), split(X)
        samples = _past_first_dimension(reader, items)
        dimension = reader.dimension or 2
        functionals = clone(resolve_functionals(self.functional, dimension))
        n_columns = len(functionals) * int(self.n_layers) * int(self.resolution)
        if measure:
            check_output_size(items.length or 1, n_columns)
        job = self._job(functionals, grid) if measure else self._job([], None)
        spans, flat, features = self._run(job, items, samples)

        notes = [flat_warning([items.name(k) for k in flat])] if flat else []
        if np.isnan(spans).all():
            notes.append(
                "No training sample has a hole"
                + (" longer than min_persistence" if self.min_persistence else "")
                + ", so all their features are zero."
                + (" The grid is set to span 0 to 1." if grid is None else "")
            )
        _warn(" ".join(notes))
        if grid is None:
            learned, complaint = learn_range(spans, items.name)
            _warn(complaint)
            grid = midpoints(*learned, self.resolution)
            if measure:
                features = self._sample_all(features, grid, n_columns, items)

        self.scales_ = (
            learn_scales(features, len(functionals)) if self.scaling else None
        )
        self.grid_, self.functionals_, self.dimension_ = grid, functionals, dimension
        self._learned_range = learned
        return apply_scales(features, self.scales_) if measure else None

    def _job(self, functionals: list[Any], grid: Array | None) -> Job:
        persistence = float(self.min_persistence)
        return Job(
            functionals, bool(self.signed), persistence, int(self.n_layers), grid
        )

    def _fitted_job(self) -> Job:
        return self._job(self.functionals_, self.grid_)

    def _run(self, job: Job, items: Items, samples: Iterable[Sample]) -> Collected:
        out = None
        if job.grid is not None and items.length is not None:
            out = allocate(
                items.length, len(job.functionals) * job.n_layers * len(job.grid)
            )
        outcomes = map_samples(
            job.run,
            samples,
            items.length,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
            holds_gil=any(functional._holds_gil() for functional in job.functionals),
        )
        with closing(outcomes):
            collected = collect(outcomes, out)
        if job.grid is not None and out is None:
            return collected._replace(features=np.array(collected.features))
        return collected

    def _sample_all(
        self, profiles: list[Profiles], grid: Array, n_columns: int, items: Items
    ) -> Array:
        out = allocate(len(profiles), n_columns)
        while profiles:  # each is released as its row is written
            k = len(profiles) - 1
            with blame(items.name(k)):
                out[k] = sample_landscapes(profiles.pop(), grid, self.n_layers).ravel()
        return out

    def _trace(self, sample: Any) -> tuple[PersistenceForest, Profiles, Array]:
        """Return a forest, its profiles and (functional, layer, radius) features."""
        checked = Reader(self.filtration, self.dimension_).read_one(sample)
        with blame(checked.name):
            forest = checked.forest()
            profiles = self._fitted_job().profiles(forest)
            features = sample_landscapes(profiles, owned(self.grid_), self.n_layers)
        apply_scales(features.reshape(1, -1), self.scales_)
        return forest, profiles, features

    def __sklearn_tags__(self) -> Any:
        return sample_tags(super().__sklearn_tags__())


def _past_first_dimension(reader: Reader, items: Items) -> Iterable[Sample]:
    """Read far enough into a generator to know the dimension, losing no sample."""
    samples, head = iter(reader.read(items)), []
    while reader.dimension is None and (sample := next(samples, None)) is not None:
        head.append(sample)
    return chain(head, samples)


def _warn(message: str | None) -> None:
    if message:
        warnings.warn(message, UserWarning, stacklevel=4)
