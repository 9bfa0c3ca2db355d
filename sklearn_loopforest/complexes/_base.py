"""What the later stages may ask of a batch of samples."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from .._core.arrays import Flags, Indices, Int64Array, Numbers, Values
from .._core.holes import Holes, Sides
from .._core.solids import Solid
from .._core.ties import Landmarks, Parts
from .._input import Placement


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
    def solid(self) -> Solid: ...

    @abstractmethod
    def turning(self, holes: Holes, signed: bool) -> Values:
        """Tabulate the cycles' absolute turning, and their loops less 2, in 2D."""
