"""Read and check X, and name the sample behind any error."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from types import TracebackType
from typing import Any, NamedTuple

import numpy as np

from ._forest import PersistenceForest
from .filtrations import Filtration
from .filtrations._base import Checked
from .filtrations._names import resolve_filtration

_WHAT_X_HOLDS = (
    "X should hold one item per sample, such as a list of (n_points, D) clouds or "
    "of images."
)
_TRANSPOSED = (
    "looks transposed: it has {} rows and {} columns. A cloud has one row per point "
    "and one column per coordinate, so pass cloud.T. If it is an image, use "
    'filtration="cubical".'
)


class blame:
    """Put the sample's name on whatever goes wrong inside the block."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __enter__(self) -> None:
        pass

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if isinstance(error, MemoryError):
            reason = str(error) or "out of memory. Subsample it."
            raise MemoryError(f"In {self.name}, {reason}") from error
        if type(error) is ValueError:
            raise ValueError(f"In {self.name}, {error}").with_traceback(
                traceback
            ) from None
        if isinstance(error, Exception):  # from a user's code: keep its type
            error.add_note(f"This happened in {self.name}.")


class Items(NamedTuple):
    """The items of X, unchecked."""

    values: Iterable[Any]
    length: int | None  # None for a generator
    labels: Sequence[Any] | None = None  # a pandas index

    def name(self, position: int) -> str:
        label = position if self.labels is None else self.labels[position]
        if isinstance(label, np.generic):
            label = label.item()
        if isinstance(label, int) and label == position:
            return f"sample {position}"
        return f"sample {position} (index {label!r})"

    def named(self) -> Iterator[tuple[str, Any]]:
        """Yield each item with its name, and refuse what cannot be a sample."""
        position = -1
        for position, item in enumerate(self.values):
            if item is None or np.isscalar(item) or _is_row(item):
                raise ValueError(_not_a_sample(self.name(position), item, position))
            yield self.name(position), item
        if position < 0:
            raise ValueError(f"X has 0 samples. {_WHAT_X_HOLDS}")


def split(X: Any) -> Items:
    """Find the samples in any of the containers that X may be."""
    labels = X.index if hasattr(X, "iloc") else None
    if hasattr(X, "columns"):
        if len(X.columns) != 1:
            raise ValueError(
                f"X is a table with {len(X.columns)} columns. {_WHAT_X_HOLDS} Select "
                "the one column that holds them, wrap a single cloud as [X], or group "
                "a table of points with preprocessing.clouds_from_frame."
            )
        X = X.iloc[:, 0] if labels is not None else X[X.columns[0]]
    if hasattr(X, "to_list"):
        return Items(X.to_list(), len(X), labels)
    if hasattr(X, "__array__") and not hasattr(X, "__iter__"):
        X = np.asarray(X)
    if isinstance(X, np.ndarray) and X.dtype == object and X.shape[1:] == (1,):
        X = X[:, 0]
    if isinstance(X, PersistenceForest):
        raise ValueError(f"X is one forest. {_WHAT_X_HOLDS} Wrap it as [X].")
    if (
        isinstance(X, str | bytes | Mapping | Set)
        or not isinstance(X, Iterable)
        or getattr(X, "ndim", 1) == 0
        or hasattr(X, "toarray")
    ):
        sparse = "sparse " * hasattr(X, "toarray")
        raise ValueError(
            f"X is of the {sparse}type {type(X).__name__}. {_WHAT_X_HOLDS}"
        )
    return Items(X, len(X) if isinstance(X, Sized) else None)


def _is_row(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and item.size > 0 and item.dtype != object
    return isinstance(item, list | tuple) and len(item) > 0 and np.isscalar(item[0])


def _not_a_sample(name: str, item: Any, position: int) -> str:
    if not _is_row(item):
        return f"In X, {name} is the single value {item!r}. {_WHAT_X_HOLDS}"
    remedy = (
        "Give each point a row of its own."
        if position
        else "If X is one cloud or image, wrap it as [X]."
    )
    return f"In X, {name} is one row of {len(item)} values. {_WHAT_X_HOLDS} {remedy}"


class Sample(NamedTuple):
    """A checked sample, which any worker can turn into a forest."""

    name: str
    data: Any
    filtration: Filtration
    size: int

    def forest(self) -> PersistenceForest:
        if isinstance(self.data, PersistenceForest):
            return self.data
        return PersistenceForest(self.filtration._build(self.data), self.filtration)


class Reader:
    """Checks samples one by one, and against each other."""

    def __init__(self, filtration: Any, dimension: int | None = None) -> None:
        self._explicit = filtration is not None
        self._filtration = resolve_filtration(filtration)
        self.dimension = dimension
        self._witness = "the training data"  # where the dimension came from
        # A few points in many dimensions pass only in the company of real clouds.
        self._trusted = dimension is not None
        self._suspect = ""

    def read(self, items: Items) -> Iterable[Sample]:
        """Check a sized X at once, before any work, and a generator as it goes."""
        samples = self._read(items.named())
        return samples if items.length is None else list(samples)

    def read_one(self, item: Any) -> Sample:
        (sample,) = self._read([("the sample", item)])
        return sample

    def _read(self, named: Iterable[tuple[str, Any]]) -> Iterator[Sample]:
        for name, item in named:
            with blame(name):
                checked = self._check(item)
            self._compare(name, checked)
            data = checked.data
            if checked.dimension is None and self.dimension and data is not item:
                data = np.empty((0, data.shape[1] - 2 + self.dimension))
            yield Sample(name, data, self._filtration, checked.size)
        if self._suspect and not self._trusted:
            raise ValueError(self._suspect)

    def _check(self, item: Any) -> Checked:
        if not isinstance(item, PersistenceForest):
            return self._filtration._check(item)
        if self._explicit and not self._filtration._agrees_with(item._filtration):
            raise ValueError(
                f"the ready forest was built with {item._filtration!r}, but filtration "
                f"is {self._filtration!r}. Leave filtration at None, or rebuild it."
            )
        known = len(item._complex.frame.points) > 0
        return Checked(
            item, item.dimension if known else None, len(item._bars.steps) // 20
        )

    def _compare(self, name: str, checked: Checked) -> None:
        if checked.dimension is None:
            return
        if checked.wide and not self._suspect:
            self._suspect = (
                f"In {name}, the cloud {_TRANSPOSED.format(*checked.data.shape)}"
            )
        if self.dimension is None:
            self.dimension, self._witness = checked.dimension, name
        elif checked.dimension != self.dimension:
            if checked.wide and self._trusted:
                shape = checked.data.shape
                raise ValueError(f"In {name}, the cloud {_TRANSPOSED.format(*shape)}")
            if self._suspect and not self._trusted:
                raise ValueError(self._suspect)
            raise ValueError(
                f"In {name}, the dimension is {checked.dimension}, but in "
                f"{self._witness} it is {self.dimension}. Give all samples the same "
                "dimension."
            )
        self._trusted |= not checked.wide


def flat_warning(names: Sequence[str]) -> str:
    """Say why these clouds have no bars."""
    others = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
    return (
        f"In {names[0]}{others}, the cloud is flat, so it encloses no cavity and its "
        "features are zero. The loops of a cloud in a plane need two columns: drop "
        "the constant one, or project the cloud onto its plane."
    )


def persistence_forest(points: Any, filtration: Any = "alpha") -> PersistenceForest:
    """Follow all the holes of one sample through a filtration.

    Parameters
    ----------
    points : array-like
        A cloud of shape (n_points, D), or whatever else `filtration` takes.
    filtration : {"alpha", "delaunay-cech", "cubical"} or Filtration, default="alpha"
        How the sample grows.

    Returns
    -------
    PersistenceForest

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> forest = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]])
    >>> forest.diagram
    array([[4., 5.]])
    >>> forest.landscape("area", [4.25, 4.5], n_layers=1)
    array([[12., 24.]])
    """
    sample = Reader(filtration).read_one(points)
    with blame(sample.name):
        forest = sample.forest()
    if forest._complex.flat:
        warnings.warn(flat_warning([sample.name]), UserWarning, stacklevel=2)
    return forest
