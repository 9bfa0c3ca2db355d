"""The work on one sample, and the collection of its results."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .._forest import PersistenceForest
from .._summaries import Summary
from .._types import Values
from .._utils import check_output_size
from ..complexes import Space
from ._samples import Sample, mismatch


class Outcome(NamedTuple):
    features: Any  # a row, or what the summary measured if it is not ready, or None
    span: tuple[float, float]
    flat: bool
    survey: Any


class Job(NamedTuple):
    """All that a worker needs."""

    summary: Summary
    space: Space
    measures: bool  # or else it only surveys
    survey: Callable[[PersistenceForest], Any] | None = None  # what `fit` learns from
    allowance: int = 0  # see `Summary.shrink`

    def run(self, sample: Sample) -> Outcome:
        summary, forest, features = self.summary, sample.forest(), None
        tree = forest._tree
        if tree.complex.space != self.space and not tree.complex.blank:
            raise mismatch(tree.complex.space, self.space, "the training data")
        if self.measures:
            measured = summary.measure(tree)
            features = (
                summary.row(measured)
                if summary.ready
                else summary.shrink(measured, self.allowance)
            )
        survey = self.survey(forest) if self.survey else None
        return Outcome(features, summary.span(tree), tree.complex.flat, survey)


class Collected(NamedTuple):
    features: Any  # a table if the summary is ready, and otherwise a list
    spans: Values  # (n_samples, 2); NaN for a sample without bars
    flat: list[int]
    surveys: list[Any]


def allocate(n_samples: int, summary: Summary) -> Values:
    check_output_size(n_samples, sum(summary.blocks))
    return np.empty((n_samples, sum(summary.blocks)))


def collect(outcomes: Iterable[Outcome], job: Job, count: int | None) -> Collected:
    """Write rows into the output as they arrive, if its size is known."""
    rows = job.measures and job.summary.ready
    out = allocate(count, job.summary) if rows and count is not None else None
    listed, spans, flat, surveys = [], [], [], []
    for position, outcome in enumerate(outcomes):
        spans.append(outcome.span)
        surveys.append(outcome.survey)
        if outcome.flat:
            flat.append(position)
        if out is None:
            listed.append(outcome.features)
        else:
            out[position] = outcome.features
    features = out if out is not None else np.array(listed) if rows else listed
    return Collected(features, np.array(spans), flat, surveys)
