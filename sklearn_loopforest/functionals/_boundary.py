"""Functionals made of means over the cycle's facets: positions and normals."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from .._compile import compiled, prefetch, unsigned
from .._cycles import Geometry, shared
from .._types import Indices, Longs, Values
from .._utils import check_choice, check_integer
from ..complexes import Space
from ._base import Pass, Tabulated, Together
from ._rounding import rounding_of, unless_rounding, without_rounding
from ._tensor_plan import OFFSET, PARTS, Powers, plan_for
from ._tensors import boundary_moments

Part: TypeAlias = Literal["abs", "real", "imag"]
_MAX_POWER, _MAX_ORDER = 8, 32  # binomial shifts lose about 0.3 digits per power


class _Tensor(Tabulated):
    @abstractmethod
    def _lf_moment(self) -> Powers: ...

    def _lf_together(self, space: Space) -> Together | None:
        return _tensor_pass if space.dimension == 2 else None


class BoundaryMoment(_Tensor):
    """A Minkowski tensor of the cycle, in 2D: the mean of ``w**p * conj(w)**q * n**k``.

    Points and normals are complex numbers. n is the unit normal that points out of
    the interior, and w the offset from the cycle's centroid over its root mean square.
    The mean goes along the cycle, by length. No moment depends on position or size.

    Parameters
    ----------
    p, q : int
        The powers of w and its conjugate, from 0 to 8.
    k : int
        The power of the normal, from 0 to 32. For a negative one, swap p and q: that
        conjugates the moment.
    part : {"abs", "real", "imag"}, default="abs"
        Only "abs" ignores rotations and reflections. The others may be negative.
    signed, name
        As for :class:`Functional`.

    References
    ----------
    G. E. Schröder-Turk et al., "Minkowski tensor shape analysis of cellular, granular
    and porous structures", Advanced Materials 23, 2011.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import BoundaryMoment
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> round(BoundaryMoment(0, 0, 2, part="real")(cycle), 6)  # (16 - 12) / 28
    0.142857
    """

    _lf_dimensions = (2,)

    def __init__(
        self,
        p: int,
        q: int,
        k: int,
        *,
        part: Part = "abs",
        signed: bool | None = None,
        name: str | None = None,
    ) -> None:
        self.p = p
        self.q = q
        self.k = k
        self.part = part
        self.signed = signed
        self.name = name

    def _lf_check(self, space: Space | None) -> None:
        for name, most in ("p", _MAX_POWER), ("q", _MAX_POWER), ("k", _MAX_ORDER):
            check_integer(self, name, 0, most)
        check_choice(self, "part", PARTS)
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return "_".join(map(str, [super()._lf_stem(), *self._lf_moment()]))

    def _lf_moment(self) -> Powers:
        return int(self.p), int(self.q), int(self.k), self.part


class NormalMoment(_Tensor):
    """How clearly the cycle's normals have a symmetry of some order, from 0 to 1.

    In 2D it is ``abs(mean(n**order))``, with n the complex unit normal. In 3D it is
    Steinhardt's q of the normals, ``sqrt(4π / (2l + 1) * Σ abs(mean(Y_lm(n)))**2)``
    with l the order. Means go over the facets, by size.

    Parameters
    ----------
    order : int
        From 1 to 32. Order 1 gives 0 on every closed cycle.
    signed, name
        As for :class:`Functional`.

    References
    ----------
    W. Mickel, S. C. Kapfer, G. E. Schröder-Turk and K. Mecke, "Shortcomings of the
    bond orientational order parameters for the analysis of disordered particulate
    matter", Journal of Chemical Physics 138, 2013.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import NormalMoment
    >>> cube = persistence_forest(list(np.ndindex(2, 2, 2))).bars[0].cycle()
    >>> [round(NormalMoment(order)(cube), 4) for order in range(2, 7)]
    [0.0, 0.0, 0.7638, 0.0, 0.3536]
    """

    _lf_dimensions = (2, 3)

    def __init__(
        self, order: int, *, signed: bool | None = None, name: str | None = None
    ) -> None:
        self.order = order
        self.signed = signed
        self.name = name

    def _lf_check(self, space: Space | None) -> None:
        check_integer(self, "order", 1, _MAX_ORDER)
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return f"{super()._lf_stem()}_{self.order}"

    def _lf_moment(self) -> Powers:
        return 0, 0, int(self.order), "abs"

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        if geometry.complex.space.dimension == 2:
            return super()._lf_table(geometry, regions, signed)
        values = _steinhardt(geometry, signed, int(self.order)).take(regions)
        return without_rounding(values, geometry, regions)


class Offset(_Tensor):
    """Where the cycle lies in its sample: from the sample's mean to its own centroid.

    The centroid is that of the cycle's facets, by size. The offset is in units of the
    root mean square radius of the sample's distinct points, or of its pixels' centres.
    A periodic sample has no offsets.

    Parameters
    ----------
    part : {"abs", "real", "imag"}, default="abs"
        Its length or, in 2D, its first or second coordinate.
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import Offset
    >>> image = [[0, 0, 0, 0, 0], [0, 7, 0, 0, 0], [0, 0, 0, 0, 0]]
    >>> cycle = persistence_forest(image, "cubical").bars[0].cycle()
    >>> Offset(part="real")(cycle), round(Offset(part="imag")(cycle), 4)
    (0.0, -0.6124)
    """

    def __init__(
        self, *, part: Part = "abs", signed: bool | None = None, name: str | None = None
    ) -> None:
        self.part = part
        self.signed = signed
        self.name = name

    def _lf_check(self, space: Space | None) -> None:
        check_choice(self, "part", PARTS)
        super()._lf_check(space)
        if space and space.periodic:
            raise ValueError(
                "The functional Offset needs a centre, and a periodic sample has none. "
                "Leave it out."
            )
        if space and space.dimension > 2 and self.part != "abs":
            raise ValueError(
                f"Offset(part={self.part!r}) is defined only in 2D, but the data is "
                f'{space.dimension}D. Use part="abs".'
            )

    def _lf_stem(self) -> str:
        return f"{super()._lf_stem()}_{self.part}"

    def _lf_moment(self) -> Powers:
        return *OFFSET, self.part

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        if geometry.complex.space.dimension == 2:
            return super()._lf_table(geometry, regions, signed)
        values = _offset_lengths(geometry, signed).take(regions)
        return without_rounding(values, geometry, regions)


@shared
def _moments_by_place(
    geometry: Geometry, signed: bool, moments: tuple[Powers, ...]
) -> Values:
    return boundary_moments(geometry, signed, plan_for(moments))


def _tensor_pass(members: Sequence[_Tensor], rows: Longs, signed: bool) -> Pass:
    moments = tuple(member._lf_moment() for member in members)
    return partial(_measure_tensors, moments, rows, signed)


def _measure_tensors(
    moments: tuple[Powers, ...],
    rows: Longs,
    signed: bool,
    geometry: Geometry,
    regions: Indices,
    out: Values,
) -> None:
    table = _moments_by_place(geometry, signed, moments)
    places = geometry.layout().places
    _transpose(table, places, regions, rows, out, *rounding_of(geometry))


@compiled
def _transpose(
    table: Values,
    places: Indices,
    regions: Indices,
    rows: Longs,
    out: Values,
    sizes: Values,
    noise: float,
    exponent: float,
) -> None:
    """Copy some regions' rows into columns, without what is only rounding."""
    for k in range(len(regions)):
        prefetch(places, regions[min(k + 16, len(regions) - 1)])
        prefetch(table, places[regions[min(k + 8, len(regions) - 1)]])
        region = unsigned(regions[k])
        row = table[places[region]]
        for j in range(len(rows)):
            value = unless_rounding(row[j], region, sizes, noise, exponent)
            out[unsigned(rows[j]), k] = value


@shared
def _offset_lengths(geometry: Geometry, signed: bool) -> Values:
    complex_, sides = geometry.complex, geometry.sides(signed).numbers
    mean, radius = complex_.spread()
    corners = complex_.coordinates(complex_.side_corners(sides))
    corners -= mean
    centres = np.einsum("ijk->ki", corners) / corners.shape[1]
    terms = np.multiply(centres, complex_.side_sizes(sides), order="C")
    sums = np.array([geometry.sum_sides(signed, row) for row in terms])
    return np.linalg.norm(sums, axis=0) / (radius * geometry.cycle_sizes(signed))


@shared
def _normals(geometry: Geometry, signed: bool) -> tuple[Values, Values]:
    """Return the sides' unit normals, as three rows, and their sizes."""
    complex_, sides = geometry.complex, geometry.sides(signed).numbers
    a, b, c = complex_.coordinates(complex_.side_corners(sides).T[:3].copy())
    normals = np.cross(b - a, c - a).T
    lengths = np.sqrt(np.einsum("ij,ij->j", normals, normals))
    return normals / np.where(lengths > 0, lengths, 1), complex_.side_sizes(sides)


@shared
def _steinhardt(geometry: Geometry, signed: bool, order: int) -> Values:
    (x, y, z), sizes = _normals(geometry, signed)
    squares, around = np.zeros(len(geometry.parents)), sizes.astype(np.complex128)
    for m in range(order + 1):
        # Y_lm is (x + iy)**m times a polynomial in z, which recurs upwards in l. These
        # are scaled as Schmidt's, so that their squares add up to 1.
        below, height = 0.0, np.ones_like(z)
        for n in range(m + 1, order + 1):
            step = (2 * n - 1) * z * height - math.sqrt((n - 1) ** 2 - m * m) * below
            below, height = height, step / math.sqrt(n * n - m * m)
        for part in (around.real, around.imag)[: 1 + (m > 0)]:
            squares += geometry.sum_sides(signed, part * height) ** 2
        around *= (x + 1j * y) * (math.sqrt((2 * m + 1) / (2 * m + 2)) if m else 1.0)
    return np.sqrt(squares) / geometry.cycle_sizes(signed)
