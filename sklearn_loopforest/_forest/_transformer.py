"""The transformer from samples to forests."""

from sklearn.utils import Tags

from .._core.types import Objects
from .._input import Samples, check_column_name, check_workers, column_of, items_of
from ..filtrations import FiltrationLike, allows_nan, resolve_filtration
from ..preprocessing import SampleTransformer
from ._reader import Reader, forests_of


class ForestTransformer(SampleTransformer):
    """Turn each sample into its :class:`PersistenceForest`.

    Building forests is much of the work of the other transformers, which all
    take ready ones. This transformer learns nothing, so calling it once before a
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

    def __init__(
        self,
        filtration: FiltrationLike = None,
        *,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.filtration = filtration
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _check_params(self) -> None:
        check_workers(self)
        resolve_filtration(self.filtration)

    def transform(self, X: Samples) -> Objects:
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
        check_column_name(self, X, reset=False)
        reader = Reader.asking_for(self.filtration)
        return column_of(forests_of(items_of(X), reader, self.n_jobs, self.verbose))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = allows_nan(self.filtration)
        return tags
