"""The method by its definitions, sharing no code with the package.

Values come from gudhi in exact arithmetic. The holes are found afresh at every
value, and every functional is computed from a whole cycle.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, pairwise, product

import gudhi
import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

ANYWHERE = [
    "constant",
    "boundary_size",
    "enclosed_size",
    "isoperimetric_deficit",
    "circularity",
    "elongation",
    "excess_components",
]
PLANAR = ["excess_curvature", "moment_3", "moment_4"]


def names_for(dimension):
    return ANYWHERE + PLANAR * (dimension == 2)


@dataclass
class Bar:
    birth: float
    death: float
    parent: "Bar | None"
    steps: list = field(default_factory=list)  # (radius, hole)


def _components(n, pairs):
    rows, columns = np.reshape(pairs, (-1, 2)).astype(int).T
    graph = coo_matrix((np.ones(len(rows)), (rows, columns)), shape=(n, n))
    return connected_components(graph, directed=False)[1]


class Oracle:
    """A simplicial complex. `values` maps sorted tuples of vertices to numbers."""

    def __init__(self, points, values):
        self.points = np.asarray(points, dtype=float)
        self.dimension = self.points.shape[1]
        self.values = values
        self.cells = [s for s in values if self.is_cell(s)]
        self.cofaces = defaultdict(list)
        for k, cell in enumerate(self.cells):
            for facet in self.faces(cell):
                self.cofaces[facet].append(k)
        self.size = cache(self.size)
        self.quadrature = cache(self.quadrature)
        self.position_decided = False  # did any tie come down to the last rule?
        self.bars = self._find_bars()

    def is_cell(self, vertices):
        return len(vertices) == self.dimension + 1

    def faces(self, cell):
        return list(combinations(cell, self.dimension))

    def size(self, vertices):
        edges = self.points[list(vertices[1:])] - self.points[vertices[0]]
        return np.linalg.svd(edges)[1].prod() / math.factorial(len(edges))

    def quadrature(self, cell):
        """Nodes and weights that are exact for the polynomials that we integrate."""
        corners = self.points[list(cell)]
        nodes, weights = _gauss(self.dimension)
        rest, shares = np.ones(len(nodes)), []
        for axis in range(self.dimension):  # collapse the cube onto the simplex
            weights = weights * rest
            shares.append(rest * nodes[:, axis])
            rest = rest - shares[-1]
        inside = corners[0] + np.transpose(shares) @ (corners[1:] - corners[0])
        return inside, weights / weights.sum() * self.size(cell)

    def holes(self, r):
        outside = len(self.cells)
        joins = [
            (cells[0], cells[1] if len(cells) == 2 else outside)
            for facet, cells in self.cofaces.items()
            if self.values[facet] > r
        ]
        labels = _components(outside + 1, joins)
        found = defaultdict(list)
        for k, cell in enumerate(self.cells):
            if self.values[cell] > r and labels[k] != labels[outside]:
                found[labels[k]].append(cell)
        return [frozenset(cells) for cells in found.values()]

    def cycle(self, hole, r, signed):
        """Return (facet, the cell inside it) for each side that counts."""
        sides = [(facet, cell) for cell in hole for facet in self.faces(cell)]
        if signed:
            return [(facet, cell) for facet, cell in sides if self.values[facet] <= r]
        count = Counter(facet for facet, _ in sides)
        return [(facet, cell) for facet, cell in sides if count[facet] == 1]

    def _find_bars(self):
        bars, alive = [], {}
        for r in sorted({self.values[s] for s in (*self.cells, *self.cofaces)}):
            parts = defaultdict(list)
            for hole in self.holes(r):
                parts[next((old for old in alive if hole <= old), None)].append(hole)
            alive, before = {}, alive
            for old, holes in parts.items():
                elder = None if old is None else self._elder(holes, r)
                for hole in holes:
                    if hole is elder:
                        bar = before[old]
                    else:
                        bar = Bar(r, max(self.values[c] for c in hole), before.get(old))
                        bars.append(bar)
                    if hole is not elder or self._changed(bar, hole, r):
                        bar.steps.append((r, hole))
                    alive[hole] = bar
        return sorted(bars, key=lambda bar: bar.birth - bar.death)

    def _changed(self, bar, hole, r):
        return hole != bar.steps[-1][1] or any(
            self.values[facet] == r for cell in hole for facet in self.faces(cell)
        )

    def _elder(self, holes, r):
        death = max(self.values[cell] for hole in holes for cell in hole)
        holes = [h for h in holes if max(self.values[cell] for cell in h) == death]

        def corner(hole):
            return min(tuple(self.points[v]) for cell in hole for v in cell)

        axes = range(self.dimension)
        rules = [
            lambda hole: self.measure("enclosed_size", hole, r, False),
            lambda hole: self.measure("boundary_size", hole, r, False),
            lambda hole: sum(self.size(cell) * self.values[cell] for cell in hole),
            *[lambda hole, axis=axis: -corner(hole)[axis] for axis in axes],
            *[lambda hole, axis=axis: -self._solid(hole)[2][axis] for axis in axes],
        ]
        for number, rule in enumerate(rules):
            if len(holes) > 1:
                self.position_decided |= number >= 3
                scores = np.array([rule(hole) for hole in holes])
                best = np.isclose(scores, scores.max(), rtol=1e-10, atol=1e-13)
                holes = [hole for hole, keep in zip(holes, best, strict=True) if keep]
        return holes[0]

    def _solid(self, hole):
        nodes, weights = map(
            np.concatenate, zip(*map(self.quadrature, hole), strict=True)
        )
        weights = weights / weights.sum()
        return nodes - weights @ nodes, weights, weights @ nodes

    def loops(self, cycle):
        """Walk with the hole on the left, taking the leftmost turn."""
        leaving = defaultdict(list)
        for (a, b), cell in cycle:
            u = self.points[b] - self.points[a]
            v = self.points[list(cell)].mean(axis=0) - self.points[a]
            a, b = (a, b) if u[0] * v[1] > u[1] * v[0] else (b, a)
            leaving[a].append(b)
        unused = {(a, b) for a, heads in leaving.items() for b in heads}
        loops = []
        while unused:
            a, b = min(unused)
            loops.append([])
            while (a, b) in unused:
                unused.remove((a, b))
                loops[-1].append(a)
                a, b = b, max(leaving[b], key=lambda c, a=a, b=b: self.turn(a, b, c))
        return loops

    def turn(self, a, b, c):
        if a == c:
            return -math.pi
        u, v = self.points[b] - self.points[a], self.points[c] - self.points[b]
        return math.atan2(u[0] * v[1] - u[1] * v[0], u @ v)

    def measure(self, name, hole, r, signed):
        d = self.dimension
        if name == "constant":
            return 1.0
        if name == "enclosed_size":
            return math.fsum(map(self.size, hole))
        if name == "elongation":
            offsets, weights, _ = self._solid(hole)
            spread = (offsets.T * weights) @ offsets
            skew = np.linalg.norm(spread / spread.trace() - np.eye(d) / d)
            return math.sqrt(d / (d - 1)) * skew
        if name.startswith("moment_"):
            offsets, weights, _ = self._solid(hole)
            z, m = offsets @ [1, 1j], int(name[7:])
            return abs(weights @ z**m) / (weights @ abs(z) ** 2) ** (m / 2)
        cycle = self.cycle(hole, r, signed)
        if name == "excess_components":
            labels = _components(
                len(self.points), [p for f, _ in cycle for p in pairwise(f)]
            )
            return len({labels[facet[0]] for facet, _ in cycle}) - 1
        if name == "excess_curvature":
            return sum(
                sum(abs(self.turn(w[k - 2], w[k - 1], w[k])) for k in range(len(w)))
                / (2 * math.pi)
                - 1
                for w in self.loops(cycle)
            )
        rim = math.fsum(self.size(facet) for facet, _ in cycle)
        ratio = rim**d / math.fsum(map(self.size, hole)) ** (d - 1)
        ball = {2: 4 * math.pi, 3: 36 * math.pi, 4: 128 * math.pi**2}[d]
        return {
            "boundary_size": rim,
            "isoperimetric_deficit": ratio - ball,
            "circularity": ball / ratio,
        }[name]

    @property
    def diagram(self):
        return np.reshape([(bar.birth, bar.death) for bar in self.bars], (-1, 2))

    def landscape(self, name, grid, n_layers, signed):
        kernels = np.zeros((len(self.bars) + n_layers, len(grid)))
        for kernel, bar in zip(kernels, self.bars, strict=False):
            if not np.any((bar.birth < grid) & (grid < bar.death)):
                continue
            edges = [r for r, _ in bar.steps] + [bar.death]
            values = [self.measure(name, hole, r, signed) for r, hole in bar.steps]
            rise = np.concatenate([[0], np.cumsum(np.diff(edges) * values)])
            # np.interp holds the ends, which is the min and max of the definition.
            upper = np.interp(2 * grid - bar.birth, edges, rise)
            lower = np.interp(2 * grid - bar.death, edges, rise)
            kernel[:] = (
                np.where((bar.birth < grid) & (grid < bar.death), upper - lower, 0) / 2
            )
        return -np.sort(-kernels, axis=0)[:n_layers]


@cache
def _gauss(dimension):
    nodes, weights = np.polynomial.legendre.leggauss(6 if dimension == 2 else 3)
    cube = np.array(list(product((nodes + 1) / 2, repeat=dimension)))
    return cube, np.prod(list(product(weights, repeat=dimension)), axis=1)


class ImageOracle(Oracle):
    def __init__(self, image, spacing=1.0):
        image = np.asarray(image, dtype=float)
        corners = list(np.ndindex(*np.add(image.shape, 1)))
        number = {corner: k for k, corner in enumerate(corners)}
        self.points = (np.array(corners) - 0.5) * spacing
        values = {}
        for pixel in np.ndindex(image.shape):
            cell = tuple(number[c] for c in product(*[(i, i + 1) for i in pixel]))
            for part in (cell, *self.faces(cell)):
                values[part] = min(values.get(part, np.inf), image[pixel])
        super().__init__(self.points, values)

    def is_cell(self, vertices):
        return len(vertices) == 2**self.dimension

    def faces(self, cell):
        box = np.reshape(cell, (2,) * self.points.shape[1])
        return [
            tuple(box.take(end, axis).ravel().tolist())
            for axis in range(box.ndim)
            for end in (0, 1)
        ]

    def size(self, vertices):
        sides = np.ptp(self.points[list(vertices)], axis=0)
        return sides[sides > 0].prod()

    def quadrature(self, cell):
        low, high = self.points[cell[0]], self.points[cell[-1]]
        nodes, weights = _gauss(self.dimension)
        return low + nodes * (high - low), weights / weights.sum() * self.size(cell)


def _snapped(values, tolerance):
    same, start = {}, -np.inf
    for value in sorted(set(values.values())):
        if value - start > tolerance(value):
            start = value
        same[value] = start
    return {simplex: same[value] for simplex, value in values.items()}


def _signed_root(value):
    return np.sign(value) * np.sqrt(np.abs(value))


def tree_values(tree, dimension):
    return {tuple(s): v for s, v in tree.get_simplices() if len(s) >= dimension}


def alpha_tree(points, radii=None, cech=False):
    """Return gudhi's exact simplex tree, with squared values."""
    weights = None if radii is None else np.square(radii)
    delaunay = gudhi.DelaunayComplex(points=points, weights=weights, precision="exact")
    return delaunay.create_simplex_tree(filtration="cech" if cech else "alpha")


def cloud_oracle(points, radii=None, cech=False):
    points = np.asarray(points, dtype=float)
    powers = tree_values(alpha_tree(points, radii, cech), points.shape[1])
    floor = 0.0 if radii is None else np.max(radii) ** 2
    powers = _snapped(powers, lambda power: 2e-10 * (abs(power) + floor))
    return Oracle(
        points,
        {s: _signed_root(p) * (abs(p) > 1e-10 * floor) for s, p in powers.items()},
    )


def tree_diagram(tree, degree):
    tree.compute_persistence()
    return np.reshape(tree.persistence_intervals_in_dimension(degree), (-1, 2))


def gudhi_diagram(points, radii=None, cech=False):
    tree = alpha_tree(points, radii, cech)
    return _signed_root(tree_diagram(tree, np.shape(points)[1] - 1))
