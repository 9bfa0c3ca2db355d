"""Plan which sums the boundary moments need, and how to compute, move and read them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .types import Int64Array, Values

PARTS = "abs", "real", "imag"
Powers = tuple[int, int, int, str]  # p, q, k and the part
_Term = tuple[int, ...]  # p and q, or p, q and k

# These stand in for p, q and k to ask for the centroid's offset, which costs nothing.
OFFSET = -1, -1, -1

# The sums of 1, z and |z|², which give the length, the centroid and the radius.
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
    wanted = [*_BASIC, *(moment[:3] for moment in moments if moment[:3] != OFFSET)]
    lower = {(i, j, k) for p, q, k in wanted for i, j in np.ndindex(p + 1, q + 1)}
    sums = [*_BASIC, *sorted(lower - {*_BASIC})]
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
        len(wanted) < len(_BASIC) + len(moments),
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
