"""Say in plain words what the blocks and the columns of a fitted summary hold."""

from itertools import product
from typing import Any

from .._utils import is_overridden
from ..functionals import describe_functional
from ._curves import GeneralizedCurve
from ._landscapes import GeneralizedLandscape
from ._outlines import OutlineProfile
from ._statistics import HoleStatistics


def describe_blocks(summary: Any) -> dict[str, str]:
    words = {block: str(block).replace("_", " ") for block in summary.blocks()}
    if is_overridden(summary, "blocks", "row"):
        return words
    if isinstance(summary, HoleStatistics):
        words |= _of_bars(summary)
    for block, functional in zip(words, summary.functionals_, strict=False):
        words[block] = describe_functional(
            functional, summary._lf_space, summary.filtration_.quantity
        )
    return words


def _of_bars(summary: Any) -> dict[str, str]:
    if summary.kind_ == "image":
        minus = "minus " * summary.filtration_.superlevel
        birth = f"{minus}the level around the spots"
        death = f"{minus}the level at the spots' peaks"
        life, noun, per = "contrast", "spots", " for the image's size"
    else:
        quantity = summary.filtration_.quantity
        birth = f"{quantity} at which holes close"
        death = f"{quantity} at which holes fill"
        life = "lifetime"
        noun = "holes"
        per = " for the cell's size" * summary._lf_space.periodic
    return {
        "birth": birth,
        "death": death,
        "persistence": f"{life} of the {noun}",
        "root_n_bars": f"square root of the number of {noun}{per}",
        "root_total_persistence": f"square root of the total {life} of the {noun}{per}",
    }


def describe_columns_of(
    summary: Any, block: str, phrase: str, columns: list[str]
) -> list[str]:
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
