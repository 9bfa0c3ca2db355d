"""Build each batch's forests once, and let several summaries measure them.

This file calls the summaries' methods, and assigns nothing to them.
"""

import sys
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from .._core.arrays import all_between, counts_of, starts_of
from .._core.memory import SMALL, available_memory, check_output_size
from .._core.profiles import Profiles
from .._core.types import MAX_FLOAT, Flags, Int64Array, Values, as_c_array
from .._forest import Dataset, PersistenceForest, Reader
from .._input import Items, call_for, map_batches
from ..complexes import Forests
from ..filtrations import Scope
from ._grid import Survey
from ._scaling import Blocks, chosen_scaling

if TYPE_CHECKING:
    from ._base import Summary

_UNPRUNED_BYTES = 20_000_000  # Pruning less than this takes more time than it is worth.
_WAITING_BYTES = 1_000_000_000  # Rather than keep more, we read X a second time.


@dataclass(eq=False, slots=True)
class Measured:
    """What one of our summaries measures, of one sample or of a batch."""

    values: Any  # These are `Profiles`, unless the summary says otherwise.
    survey: Survey
    explained: Any = None  # Explanations keep their tables here.


@dataclass(slots=True)
class Demands:
    """How a summary must be run."""

    must_learn: bool  # Then the training samples' rows wait for `learn`.
    takes_batches: bool = False  # Then `measure` and `row` get several samples at once.
    in_python: bool = True
    prune: Callable[[Profiles], Profiles] | None = None
    needs_cavities: bool = False  # Then it sees nothing of thin parts in 3D.


class Census(NamedTuple):
    """What any summary needs to know of each sample."""

    n_points: Int64Array
    sizes: Values  # a cloud's RMS radius; otherwise the length of the longest bar
    is_flat: Flags
    n_cells: Int64Array
    longest: Values  # the length of the longest bar, where it is of use

    def thinness(self) -> str | None:
        """Complain if most of these clouds in 3D enclose next to nothing."""
        is_dense = self.n_points >= 300  # Fewer points leave gaps of that size anyway.
        if (is_dense & (20 * self.longest < self.sizes)).mean() <= 0.5:
            return None
        return (
            "Most training samples have no cavity of a twentieth of their radius, so "
            "a landscape sees little of them. For thin or open shapes, use "
            "recipes.surface_features()."
        )


class _Piece(NamedTuple):
    """What a worker returns for some samples: their rows, or else their measure."""

    n_samples: int
    result: Any
    survey: Survey | None


class _Job(NamedTuple):
    summary: "Summary"
    demands: Demands
    width: int | None  # This is None if the rows have to wait.
    allowance: int  # So many bytes of each sample's measure may wait unpruned.

    def run(self, forests: Any, n_samples: int) -> _Piece:
        measured = self.summary.measure(forests)
        survey = measured.survey if isinstance(measured, Measured) else None
        if self.width is not None:
            return _Piece(n_samples, self.rows(measured, n_samples), survey)
        if not self.demands.takes_batches:
            # The next sample may overwrite a user's buffer.
            return _Piece(n_samples, deepcopy(measured), survey)
        if self.demands.prune and measured.values.n_bytes >= self.allowance * n_samples:
            measured.values = self.demands.prune(measured.values)
        return _Piece(n_samples, measured, survey)

    def rows(self, measured: Any, n_samples: int) -> Values:
        rows: Any = self.summary.row(measured)
        if not self.demands.takes_batches:
            rows = in_column_order(rows, self.summary)
        if rows.size // n_samples != self.width:
            raise ValueError(
                f"{type(self.summary).__name__} gave a row of {rows.size} values, "
                f"but its blocks name {self.width} columns."
            )
        return rows.reshape(n_samples, -1)


class Results:
    """One summary's rows or, if those wait for `learn`, its measures."""

    census: Census

    def __init__(
        self, summary: "Summary", items: Items, training: bool, needs_rows: bool
    ) -> None:
        self._summary, self._items, self._needs_rows = summary, items, needs_rows
        self._demands = summary._lf_demands()
        self._pieces: deque[_Piece] | None = deque()  # None once they were too large
        self._surveys: list[Survey] = []
        self._n_samples, self._n_bytes, self._budget = 0, 0, SMALL
        self.waits = waits = training and self._demands.must_learn
        self._rows = None
        if items.length and not waits:
            self._rows = self._allocate(items.length)
        elif not waits or self._demands.takes_batches:
            self._width(items.length or 1)

    def survey(self) -> Survey | None:
        return Survey.join(self._surveys) if self._surveys else None

    def measures(self) -> list[Any]:
        if self._pieces is None:
            return [Measured(None, survey) for survey in self._surveys]
        return [piece.result for piece in self._pieces]

    def rows(self, n_jobs: int | None) -> Values | None:
        """Return all the rows, or None if the measures were too large to keep."""
        if self._rows is not None or self._pieces is None:
            return self._rows
        self._rows, pieces = self._allocate(self._n_samples), self._pieces
        starts = starts_of([piece.n_samples for piece in pieces])[:-1].tolist()
        tasks = (delayed(self._finish)(start, pieces.popleft()) for start in starts)
        n_threads = min(effective_n_jobs(n_jobs), len(starts))
        if self.waits and self._demands.takes_batches and n_threads > 1:
            Parallel(n_threads, backend="threading")(tasks)
        else:
            for finish, arguments, _ in tasks:
                finish(*arguments)
        return self._rows

    def _finish(self, start: int, piece: _Piece) -> None:
        rows = piece.result
        if self.waits:
            width, name = cast(Values, self._rows).shape[1], self._items.name(start)
            job = _Job(self._summary, self._demands, width, allowance=0)
            rows = call_for(name, job.rows, piece.result, piece.n_samples)
        self._store(start, rows)

    def job(self, n_jobs: int | None) -> _Job:
        # Pruning saves memory, and it moves work from the caller's thread to all.
        allowance, count = 0, self._items.length
        if count == 1:
            allowance = sys.maxsize
        elif count and self.waits and effective_n_jobs(n_jobs) == 1:
            allowance = _UNPRUNED_BYTES // count
        width = None if self.waits else sum(self.blocks.widths)
        return _Job(self._summary, self._demands, width, allowance)

    def add(self, piece: _Piece) -> None:
        if self._rows is not None:
            self._store(self._n_samples, piece.result)
        elif self._pieces is not None:
            self._pieces.append(piece)
            if self.waits and self._demands.takes_batches:
                self._n_bytes += piece.result.values.n_bytes
                self._check_budget()
        if piece.survey is not None:
            self._surveys.append(piece.survey)
        self._n_samples += piece.n_samples

    def _store(self, start: int, rows: Values) -> None:
        if not all_between(rows.reshape(-1), -MAX_FLOAT, MAX_FLOAT):
            row, column = np.argwhere(~np.isfinite(rows))[0].tolist()
            raise ValueError(
                f"In {self._items.name(start + row)}, {type(self._summary).__name__} "
                f"gave {rows[row, column]}, but features must be finite. If one "
                "overflows, rescale the data."
            )
        cast(Values, self._rows)[start : start + len(rows)] = rows

    def _check_budget(self) -> None:
        if self._n_bytes <= self._budget:
            return
        room = self._n_bytes + available_memory()
        rereadable = self._items.length is not None
        self._budget = min(room // 4, _WAITING_BYTES) if rereadable else room // 2
        if self._n_bytes <= self._budget:
            return
        n_blocks = len(self._summary._lf_blocks().widths)
        is_scaled = chosen_scaling(self._summary.scaling, 2, n_blocks)
        if not rereadable and (self._needs_rows or is_scaled):
            raise MemoryError(
                "The samples' measures outgrow the memory while the grid is being "
                "learned, and a generator cannot be read again. Set grid_range, fit on "
                "fewer samples, or pass a sequence with a length."
            )
        self._pieces = None

    @cached_property
    def blocks(self) -> Blocks:
        """These are first asked for once the summary has learned what they need."""
        return self._summary._lf_blocks()

    def _allocate(self, n_samples: int) -> Values:
        return np.empty((n_samples, self._width(n_samples)))

    def _width(self, n_samples: int) -> int:
        """Return the width of the rows, or refuse more than fit in the memory."""
        blocks = self.blocks
        lower = f"{blocks.lower}, or transform the samples in parts"
        check_output_size(n_samples, sum(blocks.widths), lower=lower)
        return sum(blocks.widths)


def measure_all(
    summaries: Sequence["Summary"],
    data: Dataset,
    n_jobs: int | None,
    verbose: int,
    training: bool = False,
    needs_rows: bool = True,
) -> list[Results]:
    """Do all the work on the samples. Summaries with one reader share their forests."""
    results = [
        Results(summary, data.items, training, needs_rows) for summary in summaries
    ]
    groups: list[list[Results]] = [[] for _ in data.readers]
    for each, number in zip(results, data.choices, strict=True):
        groups[number].append(each)
    jobs = [[each.job(n_jobs) for each in group] for group in groups]
    in_python = any(reader.in_python for reader in data.readers)
    outcomes = map_batches(
        partial(_work_on, data.readers, jobs),
        data.samples,
        data.items.length,
        n_jobs=n_jobs,
        verbose=verbose,
        in_python=in_python or any(job.demands.in_python for job in chain(*jobs)),
    )
    censuses: list[list[Census]] = [[] for _ in groups]
    with closing(outcomes):
        for number, census, pieces_of_jobs in chain.from_iterable(outcomes):
            censuses[number].append(census)
            for each, pieces in zip(groups[number], pieces_of_jobs, strict=True):
                for piece in pieces:
                    each.add(piece)
    for group, parts in zip(groups, censuses, strict=True):
        census = parts[0]
        if len(parts) > 1:
            census = Census(*map(np.concatenate, zip(*parts, strict=True)))
        data.finish(census.is_flat, refuses=training and not census.n_cells.any())
        for each in group:
            each.census = census
    return results


def _work_on(
    readers: list[Reader], jobs: list[list[_Job]], samples: list[list[Any]]
) -> list[tuple[int, Census, list[list[_Piece]]]]:
    """Take one batch from checked samples to rows or measures. No forest is kept."""
    is_ours = not any(job.demands.in_python for job in chain(*jobs))
    outcome, scope = [], Scope({}, may_borrow=is_ours)
    for number, reader in enumerate(readers):
        for forests in reader.forests([data[number] for data in samples], scope):
            views = []
            if not all(job.demands.takes_batches for job in jobs[number]):
                views = list(map(PersistenceForest, forests.split()))
            pieces = [
                [job.run(forests, forests.n_samples)]
                if job.demands.takes_batches
                else [job.run(view, 1) for view in views]
                for job in jobs[number]
            ]
            outcome.append((number, _census_of(forests), pieces))
            del forests, views
    return outcome


def _census_of(forests: Forests) -> Census:
    complex_, holes, bars, filtration = forests
    facts = complex_.facts
    is_cloud = filtration.quantity == "radius" and not facts.space.periodic
    longest, n_cells = np.zeros(forests.n_samples), counts_of(holes.cell_starts)
    if not is_cloud or facts.space.dimension == 3:
        (with_bars,) = counts_of(bars.bar_starts).nonzero()
        firsts = bars.bar_starts.take(with_bars)
        longest[with_bars] = bars.deaths.take(firsts) - bars.births.take(firsts)
    sizes = complex_.spread()[1] * facts.units if is_cloud else longest
    return Census(
        facts.n_points, sizes * (n_cells > 0), facts.is_flat, n_cells, longest
    )


def in_column_order(rows: Any, summary: "Summary") -> Values:
    """Copy a row, or several, into an array. Values that have names go by those."""
    if isinstance(rows, np.ndarray):
        return as_c_array(rows)
    import pandas as pd

    if isinstance(rows, Mapping):
        rows = pd.Series(rows)
    if isinstance(rows, list | tuple) and rows and hasattr(rows[0], "keys"):
        return np.array([in_column_order(row, summary) for row in rows])
    if not isinstance(rows, pd.Series | pd.DataFrame):
        return as_c_array(rows)
    blocks = summary.blocks()
    labels, names = list(rows.keys()), list(chain.from_iterable(blocks.values()))
    if labels in (names, list(range(len(labels)))):
        return as_c_array(rows)
    for wanted in names, list(blocks):
        if len(wanted) == len(labels) == len(names) and set(wanted) == set(labels):
            return as_c_array(rows[wanted])
    raise ValueError(
        f"the row has the labels {labels}, but the blocks name the columns {names}. "
        "Use those names, or return an array in their order."
    )
