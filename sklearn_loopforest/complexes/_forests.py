"""A batch of samples with their holes and bars."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import Int64Array, for_each_row
from .._core.holes import Bars, Holes, Succession, find_heirs, first_holes, follow_heirs
from .._core.records import join_records, split_records
from .._core.snap import RELATIVE
from .._core.ties import FIRST_VERTEX, resolve_ties, table_for, tied_parts
from .._input import in_batches, work_of_pixels, work_of_points
from ._base import Complex


class Forests(NamedTuple):
    complex: Complex
    holes: Holes
    bars: Bars
    filtration: Any

    @property
    def n_samples(self) -> int:
        return len(self.holes.hole_starts) - 1

    def slack(self, radii: Any, starts: Int64Array | None = None) -> Any:
        """Return how far below an event each radius may be, and still count as on it.

        `starts` shares out the radii of several samples. Given values have no rounding.
        """
        if self.filtration.quantity != "radius":
            return 0.0
        noises = self.complex.facts.noises * self.complex.facts.units
        noise = noises[0] if starts is None else for_each_row(noises, starts)
        return np.minimum(np.maximum(RELATIVE * np.abs(radii), noise), 1e290)

    def split(self) -> list["Forests"]:
        """Return a copy of each sample as a batch of one."""
        if self.n_samples == 1:
            return [self]
        parts = zip(
            self.complex.split(), split_records(self.holes, self.bars), strict=True
        )
        return [Forests(complex_, *rest, self.filtration) for complex_, rest in parts]


def grow(complex_: Complex, filtration: Any) -> Forests:
    """Find the holes, and cut them into bars by the elder rule."""
    holes = complex_.holes()
    succession = find_heirs(holes)
    break_ties(complex_, holes, succession)
    heirs, firsts = succession.heirs, first_holes(holes, succession)
    del succession
    return Forests(complex_, holes, follow_heirs(holes, heirs, firsts), filtration)


def break_ties(
    complex_: Complex, holes: Holes, succession: Succession, n_rules: int = FIRST_VERTEX
) -> None:
    """Correct the heirs in place, by so many measures and then by position."""
    parts = None
    for is_wide in False, True:
        parts = tied_parts(holes, succession, parts)
        if not len(parts.holes):
            return
        table = table_for(len(parts.holes), complex_.facts.space.dimension, is_wide)
        landmarks = complex_.measure_parts(holes, parts, table)
        undecided, limit = np.zeros(len(parts.rows), bool), min(n_rules, table.shape[1])
        resolve_ties(holes, succession, parts, table, landmarks, limit, undecided)
        succession = Succession(succession.deaths, succession.heirs, undecided)


def join_complexes(complexes: Iterable[Complex]) -> Iterator[Complex]:
    """Make batches of complexes that come one by one."""
    for run in _runs(complexes, lambda complex_: complex_):
        yield run[0].join(run) if len(run) > 1 else run[0]


def join_forests(forests: Iterable[Forests]) -> Iterator[Forests]:
    for run in _runs(forests, lambda each: each.complex):
        if len(run) == 1:
            yield run[0]
            continue
        holes, bars = join_records((each.holes, each.bars) for each in run)
        complex_ = run[0].complex.join([each.complex for each in run])
        yield Forests(complex_, holes, bars, run[0].filtration)


def _runs(
    items: Iterable[Any], complex_of: Callable[[Any], Complex]
) -> Iterator[list[Any]]:
    """Group neighbours that can join, up to the size of a batch."""

    def kind(item: Any) -> Hashable:
        facts = complex_of(item).facts
        return facts.space, facts.negated, facts.build

    for _, alike in groupby(items, kind):
        yield from in_batches(alike, lambda item: work_of(complex_of(item)))


def work_of(complex_: Complex) -> int:
    """Return the work of one sample, as `in_batches` counts it."""
    space, n_points = complex_.facts.space, int(complex_.facts.n_points[0])
    return (
        work_of_pixels(n_points)
        if space.boundary
        else work_of_points(n_points, space.dimension)
    )
