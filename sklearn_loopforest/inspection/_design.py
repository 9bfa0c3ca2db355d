"""Read the design of a study: its features, its classes and its independent units."""

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state

from .._core.arrays import Int64Array, Values, as_c_array
from .._input import as_numbers, is_continuous


class Design(NamedTuple):
    """Samples in *batches*: one batch for each class in each unit.

    A batch counts as the mean of its samples. So a unit's samples of one class move
    together, and all units weigh the same.
    """

    features: Values
    batches: Int64Array  # of each sample
    classes: np.ndarray
    labels: Int64Array  # each batch's class, by number
    units: Int64Array  # of each batch

    def means(self) -> Values:
        """Return a row for each batch."""
        counts, order = np.bincount(self.batches), self.batches.argsort(kind="stable")
        if counts.max() == 1:
            return self.features[order]
        # Offsets from the least value keep a mean of that value exact.
        least = self.features.min(axis=0)
        sums = np.add.reduceat(self.features[order] - least, counts.cumsum() - counts)
        return least + sums / counts[:, None]

    def thinned(self, rng: np.random.Generator) -> "Design":
        """Drop samples at random until a batch's size says nothing of its class.

        The mean of many samples varies less, and is less skewed, than that of a few,
        so batches of different sizes cannot be exchanged.
        """
        sizes = np.bincount(self.batches)
        least = np.full(self.units.max() + 1, sizes.max())
        np.minimum.at(least, self.units, sizes)
        kept = least[self.units]
        alone = np.flatnonzero(np.bincount(self.units)[self.units] == 1)
        alone = alone[sizes[alone].argsort(kind="stable")]
        ranked = [alone[self.labels[alone] == k] for k in np.unique(self.labels[alone])]
        for ours, theirs in permutations(ranked, 2):
            quantiles = (np.arange(len(ours)) + 0.5) / len(ours)
            peers = theirs[(quantiles * len(theirs)).astype(int)]
            kept[ours] = np.minimum(kept[ours], sizes[peers])
        if np.array_equal(kept, sizes):
            return self
        order = np.lexsort([rng.random(len(self.batches)), self.batches])
        ranks = np.arange(len(order)) - (sizes.cumsum() - sizes).repeat(sizes)
        rows = order[ranks < kept.repeat(sizes)]
        return self._replace(features=self.features[rows], batches=self.batches[rows])


def checked_design(
    features: ArrayLike, y: ArrayLike, groups: ArrayLike | None
) -> Design:
    table = as_c_array(as_numbers(features, "features"))
    if table.ndim != 2 or not table.size:
        raise ValueError(
            f"features has the shape {table.shape}. Give a row for each sample, such "
            "as a transformer's output."
        )
    classes, labels = encode_labels(y, len(table), "y")
    many = len(classes) > len(table) / 2 or is_continuous(classes[labels])
    if many and len(classes) > 10:
        raise ValueError(
            f"y has {len(classes):,} distinct values for {len(table):,} samples, but "
            "it must hold classes. Cut a continuous y into bins."
        )
    units = np.arange(len(table))
    if groups is not None:
        units = encode_labels(groups, len(table), "groups")[1]
    keys, batches = np.unique(units * len(classes) + labels, return_inverse=True)
    return Design(table, batches, classes, keys % len(classes), keys // len(classes))


def as_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.Generator):
        return random_state
    return np.random.default_rng(
        check_random_state(random_state).randint(2**31, size=4)
    )


def encode_labels(values: Any, count: int, name: str) -> tuple[np.ndarray, Int64Array]:
    import pandas as pd

    # As objects, or NumPy would turn a NaN among strings into the string "nan".
    given = (
        np.array(values, dtype=object) if isinstance(values, list | tuple) else values
    )
    array = np.asarray(given)
    if array.shape not in ((count,), (count, 1)):
        raise ValueError(
            f"There are {count} samples, but {name} has "
            f"{len(array) if array.ndim == 1 else f'the shape {array.shape}'}."
        )
    if len(missing := np.flatnonzero(pd.isna(array))):
        raise ValueError(
            f"In {name}, the label of sample {missing[0]} is missing. Give it one, or "
            "drop that sample."
        )
    try:
        classes, numbers = np.unique(array.ravel(), return_inverse=True)
    except TypeError:
        kinds = sorted({type(label).__name__ for label in array.flat})
        raise ValueError(
            f"{name} mixes labels of the types {kinds}. Use one."
        ) from None
    return np.array(classes.tolist()) if given is not values else classes, numbers
