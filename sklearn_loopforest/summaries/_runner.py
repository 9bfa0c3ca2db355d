"""Read X once, build each sample's forest once, and feed it to several summaries."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from copy import copy
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._forest import (
    ForestReader,
    PersistenceForest,
    Source,
    check_space,
    read_samples,
    state_of,
)
from .._samples import (
    Items,
    Sample,
    Samples,
    check_column_name,
    check_workers,
    items_of,
    map_samples,
)
from .._types import Values
from .._utils import warn
from ..complexes import Space
from ..exceptions import GridWarning
from ..filtrations import Alpha, Given
from ._branch import Branch, Job
from ._grid import off_grid_warning
from ._sizes import UsualSizes, learn_sizes

if TYPE_CHECKING:
    from ._base import Summary


def fit_summaries(
    summaries: Sequence["Summary"],
    X: Samples,
    y: Any,
    n_jobs: int | None,
    verbose: int,
    needs_rows: bool = True,
) -> list[Any]:
    """Fit the summaries, and return their features. A failure changes none of them."""
    drafts = [copy(summary) for summary in summaries]
    for draft in drafts:
        draft.__dict__.pop("_lf_fitted_params", None)
        draft._lf_check_params()
        check_workers(draft)
        check_column_name(draft, X, reset=True)
    items = items_of(X)
    readers = _shared_readers(drafts)
    samples = read_samples(list(dict.fromkeys(readers)), items)
    for draft, reader in zip(drafts, readers, strict=True):
        space = reader.space or Space(2)
        draft.filtration_ = reader.filtration or Given()
        draft.dimension_, draft._lf_space = space.dimension, tuple(space)
        draft._lf_prepare(space)

    branches = [Branch(d, items, d._lf_must_learn(), needs_rows) for d in drafts]
    _run(branches, readers, samples, items, n_jobs, verbose)
    for reader in dict.fromkeys(readers):
        reader.finish(training=True)
    for branch in branches:
        branch.learn(y)
    if unfinished := [b for b in branches if b.rows is None and items.length]:
        again = _rows([b.summary for b in unfinished], items, n_jobs, verbose, False)
        for branch, second in zip(unfinished, again, strict=True):
            branch.rows = second.rows

    for branch in branches:
        usual = (
            None
            if all(branch.summary._lf_blocks().unitless)
            else learn_sizes(np.array(branch.sizes))
        )
        branch.summary._lf_sizes = usual and tuple(usual)
    features = [branch.learn_scaling(y) for branch in branches]
    for summary, draft in zip(summaries, drafts, strict=True):
        summary.__dict__ = draft.__dict__  # Ctrl-C cannot come halfway through this.
    return features


def transform_summaries(
    summaries: Sequence["Summary"], X: Samples, n_jobs: int | None, verbose: int
) -> list[Values]:
    """Return the features of fitted summaries."""
    for summary in summaries:
        check_workers(summary)
        check_column_name(summary, X, reset=False)
    fitted = [summary.as_fitted() for summary in summaries]
    branches = _rows(fitted, items_of(X), n_jobs, verbose)
    for branch in branches:
        branch.summary._lf_review(branch.digests, branch.items, training=False)
    for branch in branches:
        if getattr(branch.summary, "_lf_learned_range", None) and off_grid_warning(
            np.array([d.span for d in branch.digests]),
            *branch.summary._lf_learned_range,
        ):
            break
        usual = branch.summary._lf_sizes
        if usual and (
            message := UsualSizes(*usual).warning(np.array(branch.sizes), "size")
        ):
            warn(message, GridWarning)
            break
    return [branch.summary._lf_scaler.apply(branch.rows) for branch in branches]


def reader_for(summary: "Summary") -> ForestReader:
    if not summary.__sklearn_is_fitted__():
        return ForestReader(summary.filtration)
    implied = summary._lf_fitted_params.get("filtration") is None
    return ForestReader(summary.filtration_, Space(*summary._lf_space), implied)


def _shared_readers(summaries: Sequence["Summary"]) -> list[ForestReader]:
    """Return each summary's reader. Those with one filtration get the same reader."""
    readers: list[ForestReader] = []
    for summary in summaries:
        own = reader_for(summary)
        reader = next((other for other in readers if _alike(own, other)), own)
        reader.filtration = reader.filtration or own.filtration
        readers.append(reader)
    return readers


def _alike(a: ForestReader, b: ForestReader) -> bool:
    return a.space == b.space and (a.filtration or Alpha()) == (b.filtration or Alpha())


def _rows(
    fitted: Sequence["Summary"],
    items: Items,
    n_jobs: int | None,
    verbose: int,
    warns: bool = True,
) -> list[Branch]:
    readers = _shared_readers(fitted)
    samples = read_samples(list(dict.fromkeys(readers)), items)
    branches = [Branch(summary, items, waits=False) for summary in fitted]
    _run(branches, readers, samples, items, n_jobs, verbose)
    for reader in dict.fromkeys(readers) if warns else ():
        reader.finish()
    return branches


def _run(
    branches: list[Branch],
    readers: list[ForestReader],
    samples: Iterable[Sample],
    items: Items,
    n_jobs: int | None,
    verbose: int,
) -> None:
    """Do all the work on the samples, and hand each result to its branch."""
    groups: dict[ForestReader, list[Branch]] = defaultdict(list)
    for branch, reader in zip(branches, readers, strict=True):
        groups[reader].append(branch)
    plan = [(r.space, [b.job(n_jobs) for b in group]) for r, group in groups.items()]
    outcomes = map_samples(
        partial(_work_on_sample, plan),
        samples,
        items.length,
        n_jobs=n_jobs,
        verbose=verbose,
        holds_gil=any(branch.summary._lf_holds_gil() for branch in branches),
    )
    with closing(outcomes):
        for position, outcome in enumerate(outcomes):
            results = iter(outcome)
            for reader, group in groups.items():
                reader.note(items.name(position), *next(results))
                n_points, size = next(results)
                for branch in group:
                    branch.n_points.append(n_points)
                    branch.sizes.append(size)
                    branch.add(next(results))
    for branch in branches:
        branch.close()


def _work_on_sample(
    plan: list[tuple[Space | None, list[Job]]], sources: list[Source]
) -> list[Any]:
    """Build each filtration's forest, and list its state and its jobs' results."""
    outcome: list[Any] = []
    for k, (space, jobs) in enumerate(plan):
        forest = sources[k].forest()
        complex_ = forest._tree.complex
        if complex_.space != space and not complex_.blank:
            check_space(complex_.space, space, "the training data")
        outcome += state_of(forest), (complex_.n_points, _size_of(forest))
        for job in jobs:
            outcome.append(job.run(forest))
        del forest, complex_
    return outcome


def _size_of(forest: PersistenceForest) -> float:
    complex_, _, bars = forest._tree
    if forest.filtration.quantity == "radius" and not complex_.space.periodic:
        return complex_.spread()[1] * complex_.unit
    return float(bars.deaths[0] - bars.births[0]) if len(bars.births) else 0.0
