"""One summary's share of a run: its job in the workers, and what that returns."""

import sys
from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from joblib import effective_n_jobs

from .._compile import all_between, in_parts
from .._forest import PersistenceForest
from .._samples import Items, call_for, classes_of
from .._types import MAX_FLOAT, Values
from .._utils import SMALL, available_memory, check_output_size
from ._scaling import Scaler, chosen_scaling, learn_scaler

if TYPE_CHECKING:
    from ._base import Summary

_UNPRUNED_BYTES = 20_000_000  # Pruning less than this takes more time than it is worth.
_WAITING_BYTES = 1_000_000_000  # Rather than keep more, we read X a second time.


class Job(NamedTuple):
    """What a worker does with each forest."""

    summary: "Summary"
    width: int | None  # This is None if the row has to wait for `learn`.
    allowance: int

    def run(self, forest: PersistenceForest) -> tuple[Any, Any, int]:
        """Return the measure's digest, then the row or the measure and its bytes."""
        summary, width, allowance = self
        measured = summary.measure(forest)
        digest = summary._lf_digest(measured)
        if width is None:
            return digest, *summary._lf_shrink(measured, allowance)
        return digest, _checked_row(summary, width, measured), 0


class Branch:
    """Collects one summary's rows or, if it `waits` for `learn`, its measures."""

    def __init__(
        self, summary: "Summary", items: Items, waits: bool, needs_rows: bool = True
    ) -> None:
        self.summary = summary
        self.items = items
        self.digests: list[Any] = []
        self.n_points: list[int] = []
        self.sizes: list[float] = []
        self.rows: Any = None
        self._waits = waits
        self._needs_rows = needs_rows
        self._results: list[Any] | None = []  # This is None once they were too large.
        self._bytes, self._budget = 0, SMALL
        if not waits:
            self.rows = self._allocate(items.length or 0)
        elif summary._lf_knows_widths:
            self._check_size(items.length or 1)

    def job(self, n_jobs: int | None) -> Job:
        # Pruning saves memory, and it moves work from the caller's thread to all.
        allowance = 0
        if self.items.length == 1:
            allowance = sys.maxsize
        elif self.items.length and effective_n_jobs(n_jobs) == 1:
            allowance = _UNPRUNED_BYTES // self.items.length
        return Job(self.summary, None if self._waits else self.rows.shape[1], allowance)

    def add(self, outcome: tuple[Any, Any, int]) -> None:
        digest, result, n_bytes = outcome
        if self.items.length and not self._waits:
            self.rows[len(self.digests)] = result
        elif self._results is not None:
            self._results.append(result)
            self._bytes += n_bytes
            if self._bytes > self._budget:
                self._check_budget()
        self.digests.append(digest)

    def close(self) -> None:
        if not self._waits and self.items.length is None:
            self.rows, self._results = np.array(self._results), None

    def learn(self, y: Any) -> None:
        """Let the summary learn, and then finish the rows of the measures that wait."""
        summary, measures = self.summary, self._results
        if self._waits:
            summary.learn(self.digests if measures is None else list(measures), y)
        params = summary.get_params(deep=False)
        summary._lf_fitted_params = deepcopy(params)
        for name in "n_jobs", "verbose":
            summary._lf_fitted_params.pop(name, None)
        summary._lf_review(self.digests, self.items, training=True)
        if self._waits and measures is not None:
            self.rows = rows = self._allocate(len(measures))
            row_of = partial(_checked_row, summary, rows.shape[1])
            # Freeing from the end gives memory back, which is slow one by one.
            for start, stop in reversed(in_parts(len(measures), 256)):
                for k in range(start, stop):
                    rows[k] = call_for(self.items.name(k), row_of, measures[k])
                del measures[start:]

    def learn_scaling(self, y: Any) -> Values | None:
        summary, rows = self.summary, self.rows
        summary._lf_scaler = Scaler()
        if rows is not None:
            supervised = summary.scaling == "supervised"
            summary._lf_scaler = learn_scaler(
                summary.scaling,
                summary._lf_blocks(),
                rows,
                float(np.median(self.n_points)),
                classes_of(y, len(rows)) if supervised else (),
            )
        return rows

    def _check_budget(self) -> None:
        room = self._bytes + available_memory()
        rereadable = self.items.length is not None
        self._budget = min(room // 4, _WAITING_BYTES) if rereadable else room // 2
        if self._bytes <= self._budget:
            return
        scaled = chosen_scaling(self.summary.scaling, 2, len(self.summary._lf_widths()))
        if not rereadable and (self._needs_rows or scaled):
            raise MemoryError(
                "The samples' measures outgrow the memory while the grid is being "
                "learned, and a generator cannot be read again. Set grid_range, fit on "
                "fewer samples, or pass a sequence with a length."
            )
        self._results = None

    def _allocate(self, n_samples: int) -> Values:
        return np.empty((n_samples, self._check_size(max(n_samples, 1))))

    def _check_size(self, n_samples: int) -> int:
        """Refuse an output that would not fit in the memory, or return its width."""
        width = sum(self.summary._lf_widths())
        lower = f"{self.summary._lf_width_params}, or transform the samples in parts"
        check_output_size(n_samples, width, lower=lower)
        return width


def _checked_row(summary: "Summary", width: int, measured: Any) -> Values:
    row = summary._lf_as_array(summary.row(measured)).ravel()
    if len(row) != width:
        raise ValueError(
            f"{type(summary).__name__} gave a row of {len(row)} values, but its "
            f"blocks name {width} columns."
        )
    if not all_between(row, -MAX_FLOAT, MAX_FLOAT):
        raise ValueError(
            f"{type(summary).__name__} gave {row[~np.isfinite(row)][0]}, but features "
            "must be finite. If they overflow, rescale the data."
        )
    return row
