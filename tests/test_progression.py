"""The paper's theorems, checked by linear algebra modulo 2 on gudhi's complex.

A chain of facets is an integer with one bit per facet.
"""

from functools import reduce
from itertools import combinations
from operator import xor

import numpy as np
import pytest

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Precomputed

from . import oracle
from .helpers import lattice, noisy_sphere, uniform, with_island


def reduced(chain, basis):
    for vector in basis:
        chain = min(chain, chain ^ vector)
    return chain


def basis_of(chains):
    basis = []
    for chain in chains:
        if rest := reduced(chain, basis):
            basis.append(rest)
    return basis


class Chains:
    def __init__(self, points):
        tree, d = oracle.alpha_tree(points), points.shape[1]
        self.points, self.values = points, oracle.tree_values(tree, d)
        self.forest = persistence_forest((points, tree), Precomputed())
        self.diagram = oracle.tree_diagram(tree, d - 1)
        self.cells = [s for s in self.values if len(s) > d]
        self.bit = {s: 1 << k for k, s in enumerate(self.values)}
        self.radii = sorted(set(self.values.values()))

    def chain(self, facets):
        return reduce(xor, (self.bit[tuple(sorted(f))] for f in facets), 0)

    def boundary(self, cell):
        return self.chain(combinations(cell, len(cell) - 1))

    def boundaries(self, r):
        return basis_of(self.boundary(c) for c in self.cells if self.values[c] <= r)

    def present(self, r):
        return sum(self.bit[s] for s, value in self.values.items() if value <= r)

    def volume(self, cell):
        return abs(np.linalg.det(self.points[list(cell[1:])] - self.points[cell[0]]))

    def betti(self, r):
        return np.count_nonzero((self.diagram[:, 0] <= r) & (r < self.diagram[:, 1]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: uniform(35, 2, seed),
        lambda seed: with_island(24, 2, seed),
        lambda seed: uniform(25, 3, seed),
        lambda seed: lattice(7, 2, 0.6, seed),
    ],
)
def test_the_five_conditions(make, seed):
    k = Chains(make(seed))
    assert len(k.forest.bars)
    earlier = {bar: [] for bar in k.forest.bars}
    for s in k.radii:
        cycles = {bar: bar.cycle(s) for bar in earlier if bar.birth <= s < bar.death}
        chains = {bar: k.chain(cycle.facets.tolist()) for bar, cycle in cycles.items()}
        filled = k.boundaries(s)
        # Bars have cycles exactly while they live, and those are a homology basis.
        assert len(k.forest.cycles_at(s)) == len(chains) == k.betti(s)
        assert len(basis_of([*filled, *chains.values()])) == len(filled) + len(chains)
        for bar, chain in chains.items():
            # Each is a cycle of the complex at s: it bounds its interior.
            interior = cycles[bar].interior.tolist()
            assert chain == reduce(xor, map(k.boundary, interior))
            assert chain & ~k.present(s) == 0
            others = basis_of([*filled, *(c for b, c in chains.items() if b != bar)])
            for old_chain, old_interior in earlier[bar]:
                # It lies within each earlier interior, and continues that class.
                within = {f for c in old_interior for f in combinations(c, len(c) - 1)}
                assert chain & ~k.chain(within) == 0
                assert reduced(old_chain, others) != 0
                assert reduced(old_chain ^ chain, others) == 0
            if not earlier[bar] or earlier[bar][-1][0] != chain:
                earlier[bar].append((chain, [tuple(sorted(c)) for c in interior]))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: np.vstack(
            [noisy_sphere(7, 2, seed, 0.1), uniform(3, 2, seed) - 0.5]
        ),
        lambda seed: lattice(3) + 0.2 * uniform(9, 2, seed),
        lambda seed: np.vstack([np.eye(3), -np.eye(3)]) + 0.3 * uniform(6, 3, seed),
    ],
)
def test_cycles_are_volume_optimal(make, seed):
    k = Chains(make(seed))
    assert len(k.forest.bars)
    everything = [(0.0, 0)]  # the volume and the boundary of every set of cells
    for cell in k.cells:
        size, sides = k.volume(cell), k.boundary(cell)
        everything += [(volume + size, chain ^ sides) for volume, chain in everything]
    everything.sort()
    for r in k.radii:
        # Independent classes form a matroid, so the greedy basis is the lightest.
        basis, absent, least = k.boundaries(r), ~k.present(r), 0.0
        for volume, chain in everything:
            if not chain & absent and (rest := reduced(chain, basis)):
                basis.append(rest)
                least += volume
        cells = [c for cycle in k.forest.cycles_at(r) for c in cycle.interior.tolist()]
        assert sum(map(k.volume, cells)) == pytest.approx(least)
