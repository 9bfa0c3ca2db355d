"""The display of a search's scores, and the table of its candidates."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._utils import same
from ..functionals import FromFunction, Functional, unique_labels
from ._canvas import (
    add_colorbar,
    as_text,
    distinct_labels,
    keep_readable,
    one_axes,
    pyplot,
    styled,
)

if TYPE_CHECKING:
    import pandas as pd

_LABEL_WIDTH = 24


@dataclass(eq=False, repr=False)
class SearchDisplay:
    """A search's mean test scores: a heat map for two parameters, or dots for one.

    The search's ``best_index_`` has a frame, or a star, and for a `metric` that did not
    decide the highest score has. A cell is empty if it was not tried. In a halving
    search, a score in parentheses, or a hollow dot, is from a round before the last,
    and so from less data. Use :meth:`from_search`.

    Parameters
    ----------
    table : pandas.DataFrame
        The scores, with the values of y as rows and those of x as columns. For one
        parameter its values are the rows, and the columns are ``mean`` and ``std``.
        Candidates that failed or were not tried have NaN.
    notes : pandas.DataFrame, default=None
        For each cell of `table`, "best", "early", "failed" or anything else.
    score_name : str, default="score"

    Attributes
    ----------
    image_ : matplotlib.image.AxesImage or None
    colorbar_ : matplotlib.colorbar.Colorbar or None
    errorbar_ : matplotlib.container.ErrorbarContainer or None
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn.model_selection import GridSearchCV
    >>> from sklearn.pipeline import Pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.plot import SearchDisplay
    >>> X, y = make_shapes(16, random_state=0)
    >>> model = Pipeline([("shape", GeneralizedLandscape()), ("svc", SVC())])
    >>> grid = {"shape__functional": ["area", ["area", "length"]]}
    >>> search = GridSearchCV(model, grid | {"shape__n_layers": [1, 3]}, cv=2)
    >>> table = SearchDisplay.from_search(search.fit(X, y)).table
    >>> list(table.index), list(table.columns)
    (['area', 'area, length'], [1, 3])
    """

    table: "pd.DataFrame"
    _: KW_ONLY
    notes: "pd.DataFrame | None" = None
    score_name: str = "score"

    @classmethod
    def from_search(
        cls,
        search: Any,
        x: str | None = None,
        y: str | None = None,
        *,
        metric: str | None = None,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw the best score for each value of x and y, over all other parameters.

        Parameters
        ----------
        search : estimator
            A fitted grid, random or halving search.
        x, y : str, default=None
            The parameters across and down, by their full names or their last parts.
            Name one to see it alone. By default they are the depth and the functional,
            or else the parameters that vary with the fewest values.
        metric : str, default=None
            Which of several scores to draw. None is that of `refit`, or the first.
        ax : matplotlib.axes.Axes, default=None
            None makes a new figure.
        **style
            As for :meth:`plot`.
        """
        candidates, score_name = candidates_of(search, metric)
        names = _chosen(candidates.iloc[:, :-3], x, y)
        rounds = candidates["round"]
        notes = np.select([rounds < 0, rounds < rounds.max()], ["failed", "early"], "")
        candidates["note"] = ["best", *notes[1:]]
        cells = candidates.drop_duplicates(names).set_index(names).sort_index()
        if len(names) == 1:
            table, notes = cells[["mean", "std"]], cells[["note"]]
        else:
            table, notes = cells["mean"].unstack(), cells["note"].unstack()
            table = table.set_axis(table.columns.astype(object), axis="columns")
        table = table.set_axis(table.index.astype(object))
        return cls(table, notes=notes, score_name=score_name).plot(ax, **style)

    def plot(self, ax: Any = None, **style: Any) -> Self:
        """Draw on `ax`, or on a new figure, with `style` for the image or the dots."""
        self.ax_ = one_axes(ax)
        self.figure_ = self.ax_.figure
        self.image_ = self.colorbar_ = self.errorbar_ = None
        labels = _tick_labels(self.table.index)
        if ax is None:
            n_lines = max(label.count("\n") + 1 for label in labels)
            height = 1.8 + len(labels) * (0.2 + 0.13 * n_lines)
            self.figure_.set_size_inches(6.4, min(height, 10))
        self.ax_.set_yticks(range(len(labels)), labels=labels, size="small")
        self.ax_.set_ylabel(_title(self.table.index.name, self.table.columns.name))
        notes = np.full(self.table.shape, "") if self.notes is None else self.notes
        score = as_text(f"mean test {self.score_name}")
        if list(self.table.columns) == ["mean", "std"]:
            self._draw_dots(np.asarray(notes, str)[:, 0], score, style)
        else:
            self._draw_map(np.asarray(notes, str), score, style)
        return self

    def _draw_dots(self, notes: Any, score: str, style: Mapping[str, Any]) -> None:
        ax, (means, spreads) = self.ax_, self.table.to_numpy(float).T
        own = styled({"marker": "o", "linestyle": "none"}, style, "line")
        self.errorbar_ = ax.errorbar(means, range(len(means)), xerr=spreads, **own)
        for row, note in enumerate(notes):
            if note == "best":
                ax.plot(means[row], row, "*", color="C3", markersize=13, zorder=3)
            elif note == "early":
                ax.plot(means[row], row, ".", color="white", zorder=3)
            elif note == "failed":
                ax.text(
                    0.02, row, note, transform=ax.get_yaxis_transform(), va="center"
                )
        ax.set(ylim=(len(means) - 0.5, -0.5), xlabel=score)
        keep_readable(ax)

    def _draw_map(self, notes: Any, score: str, style: Mapping[str, Any]) -> None:
        ax, scores = self.ax_, self.table.to_numpy(float)
        self.image_ = ax.imshow(scores, **{"aspect": "auto", **style})
        self.colorbar_ = add_colorbar(ax, self.image_, score)
        labels = _tick_labels(self.table.columns)
        ax.set_xticks(range(len(labels)), labels=labels, size="small")
        if sum(map(len, labels)) > 40:
            ax.tick_params(axis="x", labelrotation=90)
        ax.set_xlabel(_title(self.table.columns.name, self.table.index.name))

        texts = []
        for (row, column), value in np.ndenumerate(scores):
            note = notes[row, column]
            if np.isnan(value) and note != "failed":
                continue
            text, dark = "failed", False
            if note != "failed":
                text = f"({value:.3g})" if note == "early" else f"{value:#.3g}"
                dark = np.dot(self.image_.to_rgba(value)[:3], (0.3, 0.6, 0.1)) < 0.5
            own = {"ha": "center", "va": "center", "color": "w" if dark else "k"}
            texts.append(ax.text(column, row, text, size="small", **own))
            if note == "best":
                frame = {"fill": False, "edgecolor": "C3", "linewidth": 2.5}
                corner = column - 0.5, row - 0.5
                ax.add_patch(pyplot().Rectangle(corner, 1, 1, clip_on=False, **frame))
        keep_readable(ax, texts)


def _chosen(params: "pd.DataFrame", x: str | None, y: str | None) -> list[str]:
    """Return the full name of the one parameter, or of those down and across."""
    if x is not None or y is not None:
        names = [_full_name(params, name) for name in (y, x) if name is not None]
        return list(dict.fromkeys(names))
    counts = params.nunique()
    varying = list(counts[counts > 1].sort_values(kind="stable").index) or list(params)
    if not varying:
        raise ValueError("The search has no parameter to draw.")
    ranks = {"functional": 0, "n_layers": 1, "n_stages": 2}
    return sorted(varying, key=lambda name: ranks.get(name.split("__")[-1], 3))[:2]


def _full_name(params: "pd.DataFrame", name: str) -> str:
    found = [name] if name in params else [p for p in params if p.endswith(f"__{name}")]
    if len(found) != 1:
        raise ValueError(f"{name!r} must name one of the parameters {list(params)}.")
    return found[0]


def _title(name: Any, other: Any) -> str:
    """Shorten a parameter's name to its last part, unless the other axis has that."""
    short = str(name).split("__")[-1]
    return as_text(name if short == str(other).split("__")[-1] else short, 36)


def _tick_labels(values: Any) -> list[str]:
    floats = [value for value in values if isinstance(value, float)]
    short = dict(zip(floats, distinct_labels(floats), strict=True))
    return [as_text(short.get(value, value), _LABEL_WIDTH) for value in values]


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
