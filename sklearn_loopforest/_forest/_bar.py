"""Lazy views of a forest's bars."""

import operator
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from .._core.types import OUTSIDE, Flags, Indices, Int64Array, Values
from .._cycles import Cycle, HoleGeometry
from ..complexes import Forests
from ..functionals import (
    FunctionalLike,
    FunctionalSet,
    resolve_functional,
    uses_signed_cycles,
)


def check_radius(r: float) -> None:
    if np.isnan(r):
        raise ValueError("The radius is NaN.")


class Step(NamedTuple):
    """A stretch [start, end) of a bar on which its cycle stays the same."""

    start: float
    end: float
    cycle: Cycle


class Barcode(Sequence["Bar"]):
    """A forest's bars, longest first. Each is made when it is read."""

    def __init__(self, forest: Forests) -> None:
        self._bars, self._geometry = forest.bars, HoleGeometry(forest)

    def __len__(self) -> int:
        return len(self._bars.births)

    @overload
    def __getitem__(self, index: int) -> "Bar": ...

    @overload
    def __getitem__(self, index: slice) -> list["Bar"]: ...

    def __getitem__(self, index: int | slice) -> "Bar | list[Bar]":
        if isinstance(index, slice):
            return [Bar(self, k) for k in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"There is no bar {index}: the forest has {len(self)}.")
        return Bar(self, int(index) % len(self))

    def __repr__(self) -> str:
        shown = [f"[{bar.birth:.4g}, {bar.death:.4g})" for bar in self[:3]]
        listing = ", ".join(shown + ["..."] * (len(self) > 3))
        return f"<{len(self)} bars: {listing}>" if shown else "<0 bars>"

    @cached_property
    def _parents(self) -> Int64Array:
        """The number of each bar's parent, or -1."""
        return self._geometry.bars()[self._geometry.parents[self._bars.first_holes]]

    def _alive(self, r: float) -> tuple[Int64Array, Indices]:
        """Return the bars that are alive at a radius, and their holes there."""
        r, bars, holes = self._settled(r), self._bars, self._geometry.forests.holes
        alive = bars.steps[(bars.starts <= r) & (r < holes.ends[bars.steps])]
        return self._geometry.bars()[alive], alive

    @cached_property
    def _by_parent(self) -> tuple[Int64Array, Int64Array]:
        order = np.argsort(self._parents, kind="stable")
        return order, self._parents[order]

    @cached_property
    def _events(self) -> Values:
        return np.unique(
            np.concatenate([self._bars.starts, self._bars.deaths, [np.inf]])
        )

    def _settled(self, r: float) -> float:
        """Return the event that only rounding tells from a radius, or that radius."""
        check_radius(r)
        following = float(self._events[self._events.searchsorted(r)])
        return following if following <= r + self._geometry.forests.slack(r) else r

    def _children(self, index: int) -> Int64Array:
        order, parents = self._by_parent
        return order[slice(*parents.searchsorted([index, index + 1]))]


class Bar:
    """One hole, followed from its birth to its death.

    Get one from :attr:`PersistenceForest.bars`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> image = [[0, 0, 0, 0, 0], [0, 7, 2, 4, 0], [0, 0, 0, 0, 0]]
    >>> bar = persistence_forest(image, "cubical").bars[0]
    >>> bar, bar.children
    (<Bar 0: [0, 7), 2 steps>, [<Bar 1: [2, 4), 1 step>])
    >>> bar.profile("area")
    (array([0., 2., 7.]), array([3., 1.]))
    >>> [(start, end, len(cycle.facets)) for start, end, cycle in bar.steps()]
    [(0.0, 2.0, 8), (2.0, 7.0, 4)]
    """

    def __init__(self, barcode: Barcode, index: int) -> None:
        self._barcode = barcode
        self._index = index

    @property
    def index(self) -> int:
        """The bar's place in ``forest.bars`` and ``forest.diagram``."""
        return self._index

    @property
    def birth(self) -> float:
        """The radius at which the hole closes or splits off."""
        return float(self._barcode._bars.births[self._index])

    @property
    def death(self) -> float:
        """The radius at which the hole is filled."""
        return float(self._barcode._bars.deaths[self._index])

    @property
    def persistence(self) -> float:
        """The death minus the birth."""
        return self.death - self.birth

    @property
    def parent(self) -> "Bar | None":
        """The bar from which this one split, or None if it came from outside."""
        parent = int(self._barcode._parents[self._index])
        return None if parent == OUTSIDE else self._barcode[parent]

    @property
    def root(self) -> "Bar":
        """The first bar of this one's tree, which came from outside."""
        index, parents = self._index, self._barcode._parents
        while parents[index] != OUTSIDE:
            index = parents[index]
        return self._barcode[index]

    @property
    def children(self) -> list["Bar"]:
        """The bars that split from this one, longest first."""
        return [self._barcode[k] for k in self._barcode._children(self._index)]

    def cycle(self, r: float | None = None, signed: bool = False) -> Cycle:
        """Return the tightest cycle at a radius.

        Parameters
        ----------
        r : float, default=None
            A radius in [birth, death). None is the birth.
        signed : bool, default=False
            Keep facets that have the hole on both sides, once for each side.
        """
        r = self.birth if r is None else self._barcode._settled(r)
        if not self.birth <= r < self.death:
            raise ValueError(
                f"There is no cycle at {r}: the bar is [{self.birth}, {self.death})."
            )
        holes, starts = self._path()
        hole = holes[starts.searchsorted(r, side="right") - 1]
        return Cycle(self._barcode._geometry, hole, signed)

    def steps(self, signed: bool = False) -> Iterator[Step]:
        """Yield ``(start, end, cycle)`` for each stretch with one cycle, in order.

        Iterating over the bar itself yields the unsigned steps.
        """
        holes, starts = self._path()
        changes = self._changes(signed)
        edges = [*starts[changes].tolist(), self.death]
        for k, hole in enumerate(holes[changes]):
            yield Step(
                edges[k], edges[k + 1], Cycle(self._barcode._geometry, hole, signed)
            )

    def profile(
        self, functional: FunctionalLike, signed: bool = False
    ) -> tuple[Values, Values]:
        """Measure the bar's cycle at every radius.

        Parameters
        ----------
        functional : str, Functional or callable
            What to measure.
        signed : bool, default=False
            Measure signed cycles, unless the functional itself says.

        Returns
        -------
        edges : ndarray of shape (n_steps + 1,)
            The radii at which the cycle changes, from the birth to the death.
        values : ndarray of shape (n_steps,)
            The value on ``[edges[k], edges[k + 1])``.
        """
        geometry = self._barcode._geometry
        functional = resolve_functional(functional, geometry.complex.facts.space)
        holes, starts = self._path()
        changes = self._changes(uses_signed_cycles(functional, signed))
        functionals = FunctionalSet([functional], signed)
        (values,) = functionals.measure(geometry, holes[changes])
        return np.append(starts[changes], self.death), values

    def _path(self) -> tuple[Indices, Values]:
        bars = self._barcode._bars
        steps = slice(bars.offsets[self._index], bars.offsets[self._index + 1])
        return bars.steps[steps], bars.starts[steps]

    def _changes(self, signed: bool) -> Flags:
        """Mark the steps that begin a new cycle. An unsigned one follows its cells."""
        counts = self._barcode._geometry.cell_counts()[self._path()[0]]
        return (np.diff(counts, prepend=0) != 0) | bool(signed)

    def __iter__(self) -> Iterator[Step]:
        return self.steps()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Bar):
            return NotImplemented
        return (
            self._barcode._bars is other._barcode._bars and self._index == other._index
        )

    def __hash__(self) -> int:
        return hash((id(self._barcode._bars), self._index))

    def __repr__(self) -> str:
        n_steps = int(self._changes(False).sum())
        steps = "1 step" if n_steps == 1 else f"{n_steps} steps"
        return f"<Bar {self._index}: [{self.birth:.6g}, {self.death:.6g}), {steps}>"
