"""What the later stages may ask of a sample."""

from abc import ABC, abstractmethod

import numpy as np

from .._samples import Placement
from .._types import Complexes, Indices, Longs, Numbers, Values
from ._records import (
    Backdrop,
    CellGraph,
    FacetGraph,
    Holes,
    Record,
    Sides,
    Space,
    Tally,
)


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

    # Vertices are numbered in lexicographic order. Lengths are in working coordinates,
    # the caller's over `unit`. A method that takes `of_cell`, each cell's region, gives
    # a table of what the regions' own cells add, with a spare row; the caller
    # accumulates it. So a complex is free to store its mesh, or to imply it.

    space: Space
    unit: float
    noise: float  # how far rounding may have moved a vertex
    raster = False  # whether the first axis runs down the page, and the second across
    negated = False  # Then the values are the negatives of the caller's.
    placement: Placement | None = None
    has_cells = True
    # Forests of early formats broke ties by position sooner, and must go on doing so.
    compares_shapes = True
    flat = False  # a cloud that was dropped for lying in a hyperplane

    # What the holes are

    @abstractmethod
    def graph(self) -> FacetGraph | CellGraph:
        """Return the dual graph."""

    @abstractmethod
    def cell_values(self) -> Values: ...

    def facet_values(self) -> Values:
        """Return the values at which facets enter, in any order and multiplicity."""
        return self.cell_values()

    @abstractmethod
    def tally(self, holes: Holes) -> Tally: ...

    @abstractmethod
    def tie_sums(self, of_cell: Indices, rows: Indices, n_rows: int) -> Values:
        """Tabulate the sums that tell apart tied parts of equal sizes.

        Only some holes need them. `rows` gives each hole's row, or OUTSIDE for none.
        The columns are the size times the squared value; the size of each facet times
        the square of its lead over the cell; `first_moments`; and `second_moments`
        about vertex 0.
        """

    @abstractmethod
    def centre(self) -> Values:
        """Return the sample's mean as an offset from vertex 0. A crystal has none."""

    def tie_order_keys(self, holes: Holes) -> tuple[np.ndarray, ...]:
        """Return sort keys for bars of one length, by first hole; the last key leads.

        Without any, the higher number comes first. Stored forests rely on this order.
        """
        return ()

    # Where they are

    @property
    @abstractmethod
    def points(self) -> Values:
        """The caller's coordinates, to which `rows` refers."""

    @abstractmethod
    def rows(self, vertices: Indices) -> Longs: ...

    def source_rows(self) -> Longs:
        """Return for each of `points` its row in the caller's sample."""
        return np.arange(len(self.points))

    @abstractmethod
    def coordinates(self, vertices: Indices) -> Values: ...

    def points_at(self, rows: Longs) -> Values:
        return self.points.take(rows, axis=0)

    def locate(self, vertices: Indices) -> Values:
        """Return the caller's coordinates of some vertices."""
        return self.points_at(self.rows(vertices))

    @abstractmethod
    def cell_corners(self, cells: Longs) -> Indices: ...

    @abstractmethod
    def side_corners(self, sides: Longs) -> Indices: ...

    @abstractmethod
    def sides_of(self, holes: Holes, signed: bool, cells: Longs, region: int) -> Sides:
        """Return the sides of these cells that are on a cycle at or above `region`."""

    @abstractmethod
    def outside_sides(self, labels: Indices, radii: Values, signed: bool) -> Sides:
        """Return the sides of the outside, facing out of it, at some rising radii.

        `labels` counts the radii at which each cell is outside. A side counts at the
        radii with the indices [enters, leaves), of which there is at least one.
        """

    @abstractmethod
    def given_values(self, cells: Longs) -> Numbers:
        """Return the values of some cells as the caller gave them."""

    @abstractmethod
    def sizes_of(self, cells: Longs) -> Values: ...

    def as_image(self, of_cell: Indices) -> Indices:
        """Arrange one number for each cell in the shape of the image."""
        raise ValueError(
            "Only an image has a label image. For other samples, use to_frame(at=r, "
            "positions=True) or cycles_at(r)."
        )

    def pixels(self, cells: Longs) -> tuple[Longs, ...]:
        raise AttributeError("Only cycles in images have pixels; use .interior.")

    @abstractmethod
    def backdrop(self) -> Backdrop: ...

    # What they measure

    @abstractmethod
    def side_sizes(self, sides: Longs) -> Values: ...

    @abstractmethod
    def cycle_sizes(self, holes: Holes, signed: bool) -> Values:
        """Return a table whose accumulated columns add up to the cycles' sizes."""

    def smooth_sizes(self, of_cell: Indices, n_regions: int) -> Values | None:
        """Tabulate the sizes of the smooth boundaries that staircases stand for."""
        return None

    def as_staircase(self) -> "Complex":
        """Return the same complex, but without `smooth_sizes`."""
        return self

    @abstractmethod
    def sizes(self, of_cell: Indices, n_regions: int) -> Values:
        """Integrate 1."""

    @abstractmethod
    def first_moments(self, of_cell: Indices, n_regions: int) -> Values:
        """Integrate the offset from vertex 0."""

    @abstractmethod
    def second_moments(self, of_cell: Indices, centroids: Values) -> Values:
        """Integrate the lower triangle of x xᵀ, with x the offset from a centroid."""

    @abstractmethod
    def planar_moments(
        self, of_cell: Indices, centroids: Values, radii: Values, order: int
    ) -> Complexes:
        """Integrate z**0 to z**order, with z that offset over a radius, in 2D."""

    @abstractmethod
    def turning(self, holes: Holes, signed: bool) -> Values:
        """Tabulate the cycles' absolute turning, and their loops less 2, in 2D."""

    # The sample as a whole

    @property
    @abstractmethod
    def n_points(self) -> int:
        """The number of distinct points, or of pixels."""

    @property
    def blank(self) -> bool:
        """Whether it has no points at all, and so fits any dimension."""
        return False

    @property
    def size(self) -> float | None:
        """The size of a piece of material in the caller's units; a cloud has none."""
        return None

    @property
    def period_size(self) -> float | None:
        """That size, if the piece repeats without end."""
        return None

    @property
    def percolation(self) -> Values:
        raise AttributeError(
            "Only periodic samples percolate. Build the forest with "
            "Alpha(periodic=True)."
        )

    @abstractmethod
    def spread(self) -> tuple[Values, float]:
        """Return the points' mean and their RMS radius."""

    @abstractmethod
    def record(self) -> Record:
        """Return what is slow or impossible to derive again, in plain arrays."""


def narrowed(array: np.ndarray) -> np.ndarray:
    """Return an array in the smallest common dtype that holds it exactly."""
    for dtype in (np.uint8, np.int16, np.uint16, np.int32, np.float32):
        if np.dtype(dtype).itemsize >= array.itemsize:
            break
        with np.errstate(all="ignore"):
            narrow = array.astype(dtype)
        if np.array_equal(narrow, array):
            return narrow
    return array
