"""The base class of all summaries."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy, deepcopy
from itertools import chain
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._core.arrays import median_of
from .._core.types import Int64Array, Objects, Values
from .._cycles import Cycle
from .._forest import Dataset, PersistenceForest, Reader, forest_of
from .._input import (
    Conventions,
    Items,
    KnowsOutput,
    RegionIndex,
    Samples,
    check_column_name,
    check_workers,
    classes_of,
    items_of,
    rereadable,
    sample_tags,
)
from .._storage import Stored
from .._utils import check_choice, is_overridden, warn
from ..complexes import Space
from ..exceptions import DataWarning, GridWarning, NoHolesWarning
from ..filtrations import Filtration, FiltrationLike, allows_nan
from ._explain import decisive_cycles
from ._grid import Survey
from ._runner import Demands, Results, in_column_order, measure_all
from ._scaling import (
    SCALINGS,
    Blocks,
    Scaler,
    Scaling,
    UsualSizes,
    learn_scaler,
    learn_sizes,
)

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMES = 10_000_000


class Summary(Stored, KnowsOutput, TransformerMixin, BaseEstimator, ABC):
    """The base class of transformers that turn each sample's forest into one row.

    A subclass writes :meth:`measure` and :meth:`blocks`, and may write :meth:`learn`,
    :meth:`row` and :meth:`rows_without`. It adds its own parameters as any
    scikit-learn estimator does. This class reads the samples, builds their forests in
    parallel, scales the rows and names the columns.

    Parameters
    ----------
    scaling : {"auto", None, "balanced", "centered", "supervised"}, default="auto"
        "balanced" divides each block of columns by one number, so that the block has
        a total variance of at most 1 in training. A block that varies by little more
        than sampling can resolve gets less, and a row that lies far from all others is
        pulled in. "centered" then subtracts each column's training mean, and is None
        for a single training sample. "auto" is "centered" if there are several blocks,
        and otherwise None.

        "supervised" is "centered", and then weighs each block by what it tells of y.
        Such features have seen y, so fit them inside the folds of a cross-validation.
        Without y it is "centered".
    filtration : {"alpha", "delaunay-cech", "cubical"} or Filtration, default=None
        How each sample grows. With None, ``fit`` goes by the kind of the training
        samples. Clouds get ``Alpha()``, shapes ``BoundaryPoints()`` and then that, and
        images ``Cubical(border="closed")``. Ready forests bring their own.
    n_jobs : int, default=None
        How many samples to work on at once, as in joblib. It changes no result.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    kind_ : {"cloud", "shape", "image"} or None
        As what every sample is read. It is None with a filtration of your own.
    scaling_ : str or None
        The scaling that is used.
    scales_ : ndarray of shape (n_blocks,) or None
        The number by which the scaling divides each block.
    means_ : ndarray of shape (n_features,) or None
        What centring then subtracts.
    training_means_ : ndarray of shape (n_features,) or None
        The means of the training samples' features, with which explanations compare.
    relevance_ : pandas.Series or None
        With "supervised", the share of each block's variance that lies between the
        classes, from 0 to 1, by the blocks' names.
    filtration_ : Filtration
        The filtration that is used.
    dimension_ : int
        The dimension of the training samples.
    part : str
        What ``hole_importance`` calls the summary if it has no :meth:`rows_without`.

    Examples
    --------
    >>> from sklearn_loopforest import Summary
    >>> class Counts(Summary):
    ...     def measure(self, forest):
    ...         return [len(forest.bars)]
    ...     def blocks(self):
    ...         return {"bars": ["n_bars"]}
    >>> Counts().fit_transform([[[0, 0], [6, 0], [6, 8], [0, 8]]])
    array([[1.]])
    """

    # These serve subclasses whose constructors leave the parameters out.
    scaling: Scaling = "auto"
    filtration: FiltrationLike = None
    n_jobs: int | None = None
    verbose: int = 0

    filtration_: Filtration | None
    dimension_: int
    _lf_params: dict[str, Any]  # as they were in `fit`
    _lf_space: Space
    _lf_shapes: Conventions | None = None
    _lf_scaler: Scaler
    _lf_usual_sizes: UsualSizes | None
    _lf_stored: ClassVar[dict[str, tuple[str, Any]]] = {
        "lf:params": ("_lf_params", None),
        "lf:space": ("_lf_space", Space),
        "lf:shapes": ("_lf_shapes", Conventions),
        "lf:output": ("_lf_output", None),
        "lf:scaler": ("_lf_scaler", Scaler),
        "lf:usual_sizes": ("_lf_usual_sizes", UsualSizes),
    }

    def __init__(
        self,
        *,
        scaling: Scaling = "auto",
        filtration: FiltrationLike = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.scaling = scaling
        self.filtration = filtration
        self.n_jobs = n_jobs
        self.verbose = verbose

    # What a subclass writes

    @abstractmethod
    def measure(self, forest: PersistenceForest) -> Any:
        """Return what the row needs of one sample, as anything that pickles.

        It runs in the workers. During ``fit`` it runs before :meth:`learn`, so it must
        not depend on what that learns.
        """

    @abstractmethod
    def blocks(self) -> Mapping[str, Sequence[str]]:
        """Return a dict from each block's name to its columns' full names, in order.

        The columns of a block share a unit, and are scaled and explained together.
        """

    def learn(self, measured: list[Any], y: Any) -> None:
        """Set fitted attributes from the training samples' measures, and y or None."""

    def row(self, measured: Any) -> ArrayLike:
        """Turn one sample's measure into its row. By default the measure is the row."""
        return measured

    def rows_without(self, measured: Any, bars: Int64Array) -> ArrayLike | None:
        """Return for each of these indices into ``forest.bars`` the row without it.

        The default is None, which says that the row is not made of single bars.
        """
        return None

    def bars_that_count(self, measured: Any) -> ArrayLike | None:
        """Return the bars without which the row may change. The default, None, is all.

        This only spares ``hole_importance`` the work of leaving out the others.
        """
        return None

    def cycles_behind(
        self, forest: PersistenceForest, measured: Any, columns: Sequence[int]
    ) -> list[Cycle | None]:
        """Return the cycle behind each of these columns, for ``functional_effects``.

        By default it is that of the bar without which the column changes most.
        """
        return decisive_cycles(
            self, forest, measured, columns, lambda bar, _: bar.cycle()
        )

    @property
    def part(self) -> str:
        return "summary"

    # What every summary gets

    def fit(self, X: Samples, y: Any = None) -> Self:
        """Learn the scaling, and whatever else the summary needs, such as a grid.

        Parameters
        ----------
        X : sequence of samples
            A list, tuple, generator, stacked array or object array, or a Series or
            one-column table from pandas, polars or pyarrow. Each item is a polygon, a
            mask, a region, a mesh, an image, a cloud of shape (n_points, D), whatever
            else `filtration` takes, or a ready :class:`PersistenceForest`.
        y : array-like, default=None
            The targets, for ``scaling="supervised"`` and for :meth:`learn`.

        Returns
        -------
        self
            Until the next ``fit`` it keeps to the parameters that it has now. Only
            `n_jobs` and `verbose` take effect as soon as they are set.
        """
        self._lf_fit_together([self], X, y, self.n_jobs, self.verbose, needs_rows=False)
        return self

    def fit_transform(self, X: Samples, y: Any = None, **params: Any) -> Values:
        """Do ``fit(X, y).transform(X)``, but build each forest only once."""
        is_changed = is_overridden(self, "fit", "transform")
        if params or (is_changed and not is_overridden(self, "fit_transform")):
            return super().fit_transform(rereadable(X), y, **params)
        (rows,), index = self._lf_fit_together([self], X, y, self.n_jobs, self.verbose)
        return index.table(rows, self)

    def transform(self, X: Samples) -> Values:
        """Compute the features.

        Parameters
        ----------
        X : sequence of samples
            As for :meth:`fit`.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            The columns go block by block. No row depends on the other samples.
        """
        (rows,), index = self._lf_transform_together(
            [self], X, self.n_jobs, self.verbose
        )
        return index.table(rows, self)

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> Objects:
        """Return the names of the columns."""
        fitted = self.as_fitted()
        blocks = fitted._lf_blocks()
        if (width := sum(blocks.widths)) > _MOST_NAMES:
            raise ValueError(f"{width:,} names are too many. Lower {blocks.lower}.")
        return np.fromiter(chain.from_iterable(fitted.blocks().values()), dtype=object)

    @property
    def kind_(self) -> str | None:
        return Reader(self.filtration_, shapes=self._lf_shapes).kind

    @property
    def scaling_(self) -> Scaling:
        return self._lf_scaler.scaling

    @property
    def scales_(self) -> Values | None:
        return self._lf_scaler.scales

    @property
    def means_(self) -> Values | None:
        return self._lf_scaler.means

    @property
    def training_means_(self) -> Values | None:
        return self._lf_scaler.training_means

    @property
    def relevance_(self) -> "pd.Series | None":
        import pandas as pd

        fitted = self.as_fitted()
        if (shares := self._lf_scaler.relevance) is None:
            return None
        return pd.Series(shares, list(fitted.blocks()), name="relevance")

    def as_fitted(self) -> Self:
        """Return a copy with the parameters of the last fit, whatever was set since."""
        if not self.__sklearn_is_fitted__():  # The check itself is slow.
            check_is_fitted(self)
        twin = copy(self)
        twin.__dict__.update(self._lf_params)
        return twin

    def forest_of(self, sample: Any) -> PersistenceForest:
        """Check one sample and build its forest, as :meth:`transform` does."""
        return forest_of(sample, self.__reader())

    def scale(self, rows: ArrayLike, center: bool = True) -> Values:
        """Turn results of :meth:`row` into features, or stop short of centring them."""
        fitted = self.as_fitted()
        scaled, blocks = in_column_order(rows, fitted), fitted._lf_blocks()
        self._lf_scaler.apply(scaled.reshape(-1, sum(blocks.widths)), blocks, center)
        return scaled

    # The work, for one summary or for all those of a union

    @staticmethod
    def _lf_fit_together(
        summaries: Sequence["Summary"],
        X: Samples,
        y: Any,
        n_jobs: int | None,
        verbose: int,
        needs_rows: bool = True,
    ) -> tuple[list[Any], RegionIndex]:
        """Fit the summaries, and return their features. A failure changes none."""
        drafts = [summary.__draft(X) for summary in summaries]
        data = Dataset(items_of(X), [draft.__reader() for draft in drafts])
        for draft, choice in zip(drafts, data.choices, strict=True):
            draft._lf_prepare(data.readers[choice])
        results = measure_all(drafts, data, n_jobs, verbose, True, needs_rows)
        features = [
            draft.__learn(each, data.items, y, n_jobs)
            for draft, each in zip(drafts, results, strict=True)
        ]
        for summary, draft in zip(summaries, drafts, strict=True):
            # Ctrl-C cannot come halfway through one assignment.
            summary.__dict__ = draft.__dict__
        return features, data.index

    def __draft(self, X: Samples) -> Self:
        """Return an unfitted copy with checked parameters."""
        draft = copy(self)
        draft.__dict__.pop("_lf_params", None)
        draft._lf_check_params()
        check_workers(draft)
        check_column_name(draft, X, reset=True)
        return draft

    def __learn(
        self, results: Results, items: Items, y: Any, n_jobs: int | None
    ) -> Any:
        """Learn from the measures, make their rows, and scale those."""
        if results.waits:
            self.learn(results.measures(), y)
        params = self.get_params(deep=False)
        self._lf_params = {
            k: deepcopy(params[k]) for k in params.keys() - {"n_jobs", "verbose"}
        }
        has_warned = self._lf_review(results.survey(), items, training=True)
        if self._lf_demands().needs_cavities and not has_warned:
            warn(results.census.thinness(), NoHolesWarning)

        rows = results.rows(n_jobs)
        if rows is None and items.length:  # The measures were too large to keep.
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                (again,) = measure_all(
                    [self], Dataset(items, [self.__reader()]), n_jobs, 0
                )
            rows = again.rows(n_jobs)

        blocks, census = self._lf_blocks(), results.census
        self._lf_usual_sizes = (
            None if all(blocks.unitless) else learn_sizes(census.sizes)
        )
        self._lf_scaler = Scaler()
        if rows is not None:
            targets = classes_of(y, len(rows)) if self.scaling == "supervised" else ()
            n_points = median_of(census.n_points)
            self._lf_scaler = learn_scaler(
                self.scaling, blocks, rows, n_points, targets
            )
        return rows

    @staticmethod
    def _lf_transform_together(
        summaries: Sequence["Summary"], X: Samples, n_jobs: int | None, verbose: int
    ) -> tuple[list[Values], RegionIndex]:
        for summary in summaries:
            check_workers(summary)
            check_column_name(summary, X, reset=False)
        fitted = [summary.as_fitted() for summary in summaries]
        data = Dataset(items_of(X), [summary.__reader() for summary in fitted])
        features, has_warned = [], False
        for summary, each in zip(
            fitted, measure_all(fitted, data, n_jobs, verbose), strict=True
        ):
            has_warned = has_warned or summary._lf_review(
                each.survey(), data.items, False
            )
            if not has_warned and summary._lf_usual_sizes:
                has_warned = warn(
                    summary._lf_usual_sizes.warning(each.census.sizes), GridWarning
                )
            rows = cast(Values, each.rows(n_jobs))
            features.append(summary._lf_scaler.apply(rows, each.blocks))
        return features, data.index

    def __reader(self) -> Reader:
        if not self.__sklearn_is_fitted__():
            return Reader.asking_for(self.filtration)
        is_implied = self._lf_params.get("filtration") is None
        return Reader(self.filtration_, self._lf_space, self._lf_shapes, is_implied)

    # What our own summaries add. A user's subclass may use any other private name.

    def _lf_check_params(self) -> None:
        check_choice(self, "scaling", SCALINGS)

    def _lf_prepare(self, reader: Reader) -> None:
        """Set the fitted attributes that follow from what the samples are."""
        self.filtration_, self._lf_space = reader.filtration, reader.space or Space(2)
        self.dimension_, self._lf_shapes = self._lf_space.dimension, reader.shapes

    def _lf_demands(self) -> Demands:
        return Demands(must_learn=is_overridden(self, "learn"))

    def _lf_blocks(self) -> Blocks:
        widths = [len(columns) for columns in self.blocks().values()]
        return Blocks(widths, [False] * len(widths))

    def _lf_review(self, survey: Survey | None, items: Items, training: bool) -> bool:
        """Warn if the samples do not suit the summary, and tell whether that was so."""
        return False

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_lf_params")

    def __sklearn_tags__(self) -> Tags:
        tags = sample_tags(super().__sklearn_tags__())
        tags.input_tags.allow_nan = allows_nan(self.filtration)
        return tags
