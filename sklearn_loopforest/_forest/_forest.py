"""The persistence forest of one sample."""

from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import as_numbers
from .._cycles import Cycle, Geometry
from .._jit import Array, owned
from .._landscape import (
    Profiles,
    check_output_size,
    measure_profiles,
    sample_landscapes,
)
from .._objects import FORMAT, published, read_state
from .._sweep import find_bars, find_holes
from ..filtrations import Filtration
from ..filtrations._complex import Complex
from ..filtrations._storage import pack, unpack
from ..functionals._base import Functional, measure
from ..functionals._names import resolve_functional, resolve_functionals, unique_labels
from ._bar import Bar, Barcode

if TYPE_CHECKING:
    import pandas as pd


@published("sklearn_loopforest")
class PersistenceForest:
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

    def __init__(self, complex_: Complex, filtration: Filtration) -> None:
        self._grow(complex_, filtration)

    def _grow(self, complex_: Complex, filtration: Filtration) -> None:
        self._complex = complex_
        self._filtration = filtration
        self._holes = find_holes(complex_)
        self._bars = find_bars(complex_, self._holes)

    @property
    def dimension(self) -> int:
        """The dimension D of the space. Bars are in degree D - 1."""
        return self._complex.dimension

    @property
    def diagram(self) -> Array:
        """Births and deaths, of shape (n_bars, 2), longest bar first."""
        return np.column_stack([self._bars.births, self._bars.deaths])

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
        return [self.bars[k].cycle(r, signed) for k in self._alive(r)]

    def landscape(
        self, functional: Any, grid: ArrayLike, n_layers: int = 5, signed: bool = False
    ) -> Array:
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

        Returns
        -------
        ndarray of shape (n_layers, n_radii)
        """
        functional = resolve_functional(functional, self.dimension)
        radii = owned(as_numbers(grid, "grid"))
        if radii.ndim != 1:
            raise ValueError(f"grid must list radii, but has the shape {radii.shape}.")
        if not (isinstance(n_layers, Integral) and n_layers > 0):
            raise ValueError(f"n_layers must be a positive integer. Got {n_layers!r}.")
        check_output_size(n_layers, len(radii))
        profiles = self._profiles(len(self._bars.births), [functional], signed)
        order = radii.argsort()
        return sample_landscapes(profiles, radii[order], n_layers)[0][
            :, order.argsort()
        ]

    def to_frame(self, functional: Any = None, signed: bool = False) -> "pd.DataFrame":
        """Return a table with a row per bar.

        Parameters
        ----------
        functional : str, Functional, callable or a list of these, default=None
            What to measure on each bar's cycle at its birth.
        signed : bool, default=False
            Measure signed cycles, unless the functional itself says.

        Returns
        -------
        pandas.DataFrame
            Indexed like :attr:`bars`, with the columns ``birth``, ``death``,
            ``persistence``, ``parent`` (missing for a root) and one per functional.
        """
        import pandas as pd

        bars, parents = self._bars, self._barcode._parents()
        table = {
            "birth": bars.births,
            "death": bars.deaths,
            "persistence": bars.deaths - bars.births,
            "parent": pd.arrays.IntegerArray(parents, parents < 0),
        }
        if functional is not None:
            chosen = resolve_functionals(functional, self.dimension)
            firsts = bars.steps[bars.offsets[:-1]]
            for label, each in zip(
                unique_labels(chosen, list(table)), chosen, strict=True
            ):
                table[label] = measure(each, self._barcode._geometry, firsts, signed)
        return pd.DataFrame(
            table, index=pd.RangeIndex(len(parents), name="bar"), copy=True
        )

    @cached_property
    def _barcode(self) -> Barcode:
        return Barcode(Geometry(self._complex, self._holes), self._bars)

    def _alive(self, r: float) -> Array:
        if np.isnan(r):
            raise ValueError("The radius is NaN.")
        return np.flatnonzero((self._bars.births <= r) & (r < self._bars.deaths))

    def _profiles(
        self, n_bars: int, functionals: Sequence[Functional], signed: bool
    ) -> Profiles:
        # A geometry of its own, so that forests do not grow with every search.
        geometry = Geometry(self._complex, self._holes)
        return measure_profiles(geometry, self._bars, n_bars, functionals, signed)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "_format": FORMAT,
            "filtration": self._filtration,
            **pack(self._complex),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        record = read_state(state, self)
        self._grow(unpack(record), record["filtration"])

    def __repr__(self) -> str:
        n_bars = len(self._bars.births)
        bars = "1 bar" if n_bars == 1 else f"{n_bars} bars"
        return f"<PersistenceForest: {bars} in {self.dimension}D, {self._filtration!r}>"
