"""The work on one sample, and the collection of its results."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._forest import PersistenceForest
from .._jit import Array, owned
from .._landscape import (
    Profiles,
    check_output_size,
    compact,
    count_longer,
    sample_landscapes,
    too_large,
)
from .._samples import Sample
from ..functionals import Functional
from ._grid import span_of


class Outcome(NamedTuple):
    span: tuple[float, float]
    flat: bool
    features: Any  # a row if the grid is known, and otherwise profiles


class Job(NamedTuple):
    """All that a worker needs. Without functionals it finds only the span."""

    functionals: list[Functional]
    signed: bool
    min_persistence: float
    n_layers: int
    grid: Array | None

    def profiles(self, forest: PersistenceForest) -> Profiles:
        n_bars = count_longer(forest._bars, self.min_persistence)
        return forest._profiles(n_bars, self.functionals, self.signed)

    def run(self, sample: Sample) -> Outcome:
        forest = sample.forest()
        profiles, bars = self.profiles(forest), forest._bars
        features: Any = None
        if self.grid is not None:
            features = sample_landscapes(
                profiles, owned(self.grid), self.n_layers
            ).ravel()
        elif self.functionals:
            features = compact(profiles, self.n_layers)
        span = span_of(bars.births, bars.deaths, len(profiles.deaths))
        return Outcome(span, forest._complex.flat, features)


class Collected(NamedTuple):
    spans: Array  # (n_samples, 2); NaN for a sample without bars
    flat: list[int]
    features: Any


def allocate(n_samples: int, n_columns: int) -> Array:
    check_output_size(n_samples, n_columns)
    try:
        return np.empty((n_samples, n_columns))
    except MemoryError:
        raise ValueError(too_large(n_samples, n_columns)) from None


def collect(outcomes: Iterable[Outcome], out: Array | None) -> Collected:
    """Write rows into `out` as they arrive; without it, list the features."""
    spans, flat, listed = [], [], []
    for position, outcome in enumerate(outcomes):
        spans.append(outcome.span)
        if outcome.flat:
            flat.append(position)
        if out is None:
            listed.append(outcome.features)
        else:
            out[position] = outcome.features
    return Collected(np.array(spans), flat, listed if out is None else out)
