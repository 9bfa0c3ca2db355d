"""Run a job on batches of samples through joblib, and name the sample that fails."""

import operator
import warnings
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, nullcontext, suppress
from functools import partial
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs, wrap_non_picklable_objects

from .._core.memory import keep_freed_memory
from .._utils import InvalidParameterError, check_integer, refuse, warn
from ..exceptions import DataWarning

# scikit-learn's Parallel would reset the warning filters in each task. Threads share
# those, so it can leave the whole process without any.


_Item = TypeVar("_Item")

# A batch is so many points in the plane, or some milliseconds of work. That hides the
# Python between the kernels, and its arrays still fit in the processor's cache.
_BATCH_POINTS = 24_000
_LARGE_POINTS = 4_000
_SAMPLE_POINTS = 20  # Any sample costs as much as this many points.


class Sample(NamedTuple):
    """A checked sample, ready to be sent to a worker."""

    name: str
    data: Any
    work: int  # This is a rough measure, in points.


def work_of_points(n_points: int, dimension: int) -> int:
    return n_points * 5 ** min(dimension - 2, 6)


def work_of_pixels(n_pixels: int) -> int:
    return n_pixels // 4


def in_batches(
    items: Iterable[_Item],
    work: Callable[[_Item], int],
    most: int = _BATCH_POINTS,
    room: int = _BATCH_POINTS,
) -> Iterator[list[_Item]]:
    """Group neighbours, `most` at most. A large sample is a batch of one."""
    batch: list[_Item] = []
    load = 0
    for item in items:
        added = work(item) + _SAMPLE_POINTS
        added = room if added > _LARGE_POINTS else added
        if batch and load + added > room:
            yield batch
            batch, load = [], 0
        batch.append(item)
        load += added
        if load >= room or len(batch) >= most:
            yield batch
            batch, load = [], 0
    if batch:
        yield batch


def check_workers(estimator: Any) -> None:
    """Check the parameters `n_jobs` and `verbose`."""
    n_jobs = estimator.n_jobs
    if n_jobs is not None and not (isinstance(n_jobs, Integral) and n_jobs != 0):
        raise refuse(estimator, "n_jobs", "None or an int other than 0")
    if not isinstance(estimator.verbose, np.bool_):
        check_integer(estimator, "verbose", 0)


def map_batches(
    job: Callable[[list[Any]], _Item],
    samples: Iterable[Sample],
    count: int | None,
    *,
    n_jobs: int | None,
    verbose: int = 0,
    in_python: bool = False,
) -> Generator[_Item, None, None]:
    """Yield the job's result for each batch's data. Close this to stop the workers.

    Our kernels run in threads. A job that is `in_python` gets processes.
    """
    if count != 1:
        keep_freed_memory()
    workers = 1 if count == 1 and n_jobs is None else effective_n_jobs(n_jobs)
    most = _BATCH_POINTS
    if count is not None and (workers > 1 or verbose):
        most = max(1, count // (4 * workers))
    # The samples of a stream are copies, so fewer of those wait.
    room = _BATCH_POINTS if isinstance(samples, list) else _BATCH_POINTS // 2
    batches = in_batches(samples, operator.attrgetter("work"), most, room)
    outcomes = (_run(job, batch) for batch in batches)
    if workers > 1 or n_jobs not in (None, 1):
        wave_size = None if isinstance(samples, list) else 2 * workers
        outcomes = _in_workers(job, batches, wave_size, n_jobs, in_python)
    with closing(outcomes), _progress_bar(count) if verbose else nullcontext() as bar:
        for n_samples, results in outcomes:
            if bar is not None:
                bar.update(n_samples)
            yield from results


def _progress_bar(count: int | None) -> Any:
    with warnings.catch_warnings():  # Without widgets, a notebook gets a text bar.
        warnings.filterwarnings("ignore", "IProgress not found")
        from tqdm.auto import tqdm
    return tqdm(total=count, unit="sample")


def _in_workers(
    job: Callable[[list[Any]], Any],
    batches: Iterator[list[Sample]],
    wave_size: int | None,
    n_jobs: int | None,
    in_python: bool,
) -> Generator[Any, None, None]:
    # The wrapper pickles by value. That carries lambdas, and it bypasses joblib's own
    # handling of memory maps, which misreads views with negative strides.
    tasks = (
        delayed(wrap_non_picklable_objects(partial(_run, job, batch), False))()
        for batch in batches
    )
    # joblib would pull tasks from its own threads, but a database cursor, for one, must
    # stay in the caller's. So samples that load on demand are read here, in waves.
    wave = list(islice(tasks, wave_size))
    if (workers := effective_n_jobs(n_jobs)) > 1:
        n_jobs = min(workers, max(len(wave), 2))
    options = {
        "n_jobs": n_jobs,
        "prefer": None if in_python else "threads",
        "batch_size": 1,
    }
    try:
        parallel = Parallel(return_as="generator", **options)
    except ValueError:  # The backend "multiprocessing" returns only lists.
        parallel = Parallel(**options)
    with parallel:
        while wave:
            yield from parallel(wave)
            wave.clear()
            wave += islice(tasks, wave_size)


def _run(
    job: Callable[[list[Any]], _Item], batch: list[Sample]
) -> tuple[int, list[_Item]]:
    """After an error, run the batch again sample by sample, to name the culprit."""
    if len(batch) > 1:
        with suppress(Exception):
            return len(batch), [job([sample.data for sample in batch])]
    return len(batch), [call_for(sample.name, job, [sample.data]) for sample in batch]


class blame:
    """Put the sample's name on whatever goes wrong inside the block."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if error is None:
            return
        if isinstance(error, MemoryError):
            # NumPy raises a subclass and Python gives no text. Neither has a remedy.
            ours = kind is MemoryError and error.args
            reason = error if ours else "the memory ran out. Subsample it, or crop it."
            raise MemoryError(f"In {self.name}, {reason}") from error
        if kind in (ValueError, InvalidParameterError):
            named = ValueError(f"In {self.name}, {error}")
            raise named.with_traceback(traceback) from None
        if isinstance(error, Exception):  # An error in a user's code keeps its type.
            error.add_note(f"This happened in {self.name}.")


def call_for(name: str, job: Callable[..., _Item], *arguments: Any) -> _Item:
    """Call a job as if within `blame`, but at no cost while nothing goes wrong."""
    try:
        return job(*arguments)
    except Exception:
        with blame(name):
            raise


class SampleWarnings:
    """Gathers the warnings about single samples, to give each kind only once."""

    def __init__(self) -> None:
        self._found: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def add(self, name: str, kind: str, message: str) -> None:
        self._found[kind].append((name, message))

    def warn(self) -> None:
        for (name, message), *others in self._found.values():
            more = f" (and {len(others)} more)" if others else ""
            warn(f"In {name}{more}, {message}", DataWarning)
        self._found.clear()
