"""The base class of all summaries."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy, deepcopy
from itertools import chain
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._cycles import Cycle
from .._forest import Bar, PersistenceForest
from .._samples import Items, Samples, sample_tags
from .._types import Longs, Objects, Values, owned
from .._utils import Stored, check_choice
from ..complexes import Space
from ..filtrations import Filtration, FiltrationLike, allows_nan
from ._explain import decisive_bars
from ._rows import in_column_order
from ._runner import fit_summaries, reader_for, transform_summaries
from ._scaling import SCALINGS, Blocks, Scaler, Scaling

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMES = 10_000_000


class Summary(Stored, TransformerMixin, BaseEstimator, ABC):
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
        How each sample grows. None is the filtration of the training samples if they
        are ready forests, and otherwise alpha.
    n_jobs : int, default=None
        How many samples to work on at once, as in joblib. It changes no result.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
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

    _lf_scaler: Scaler
    filtration_: Filtration | None
    dimension_: int
    _lf_sizes: tuple[Any, ...] | None = None
    _lf_space: tuple[Any, ...]
    _lf_fitted_params: dict[str, Any]
    _lf_on_grid: ClassVar[bool] = False
    _lf_knows_widths: ClassVar[bool] = False  # Then it knows them before `learn`.
    _lf_width_params: ClassVar[str] = "the number of columns"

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

    def rows_without(self, measured: Any, bars: Longs) -> ArrayLike | None:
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
        bars = decisive_bars(self, measured, len(forest.bars), columns)
        return [
            None if bar < 0 else self._lf_cycle_of(forest.bars[bar], column)
            for bar, column in zip(bars, columns, strict=True)
        ]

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
            one-column table from pandas, polars or pyarrow. Each item is a cloud of
            shape (n_points, D), whatever else `filtration` takes, or a ready
            :class:`PersistenceForest`.
        y : array-like, default=None
            The targets, for ``scaling="supervised"`` and for :meth:`learn`.

        Returns
        -------
        self
            Until the next ``fit`` it keeps to the parameters that it has now. Only
            `n_jobs` and `verbose` take effect as soon as they are set.
        """
        fit_summaries([self], X, y, self.n_jobs, self.verbose, needs_rows=False)
        return self

    def fit_transform(self, X: Samples, y: Any = None) -> Values:
        """Do ``fit(X, y).transform(X)``, but build each forest only once."""
        return fit_summaries([self], X, y, self.n_jobs, self.verbose)[0]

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
        return transform_summaries([self], X, self.n_jobs, self.verbose)[0]

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> Objects:
        """Return the names of the columns."""
        fitted = self.as_fitted()
        if (width := sum(fitted._lf_widths())) > _MOST_NAMES:
            raise ValueError(
                f"{width:,} names are too many. Lower {self._lf_width_params}."
            )
        return np.fromiter(chain.from_iterable(fitted.blocks().values()), dtype=object)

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
        check_is_fitted(self)
        twin = copy(self)
        twin.__dict__.update(self._lf_fitted_params)
        return twin

    def forest_of(self, sample: Any) -> PersistenceForest:
        """Check one sample and build its forest, as :meth:`transform` does."""
        return reader_for(self).forest_of(sample)

    def scale(self, rows: ArrayLike, center: bool = True) -> Values:
        """Turn results of :meth:`row` into features, or stop short of centring them."""
        check_is_fitted(self)
        fitted = self.as_fitted()
        scaled = fitted._lf_as_array(rows)
        self._lf_scaler.apply(scaled.reshape(-1, sum(fitted._lf_widths())), center)
        return scaled

    # What our own summaries add. A user's subclass may use any other private name.

    def _lf_check_params(self) -> None:
        check_choice(self, "scaling", SCALINGS)

    def _lf_prepare(self, space: Space) -> None:
        """Set the fitted attributes that follow from the samples' space."""

    def _lf_must_learn(self) -> bool:
        """Tell whether the rows of the training samples have to wait for `learn`."""
        return type(self).learn is not Summary.learn

    def _lf_holds_gil(self) -> bool:
        return True

    def _lf_widths(self) -> list[int]:
        return [len(columns) for columns in self.blocks().values()]

    def _lf_as_array(self, rows: Any) -> Values:
        is_plain = isinstance(rows, np.ndarray)
        return owned(rows) if is_plain else in_column_order(rows, self.blocks())

    def _lf_blocks(self) -> Blocks:
        widths = self._lf_widths()
        return Blocks(widths, [False] * len(widths), self._lf_on_grid)

    def _lf_cycle_of(self, bar: Bar, column: int) -> Cycle | None:
        """Return the cycle of a bar that a column measures."""
        return bar.cycle()

    def _lf_shrink(self, measured: Any, allowance: int) -> tuple[Any, int]:
        """Prune a measure that exceeds `allowance` bytes. Also return its bytes."""
        return deepcopy(measured), 0  # The next sample may overwrite a user's buffer.

    def _lf_digest(self, measured: Any) -> Any:
        """Return the small part of a measure that `learn` and `_lf_review` need."""

    def _lf_review(self, digests: list[Any], items: Items, training: bool) -> None:
        """Warn if the samples do not suit the summary."""

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        if "_lf_scaler" in state:
            state["_lf_scaler"] = tuple(self._lf_scaler)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if hasattr(self, "_lf_scaler"):
            self._lf_scaler = Scaler(*self._lf_scaler)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_lf_fitted_params")

    def __sklearn_tags__(self) -> Tags:
        tags = sample_tags(super().__sklearn_tags__())
        tags.input_tags.allow_nan = allows_nan(self.filtration)
        return tags
