"""Read the candidates of a fitted search into a table with readable labels."""

from collections.abc import Mapping, Sequence
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._utils import same
from ..functionals import FromFunction, Functional, unique_labels

if TYPE_CHECKING:
    import pandas as pd

_NOT_SET = "(not set)"


def candidates_of(search: Any, metric: str | None) -> tuple["pd.DataFrame", str]:
    """Return a row for each candidate, best first, and the name of the score.

    The columns are the parameters, and then `mean`, `std` and `round`. In a halving
    search a later round beats any score, since the scores of rounds do not compare.
    """
    import pandas as pd

    check_is_fitted(search, "cv_results_")
    results = search.cv_results_
    metrics = [key[10:] for key in results if key.startswith("mean_test_")]
    refit = getattr(search, "refit", None)
    is_deciding = metric is None or metric == refit or len(metrics) == 1
    metric = metric or (refit if refit in metrics else metrics[0])
    if metric not in metrics:
        raise ValueError(f"metric must be one of {metrics}. Got {metric!r}.")
    names = dict.fromkeys(name for params in results["params"] for name in params)
    names.pop(getattr(search, "resource", None), None)
    table = pd.DataFrame(
        {
            name: _as_categories([p.get(name, _NOT_SET) for p in results["params"]])
            for name in names
        }
    )
    table["mean"] = results[f"mean_test_{metric}"]
    table["std"] = results[f"std_test_{metric}"]
    table["round"] = np.where(table["mean"].isna(), -1, results.get("iter", 0))
    table = table.sort_values(["round", "mean"], ascending=False, kind="stable")
    if is_deciding and hasattr(search, "best_index_"):  # `refit` may be a user's rule.
        table = table.loc[list(dict.fromkeys([search.best_index_, *table.index]))]
    scoring = getattr(search, "scoring", None)
    return table, scoring if isinstance(scoring, str) else str(metric)


def _as_categories(values: Sequence[Any]) -> "pd.Categorical":
    """Give equal values one label. Numbers stay numbers, and come first in order."""
    import pandas as pd

    distinct: list[Any] = []
    codes = []
    for value in values:
        matches = (k for k, other in enumerate(distinct) if same(value, other))
        codes.append(next(matches, len(distinct)))
        if codes[-1] == len(distinct):
            distinct.append(value)
    labels: list[Any] = []
    for value in distinct:
        label = stem = value if _is_number(value) else readable(value)
        copy = 1
        while label in labels:  # Two lambdas, for example, look alike.
            copy += 1
            label = f"{stem} ({copy})"
        labels.append(label)
    numbers = sorted(filter(_is_number, labels))
    order = [*numbers, *(label for label in labels if not _is_number(label))]
    return pd.Categorical([labels[code] for code in codes], categories=order)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def readable(value: Any) -> str:
    """Write a parameter's value briefly, without brackets, quotes or addresses."""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(readable, value))
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={readable(item)}" for key, item in value.items())
    if isinstance(value, partial):
        arguments = filter(None, [readable(value.args), readable(value.keywords)])
        return f"{readable(value.func)}({', '.join(arguments)})"
    if isinstance(value, FromFunction) and value.kw_args:
        return f"{unique_labels([value])[0]}({readable(value.kw_args)})"
    if isinstance(value, Functional) and (value.name or " at 0x" in repr(value)):
        return unique_labels([value])[0]
    if isinstance(value, float):
        return f"{value:.6g}"
    text = " ".join(str(getattr(value, "__name__", value)).split())
    return (
        type(value).__name__ if " at 0x" in text else text.replace("<lambda>", "lambda")
    )
