"""Trace features back to the bars that made them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.types import Values
from .._cycles import Cycle
from .._forest import Bar, PersistenceForest
from .._input import as_numbers
from ..functionals import Functional
from ._runner import in_column_order

if TYPE_CHECKING:
    from ._base import Summary

_BATCH_VALUES = 1_000_000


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
        The bar behind it. None where the value is zero before centring. Of tied bars
        it is the first, and in a periodic sample the one that gives most of the layer.
    window : (float, float) or None
        The radii over which the bar's profile is integrated. Its kernel is half that
        integral.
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


def find_weights(weights: Any, names: Sequence[str]) -> Values:
    """Return one weight per column. A Series is aligned by its index."""
    if hasattr(weights, "reindex"):
        weights = _aligned(weights.squeeze() if weights.size > 1 else weights, names)
    array = as_numbers(weights, "weights")
    if array.shape not in ((len(names),), (1, len(names))):
        raise ValueError(
            f"weights has the shape {array.shape}, for {len(names)} features. "
            "Give one weight for each; of a multiclass model, take one row of coef_."
        )
    return array.ravel().astype(np.float64)


def _aligned(weights: Any, names: Sequence[str]) -> Any:
    """Order a Series by the columns' positions, or their names after any one prefix."""
    if weights.ndim != 1:
        return weights
    index = set(weights.index)
    if index == set(range(len(weights))):
        return weights.sort_index()
    prefixes = {str(name).removesuffix(names[0]) for name in index}
    found = [
        prefix
        for prefix in prefixes
        if prefix[-2:] in ("", "__") and all(prefix + name in index for name in names)
    ]
    if len(found) != 1:
        raise ValueError(
            "The index of weights must name each feature of this landscape once, such "
            f"as {names[0]!r}. The names may have one prefix, as in a union."
        )
    return weights[[found[0] + name for name in names]]


def decisive_cycles(
    summary: "Summary",
    forest: PersistenceForest,
    measured: Any,
    columns: Sequence[int],
    cycle_of: Callable[[Bar, int], Cycle | None],
) -> list[Cycle | None]:
    """Return for each column a cycle of the bar without which it changes most."""
    row = in_column_order(summary.row(measured), summary).ravel()
    largest, found = np.zeros(len(columns)), np.full(len(columns), -1)
    listed = summary.bars_that_count(measured)
    bars = np.arange(len(forest.bars)) if listed is None else np.asarray(listed)
    size = max(1, _BATCH_VALUES // len(row))
    for start in range(0, len(bars), size):
        batch = bars[start : start + size]
        if (rows := summary.rows_without(measured, batch)) is None:
            break
        rows = in_column_order(rows, summary).reshape(len(batch), -1)
        changes = np.abs(rows - row)[:, columns]
        larger = changes.max(axis=0) > largest
        found[larger] = batch[changes.argmax(axis=0)][larger]
        largest[larger] = changes.max(axis=0)[larger]
    return [
        None if bar < 0 else cycle_of(forest.bars[bar], column)
        for bar, column in zip(found.tolist(), columns, strict=True)
    ]


def window_of(bar: Bar, radius: float) -> tuple[float, float]:
    """Return the widest window inside a bar that is centred on the radius."""
    low, high = 2 * radius - bar.death, 2 * radius - bar.birth
    return max(bar.birth, low), min(bar.death, high)
