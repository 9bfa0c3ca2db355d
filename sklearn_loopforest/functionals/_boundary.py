"""Functionals made of means over the cycle's facets: positions and normals."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Literal, TypeAlias

from .._core.boundary_moments import OFFSET, PARTS
from .._core.harmonics import MAX_ORDER, MAX_SURFACE_ORDER, MAX_SURFACE_POWER
from .._utils import check_choice, check_integer, refuse
from ..complexes import Space
from ._base import Invariant, Traits
from ._quantities import (
    Quantity,
    axis_moment,
    bond_order,
    boundary_moment,
    offset_length,
    surface_moment,
)

Part: TypeAlias = Literal["abs", "real", "imag"]
_MAX_POWER = 8  # binomial shifts lose about 0.3 digits per power


@dataclass(eq=False, repr=False)
class BoundaryMoment(Invariant):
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

    _lf_traits = Traits(dimensions=(2,))

    p: int
    q: int
    k: int
    _: KW_ONLY
    part: Part = "abs"
    signed: bool | None = None
    name: str | None = None

    def _lf_check(self, space: Space | None) -> None:
        for name, most in ("p", _MAX_POWER), ("q", _MAX_POWER), ("k", MAX_ORDER):
            check_integer(self, name, 0, most)
        check_choice(self, "part", PARTS)
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        powers = f"{int(self.p)}_{int(self.q)}_{int(self.k)}"
        return f"{super()._lf_stem()}_{powers}_{self.part}"

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        powers = int(self.p), int(self.q), int(self.k), self.part
        return [partial(boundary_moment, powers)]


class NormalMoment(Invariant):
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

    _lf_traits = Traits(dimensions=(2, 3))

    def __init__(
        self, order: int, *, signed: bool | None = None, name: str | None = None
    ) -> None:
        self.order = order
        self.signed = signed
        self.name = name

    def _lf_check(self, space: Space | None) -> None:
        check_integer(self, "order", 1, MAX_ORDER)
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return f"{super()._lf_stem()}_{self.order}"

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        if dimension == 2:
            return [partial(boundary_moment, (0, 0, int(self.order), "abs"))]
        return [partial(bond_order, int(self.order))]


class Offset(Invariant):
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

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        if dimension == 2:
            return [partial(boundary_moment, (*OFFSET, self.part))]
        return [offset_length]


@dataclass(eq=False, repr=False)
class SurfaceMoment(Invariant):
    """An invariant of the positions and the normals of a 3D cycle, which is at least 0.

    Let w be a point's offset from the cycle's centroid, over the root mean square of
    that offset, and n the outward unit normal. The result is the Frobenius norm of the
    mean of ``|w|**a * Y_l(w / |w|) ⊗ Y_k(n)``, where Y are the real spherical harmonics
    in Schmidt's normalization. All means go by area. It changes with no translation,
    rotation, reflection or scale.

    This visits each cycle afresh, so it is meant for :class:`OutlineProfile`.

    Parameters
    ----------
    a : int
        The power of the distance, from 0 to 4.
    l : int
        The order of the position's harmonics. ``a - l`` must be even and not negative.
    k : int
        The order of the normal's harmonics, from 0 to 8.
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import SurfaceMoment
    >>> cube = persistence_forest(list(np.ndindex(2, 2, 2))).bars[0].cycle()
    >>> [round(SurfaceMoment(*alk)(cube), 4) for alk in [(1, 1, 1), (4, 4, 0)]]
    [0.4472, 0.2566]
    """

    _lf_traits = Traits(dimensions=(3,))

    a: int
    l: int  # noqa: E741
    k: int
    _: KW_ONLY
    signed: bool | None = None
    name: str | None = None

    def _lf_check(self, space: Space | None) -> None:
        check_integer(self, "a", 0, MAX_SURFACE_POWER)
        check_integer(self, "l", 0, self.a)
        check_integer(self, "k", 0, MAX_SURFACE_ORDER)
        if (self.a - self.l) % 2:
            raise refuse(self, "l", "even or odd as a is")
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return f"{super()._lf_stem()}_{self.a}_{self.l}_{self.k}"

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [partial(surface_moment, (int(self.a), int(self.l), int(self.k)))]


@dataclass(eq=False, repr=False)
class AxisMoment(Invariant):
    """A mean over a 3D cycle of a product of coordinates, which turns with the sample.

    With w and n as for :class:`SurfaceMoment`, it is the mean by area of
    ``w[0]**i * w[1]**j * w[2]**k``, or of the same in n. It may be negative. This
    visits each cycle afresh, so it is meant for :class:`OutlineProfile`.

    Parameters
    ----------
    i, j, k : int
        The powers of the three coordinates. They add up to 4 at most.
    of : {"position", "normal", "offset"}, default="position"
        w, n, or the vector whose length is :class:`Offset`.
    signed, name
        As for :class:`Functional`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import AxisMoment
    >>> box = persistence_forest(np.array(list(np.ndindex(2, 2, 2))) * [4, 4, 3])
    >>> round(AxisMoment(0, 0, 2, of="normal")(box.outline(9)), 6)  # 32 of the area 80
    0.4
    """

    _lf_traits = Traits(dimensions=(3,))

    i: int
    j: int
    k: int
    _: KW_ONLY
    of: Literal["position", "normal", "offset"] = "position"
    signed: bool | None = None
    name: str | None = None

    def _lf_check(self, space: Space | None) -> None:
        check_integer(self, "i", 0, MAX_SURFACE_POWER)
        check_integer(self, "j", 0, MAX_SURFACE_POWER - self.i)
        check_integer(self, "k", 0, MAX_SURFACE_POWER - self.i - self.j)
        check_choice(self, "of", ("position", "normal", "offset"))
        super()._lf_check(space)

    def _lf_stem(self) -> str:
        return f"{self.of}_moment_{self.i}_{self.j}_{self.k}"

    def _lf_needs(self, dimension: int) -> list[Quantity]:
        return [partial(axis_moment, (self.of, int(self.i), int(self.j), int(self.k)))]
