"""Split the named tuples of a batch into those of its samples, and join those again.

A field says in its annotation what it has a row for and, if it holds indices, what they
count: `Annotated[Indices, "cell", "vertex"]`. The field `cell_starts`, of any tuple in
the same call, then says where each sample's cells begin.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, get_args, get_type_hints

import numpy as np

from .arrays import counts_of, for_each_row, starts_of
from .types import OUTSIDE, Int64Array, Numbers


def split_records(*records: Any) -> Iterator[tuple[Any, ...]]:
    """Yield a copy of the records for each sample, as a batch of one."""
    fields = [field for record in records for field in record._asdict().items()]
    starts = {name[:-7]: array for name, array in fields if name.endswith("_starts")}
    starts["sample"] = np.arange(len(next(iter(starts.values()))))

    def parts_of(record: Any) -> Iterator[Any]:
        columns = zip(record, _meanings(record.__class__), strict=True)
        arrays = [_split(array, *map(starts.get, names)) for array, names in columns]
        return map(record._make, zip(*arrays, strict=True))

    return zip(*map(parts_of, records), strict=True)


def join_records(samples: Iterable[tuple[Any, ...]]) -> list[Any]:
    """Undo `split_records`."""
    groups = list(zip(*samples, strict=True))
    starts = {"sample": np.arange(len(groups[0]) + 1)}
    for group in groups:
        for name in group[0]._fields:
            if name.endswith("_starts"):
                starts[name[:-7]] = starts_of(
                    [getattr(each, name)[1] for each in group]
                )

    def joined(group: Any) -> Any:
        columns = zip(
            zip(*group, strict=True), _meanings(group[0].__class__), strict=True
        )
        return group[0]._make(_join(x, *map(starts.get, names)) for x, names in columns)

    return list(map(joined, groups))


@cache
def _meanings(kind: type) -> list[tuple[str, ...]]:
    hints = get_type_hints(kind, include_extras=True)
    return [() if "_starts" in name else get_args(hints[name])[1:] for name in hints]


def _split(array: Numbers, rows: Any = None, targets: Any = None) -> Iterable[Numbers]:
    """An array may have one more row, which is spare or marks the end."""
    if rows is None:
        return counts_of(array)[:, None] * np.array([0, 1])
    if len(array) > rows[-1]:
        ends = OUTSIDE if array[-1] == OUTSIDE else targets[1:]
        array, rows = np.insert(array[:-1], rows[1:], ends), rows + np.arange(len(rows))
    if targets is not None:
        array = _shifted(array.copy(), rows, -targets[:-1])
    return [array[start:stop].copy() for start, stop in pairwise(rows.tolist())]


def _join(parts: Sequence[Numbers], rows: Any = None, targets: Any = None) -> Numbers:
    if rows is None:
        return starts_of([part[1] for part in parts])
    if len(parts[0]) > rows[1]:
        parts = [*(part[:-1] for part in parts[:-1]), parts[-1]]
        rows = np.append(rows[:-1], rows[-1] + 1)
    joined = np.concatenate(parts)
    return joined if targets is None else _shifted(joined, rows, targets[:-1])


def _shifted(indices: Numbers, starts: Int64Array, shifts: Int64Array) -> Numbers:
    """Shift each sample's indices in place. OUTSIDE stays."""
    flat, width = indices.reshape(-1), math.prod(indices.shape[1:])
    flat += for_each_row(shifts.astype(flat.dtype), starts * width) * (flat >= 0)
    return indices
