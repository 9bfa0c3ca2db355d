"""What the later stages may ask of a batch of samples, and its holes and bars."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import for_each_row
from .._core.holes import (
    Bars,
    Holes,
    Sides,
    Succession,
    find_heirs,
    first_holes,
    follow_heirs,
)
from .._core.records import join_records, split_records
from .._core.snap import RELATIVE
from .._core.solids import Solid
from .._core.ties import (
    FIRST_VERTEX,
    Landmarks,
    Parts,
    resolve_ties,
    table_for,
    tied_parts,
)
from .._core.types import Flags, Indices, Int64Array, Numbers, Values
from .._input import Placement, in_batches, work_of_pixels, work_of_points


class Space(NamedTuple):
    """What all the samples of one model must share."""

    dimension: int
    periodic: bool = False
    boundary: str | None = None  # For an image, this is the parameter of `Cubical`.


class Backdrop(NamedTuple):
    """What to draw behind cycles. Coordinates are the caller's."""

    points: Values | None = None
    image: Numbers | None = None
    box: Values | None = None  # an image's first and last corner
    lattice: Values | None = None
    rows: Int64Array | None = None  # of `points`, in the caller's sample
    raster: bool = False  # Then the first axis runs down the page, as in an image.


class Facts(NamedTuple):
    """What the samples of a complex are. Arrays have an entry for each."""

    space: Space
    units: Values  # Lengths are in working coordinates, the caller's over this.
    noises: Values  # how far rounding may have moved a vertex
    n_points: Int64Array  # distinct points, or pixels; without any it fits every space
    sizes: (
        Values  # of an image or a periodic cell, in the caller's units; 0 for a cloud
    )
    is_flat: Flags  # a cloud that has no cells since it lies in a hyperplane
    placements: Sequence[Placement | None]
    negated: bool = False  # Then the values are the negatives of the caller's.
    build: Hashable = None  # This is whatever else two complexes must share to join.


class Complex(ABC):
    """A filtered complex: cells that fill a region, each with the value that fills it.

    Make one with :func:`from_simplices` or :func:`from_image`, and return it from a
    filtration's ``build``. Its members are not part of the public interface.

    Examples
    --------
    >>> from sklearn_loopforest import complexes
    >>> isinstance(complexes.from_image([[0, 1], [2, 3]]), complexes.Complex)
    True
    """

    # It holds a batch of samples, and what users see is a batch of one. Each sample's
    # vertices are numbered in lexicographic order. A table has what each region's own
    # cells add, and the caller accumulates it. So a complex is free to store its mesh,
    # or to imply it.

    facts: Facts

    @classmethod
    @abstractmethod
    def join(cls, parts: Sequence[Any]) -> "Complex":
        """Make a batch of several complexes of one sample each."""

    @abstractmethod
    def split(self) -> Sequence["Complex"]:
        """Copy each sample of a batch of several."""

    # What the holes are

    @abstractmethod
    def holes(self) -> Holes:
        """Run time backwards on the dual graph, so that holes only ever merge."""

    @abstractmethod
    def cell_values(self) -> Values: ...

    @abstractmethod
    def measure_parts(self, holes: Holes, parts: Parts, table: Values) -> Landmarks:
        """Fill the table by which ties are broken."""

    # Where they are

    @abstractmethod
    def cell_corners(self, cells: Int64Array) -> Indices: ...

    @abstractmethod
    def side_corners(self, sides: Int64Array) -> Indices: ...

    @abstractmethod
    def sides_of(
        self, holes: Holes, signed: bool, cells: Int64Array, region: int
    ) -> Sides:
        """Return the sides of these cells that are on a cycle at or above `region`."""

    @abstractmethod
    def outline_sides(self, of_cell: Indices, radii: Values, signed: bool) -> Sides:
        """Return the sides of the regions of `first_outlines`, facing the outside."""

    @abstractmethod
    def coordinates(self, vertices: Indices) -> Values: ...

    @abstractmethod
    def rows(self, vertices: Indices) -> Int64Array:
        """Return the rows of vertices in `points`."""

    @abstractmethod
    def points(self, rows: Int64Array | None = None) -> Values:
        """Return one sample's coordinates as they were given: all, or some rows."""

    @abstractmethod
    def backdrop(self) -> Backdrop: ...

    # What they measure

    @abstractmethod
    def spread(self) -> tuple[Values, Values]:
        """Return the mean and the RMS radius of each sample's points."""

    @abstractmethod
    def side_sizes(self, sides: Int64Array) -> Values: ...

    @abstractmethod
    def cycle_sizes(self, holes: Holes, signed: bool) -> Values:
        """Return a table whose accumulated columns add up to the cycles' sizes."""

    @abstractmethod
    def solid(self, is_placed: bool) -> Solid:
        """Unless it `is_placed`, only the sizes of its cells are of use."""

    @abstractmethod
    def turning(self, holes: Holes, signed: bool) -> Values:
        """Tabulate the cycles' absolute turning, and their loops less 2, in 2D."""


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
        return [Forests(x, holes, bars, self.filtration) for x, (holes, bars) in parts]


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
        if not np.count_nonzero(succession.is_tied):
            return
        parts = tied_parts(holes, succession, parts)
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
