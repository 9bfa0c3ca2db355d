"""The quantities of which the built-in functionals are formulas.

Each is a function of `Cycles`, and gives one value per cycle in working coordinates.
One with a parameter takes that first, and is declared as a ``partial``. Its first call
then serves all the parameters in the plan with one pass.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache, partial
from typing import Any, TypeAlias, cast

import numpy as np

from .._core.arrays import as_columns, filled, for_each_row, zero_below
from .._core.bends import bend_quantiles
from .._core.boundary_moments import Centres, Powers, boundary_moments, plan_for
from .._core.crofton import crossing_stencil
from .._core.events import Events
from .._core.harmonics import MONOMIALS, bond_orders, invariants_of, surface_means
from .._core.interior_moments import elongations, integrals, planar_moments
from .._core.notes import sum_terms
from .._core.types import Indices, Int64Array, Numbers, Values, as_c_array
from .._cycles import Geometry
from .._utils import shared
from ..complexes import Grid

Quantity: TypeAlias = Callable[["Cycles"], Numbers]


class Cycles:
    """The cycles of some regions, which come sample by sample."""

    def __init__(self, geometry: Geometry, regions: Indices, signed: bool) -> None:
        self.geometry, self.regions, self.signed = geometry, regions, signed
        self.dimension = geometry.complex.facts.space.dimension
        self.rows = regions.astype(np.int64)  # NumPy would convert them for each use.
        self.plan: list[partial[Numbers]] = []  # the quantities with a parameter
        self.tables: dict[Hashable, Any] = {}

    def of(self, table: Numbers) -> Numbers:
        """Take the cycles' rows from a table of all the regions."""
        return table.take(self.rows, axis=0)

    @shared
    def samples(self) -> Int64Array:
        """Return each cycle's sample, or leave that to broadcasting."""
        if self.geometry.forests.n_samples == 1:
            return np.zeros(1, np.int64)
        return self.of(self.geometry.samples())

    def by_sample(self) -> list["Cycles"]:
        """Return each sample's cycles on a geometry of its own, for users' code."""
        if self.geometry.forests.n_samples == 1:
            return [self]
        starts = self.geometry.region_starts.tolist()
        parts = np.split(
            self.regions, self.samples().searchsorted(range(1, len(starts) - 1))
        )
        return [
            Cycles(geometry, regions - start, self.signed)
            for geometry, regions, start in zip(
                self.geometry.split(), parts, starts, strict=False
            )
            if len(regions)
        ]

    def in_callers_units(self, sizes: Values, power: int) -> Values:
        """Convert sizes in place, which are lengths to some power."""
        units, least = self._units()
        if (power + 1) * math.log10(least) < -290:
            raise ValueError("its sizes are too small for float64. Rescale the data.")
        for _ in range(power):  # A power may overflow where this does not.
            sizes *= units
        if self.geometry.density != 1:
            sizes *= self.geometry.density
        return sizes

    @shared
    def _units(self) -> tuple[Values | float, float]:
        """Return each cycle's unit, or their common one, and the least."""
        units = self.geometry.complex.facts.units
        least, *others = sorted(set(units.tolist()))
        return units.take(self.samples()) if others else least, least

    def without_rounding(self, values: Values) -> Values:
        """Zero, in place, the values of a scale-free measure that are only rounding.

        A square's elongation is 0, and must be so when the square is rotated. Data with
        hardly any digits left still keeps all but its faintest values.
        """
        zero_below(values, self._rounding())
        return values

    @shared
    def _rounding(self) -> Values:
        noises = self.geometry.complex.facts.noises
        if not np.count_nonzero(noises):
            return filled(len(self.regions), 1e-11)
        widths = self.of(self.geometry.sizes()) ** (1 / self.dimension)
        return 1e-11 + np.minimum(2 * noises.take(self.samples()) / widths, 1e-4)


def in_one_pass(
    tabulate: Callable[[Cycles, tuple[Any, ...]], Iterable[Values]],
) -> Callable[[Any, Cycles], Values]:
    """Make a quantity with a parameter, of a function that has a row for several."""

    def quantity(parameter: Any, cycles: Cycles) -> Values:
        rows = cycles.tables.setdefault(quantity, {})
        if parameter not in rows:
            planned = [x.args[0] for x in cycles.plan if x.func is quantity]
            parameters = tuple(dict.fromkeys([parameter, *planned]))
            rows.update(zip(parameters, tabulate(cycles, parameters), strict=True))
        return rows[parameter]

    return quantity


# Sizes


def enclosed_size(cycles: Cycles) -> Values:
    return cycles.of(cycles.geometry.sizes())


def boundary_size(cycles: Cycles) -> Values:
    geometry = cycles.geometry
    if geometry.is_smooth:
        return cycles.of(_smooth_sizes(geometry))
    return cycles.of(geometry.cycle_sizes(cycles.signed))


@shared
def _smooth_sizes(geometry: Geometry) -> Values:
    rasters = cast(Grid, geometry.complex).rasters
    d, stencil = len(rasters.axes), crossing_stencil(rasters.spacing)
    table = sum_terms(rasters, geometry.of_cell, len(geometry.parents), stencil)
    # For a hole of a few pixels the estimate may be less than any shape can have.
    of_balls = ball_ratio(d) ** (1 / d) * geometry.sizes() ** ((d - 1) / d)
    return np.maximum(geometry.totals(table), of_balls)


@shared
def isoperimetric_ratio(cycles: Cycles) -> Values:
    """Return S**D / V**(D - 1), without a power that might overflow."""
    ratio = boundary_size(cycles)
    factor = ratio / enclosed_size(cycles)
    for _ in range(cycles.dimension - 1):
        ratio *= factor
    return ratio


@cache
def ball_ratio(dimension: int) -> float:
    """Return the isoperimetric ratio of a ball."""
    half = dimension / 2
    return dimension**dimension * math.pi**half / math.gamma(half + 1)


def value_integral(cycles: Cycles) -> Values:
    """Integrate the values, as the caller gave them, over the interior."""
    return cycles.of(_value_integrals(cycles.geometry))


@shared
def _value_integrals(geometry: Geometry) -> Values:
    complex_ = geometry.complex
    values = complex_.cell_values()
    as_given = 0.0 - values if complex_.facts.negated else values
    return integrals(geometry.interiors(is_placed=False), as_given)


# Moments of the interior


def anisotropy(cycles: Cycles) -> Values:
    """Return how far the interior's covariance is from a ball's, from 0 to 1."""
    return cycles.of(_elongations(cycles.geometry))


@shared
def _elongations(geometry: Geometry) -> Values:
    return elongations(geometry.interiors(), geometry.sizes(), geometry.centroids())


@in_one_pass
def interior_moment(cycles: Cycles, orders: tuple[int, ...]) -> list[Values]:
    """The size of the interior's mean of z**order, with z in its own radius."""
    # Each highest order is compiled on its own, so the common ones share 4.
    table = _interior_moments(cycles.geometry, max(4, *orders))
    return [cycles.of(table[order - 2]) for order in orders]


@shared
def _interior_moments(geometry: Geometry, order: int) -> Values:
    return planar_moments(geometry.interiors(), geometry.centroids(), order)


# Moments of the cycle


@in_one_pass
def boundary_moment(cycles: Cycles, powers: tuple[Powers, ...]) -> Values:
    """One part of the mean of w**p conj(w)**q n**k, or of the offset, in 2D."""
    places = cycles.of(cycles.geometry.layout().places)
    return as_columns(_boundary_moments(cycles.geometry, cycles.signed, powers), places)


@shared
def _boundary_moments(
    geometry: Geometry, signed: bool, moments: tuple[Powers, ...]
) -> Values:
    plan, count = plan_for(moments), geometry.forests.n_samples
    means, radii = np.zeros((count, 2)), np.ones(count)
    if plan.reads_offset:
        means, radii = geometry.complex.spread()
    centres = Centres(means, radii, geometry.region_starts)
    return boundary_moments(plan, _events(geometry, signed), centres)


def _events(geometry: Geometry, signed: bool) -> Events:
    complex_, sides = geometry.complex, geometry.sides(signed)
    corners = complex_.coordinates(complex_.side_corners(sides.numbers))
    return Events.of(sides, corners, geometry.parents, geometry.layout())


def offset_length(cycles: Cycles) -> Values:
    """Return the centroid's distance from the sample's mean, over its radius."""
    return cycles.of(_offset_lengths(cycles.geometry, cycles.signed))


@shared
def _offset_lengths(geometry: Geometry, signed: bool) -> Values:
    complex_, sides = geometry.complex, geometry.sides(signed).numbers
    means, radii = complex_.spread()
    corners = complex_.coordinates(complex_.side_corners(sides).T.copy())
    corners -= for_each_row(means, geometry.side_starts(signed))
    terms = np.multiply(corners.mean(axis=0).T, complex_.side_sizes(sides), order="C")
    sums = np.array([geometry.sum_sides(signed, row) for row in terms])
    radii = for_each_row(radii, geometry.region_starts)
    return np.linalg.norm(sums, axis=0) / (radii * geometry.cycle_sizes(signed))


@in_one_pass
def bond_order(cycles: Cycles, orders: tuple[int, ...]) -> list[Values]:
    """Steinhardt's q of the normals, in 3D."""
    table = _bond_orders(cycles.geometry, cycles.signed, max(orders))
    return [cycles.of(table[order]) for order in orders]


@shared
def _bond_orders(geometry: Geometry, signed: bool, highest: int) -> Values:
    sizes = geometry.complex.side_sizes(geometry.sides(signed).numbers)
    return bond_orders(_events(geometry, signed), sizes, highest)


@in_one_pass
def surface_moment(cycles: Cycles, triples: tuple[Any, ...]) -> Values:
    a, orders, k = np.transpose(triples)
    means = (surface_means(each, int(k.max()) + 1) for each in _triangles(cycles))
    table = np.array([invariants_of(each.of_position) for each in means])
    return as_c_array(table[:, k, (a - orders) // 2, orders].T)


def _triangles(cycles: Cycles) -> Iterator[Values]:
    geometry, complex_ = cycles.geometry, cycles.geometry.complex
    for region in cycles.regions.tolist():
        corners = complex_.side_corners(geometry.cycle(region, cycles.signed))
        if corners.shape[1] == 4:
            corners = corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        yield complex_.coordinates(corners)


def axis_moment(monomial: tuple[str, int, int, int], cycles: Cycles) -> Values:
    of, powers = monomial[0], monomial[1:]
    centroids, of_normals, of_positions = _axis_moments(cycles)
    if of != "offset":
        table = of_positions[:, 0] if of == "position" else of_normals
        return table[:, MONOMIALS.index(powers)].copy()
    means, radii = cycles.geometry.complex.spread()
    offsets = (centroids - means[cycles.samples()]) / radii[cycles.samples(), None]
    return (offsets**powers).prod(axis=1)


@shared
def _axis_moments(cycles: Cycles) -> list[Values]:
    means = [surface_means(each, 1) for each in _triangles(cycles)]
    return list(map(np.array, zip(*means, strict=True)))


# How the cycle hangs together and how it bends


def component_count(cycles: Cycles) -> Values:
    return cycles.geometry.count_components(cycles.regions, cycles.signed)


def turning_and_loops(cycles: Cycles) -> Values:
    """Return two columns: the total absolute turning, and the number of loops."""
    return cycles.of(cycles.geometry.turning(cycles.signed))


@in_one_pass
def bend(cycles: Cycles, pairs: tuple[Any, ...]) -> Values:
    """A quantile of the angles at a step. The parameter is the pair of those."""
    geometry, tables = cycles.geometry, []
    # At a tendril's tip the chords are opposite. A hole turns right there.
    tip = -math.pi if geometry.keeps_left else math.pi
    for loops in geometry.loops(cycles.regions.tolist(), cycles.signed):
        places = geometry.complex.coordinates(loops.vertices)
        tables.append(bend_quantiles(loops, places, pairs, tip))
    return as_c_array(np.vstack(tables).T)
