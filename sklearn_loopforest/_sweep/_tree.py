"""One sample's holes and bars."""

from typing import NamedTuple

import numpy as np

from .._types import Longs
from ..complexes import Complex, FacetGraph, Holes
from ._bars import Bars, find_bars
from ._by_cells import sweep_cells
from ._by_facets import sweep_facets


class Tree(NamedTuple):
    complex: Complex
    holes: Holes
    bars: Bars

    def public_order(self) -> Longs:
        """List the bars in the order in which users see them.

        It differs from that of `bars` only among bars of equal length. No feature
        depends on it, so it is found only on request.
        """
        keys, bars = self.complex.tie_order_keys(self.holes), self.bars
        firsts = bars.steps[bars.offsets[:-1]]
        return np.lexsort([*(key[firsts] for key in keys), bars.births - bars.deaths])


def grow(complex_: Complex) -> Tree:
    """Run time backwards on the dual graph, so that holes only ever merge."""
    graph = complex_.graph()
    holes = sweep_facets(graph) if isinstance(graph, FacetGraph) else sweep_cells(graph)
    del graph
    return Tree(complex_, holes, find_bars(complex_, holes))
