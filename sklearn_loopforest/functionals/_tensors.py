"""The moments ⟨w^p conj(w)^q n^k⟩ of every cycle in the plane, at O(1) per event.

Regions are visited in post-order, with a stack of running sums. Each holds the
integrals of z^p conj(z)^q n^k along a cycle, with z measured from a vertex of that
same region, so a small hole far from the origin loses no digits. The binomial theorem
moves the sums to another origin: when parts merge, and to the centroid for reading.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._compile import compiled, helper, in_parts, prefetch, unsigned
from .._cycles import Geometry, shared
from .._types import OUTSIDE, Complexes, Indices, Longs, Values

PARTS = "abs", "real", "imag"
Powers = tuple[int, int, int, str]  # p, q, k and the part

# These stand in for p, q and k to ask for the centroid's offset, which costs nothing.
OFFSET = -1, -1, -1

# The sums of 1, z and |z|², which give the length, the centroid and the radius.
_BASIC = [(0, 0, 0), (1, 0, 0), (1, 1, 0)]


class _Plan(NamedTuple):
    """Which sums to keep, and how to compute, move and read them."""

    monomials: Longs  # for each z^p conj(z)^q: a lower one, and whether to conjugate z
    sums: Longs  # for each: its monomial and k
    moves: Longs  # a sum, a lower one that it gains a multiple of, whether conjugated
    readings: Longs  # for each moment: its sum, p + q, and its part
    nodes: Values  # Gauss-Legendre on [0, 1], with weights
    n_normals: int
    n_degrees: int
    reads_offset: bool


class _Events(NamedTuple):
    """Sides, by the post-order place of the region in which they enter or leave."""

    edges: Values  # (n_sides, 2, 2)
    order: Longs  # side i enters as i, and leaves as n_sides + i
    offsets: Longs
    regions: Indices  # at each place
    first_parts: Indices  # for each region, where its subtree begins
    centre: complex  # of the sample, for the offset
    radius: float


class _Work(NamedTuple):
    stack: Complexes  # (depth, n_sums)
    origins: Complexes  # NaN until a side arrives
    centred: Complexes  # the sums about the centroid, and last the offset
    at_node: Complexes  # the monomials at one node
    integrated: Complexes  # and their integrals
    normals: Complexes
    scales: Values


@shared
def boundary_moments(
    geometry: Geometry, signed: bool, moments: tuple[Powers, ...]
) -> Values:
    """Return a table with a column for each moment, and a row for each *place*."""
    plan, layout, sides = _plan_for(moments), geometry.layout(), geometry.sides(signed)
    n_regions, complex_ = len(geometry.parents), geometry.complex
    centre, radius = complex_.spread() if plan.reads_offset else ((0, 0), 1.0)
    events = _Events(
        complex_.coordinates(complex_.side_corners(sides.numbers)),
        *layout.group(np.concatenate((sides.enters, sides.leaves))),
        layout.nodes,
        layout.firsts,
        complex(centre[0], centre[1]),
        radius,
    )
    depth = n_regions.bit_length() + 2  # The largest part comes first.
    width = max(len(plan.sums) + 1, plan.n_normals, depth)
    room, scales = np.empty((depth + 5, width), np.complex128), np.empty(width)
    table, top = np.empty((n_regions, len(moments))), -1
    for start, stop in in_parts(n_regions, 1 << 18):
        top = _visit(
            plan, events, geometry.parents, room, scales, start, stop, top, table
        )
    return table


@lru_cache(64)
def _plan_for(moments: tuple[Powers, ...]) -> _Plan:
    wanted = [*_BASIC, *(moment[:3] for moment in moments if moment[:3] != OFFSET)]
    lower = {(i, j, k) for p, q, k in wanted for i, j in np.ndindex(p + 1, q + 1)}
    sums = [*_BASIC, *sorted(lower - {*_BASIC})]
    monomials = sorted({(p, q) for p, q, _ in sums})
    n_degrees = max(map(sum, monomials)) + 1

    def below(term: tuple[int, ...], axis: int) -> tuple[int, ...]:
        return tuple(n - (i == axis) for i, n in enumerate(term))

    def reading(term: tuple[int, int, int]) -> tuple[int, int]:
        return (
            (len(sums), n_degrees)
            if term == OFFSET
            else (sums.index(term), sum(term[:2]))
        )

    moves = [  # Pascal's triangle, in z and then in conj(z)
        (sums.index(term), sums.index(below(term, axis)), axis)  # type: ignore[arg-type]
        for axis in (0, 1)
        for done in range(n_degrees)
        for term in sorted(sums, key=lambda term: -term[axis])
        if term[axis] > done
    ]
    recipes = [(monomials.index(below(m, not m[0])), not m[0]) for m in monomials[1:]]  # type: ignore[arg-type]
    nodes, weights = np.polynomial.legendre.leggauss((n_degrees + 1) // 2)
    return _Plan(
        np.array([(0, 0), *recipes]),
        np.array([(monomials.index((p, q)), k) for p, q, k in sums]),
        np.array(moves),
        np.array([(*reading(m[:3]), PARTS.index(m[3])) for m in moments]),
        np.column_stack([(nodes + 1) / 2, weights / 2]),
        max(k for _, _, k in sums) + 1,
        n_degrees,
        len(wanted) < len(_BASIC) + len(moments),
    )


@compiled
def _visit(
    plan: _Plan,
    events: _Events,
    parents: Indices,
    room: Complexes,
    scales: Values,
    start: int,
    stop: int,
    top: int,
    table: Values,
) -> int:
    """Visit some places, and return the top of the stack."""
    work = _Work(room, room[-1], room[-2], room[-3], room[-4], room[-5], scales)
    scales[plan.n_degrees] = 1.0
    for place in range(start, stop):
        region = events.regions[place]
        if events.first_parts[region] == place:  # it has no parts
            top += 1
            work.origins[top] = complex(np.nan, 0.0)
            for j in range(len(plan.sums)):
                work.stack[top, j] = 0
        for at in range(events.offsets[place], events.offsets[place + 1]):
            _prefetch(events, at)
            _apply(plan, events.edges, events.order[at], work, top)
        _read(plan, events, work, top, table[place])

        parent = parents[region]
        if parent == OUTSIDE:
            top -= 1
        elif events.first_parts[parent] != events.first_parts[region]:
            _move(plan, work.stack[top], work.origins[top] - work.origins[top - 1])
            top -= 1
            for j in range(len(plan.sums)):
                work.stack[top, j] += work.stack[top + 1, j]
    return top


@helper
def _apply(plan: _Plan, edges: Values, event: int, work: _Work, top: int) -> None:
    """Add a side's integrals to the top of the stack, or take them away."""
    side, sign = (event, 1.0) if event < len(edges) else (event - len(edges), -1.0)
    tail = complex(edges[side, 0, 0], edges[side, 0, 1])
    step = complex(edges[side, 1, 0], edges[side, 1, 1]) - tail
    if math.isnan(work.origins[top].real):
        work.origins[top] = tail
    length = math.sqrt(step.real * step.real + step.imag * step.imag)
    if length == 0:
        return
    normal, power = complex(step.imag / length, -step.real / length), sign * length + 0j
    for k in range(plan.n_normals):
        work.normals[k], power = power, power * normal
    at_node, integrated = work.at_node, work.integrated
    integrated[0] = 1
    for node in range(len(plan.nodes)):
        t, at_node[0] = plan.nodes[node, 0], plan.nodes[node, 1]
        z = tail - work.origins[top] + complex(t * step.real, t * step.imag)
        for m in range(1, len(plan.monomials)):
            factor = z.conjugate() if plan.monomials[m, 1] else z
            at_node[m] = at_node[unsigned(plan.monomials[m, 0])] * factor
            integrated[m] = integrated[m] + at_node[m] if node else at_node[m]
    for j in range(len(plan.sums)):
        monomial, k = unsigned(plan.sums[j, 0]), unsigned(plan.sums[j, 1])
        work.stack[top, j] += integrated[monomial] * work.normals[k]


@helper
def _move(plan: _Plan, sums: Complexes, shift: complex) -> None:
    """Turn the sums of z into those of z + shift."""
    for m in range(len(plan.moves)):
        factor = shift.conjugate() if plan.moves[m, 2] else shift
        sums[unsigned(plan.moves[m, 0])] += factor * sums[unsigned(plan.moves[m, 1])]


@helper
def _read(plan: _Plan, events: _Events, work: _Work, top: int, row: Values) -> None:
    centred, scale = work.centred, 1 / work.stack[top, 0].real
    for j in range(len(plan.sums)):
        centred[j] = work.stack[top, j]
    mean = complex(scale * centred[1].real, scale * centred[1].imag)
    offset = work.origins[top] - events.centre + mean
    centred[len(plan.sums)] = offset * (1 / events.radius)
    _move(plan, centred, -mean)
    shrink = 1 / math.sqrt(centred[2].real * scale)
    for degree in range(plan.n_degrees):
        work.scales[degree], scale = scale, scale * shrink
    for column in range(len(row)):
        z = centred[unsigned(plan.readings[column, 0])]
        scale, part = work.scales[plan.readings[column, 1]], plan.readings[column, 2]
        x, y = z.real * scale, z.imag * scale
        row[column] = math.sqrt(x * x + y * y) if part == 0 else x if part == 1 else y


@helper
def _prefetch(events: _Events, at: int) -> None:
    event = events.order[min(at + 8, len(events.order) - 1)]
    prefetch(
        events.edges, event if event < len(events.edges) else event - len(events.edges)
    )
