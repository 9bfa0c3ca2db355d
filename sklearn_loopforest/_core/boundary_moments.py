"""The moments ⟨w^p conj(w)^q n^k⟩ of every cycle in the plane, at O(1) per event.

The running sums are the integrals of z^p conj(z)^q n^k along a cycle, with z measured
from a vertex of that same region, so a small hole far from the origin loses no digits.
The binomial theorem moves them to another origin: when parts merge, and to the centroid
for reading.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import sample_of, times
from .events import Events, is_later_part, pop, push, side_at
from .jit import compiled, helper, prefetch, unsigned, wide
from .types import ComplexArray, Int64Array, Values

PARTS = "abs", "real", "imag"
Powers = tuple[int, int, int, str]  # p, q, k and the part
_Term = tuple[int, ...]  # p and q, or p, q and k

# These stand in for p, q and k to ask for the centroid's offset, which costs nothing.
OFFSET = -1, -1, -1

# The sums of 1, z and |z|², which give the length, the centroid and the radius.
# Only a power of w needs the last.
_BASIC: list[_Term] = [(0, 0, 0), (1, 0, 0), (1, 1, 0)]

# Sides are integrated several at a time, in a table with one row for each complex
# quantity. The first rows describe the sides: the length, negative for one that leaves;
# the unit normal; the tail, and the step from it to the head; and the conjugates of
# those two.
LANES = 32
LENGTH, NORMAL, TAIL, STEP, TAIL_CONJUGATE, STEP_CONJUGATE = range(6)


class Plan(NamedTuple):
    table: Values  # (n_rows, 2, LANES): real and imaginary parts, with constants set
    # Rows (d, c, a, b) say that row d of the table becomes c + a * b.
    steps: Int64Array
    # Each row has a sum, a lower one that it gains a multiple of, and if conjugated.
    moves: Int64Array
    readings: Int64Array  # for each moment: its sum, p + q, and its part
    n_sums: int  # A side's integrals end up in so many last rows of the table.
    n_degrees: int
    reads_offset: bool


class _Program:
    """Collects the `steps` of a plan. Numbers are rows of its table."""

    def __init__(self) -> None:
        self.values = [0.0] * (STEP_CONJUGATE + 1)
        self.steps: list[tuple[int, int, int, int]] = []
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def constant(self, value: float) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def product(self, a: int, b: int, plus: int | None = None) -> int:
        row = self.constant(0.0)
        self.steps.append((row, self.zero if plus is None else plus, a, b))
        return row


@lru_cache(64)
def plan_for(moments: tuple[Powers, ...]) -> Plan:
    wanted = [moment[:3] for moment in moments if moment[:3] != OFFSET]
    basic = _BASIC if any(p + q for p, q, _ in wanted) else _BASIC[:2]
    terms = *basic, *wanted
    lower = {(i, j, k) for p, q, k in terms for i, j in np.ndindex(p + 1, q + 1)}
    sums = [*basic, *sorted(lower - {*basic})]
    n_degrees = max(p + q for p, q, _ in sums) + 1

    def reading(term: _Term) -> tuple[int, int]:
        if term == OFFSET:
            return len(sums), n_degrees
        return sums.index(term), sum(term[:2])

    moves = [  # Pascal's triangle, in z and then in conj(z)
        (sums.index(term), sums.index(_below(term, axis)), axis)
        for axis in (0, 1)
        for done in range(n_degrees)
        for term in sorted(sums, key=lambda term: -term[axis])
        if term[axis] > done
    ]
    program = _integration(sums, n_degrees)
    table = np.zeros((len(program.values), 2, LANES))
    table[:, 0] = np.array(program.values)[:, None]
    return Plan(
        table,
        np.array(program.steps),
        np.array(moves),
        np.array([(*reading(m[:3]), PARTS.index(m[3])) for m in moments]),
        len(sums),
        n_degrees,
        len(wanted) < len(moments),
    )


def _integration(sums: list[_Term], n_degrees: int) -> _Program:
    """Integrate each z^p conj(z)^q n^k along a side, by Gauss and Legendre's rule."""
    program, normals = _Program(), [LENGTH]
    for _ in range(max(k for _, _, k in sums)):
        normals.append(program.product(normals[-1], NORMAL))
    constant, *monomials = sorted({term[:2] for term in sums})
    factors = {_below(monomial, not monomial[0]) for monomial in monomials}
    means = {constant: program.one}
    nodes, weights = np.polynomial.legendre.leggauss((n_degrees + 1) // 2)
    for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        place, at_node = program.constant(node), {constant: program.constant(weight)}
        z = program.product(place, STEP, TAIL)
        conjugate = program.product(place, STEP_CONJUGATE, TAIL_CONJUGATE)
        for monomial in monomials:
            lower = at_node[_below(monomial, not monomial[0])]
            factor, before = z if monomial[0] else conjugate, means.get(monomial)
            at_node[monomial] = means[monomial] = program.product(lower, factor, before)
            if before is not None and monomial in factors:
                at_node[monomial] = program.product(lower, factor)
    for p, q, k in sums:
        program.product(means[p, q], normals[k])
    return program


def _below(term: _Term, axis: int) -> _Term:
    return tuple(n - (i == axis) for i, n in enumerate(term))


class Centres(NamedTuple):
    """The mean and the RMS radius of each sample, from which offsets are measured."""

    means: Values
    radii: Values
    region_starts: Int64Array


def boundary_moments(plan: Plan, events: Events, centres: Centres) -> Values:
    """Return a row for each of the layout's places, with a column for each moment."""
    stack = np.empty((events.depth + 1, plan.n_sums + 1), np.complex128)
    lanes, scales = _aligned(plan.table), np.empty(plan.n_degrees + 1)
    table = np.empty((len(events.parents), len(plan.readings)))
    if len(events.corners):
        _visit(plan, events, centres, lanes, stack, scales, table)
    return table


def _aligned(table: Values) -> Values:
    """Copy a table to the start of a cache line, so that no load spans two of those."""
    room = np.empty(table.size + 7)
    copy = room[-room.ctypes.data % 64 // 8 :][: table.size].reshape(table.shape)
    copy[...] = table
    return copy


@compiled
def _visit(
    plan: Plan,
    events: Events,
    centres: Centres,
    lanes: Values,
    stack: ComplexArray,
    scales: Values,
    table: Values,
) -> None:
    """Visit the regions by their places, and fill the table."""
    top, sample = wide(-1), wide(0)
    if lanes.shape[1] != 2 or lanes.shape[2] != LANES:
        return  # never, but now the compiler knows the strides
    integrals = lanes[len(lanes) - plan.n_sums :]
    for place in range(len(events.parents)):
        region = events.layout.nodes[place]
        top = push(events, place, stack, top)
        sums = stack[top]
        at, stop = wide(events.offsets[place]), events.offsets[place + 1]
        while at < stop:
            low = at & (LANES - 1)
            if low == 0:
                _describe_sides(events, at, lanes)
                _integrate(plan.steps, lanes)
            high = min(low + stop - at, LANES)
            for k in range(unsigned(low), unsigned(high)):
                for j in range(plan.n_sums):
                    sums[j] += complex(integrals[j, 0, k], integrals[j, 1, k])
            at += high - low
        sample = sample_of(centres.region_starts, region, sample)
        mean = complex(centres.means[sample, 0], centres.means[sample, 1])
        scales[plan.n_degrees] = 1 / centres.radii[sample]
        _read(plan, events, region, sums, mean, stack[-1], scales, table[place])
        top = _leave(plan, events, region, stack, top)


@helper
def _leave(
    plan: Plan, events: Events, region: int, stack: ComplexArray, top: int
) -> int:
    """Do `pop`, with the sums moved to the parent's origin."""
    if is_later_part(events, region):
        shift = _origin(events, region) - _origin(events, events.parents[region])
        _move(plan.moves, stack[top], shift)
    return pop(events, region, stack, top)


@helper
def _origin(events: Events, region: int) -> complex:
    """Return the tail of the first side to enter a region or its parts."""
    first = events.offsets[unsigned(events.layout.firsts[unsigned(region)])]
    side = side_at(events, wide(first))
    return complex(events.corners[side, 0, 0], events.corners[side, 0, 1])


@helper
def _describe_sides(events: Events, start: int, lanes: Values) -> None:
    """Fill the first rows of the lanes' table, for the events from `start` on."""
    edges = events.corners
    for k in range(min(LANES, len(events.order) - start)):
        prefetch(edges, side_at(events, start + k + LANES))
        event, side = events.order[unsigned(start + k)], side_at(events, start + k)
        origin = _origin(events, events.regions[unsigned(event)])
        x, y = edges[side, 0, 0], edges[side, 0, 1]
        lanes[LENGTH, 0, k] = 2 * wide(event == side) - 1
        lanes[TAIL, 0, k], lanes[TAIL, 1, k] = x - origin.real, y - origin.imag
        lanes[STEP, 0, k] = edges[side, 1, 0] - x
        lanes[STEP, 1, k] = edges[side, 1, 1] - y
    for k in range(LANES):
        x, y = lanes[TAIL, 0, k], lanes[TAIL, 1, k]
        dx, dy = lanes[STEP, 0, k], lanes[STEP, 1, k]
        length = math.sqrt(dx * dx + dy * dy)
        scale = 1 / length if length else 1.0
        lanes[LENGTH, 0, k] *= length
        lanes[NORMAL, 0, k], lanes[NORMAL, 1, k] = dy * scale, -dx * scale
        lanes[TAIL_CONJUGATE, 0, k], lanes[TAIL_CONJUGATE, 1, k] = x, -y
        lanes[STEP_CONJUGATE, 0, k], lanes[STEP_CONJUGATE, 1, k] = dx, -dy


@helper
def _integrate(steps: Int64Array, lanes: Values) -> None:
    """Take the plan's steps. The processor does each for several sides at once."""
    for step in range(len(steps)):
        d, c = lanes[unsigned(steps[step, 0])], lanes[unsigned(steps[step, 1])]
        a, b = lanes[unsigned(steps[step, 2])], lanes[unsigned(steps[step, 3])]
        for k in range(LANES):
            real = c[0, k] + (a[0, k] * b[0, k] - a[1, k] * b[1, k])
            imag = c[1, k] + (a[0, k] * b[1, k] + a[1, k] * b[0, k])
            d[0, k], d[1, k] = real, imag


@helper
def _move(moves: Int64Array, sums: ComplexArray, shift: complex) -> None:
    """Turn the sums of z into those of z + shift."""
    for m in range(len(moves)):
        factor = shift.conjugate() if moves[m, 2] else shift
        sums[unsigned(moves[m, 0])] += factor * sums[unsigned(moves[m, 1])]


@helper
def _read(
    plan: Plan,
    events: Events,
    region: int,
    sums: ComplexArray,
    centre: complex,
    centred: ComplexArray,
    scales: Values,
    row: Values,
) -> None:
    """Write one region's moments. Offsets are from the sample's `centre`."""
    scale = 1 / sums[0].real
    for j in range(plan.n_sums):
        centred[j] = sums[j]
    mean = times(centred[1], scale)
    centred[plan.n_sums] = _origin(events, region) - centre + mean
    _move(plan.moves, centred, -mean)
    shrink = 1 / math.sqrt(centred[2].real * scale)
    for degree in range(plan.n_degrees):
        scales[degree], scale = scale, scale * shrink
    for column in range(len(row)):
        z = centred[unsigned(plan.readings[column, 0])]
        scale = scales[unsigned(plan.readings[column, 1])]
        part = plan.readings[column, 2]
        x, y = z.real * scale, z.imag * scale
        row[column] = math.sqrt(x * x + y * y) if part == 0 else x if part == 1 else y
