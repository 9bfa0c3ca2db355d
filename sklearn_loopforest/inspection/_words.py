"""Say in plain words what each feature measures."""

import inspect
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import functionals as kinds
from .._utils import is_overridden
from ..summaries import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
)
from ._models import Tap, TappedModel

if TYPE_CHECKING:
    import pandas as pd

_ORDERS = {1: "lopsidedness", 2: "stretch along one axis"}
_BENDS = [  # Each phrase holds up to its quantile.
    (0.15, "shallowness of the notches"),
    (0.4, "bulging of the flatter stretches"),
    (0.6, "bulging of a typical stretch"),
    (0.85, "bulging of the more curved stretches"),
    (1.0, "sharpness of the tips"),
]


def describe_features(model: Any) -> "pd.DataFrame":
    """Say in plain words what each column measures, and so what a high value means.

    Parameters
    ----------
    model : estimator
        A fitted summary or recipe, or any model that holds some.

    Returns
    -------
    pandas.DataFrame
        It is indexed by the columns' names, and has

        - ``transformer``, ``block``: as for :func:`functional_effects`;
        - ``description``: a phrase. Your own functional gives its docstring's first
        line;
        - ``relevance``: that of the block under ``scaling="supervised"``, or else NaN.

    Examples
    --------
    >>> from sklearn_loopforest import OutlineProfile
    >>> from sklearn_loopforest.functionals import Turning
    >>> from sklearn_loopforest.inspection import describe_features
    >>> model = OutlineProfile(Turning(1 / 8, 0.98), radii=[2])
    >>> table = describe_features(model.fit([[[0, 0], [4, 0], [0, 3]]]))
    >>> table.description.iloc[0]
    'sharpness of the tips (top 2%), at 1/8 of the radius (outline at 2 radii)'
    """
    import pandas as pd

    rows: dict[tuple[str, str], tuple[Any, ...]] = {}
    for tap in TappedModel(model, None).taps:
        summary = tap.original.as_fitted()
        words, relevance = describe_blocks(summary), summary.relevance_
        for block, columns in summary.blocks().items():
            share = np.nan if relevance is None else relevance[block]
            phrases = _of_columns(summary, block, words[block], columns)
            for column, phrase in zip(columns, phrases, strict=True):
                row = tap.prefix + column, tap.name, block, phrase, share
                rows.setdefault((tap.name, column), row)  # An ensemble holds copies.
    names = ["feature", "transformer", "block", "description", "relevance"]
    return pd.DataFrame(list(rows.values()), columns=names).set_index("feature")


def with_descriptions(table: "pd.DataFrame", taps: list[Tap]) -> "pd.DataFrame":
    """Add a description to each row of a table of blocks."""
    words = {
        (tap.name, block): phrase
        for tap in taps
        for block, phrase in describe_blocks(tap.original.as_fitted()).items()
    }
    table["description"] = [
        words[key] for key in zip(table.transformer, table.block, strict=True)
    ]
    return table


def describe_blocks(summary: Any) -> dict[str, str]:
    words = {block: str(block).replace("_", " ") for block in summary.blocks()}
    if is_overridden(summary, "blocks", "row"):
        return words
    if isinstance(summary, HoleStatistics):
        words |= _of_bars(summary)
    for block, functional in zip(words, summary.functionals_, strict=False):
        words[block] = _of_functional(functional, summary)
    return words


def _of_bars(summary: Any) -> dict[str, str]:
    if summary.kind_ == "image":
        minus = "minus " * summary.filtration_.superlevel
        birth, death = (
            f"{minus}the level around the spots",
            f"{minus}the level at the spots' peaks",
        )
        life, noun, per = "contrast", "spots", " for the image's size"
    else:
        quantity = summary.filtration_.quantity
        birth, death = (
            f"{quantity} at which holes close",
            f"{quantity} at which holes fill",
        )
        life, noun, per = (
            "lifetime",
            "holes",
            " for the cell's size" * summary._lf_space.periodic,
        )
    return {
        "birth": birth,
        "death": death,
        "persistence": f"{life} of the {noun}",
        "root_n_bars": f"square root of the number of {noun}{per}",
        "root_total_persistence": f"square root of the total {life} of the {noun}{per}",
    }


def _of_columns(summary: Any, block: str, phrase: str, columns: list[str]) -> list[str]:
    """Add to a block's phrase where and how each of its columns takes it."""
    if is_overridden(summary, "blocks", "row"):
        return [str(column).replace("_", " ") for column in columns]
    noun, quantity = _noun(summary), summary.filtration_.quantity
    if isinstance(summary, OutlineProfile):
        unit = " radii" if summary.relative else ""
        places = [f"outline at {radius:.2g}{unit}" for radius in summary.radii_]
    elif isinstance(summary, GeneralizedLandscape):
        layers = product(range(1, summary.n_layers + 1), summary.grid_)
        places = [
            f"summed over the life of leading {noun} {n}, at {quantity} {x:.3g}"
            for n, x in layers
        ]
    elif isinstance(summary, GeneralizedCurve):
        noun = "channel" if summary.region == "channels" else noun
        places = [
            f"total over the {noun}s at {quantity} {x:.3g}" for x in summary.grid_
        ]
    elif len(columns) == 1:
        places = [f"{noun}s" if summary.kind_ == "image" else ""]
    else:
        n_stages = len(columns) // len(summary.powers) - 1
        stages = [f"mean in stage {j + 1} of {n_stages}" for j in range(n_stages)]
        statistics = [*(stages if n_stages > 1 else ["mean"]), "variation"]
        weights = {0: f"all {noun}s", 1: f"{noun}s by lifetime"}
        places = [
            f"{statistic}; {weights.get(power, f'{noun}s by lifetime**{power:g}')}"
            for power, statistic in product(summary.powers, statistics)
        ]
    return [f"{phrase} ({place})" if place else phrase for place in places]


def _noun(summary: Any) -> str:
    if summary.kind_ != "image":
        return "hole"
    shade = "dark" if summary.filtration_.superlevel else "bright"
    field = getattr(summary.filtration_, "field", None)
    return {
        ("laplace", "bright"): "small dark spot",
        ("laplace", "dark"): "small bright spot",
        ("gradient", "bright"): "edge",
        ("gradient", "dark"): "even spot",
    }.get((str(field), shade), f"{shade} spot")


def _of_functional(functional: Any, summary: Any) -> str:
    planar = summary.dimension_ == 2
    ball = "circle" if planar else "sphere"
    if hasattr(type(functional), "_RANKS"):
        return _of_arithmetic(functional, summary)
    if is_overridden(functional, "__call__") or hasattr(functional, "function"):
        function = getattr(functional, "function", functional)
        text = getattr(function, "func", function).__doc__ or functional._lf_label()
        return inspect.cleandoc(text).partition("\n")[0]
    if isinstance(functional, kinds.Turning):
        q, step = functional.quantile, Fraction(functional.step).limit_denominator(256)
        phrase = next(phrase for limit, phrase in _BENDS if q <= limit)
        share = f"top {100 * (1 - q):.3g}%" if q > 0.5 else f"lowest {100 * q:.3g}%"
        scale = "the scale of the radius" if step == 1 else f"{step} of the radius"
        return f"{phrase}{'' if q == 0.5 else f' ({share})'}, at {scale}"
    if isinstance(functional, kinds.BoundaryMoment):
        return _of_boundary_moment(
            functional.p, functional.q, functional.k, functional.part
        )
    if isinstance(functional, kinds.NormalMoment):
        return f"{functional.order}-fold symmetry of the boundary, by its directions"
    if isinstance(functional, kinds.SurfaceMoment):
        return _of_surface_moment(functional.a, functional.l, functional.k)
    if isinstance(functional, kinds.AxisMoment):
        return _of_axis_moment(
            (functional.i, functional.j, functional.k), functional.of
        )
    if isinstance(functional, kinds.Moment):
        return f"strength of {functional.order} lobes"
    if isinstance(functional, kinds.Offset) and functional.part != "abs":
        return f"position along axis {int(functional.part == 'imag')}"
    phrases = {
        kinds.Constant: "presence",
        kinds.BoundarySize: "perimeter" if planar else "surface area",
        kinds.EnclosedSize: "area" if planar else "volume",
        kinds.IsoperimetricDeficit: f"excess of boundary over that of a {ball}",
        kinds.Circularity: f"roundness, which is 1 for a {ball}",
        kinds.Elongation: "elongation, which is 1 for a needle",
        kinds.ExcessComponents: "number of islands",
        kinds.ExcessCurvature: "waviness of the boundary, which is 0 if convex",
        kinds.MeanValue: "mean intensity"
        if summary.kind_ == "image"
        else f"mean {summary.filtration_.quantity} at which the inside fills",
        kinds.Offset: "distance from the sample's centre",
    }
    return next(
        phrase for kind, phrase in phrases.items() if isinstance(functional, kind)
    )


def _of_arithmetic(functional: Any, summary: Any) -> str:
    left, right = (
        _of_functional(x, summary) if isinstance(x, kinds.Functional) else str(x)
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


def _of_boundary_moment(p: int, q: int, k: int, part: str) -> str:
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


def _of_surface_moment(a: int, order: int, k: int) -> str:
    if order == k == 0:
        phrase = "unevenness of the distance from the centre"
    elif order == k:
        phrase = (
            "agreement of the surface's positions with the directions that it faces"
        )
    elif (order + k) % 2:
        phrase = "lopsidedness, or lobes in odd number"
    else:
        phrase = (
            "stretch or flatness"
            if abs(order - k) == 2
            else "strength of corners and lobes"
        )
    return f"{phrase} (moment {a}, {order}, {k})"


def _of_axis_moment(powers: tuple[int, int, int], of: str) -> str:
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
    axes = [f"{k}" for k in range(3) if powers[k]]
    odd = [f"{k}" for k in range(3) if powers[k] % 2]
    lean = "lean" if odd else "joint spread"
    where = f"axes {' and '.join(axes)}" + (
        f", with the sign of {' × '.join(odd)}" if odd else ""
    )
    return f"{lean} of the {of}s along {where} (powers {', '.join(map(str, powers))})"
