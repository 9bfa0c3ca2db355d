"""Several summaries that share each sample's forest."""

from typing import Any, Self

import numpy as np
from sklearn.pipeline import FeatureUnion

from .._samples import Samples, check_workers
from .._types import Values
from .._utils import Stored
from ._base import Summary
from ._runner import fit_summaries, transform_summaries


class ForestUnion(Stored, FeatureUnion):
    """A ``FeatureUnion`` of summaries that builds each sample's forest only once.

    Its columns, names and nested parameters are those of the plain union. It reads X
    once, so X may be a generator. Branches with the same filtration share a forest,
    and no forest is kept.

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

    def fit(self, X: Samples, y: Any = None) -> Self:
        """Fit all the summaries."""
        branches = self._branches()
        fit_summaries([*branches.values()], X, y, *self._workers(), needs_rows=False)
        return self

    def fit_transform(self, X: Samples, y: Any = None) -> Values:
        """Fit all the summaries, and return their features side by side."""
        branches = self._branches()
        return self._join(fit_summaries([*branches.values()], X, y, *self._workers()))

    def transform(self, X: Samples) -> Values:
        """Return the features of all the summaries side by side."""
        branches = self._branches()
        return self._join(
            transform_summaries([*branches.values()], X, *self._workers())
        )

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

    def _join(self, parts: list[Values]) -> Values:
        for name, part in zip(self._branches(), parts, strict=True):
            part *= (self.transformer_weights or {}).get(name, 1)
        return np.hstack(parts)
