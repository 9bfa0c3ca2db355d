"""The method by its definitions, sharing no code with the package.

Values come from gudhi in exact arithmetic. The holes are found afresh at every
value, and every functional is computed from a whole cycle.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.special import eval_legendre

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

        def leads(hole):
            return sum(
                self.size(facet) * (self.values[cell] - self.values[facet]) ** 2
                for cell in hole
                for facet in self.faces(cell)
            )

        def spread(hole):
            offsets, weights, _ = self._solid(hole)
            return (offsets.T * weights) @ offsets

        centre = np.unique(self.points, axis=0).mean(axis=0)
        axes = range(self.dimension)
        rules = [
            lambda hole: self.measure("enclosed_size", hole, r, False),
            lambda hole: self.measure("boundary_size", hole, r, False),
            lambda hole: sum(self.size(cell) * self.values[cell] for cell in hole),
            lambda hole: sum(self.size(cell) * self.values[cell] ** 2 for cell in hole),
            leads,
            lambda hole: spread(hole).trace(),
            lambda hole: np.square(spread(hole)).sum(),
            lambda hole: np.square(self._solid(hole)[2] - centre).sum(),
            *[lambda hole, axis=axis: -corner(hole)[axis] for axis in axes],
            *[lambda hole, axis=axis: -self._solid(hole)[2][axis] for axis in axes],
        ]
        for number, rule in enumerate(rules):
            if len(holes) > 1:
                self.position_decided |= number >= 8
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

    def measure(self, name, hole, r, signed, cycle=None):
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
        cycle = self.cycle(hole, r, signed) if cycle is None else cycle
        if name.startswith(("boundary_moment", "normal_moment", "offset")):
            return self._tensor(name, cycle)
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
        size = math.fsum(self.size(facet) for facet, _ in cycle)
        ratio = size**d / math.fsum(map(self.size, hole)) ** (d - 1)
        ball = {2: 4 * math.pi, 3: 36 * math.pi, 4: 128 * math.pi**2}[d]
        return {
            "boundary_size": size,
            "isoperimetric_deficit": ratio - ball,
            "circularity": ball / ratio,
        }[name]

    def _tensor(self, name, cycle):
        sizes = np.array([self.size(facet) for facet, _ in cycle])
        shares, normals = sizes / sizes.sum(), [self.normal(*side) for side in cycle]
        corners = np.array([self.points[list(facet)] for facet, _ in cycle])
        centre = shares @ corners.mean(axis=1)
        *words, last = name.split("_")
        part = {"abs": np.abs, "real": np.real, "imag": np.imag}.get(last)
        if name.startswith("offset"):
            own = self.sample_points()
            offset = (centre - own.mean(axis=0)) / np.sqrt(own.var(axis=0).sum())
            return np.linalg.norm(offset) if last == "abs" else part(offset @ [1, 1j])
        if self.dimension == 3:  # by the addition theorem of spherical harmonics
            cosines = np.array(normals) @ np.transpose(normals)
            return math.sqrt(abs(shares @ eval_legendre(int(last), cosines) @ shares))
        n = np.array(normals) @ [1, 1j]
        if name.startswith("normal"):
            return abs(shares @ n ** int(last))
        p, q, k = map(int, words[2:])
        nodes, weights = np.polynomial.legendre.leggauss(10)
        a, b = ((corners - centre) @ [1, 1j]).T
        z = np.outer(a, 1 - nodes) / 2 + np.outer(b, 1 + nodes) / 2
        w = z / math.sqrt(shares @ abs(z) ** 2 @ weights / 2)
        return part((shares * n**k) @ (w**p * w.conj() ** q) @ weights / 2)

    def normal(self, facet, inside):
        """Return the unit normal that points away from a cell, or from a point."""
        corners = self.points[list(facet)]
        normal = np.linalg.svd(corners - corners[0])[2][-1]
        if isinstance(inside, tuple):
            inside = self.points[list(inside)].mean(axis=0)
        return normal * np.sign(normal @ (corners[0] - inside))

    def sample_points(self):
        return np.unique(self.points, axis=0)

    def outline(self, r, signed):
        """Return the interior and the sides of the outline."""
        interior = {cell for cell in self.cells if self.values[cell] <= r}
        interior = frozenset(interior.union(*self.holes(r)))
        sides = self.cycle(interior, r, False)
        for facet, cells in self.cofaces.items() if signed else ():
            if self.values[facet] <= r and not interior & {
                self.cells[k] for k in cells
            }:
                corner = self.points[facet[0]]
                normal = self.normal(facet, self.cells[cells[0]])
                sides += [(facet, corner + normal), (facet, corner - normal)]
        return interior, sides

    def measure_outline(self, name, r, signed):
        interior, sides = self.outline(r, signed)
        return self.measure(name, interior, r, signed, sides) if interior else 0.0

    def profile(self, name, bar, signed):
        edges = np.array([r for r, _ in bar.steps] + [bar.death])
        return edges, [self.measure(name, hole, r, signed) for r, hole in bar.steps]

    def curve(self, name, grid, signed):
        sums = [[self.measure(name, h, r, signed) for h in self.holes(r)] for r in grid]
        return np.array([math.fsum(terms) for terms in sums])

    def statistics(self, name, signed, n_stages=4, powers=(1, 3), without=None):
        bars = [bar for k, bar in enumerate(self.bars) if k != without]
        shares, stages = np.linspace(0, 1, n_stages + 1) ** 2, []
        for bar in bars:
            edges, values = self.profile(name, bar, signed)
            rise = np.append(0, np.cumsum(np.diff(edges) * values))
            cuts = bar.birth + shares * (bar.death - bar.birth)
            stages.append(np.diff(np.interp(cuts, edges, rise)) / np.diff(cuts))
        lives, columns = np.array(stages) @ np.diff(shares), []
        for power in powers:
            weights = [(bar.death - bar.birth) ** power for bar in bars]
            gaps = lives - np.average(lives, weights=weights)
            columns += [*np.average(stages, axis=0, weights=weights)]
            columns += [math.sqrt(np.average(gaps**2, weights=weights))]
        return np.array(columns)

    @property
    def diagram(self):
        return np.reshape([(bar.birth, bar.death) for bar in self.bars], (-1, 2))

    def landscape(self, name, grid, n_layers, signed):
        kernels = np.zeros((len(self.bars) + n_layers, len(grid)))
        for kernel, bar in zip(kernels, self.bars, strict=False):
            if not np.any((bar.birth < grid) & (grid < bar.death)):
                continue
            edges, values = self.profile(name, bar, signed)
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
        self.centres = np.array(list(np.ndindex(image.shape))) * spacing
        values = {}
        for pixel in np.ndindex(image.shape):
            cell = tuple(number[c] for c in product(*[(i, i + 1) for i in pixel]))
            for part in (cell, *self.faces(cell)):
                values[part] = min(values.get(part, np.inf), image[pixel])
        super().__init__(self.points, values)

    def is_cell(self, vertices):
        return len(vertices) == 2**self.dimension

    def sample_points(self):
        return self.centres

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
    import gudhi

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
