"""The transformer from samples to forests."""

import warnings
from numbers import Integral
from typing import Any, ClassVar

from .._forest import PersistenceForest
from .._jit import Array
from .._objects import published
from .._samples import Reader, Sample, flat_warning, split
from .._stateless import SampleTransformer, column_of
from ..filtrations._names import resolve_filtration
from ._parallel import map_samples


@published("sklearn_loopforest")
class ForestTransformer(SampleTransformer):
    """Turn each sample into its :class:`PersistenceForest`.

    Building forests is most of the work of :class:`GeneralizedLandscape`, which
    takes ready ones. This transformer learns nothing, so calling it once before a
    search leaks nothing, and spares every candidate that work.

    Parameters
    ----------
    filtration : {"alpha", "delaunay-cech", "cubical"} or Filtration, default=None
        How each sample grows. None is alpha.
    n_jobs : int, default=None
        How many samples to work on at once, as in joblib.
    verbose : int, default=0
        Show a progress bar if positive.

    Examples
    --------
    >>> from sklearn_loopforest import ForestTransformer
    >>> ForestTransformer().transform([[[0, 0], [6, 0], [6, 8], [0, 8]]])
    array([[<PersistenceForest: 1 bar in 2D, Alpha()>]], dtype=object)
    """

    _output_name = "forest"
    _parameter_constraints: ClassVar = {
        "filtration": "no_validation",  # resolve_filtration says more
        "n_jobs": [Integral, None],
        "verbose": ["verbose"],
    }

    def __init__(
        self, filtration: Any = None, *, n_jobs: int | None = None, verbose: int = 0
    ) -> None:
        self.filtration = filtration
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _check_params(self) -> None:
        super()._check_params()
        resolve_filtration(self.filtration)

    def transform(self, X: Any) -> Array:
        """Build the forests.

        Parameters
        ----------
        X : sequence of samples
            As for :meth:`GeneralizedLandscape.fit`.

        Returns
        -------
        ndarray of shape (n_samples, 1) and dtype object
        """
        self._check_params()
        items = split(X)
        samples = Reader(self.filtration).read(items)
        forests: list[PersistenceForest] = list(
            map_samples(
                Sample.forest,
                samples,
                items.length,
                n_jobs=self.n_jobs,
                verbose=self.verbose,
            )
        )
        flat = [
            items.name(k) for k, forest in enumerate(forests) if forest._complex.flat
        ]
        if flat:
            warnings.warn(flat_warning(flat), UserWarning, stacklevel=3)
        return column_of(forests)
