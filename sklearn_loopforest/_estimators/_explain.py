"""Trace features back to the bars that made them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np

from .._checks import as_numbers
from .._cycles import Cycle
from .._forest import Bar, PersistenceForest
from .._jit import Array
from .._landscape import Profiles, kernels_at
from .._objects import published
from ..functionals import Functional

_TIED = 1e-9  # kernels this close, relatively, hold a layer together


@published("sklearn_loopforest")
@dataclass(frozen=True)
class Explanation:
    """Where one feature of one sample comes from.

    Attributes
    ----------
    feature : str
        The column's name.
    functional : Functional
        What the column measures.
    layer : int
        The column holds the `layer`-th largest kernel, counting from 1.
    radius : float
        The column's grid point.
    value : float
        The feature, as ``transform`` gives it, after any scaling.
    bar : Bar or None
        The bar behind it. None where the value is zero. Of tied bars it is the first.
    window : (float, float) or None
        The radii over which the bar's profile is integrated. The unscaled value is
        half that integral.
    cycle : Cycle or None
        The bar's cycle at `radius`.
    forest : PersistenceForest
        The sample's forest.

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> cloud = [[0, 0], [6, 0], [6, 8], [0, 8]]
    >>> model = GeneralizedLandscape("area", resolution=2).fit([cloud])
    >>> why = model.explain(cloud, 0)
    >>> why.radius, why.window, why.value
    (4.25, (4.0, 4.5), 12.0)
    """

    feature: str
    functional: Functional
    layer: int
    radius: float
    value: float
    bar: Bar | None
    window: tuple[float, float] | None
    cycle: Cycle | None
    forest: PersistenceForest = field(repr=False)


def find_column(feature: Any, names: Sequence[str]) -> int:
    """Return the position of a column that is given by position or by name."""
    if isinstance(feature, str) and feature in names:
        return names.index(feature)
    whole = isinstance(feature, Integral) and not isinstance(feature, bool)
    if whole and -len(names) <= feature < len(names):
        return int(feature) % len(names)
    raise ValueError(
        f"There is no feature {feature!r}. Give an index below {len(names)}, or a name "
        f"from get_feature_names_out(), such as {names[0]!r}."
    )


def find_weights(weights: Any, names: Sequence[str]) -> Array:
    """Return one weight per column. A Series of named weights may be in any order."""
    if (
        hasattr(weights, "reindex")
        and weights.ndim == 1
        and set(weights.index) == set(names)
    ):
        weights = weights.reindex(names)
    array = as_numbers(weights, "weights")
    if array.shape not in ((len(names),), (1, len(names))):
        raise ValueError(
            f"weights has the shape {array.shape}, for {len(names)} features. "
            "Give one weight for each; of a multiclass model, take one row of coef_."
        )
    return array.ravel().astype(np.float64)


def ranked_bars(profiles: Profiles, row: int, radius: float) -> tuple[Array, Array]:
    """Return the bars with a positive kernel at `radius`, and those, largest first."""
    bars, kernels = kernels_at(profiles, row, radius)
    order = np.argsort(-kernels, kind="stable")[: np.count_nonzero(kernels)]
    return bars[order], kernels[order]


def window_of(bar: Bar, radius: float) -> tuple[float, float]:
    return max(bar.birth, 2 * radius - bar.death), min(
        bar.death, 2 * radius - bar.birth
    )


def share_out(profiles: Profiles, grid: Array, terms: Array, n_bars: int) -> Array:
    """Credit each of the (functional, layer, radius) terms to the bars behind it."""
    shares = np.zeros(n_bars)
    for row, column in zip(*np.nonzero(terms.any(axis=1)), strict=True):
        bars, kernels = ranked_bars(profiles, row, grid[column])
        for term, height in zip(terms[row, :, column], kernels, strict=False):
            tied = bars[np.abs(kernels - height) <= _TIED * height]
            shares[tied] += term / len(tied)
    return shares
