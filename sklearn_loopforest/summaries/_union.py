"""Several summaries that share each sample's forest."""

from typing import Any, ClassVar, Self

import numpy as np
from sklearn.pipeline import FeatureUnion

from .._core.types import Values
from .._input import KnowsOutput, RegionIndex, Samples, check_workers, rereadable
from .._storage import Stored
from .._utils import is_overridden
from ._base import Summary


class ForestUnion(Stored, KnowsOutput, FeatureUnion):
    """A ``FeatureUnion`` of summaries that builds each sample's forest only once.

    Its columns, names and nested parameters are those of the plain union. It reads X
    once, so X may be a generator. Branches with the same filtration share a forest,
    and no forest is kept. If a branch has a ``fit`` or a ``transform`` of its own, or
    is given metadata, the branches run one by one as in the plain union.

    Parameters
    ----------
    transformer_list : list of (str, Summary or "drop")
        The branches, with their names.
    n_jobs : int, default=None
        How many samples to work on at once. None is the first that a branch gives.
    transformer_weights, verbose_feature_names_out
        As for :class:`sklearn.pipeline.FeatureUnion`.
    verbose : int, default=False
        Show a progress bar if this or any branch's `verbose` is positive.

    Examples
    --------
    >>> from sklearn_loopforest import ForestUnion, HoleStatistics, OutlineProfile
    >>> from sklearn_loopforest.datasets import make_star
    >>> union = ForestUnion(
    ...     [("holes", HoleStatistics("area")), ("outline", OutlineProfile("area"))]
    ... )
    >>> union.fit_transform(make_star(random_state=k) for k in range(3)).shape
    (3, 32)
    """

    _lf_stored: ClassVar = {"lf:output": ("_lf_output", None)}

    def fit(self, X: Samples, y: Any = None, **params: Any) -> Self:
        """Fit all the summaries."""
        if params or not self._can_share():
            return super().fit(rereadable(X), y, **params)
        summaries = [*self._branches().values()]
        Summary._lf_fit_together(summaries, X, y, *self._workers(), needs_rows=False)
        return self

    def fit_transform(self, X: Samples, y: Any = None, **params: Any) -> Values:
        """Fit all the summaries, and return their features side by side."""
        if params or not self._can_share():
            return super().fit_transform(rereadable(X), y, **params)
        summaries = [*self._branches().values()]
        return self._join(*Summary._lf_fit_together(summaries, X, y, *self._workers()))

    def transform(self, X: Samples, **params: Any) -> Values:
        """Return the features of all the summaries side by side."""
        if params or not self._can_share():
            return super().transform(rereadable(X), **params)
        summaries = [*self._branches().values()]
        return self._join(
            *Summary._lf_transform_together(summaries, X, *self._workers())
        )

    @property
    def kind_(self) -> str | None:
        """As what the first summary reads every sample."""
        return next(iter(self._branches().values())).kind_

    def _can_share(self) -> bool:
        methods = "fit", "fit_transform", "transform"
        return not any(is_overridden(s, *methods) for s in self._branches().values())

    def _branches(self) -> dict[str, Summary]:
        names = [name for name, _ in self.transformer_list]
        if len(set(names)) < len(names) or any("__" in name for name in names):
            raise ValueError(f"The names must differ, and not hold '__'. Got {names}.")
        if unknown := set(self.transformer_weights or ()) - set(names):
            raise ValueError(f"transformer_weights names no branch: {sorted(unknown)}.")
        branches = {
            name: step for name, step in self.transformer_list if step != "drop"
        }
        if not branches or not all(isinstance(s, Summary) for s in branches.values()):
            raise ValueError(
                "ForestUnion joins one or more summaries, such as HoleStatistics, but "
                f"it got {branches}. Join other transformers with a FeatureUnion."
            )
        return branches

    def _workers(self) -> tuple[int | None, int]:
        check_workers(self)
        steps: list[Any] = [self, *self._branches().values()]
        n_jobs = next((step.n_jobs for step in steps if step.n_jobs is not None), None)
        return n_jobs, max(step.verbose for step in steps)

    def _join(self, parts: list[Values], index: RegionIndex) -> Values:
        for name, part in zip(self._branches(), parts, strict=True):
            part *= (self.transformer_weights or {}).get(name, 1)
        return index.table(np.hstack(parts), self)
