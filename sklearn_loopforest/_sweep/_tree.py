"""One sample's holes and bars."""

from functools import singledispatch
from typing import NamedTuple

import numpy as np

from ..complexes import CellGraph, Complex, FacetGraph, Holes
from ._bars import Bars, find_bars, reordered
from ._by_cells import sweep_cells
from ._by_facets import sweep_facets


class Tree(NamedTuple):
    complex: Complex
    holes: Holes
    bars: Bars

    def in_public_order(self) -> "Tree":
        """Order bars of equal length as users see them. No feature needs that."""
        keys, bars = self.complex.tie_order_keys(self.holes), self.bars
        if not keys:
            return self
        firsts = bars.steps[bars.offsets[:-1]]
        order = np.lexsort([*(key[firsts] for key in keys), bars.births - bars.deaths])
        return self._replace(bars=reordered(bars, order))


def grow(complex_: Complex) -> Tree:
    holes = find_holes(complex_.graph())
    return Tree(complex_, holes, find_bars(complex_, holes))


@singledispatch
def find_holes(graph: FacetGraph | CellGraph) -> Holes:
    """Run time backwards on the dual graph, so that holes only ever merge."""
    raise NotImplementedError(type(graph))


find_holes.register(FacetGraph, sweep_facets)
find_holes.register(CellGraph, sweep_cells)
