"""The functional of the values inside a hole."""

from .._cycles import Geometry, shared
from .._types import Indices, Values, owned
from ._base import Tabulated


class MeanValue(Tabulated):
    """The mean of ``cycle.values``, weighted by the sizes of the cells.

    For an image it is the hole's mean intensity, also with ``superlevel=True``. For a
    cloud it is the mean radius at which the hole's cells are filled. It is negative
    where the values are.

    Parameters
    ----------
    name : str, default=None
        The start of the feature names.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.functionals import MeanValue
    >>> image = [[0, 0, 0, 0], [0, 7, 2, 0], [0, 0, 0, 0]]
    >>> persistence_forest(image, "cubical").bars[0].profile(MeanValue())
    (array([0., 2., 7.]), array([4.5, 7. ]))
    """

    _lf_unitless = False

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name

    def _lf_table(self, geometry: Geometry, regions: Indices, signed: bool) -> Values:
        return _mean_values(geometry).take(regions)


@shared
def _mean_values(geometry: Geometry) -> Values:
    complex_, cells = geometry.complex, geometry.cells()
    terms = complex_.sizes_of(cells) * owned(complex_.given_values(cells))
    return geometry.sum_cells(cells, terms) / geometry.sizes()
