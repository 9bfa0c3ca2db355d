"""Run a job on each sample through joblib: in batches, in order, as a stream."""

import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np

# scikit-learn's Parallel would reset the warning filters in each task. Threads share
# those, so it can leave the whole process without any.
from joblib import Parallel, delayed, effective_n_jobs, wrap_non_picklable_objects
from joblib.parallel import get_active_backend

from .._utils import check_integer, refuse
from ._blame import call_for

_Result = TypeVar("_Result")

# A batch is some tens of milliseconds of work. That is enough to hide its dispatch, and
# little enough for the progress bar and for Ctrl-C.
_BATCH_POINTS = 20_000
_SAMPLE_OVERHEAD = 100  # Any sample costs as much as this many points.
_PYTHON_SLOWDOWN = 20  # Work that runs Python for each cycle is this much slower.

# Threads hand Python's lock to each other at every compiled call. On small samples that
# costs more than they gain, and processes gain only once their start is paid for.
_SMALL_POINTS, _MANY_SAMPLES = 500, 200
_PROCESS_START = 2.0  # This is in seconds.


class Sample(NamedTuple):
    """A checked sample, ready to be sent to a worker."""

    name: str
    data: Any
    size: int  # This is a rough measure of the work, in points.
    travels: bool = True  # This is false if pickling takes longer than the work.


def check_workers(estimator: Any) -> None:
    """Check the parameters `n_jobs` and `verbose`."""
    n_jobs = estimator.n_jobs
    if n_jobs is not None and not (isinstance(n_jobs, Integral) and n_jobs != 0):
        raise refuse(estimator, "n_jobs", "None or an int other than 0")
    if not isinstance(estimator.verbose, np.bool_):
        check_integer(estimator, "verbose", 0)


def map_samples(
    job: Callable[[Any], _Result],
    samples: Iterable[Sample],
    count: int | None,
    *,
    n_jobs: int | None,
    verbose: int,
    holds_gil: bool = False,
) -> Generator[_Result, None, None]:
    """Yield the job's result for each sample's data. Close this to stop the workers."""
    results = _results(job, samples, count, n_jobs, holds_gil)
    with closing(results):
        if not verbose:
            yield from results
            return
        with warnings.catch_warnings():  # Without widgets, a notebook gets a text bar.
            warnings.filterwarnings("ignore", "IProgress not found")
            from tqdm.auto import tqdm

        with tqdm(total=count, unit="sample") as progress:
            for result in results:
                progress.update()
                yield result


def _results(
    job: Callable[[Any], Any],
    samples: Iterable[Sample],
    count: int | None,
    n_jobs: int | None,
    holds_gil: bool,
) -> Generator[Any, None, None]:
    workers = effective_n_jobs(n_jobs)
    if workers == 1 and n_jobs in (None, 1):
        for sample in samples:
            yield call_for(sample.name, job, sample.data)
        return

    prefer = None if holds_gil else "threads"
    if prefer and isinstance(samples, list) and _threads_would_lose(samples):
        n_done = yield from _until_processes_pay(job, samples)
        samples, count, prefer = samples[n_done:], len(samples) - n_done, None
        if not samples:
            return

    points = _BATCH_POINTS // _PYTHON_SLOWDOWN if holds_gil else _BATCH_POINTS
    most = points if count is None else max(1, count // (4 * workers))
    # The wrapper pickles by value. That carries lambdas, and it bypasses joblib's own
    # handling of memory maps, which misreads views with negative strides.
    tasks = (
        delayed(wrap_non_picklable_objects(partial(_run, job, batch), False))()
        for batch in _batches(samples, points, most)
    )
    # joblib would pull tasks from its own threads, but a database cursor, for one, must
    # stay in the caller's. So samples that load on demand are read here, in waves.
    wave_size = None if isinstance(samples, list) else 2 * workers
    wave = list(islice(tasks, wave_size))
    streams = get_active_backend(prefer=prefer)[0].supports_return_generator
    with Parallel(
        n_jobs=n_jobs if workers == 1 else min(workers, max(len(wave), 2)),
        prefer=prefer,
        batch_size=1,
        return_as="generator" if streams else "list",
    ) as parallel:
        while wave:
            yield from chain.from_iterable(parallel(wave))
            wave.clear()
            wave += islice(tasks, wave_size)


def _threads_would_lose(samples: list[Sample]) -> bool:
    """Tell whether samples are many and small, unless the user chose the backend."""
    backends = {type(get_active_backend(prefer=p)[0]) for p in (None, "threads")}
    small = sum(sample.size for sample in samples) < _SMALL_POINTS * len(samples)
    return small and len(samples) >= _MANY_SAMPLES and len(backends) == 2


def _until_processes_pay(
    job: Callable[[Any], Any], samples: list[Sample]
) -> Generator[Any, None, int]:
    """Work in this thread unless the rest would take long. Count what is done."""
    seconds = []
    for sample in samples:
        start = time.perf_counter()
        result = call_for(sample.name, job, sample.data)
        seconds.append(time.perf_counter() - start)
        yield result
        if len(seconds) == _MANY_SAMPLES // 4:  # The median ignores any compiling.
            rest = samples[len(seconds) :]
            is_long = np.median(seconds) * len(rest) > 2 * _PROCESS_START
            if is_long and all(each.travels for each in rest):
                break
    return len(seconds)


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


def _run(job: Callable[[Any], _Result], batch: list[Sample]) -> list[_Result]:
    return [call_for(sample.name, job, sample.data) for sample in batch]
