"""From a filtered complex to its holes and their bars."""

from ._bars import Bars, find_bars
from ._holes import Holes, find_holes
from ._sums import sum_cells, sum_facets

__all__ = ["Bars", "Holes", "find_bars", "find_holes", "sum_cells", "sum_facets"]
