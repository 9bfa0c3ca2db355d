"""Run a job on each sample through joblib: in batches, in order, as a stream."""

import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

# Not scikit-learn's Parallel: it resets the warning filters in each task, which threads
# share, and so can leave the whole process without any.
from joblib import Parallel, delayed, effective_n_jobs, wrap_non_picklable_objects

from .._samples import blame
from .._utils import check_integer, refuse
from ._samples import Sample

_Result = TypeVar("_Result")

# A batch is some tens of milliseconds of work: enough to hide its dispatch, and
# little enough for the progress bar and for Ctrl-C.
_BATCH_POINTS = 20_000
_SAMPLE_OVERHEAD = 100  # in points
_PYTHON_SLOWDOWN = 20  # of a functional that is called for each cycle


def check_workers(estimator: Any) -> None:
    """Check the parameters `n_jobs` and `verbose`."""
    n_jobs = estimator.n_jobs
    if n_jobs is not None and not (isinstance(n_jobs, Integral) and n_jobs != 0):
        raise refuse(estimator, "n_jobs", "None or an int other than 0")
    if not isinstance(estimator.verbose, np.bool_):
        check_integer(estimator, "verbose", 0)


def is_serial(n_jobs: int | None) -> bool:
    return n_jobs in (None, 1) and effective_n_jobs(n_jobs) == 1


def map_samples(
    job: Callable[[Sample], _Result],
    samples: Iterable[Sample],
    count: int | None,
    *,
    n_jobs: int | None,
    verbose: int,
    holds_gil: bool = False,
) -> Generator[_Result, None, None]:
    """Yield `job(sample)` for each sample. Close the iterator to stop the workers."""
    results = _results(job, samples, count, n_jobs, holds_gil)
    with closing(results):
        if not verbose:
            yield from results
            return
        with warnings.catch_warnings():  # without widgets, a notebook gets a text bar
            warnings.filterwarnings("ignore", "IProgress not found")
            from tqdm.auto import tqdm

        with tqdm(total=count, unit="sample") as progress:
            for result in results:
                progress.update()
                yield result


def _results(
    job: Callable[[Sample], Any],
    samples: Iterable[Sample],
    count: int | None,
    n_jobs: int | None,
    holds_gil: bool,
) -> Generator[Any, None, None]:
    if is_serial(n_jobs):
        for sample in samples:
            with blame(sample.name):
                result = job(sample)
            yield result
        return

    workers = effective_n_jobs(n_jobs)
    points = _BATCH_POINTS // (_PYTHON_SLOWDOWN if holds_gil else 1)
    most = _BATCH_POINTS if count is None else max(1, count // (4 * workers))
    # The wrapper pickles by value. That carries lambdas, and it bypasses joblib's own
    # handling of memory maps, which misreads views with negative strides.
    tasks = (
        delayed(wrap_non_picklable_objects(partial(_run, job, batch), False))()
        for batch in _batches(samples, points, most)
    )
    # Asked for threads, joblib would forget the n_jobs of a `parallel_config`.
    n_jobs = workers if n_jobs is None and workers > 1 else n_jobs
    options = {"n_jobs": n_jobs, "prefer": "processes" if holds_gil else "threads"}
    try:
        parallel = Parallel(return_as="generator", batch_size=1, **options)
    except ValueError:  # this backend cannot stream, so feed it in waves
        with Parallel(batch_size=1, **options) as parallel:
            while wave := list(islice(tasks, 8 * workers)):
                for batch in parallel(wave):
                    yield from batch
    else:
        for batch in parallel(tasks):
            yield from batch


def _batches(
    samples: Iterable[Sample], points: int, most: int
) -> Iterator[list[Sample]]:
    batch, load = [], 0
    for sample in samples:
        batch.append(sample)
        load += sample.size + _SAMPLE_OVERHEAD
        if load >= points or len(batch) >= most:
            yield batch
            batch, load = [], 0
    if batch:
        yield batch


def _run(job: Callable[[Sample], _Result], batch: list[Sample]) -> list[_Result]:
    results = []
    for sample in batch:
        with blame(sample.name):
            results.append(job(sample))
    return results
