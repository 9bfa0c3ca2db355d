"""The persistence forest of one sample."""

from collections.abc import Sequence
from copy import deepcopy
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core.layers import Layers
from .._core.memory import check_output_size
from .._core.profiles import Profiles
from .._core.types import MAX_FLOAT, Indices, Values, as_c_array
from .._cycles import Cycle, HoleGeometry, Outlines
from .._input import Conventions, as_numbers
from .._storage import Stored, forest_record, read_state, stored_forest
from .._utils import positive_integer
from ..complexes import Backdrop, Forests, Grid, Periodic
from ..filtrations import Filtration
from ..functionals import (
    FunctionalLike,
    FunctionalSet,
    FunctionalsLike,
    resolve_functional,
    resolve_functionals,
    unique_labels,
)
from ._bar import Bar, Barcode, check_radius

if TYPE_CHECKING:
    import pandas as pd


class PersistenceForest(Stored):
    """All the holes of one sample: how they appear, shrink, split and fill.

    Make one with :func:`persistence_forest` or :class:`ForestTransformer`. A forest
    never changes, keeps its own copy of the data, and can stand in for its sample
    in any `X`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> image = [[0, 0, 0, 0, 0], [0, 7, 2, 4, 0], [0, 0, 0, 0, 0]]
    >>> forest = persistence_forest(image, "cubical")
    >>> forest
    <PersistenceForest: 2 bars in 2D, Cubical()>
    >>> forest.to_frame("area")  # doctest: +NORMALIZE_WHITESPACE
         birth  death  persistence  parent  enclosed_size
    bar
    0      0.0    7.0          7.0    <NA>            3.0
    1      2.0    4.0          2.0       0            1.0
    """

    # No __len__ or __getitem__: NumPy would unpack a list of forests.

    def __init__(self, forest: Forests, shapes: Conventions | None = None) -> None:
        self._batch = forest
        self._shapes = shapes  # how its sample was read, if that was a shape

    @property
    def dimension(self) -> int:
        """The dimension D of the space. Bars are in degree D - 1."""
        return self._batch.complex.facts.space.dimension

    @property
    def filtration(self) -> Filtration:
        """The filtration with which the forest was built."""
        return self._batch.filtration

    @property
    def diagram(self) -> Values:
        """Births and deaths, of shape (n_bars, 2), longest bar first."""
        bars = self._batch.bars
        return np.column_stack([bars.births, bars.deaths])

    @property
    def percolation(self) -> Values:
        """For a periodic sample, the D radii at which its channels close.

        Below the k-th, some channel winds through the crystal in k or more directions.
        """
        if not isinstance(self._batch.complex, Periodic):
            raise AttributeError(
                "Only periodic samples percolate. Build the forest with "
                "Alpha(periodic=True)."
            )
        return self._batch.complex.winding.percolation.copy()

    @property
    def bars(self) -> Sequence[Bar]:
        """A lazy sequence of :class:`Bar`, in the order of :attr:`diagram`."""
        return self._barcode

    def cycles_at(self, r: float, signed: bool = False) -> list[Cycle]:
        """Return the cycle of each bar that is alive at `r`, longest bar first.

        Parameters
        ----------
        r : float
            The radius.
        signed : bool, default=False
            Keep facets that have the hole on both sides, once for each side.
        """
        _, holes = self._barcode._alive(r)
        return [Cycle(self._barcode._geometry, hole, signed) for hole in holes]

    def outline(self, r: float, signed: bool = False) -> Cycle:
        """Return the cycle of the outside, around all that is filled or a hole at `r`.

        Where nothing is yet, its interior is empty and every built-in functional gives
        0. A periodic sample has no outline.

        Parameters
        ----------
        r : float
            The radius.
        signed : bool, default=False
            Add, twice, each facet that is there and has the outside on both sides.
        """
        check_radius(r)
        # What is outside for good, such as the frame of an image, has the value inf.
        radii = np.array([[min(float(r + self._batch.slack(r)), MAX_FLOAT)]])
        return Cycle(Outlines(self._batch, radii), 0, signed)

    def landscape(
        self,
        functional: FunctionalLike,
        grid: ArrayLike,
        n_layers: int = 5,
        signed: bool = False,
        *,
        reference_size: float | None = None,
    ) -> Values:
        """Sample the generalized landscape of one functional.

        Parameters
        ----------
        functional : str, Functional or callable
            What to measure on each cycle.
        grid : array-like of shape (n_radii,)
            The radii, in any order.
        n_layers : int, default=5
            How many of the largest kernels to keep at each radius.
        signed : bool, default=False
            Measure signed cycles, unless the functional itself says.
        reference_size : float, default=None
            For a periodic sample, as in :class:`GeneralizedLandscape`. None is the
            size of its own cell.

        Returns
        -------
        ndarray of shape (n_layers, n_radii)
        """
        space = self._batch.complex.facts.space
        chosen = [resolve_functional(functional, space)]
        radii = as_c_array(as_numbers(grid, "grid"))
        if radii.ndim != 1:
            raise ValueError(f"grid must list radii, but has the shape {radii.shape}.")
        n_layers = positive_integer(n_layers, "n_layers")
        check_output_size(n_layers, len(radii), lower="n_layers")
        if reference_size is not None and not 0 < reference_size < np.inf:
            raise ValueError(
                f"reference_size must be positive. Got {reference_size!r}."
            )
        order = radii.argsort()
        complex_, _, bars, _ = self._batch
        functionals = FunctionalSet(chosen, signed, nonnegative=True)
        # A geometry of its own, so that the forest does not grow with use.
        values = functionals.measure(HoleGeometry(self._batch), bars.steps)
        profiles = Profiles.along(bars, values, complex_.facts.sizes * space.periodic)
        layers = Layers(profiles, n_layers, reference_size or profiles.sizes[0])
        return layers.of_one(radii[order])[0][:, order.argsort()]

    def to_frame(
        self,
        functional: FunctionalsLike | None = None,
        signed: bool = False,
        *,
        at: Literal["birth", "life"] | float = "birth",
        positions: bool = False,
    ) -> "pd.DataFrame":
        """Return a table with a row per bar.

        Parameters
        ----------
        functional : str, Functional, callable or a list of these, default=None
            What to measure on each bar's cycle.
        signed : bool, default=False
            Measure signed cycles, unless the functional itself says.
        at : "birth", "life" or float, default="birth"
            Measure the cycle at the birth, or average over the bar's whole life. The
            cycle at the birth is the one that noise changes most. With a number, list
            only the bars that are alive at that radius, and measure them there.
        positions : bool, default=False
            Add the centroid of each interior as ``centroid_0``, ``centroid_1`` and so
            on, in the sample's coordinates. With "life" it is the one at the birth.

        Returns
        -------
        pandas.DataFrame
            Indexed like :attr:`bars`, with the columns ``birth``, ``death``,
            ``persistence``, ``parent`` (missing for a root) and one per functional.
        """
        import pandas as pd

        barcode = self._barcode
        if isinstance(at, Real):
            index, holes = barcode._alive(float(at))
        elif at in ("birth", "life"):
            index, holes = np.arange(len(barcode)), barcode._bars.first_holes
        else:
            raise ValueError(f"at must be 'birth', 'life' or a radius. Got {at!r}.")
        bars, parents = barcode._bars, barcode._parents[index]
        table = {
            "birth": bars.births[index],
            "death": bars.deaths[index],
            "persistence": (bars.deaths - bars.births)[index],
            "parent": pd.arrays.IntegerArray(parents, parents < 0),
        }
        if positions:
            centroids = _centroids_of(barcode._geometry, holes)
            table |= {f"centroid_{axis}": x for axis, x in enumerate(centroids.T)}
        if functional is not None:
            space = self._batch.complex.facts.space
            chosen = FunctionalSet(resolve_functionals(functional, space), signed)
            if at == "life":
                values = chosen.measure(HoleGeometry(self._batch), bars.steps)
                values = Profiles.along(bars, values, np.zeros(1)).averages(1)[:, 0].T
            else:
                values = chosen.measure(barcode._geometry, holes)
            labels = unique_labels(chosen.functionals, list(table))
            table |= zip(labels, values, strict=True)
        return pd.DataFrame(table, index=pd.Index(index, name="bar"), copy=True)

    def to_labels(self, r: float) -> Indices:
        """Return the holes of an image or a volume at the value `r` as a label image.

        The hole of bar k has the label k + 1, and all other pixels have 0. The result
        has the image's shape, and scikit-image's ``regionprops`` and napari take it.
        """
        if not isinstance(self._batch.complex, Grid):
            raise ValueError(
                "Only an image has a label image. For other samples, use "
                "to_frame(at=r, positions=True) or cycles_at(r)."
            )
        bars, holes = self._barcode._alive(r)
        labels = self._barcode._geometry.label_cells(holes, bars + 1)
        return self._batch.complex.as_image(labels).copy()

    def to_shape(self, points: ArrayLike) -> Values:
        """Map points from the sample's coordinates to those of the shape behind it.

        This undoes ``BoundaryPoints(normalize=True)``. For other samples it does
        nothing.
        """
        (placement,) = self._batch.complex.facts.placements
        return (
            placement.restore(as_c_array(points)) if placement else as_c_array(points)
        )

    def backdrop(self) -> Backdrop:
        """Return the sample as plots draw it, in its shape's coordinates.

        The result is a named tuple. A cloud has ``points``, and their ``rows`` in the
        sample. A crystal also has its ``lattice`` vectors. An image has its ``image``,
        and a ``box`` of its first and last corner. The other fields are None,
        but ``raster`` says whether the first axis runs down the page.
        """
        return deepcopy(self._batch.complex.backdrop())

    @cached_property
    def _barcode(self) -> Barcode:
        return Barcode(self._batch)

    def __getstate__(self) -> dict[str, Any]:
        return forest_record(self._batch) | {
            "shapes": self._shapes and tuple(self._shapes)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._batch = stored_forest(*read_state(state, self))
        self._shapes = Conventions(*state["shapes"]) if state.get("shapes") else None

    def __repr__(self) -> str:
        n_bars = len(self._batch.bars.births)
        bars = "1 bar" if n_bars == 1 else f"{n_bars} bars"
        return f"<PersistenceForest: {bars} in {self.dimension}D, {self.filtration!r}>"


def as_batch(forest: PersistenceForest | Forests) -> Forests:
    return forest._batch if isinstance(forest, PersistenceForest) else forest


def _centroids_of(geometry: HoleGeometry, holes: Indices) -> Values:
    """Return the centroids of some holes, in the caller's coordinates."""
    facts = geometry.complex.facts
    if not len(holes):
        return np.empty((0, facts.space.dimension))
    offsets = geometry.centroids()[holes] * facts.units
    return geometry.locate(np.zeros(1, np.int32)) + offsets
