"""Say in plain words what a functional measures."""

import inspect
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .._utils import is_overridden
from ..complexes import Space
from ._base import Functional, _Combination
from ._boundary import AxisMoment, BoundaryMoment, NormalMoment, Offset, SurfaceMoment
from ._measures import (
    BoundarySize,
    Circularity,
    Constant,
    Elongation,
    EnclosedSize,
    ExcessComponents,
    ExcessCurvature,
    IsoperimetricDeficit,
    MeanValue,
    Moment,
    Turning,
)

_ORDERS = {1: "lopsidedness", 2: "stretch along one axis"}
_BENDS = [  # Each phrase holds up to its quantile.
    (0.15, "shallowness of the notches"),
    (0.4, "bulging of the flatter stretches"),
    (0.6, "bulging of a typical stretch"),
    (0.85, "bulging of the more curved stretches"),
    (1.0, "sharpness of the tips"),
]


def describe_functional(functional: Any, space: Space, quantity: str) -> str:
    planar = space.dimension == 2
    ball = "circle" if planar else "sphere"
    if isinstance(functional, _Combination):
        return _of_arithmetic(functional, space, quantity)
    if is_overridden(functional, "__call__") or hasattr(functional, "function"):
        function = getattr(functional, "function", functional)
        text = getattr(function, "func", function).__doc__ or functional._lf_label()
        return inspect.cleandoc(text).partition("\n")[0]
    if isinstance(functional, Turning):
        q, step = functional.quantile, Fraction(functional.step).limit_denominator(256)
        phrase = next(phrase for limit, phrase in _BENDS if q <= limit)
        share = f"top {100 * (1 - q):.3g}%" if q > 0.5 else f"lowest {100 * q:.3g}%"
        scale = "the scale of the radius" if step == 1 else f"{step} of the radius"
        return f"{phrase}{'' if q == 0.5 else f' ({share})'}, at {scale}"
    writers: dict[type, Callable[..., str]] = {
        BoundaryMoment: _of_boundary_moment,
        SurfaceMoment: _of_surface_moment,
        AxisMoment: _of_axis_moment,
        NormalMoment: "{0.order}-fold symmetry of the boundary, by direction".format,
        Moment: "strength of {0.order} lobes".format,
    }
    if isinstance(functional, Offset) and functional.part != "abs":
        return f"position along axis {int(functional.part == 'imag')}"
    filling = f"mean {quantity} at which the inside fills"
    phrases = {
        Constant: "presence",
        BoundarySize: "perimeter" if planar else "surface area",
        EnclosedSize: "area" if planar else "volume",
        IsoperimetricDeficit: f"excess of boundary over that of a {ball}",
        Circularity: f"roundness, which is 1 for a {ball}",
        Elongation: "elongation, which is 1 for a needle",
        ExcessComponents: "number of islands",
        ExcessCurvature: "waviness of the boundary, which is 0 if convex",
        MeanValue: "mean intensity" if space.boundary else filling,
        Offset: "distance from the sample's centre",
    }
    kind = next(k for k in type(functional).__mro__ if k in phrases or k in writers)
    return phrases[kind] if kind in phrases else writers[kind](functional)


def _of_arithmetic(functional: Any, space: Space, quantity: str) -> str:
    left, right = (
        describe_functional(x, space, quantity) if isinstance(x, Functional) else str(x)
        for x in (functional.left, functional.right)
    )
    if functional.operator == "abs":
        return f"magnitude of the {left}"
    roots = {"0.5": "square", str(1 / 3): "cube"}
    if functional.operator == "**" and right in roots:
        return f"{roots[right]} root of the {left}"
    words = {"+": "plus", "-": "minus", "*": "times", "/": "over", "**": "to the power"}
    left, right = (f"({x})" if " " in x else x for x in (left, right))
    return f"{left} {words[functional.operator]} {right}"


def _of_boundary_moment(moment: BoundaryMoment) -> str:
    p, q, k, part = moment.p, moment.q, moment.k, moment.part
    order = abs(p - q + k)  # It returns to itself so often as the shape turns once.
    if order == 0 and part == "imag":
        return f"twist of the boundary, which a mirror reverses (moment {p}, {q}, {k})"
    if order == 0:
        phrase = "squareness of the boundary to its centre, which is 1 for a circle"
        phrase = phrase if k else "unevenness of the distance from the centre"
    else:
        by = "its positions and directions" if p + q else "its directions"
        symmetry = _ORDERS.get(order, f"{order}-fold symmetry")
        phrase = f"{symmetry} of the boundary, by {by if k else 'its positions'}"
    if order and part != "abs":
        turn = "with axis 0" if part == "real" else f"at {90 / order:g}° to axis 0"
        phrase += f", signed and in line {turn}"
    return f"{phrase} (moment {p}, {q}, {k})" if p + q else phrase


def _of_surface_moment(moment: SurfaceMoment) -> str:
    order, k = moment.l, moment.k
    if order == k == 0:
        phrase = "unevenness of the distance from the centre"
    elif order == k == 1:
        phrase = "agreement of the surface's positions with the directions it faces"
    elif (order + k) % 2:
        phrase = "lopsidedness, or lobes in odd number"
    elif order == k == 2:
        phrase = "likeness to a long, flat ribbon"
    elif abs(order - k) == 2:
        phrase = "stretch or flatness"
    else:
        phrase = "strength of corners and lobes"
    return f"{phrase} (moment {moment.a}, {order}, {k})"


def _of_axis_moment(moment: AxisMoment) -> str:
    powers, of = (moment.i, moment.j, moment.k), moment.of
    axis, degree = int(np.argmax(powers)), sum(powers)
    phrases = {
        ("position", 2): "spread along",
        ("position", 3): "skew towards the high end of",
        ("position", 4): "reach of the extremes along",
        ("normal", 2): "share of the surface that faces along",
        ("offset", 1): "position along",
    }
    if powers[axis] == degree and (of, degree) in phrases:
        return f"{phrases[of, degree]} axis {axis}"
    axes = " and ".join(str(k) for k in range(3) if powers[k])
    odd = " × ".join(str(k) for k in range(3) if powers[k] % 2)
    lean, sign = ("lean", f", with the sign of {odd}") if odd else ("joint spread", "")
    return f"{lean} of the {of}s along axes {axes}{sign} (powers {str(powers)[1:-1]})"
