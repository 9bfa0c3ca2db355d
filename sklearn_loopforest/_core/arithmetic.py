"""Evaluate one polynomial in floats with an error bound, or exactly in integers.

A formula is plain Python on +, - and *. Run on the number classes below, it writes
LLVM code instead of computing, so each determinant is spelled once.

The error bound. Every float operation returns its exact result times (1 + d), with
|d| <= u = 2**-53; nothing underflows, since all inputs are multiples of 2**-BITS.
Expand the formula into monomials of its differences. If none of them meets more than
k roundings on its way to the result, then the error is at most ku / (1 - ku) times
the sum of their absolute values, the *permanent*. A difference of two inputs has met
one rounding, a sum one more than the worse of its terms, and a product one more than
both its factors together. The permanent is computed in floats too, and may come out
smaller by a factor (1 - u)**k. For k <= 1000, (k + 1)u times it covers both.

So a sign is found in three stages. The first compares the float with the bound for
the largest permanent that the sample allows, which costs nothing. The second
computes the permanent. The third computes the polynomial in wide integers.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any, NamedTuple, Self

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .jit import INTERPRETED

# Working coordinates are multiples of 2**-BITS, and weights of its square. That is
# far below any input's rounding, and keeps every product clear of underflow.
BITS = 90
UNIT_ROUNDING = 2.0**-53

_DOUBLE, _WORD = ir.DoubleType(), ir.IntType(64)


class _Grid(NamedTuple):
    """Integers that count multiples of 2**-bits, or for weights of its square."""

    bits: int
    widths: tuple[int, int]  # of a difference of coordinates, and of weights


# Any two coordinates differ by less than 2**5, and weights by less than 2**101. But
# most inputs lie on a coarser grid, on which a coordinate is one machine word.
_FINE = _Grid(BITS, (BITS + 6, 2 * BITS + 102))
_COARSE = _Grid(60, (62, 124))


class Input(NamedTuple):
    """A coordinate (of degree 1) or a weight (2). Only differences are numbers."""

    difference: Callable[["Input", "Input"], Any]
    builder: ir.IRBuilder
    value: ir.Value
    degree: int

    def __sub__(self, other: Self) -> Any:
        return self.difference(self, other)


class _Float(NamedTuple):
    """A float with what bounds its error."""

    builder: ir.IRBuilder
    value: ir.Value
    permanent: ir.Value
    monomials: int  # how many there are; each is at most `reach ** degree`
    degree: int
    roundings: int  # the most that a monomial has met

    @classmethod
    def difference(cls, a: Input, b: Input) -> "_Float":
        value = a.builder.fsub(a.value, b.value)
        return cls(a.builder, value, _absolute(a.builder, value), 1, a.degree, 1)

    def _sum(self, value: ir.Value, other: "_Float") -> "_Float":
        return self._replace(
            value=value,
            permanent=self.builder.fadd(self.permanent, other.permanent),
            monomials=self.monomials + other.monomials,
            roundings=max(self.roundings, other.roundings) + 1,
        )

    def __add__(self, other: Any) -> Any:
        return self._sum(self.builder.fadd(self.value, other.value), other)

    def __sub__(self, other: Any) -> Any:
        return self._sum(self.builder.fsub(self.value, other.value), other)

    def __mul__(self, other: Any) -> Any:
        return self._replace(
            value=self.builder.fmul(self.value, other.value),
            permanent=self.builder.fmul(self.permanent, other.permanent),
            monomials=self.monomials * other.monomials,
            degree=self.degree + other.degree,
            roundings=self.roundings + other.roundings + 1,
        )

    def largest_permanent(self, reach: ir.Value) -> ir.Value:
        return reduce(self.builder.fmul, [reach] * self.degree, _DOUBLE(self.monomials))

    def is_in_doubt(self, permanent: ir.Value) -> ir.Value:
        # With a permanent of 0 every monomial is 0, and the float is exact.
        builder, factor = self.builder, _DOUBLE((self.roundings + 1) * UNIT_ROUNDING)
        size = _absolute(builder, self.value)
        return builder.fcmp_ordered("<", size, builder.fmul(permanent, factor))


def _absolute(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    function = builder.module.declare_intrinsic("llvm.fabs", [_DOUBLE])
    return builder.call(function, [value])


class _Integer(NamedTuple):
    """A multiple of 2**-bits, in as wide an integer as it can ever need."""

    builder: ir.IRBuilder
    value: ir.Value
    width: int
    bits: int

    def _apply(self, name: str, other: Any, width: int, bits: int) -> "_Integer":
        a, b = (self.builder.sext(x.value, _holding(width)) for x in (self, other))
        if name == "mul" and width > 128:
            value = self.builder.call(_multiply(self.builder.module, a.type), [a, b])
        else:
            value = getattr(self.builder, name)(a, b)
        return _Integer(self.builder, value, width, bits)

    def __add__(self, other: Any) -> Any:
        return self._apply("add", other, max(self.width, other.width) + 1, self.bits)

    def __sub__(self, other: Any) -> Any:
        return self._apply("sub", other, max(self.width, other.width) + 1, self.bits)

    def __mul__(self, other: Any) -> Any:
        width = self.width + other.width - 1  # one bit of each is its sign
        return self._apply("mul", other, width, self.bits + other.bits)

    def rounded(self) -> ir.Value:
        """Return a float within a few roundings, which has the exact sign."""
        builder, kind = self.builder, self.value.type
        negative = builder.icmp_signed("<", self.value, kind(0))
        size = builder.select(negative, builder.neg(self.value), self.value)
        total = _DOUBLE(0.0)
        for low in range(0, kind.width, 64):
            word = builder.trunc(builder.lshr(size, kind(low)), _WORD)
            place = _DOUBLE(2.0 ** (low - self.bits))
            total = builder.fadd(
                total, builder.fmul(builder.uitofp(word, _DOUBLE), place)
            )
        return builder.select(negative, builder.fneg(total), total)


def _holding(width: int) -> ir.IntType:
    return ir.IntType(-(-width // 64) * 64)


def _function(
    module: ir.Module, name: str, result: ir.Type, arguments: Sequence[ir.Type]
) -> tuple[ir.Function, ir.IRBuilder | None]:
    """Return a function that is never inlined, with a builder if it is new."""
    if name in module.globals:
        return module.globals[name], None
    function = ir.Function(module, ir.FunctionType(result, arguments), name)
    function.linkage = "linkonce_odr"
    function.attributes.add("noinline")
    return function, ir.IRBuilder(function.append_basic_block())


def _multiply(module: ir.Module, kind: ir.IntType) -> ir.Function:
    # A wide product is hundreds of instructions: one copy of each compiles sooner.
    function, builder = _function(module, f"loopforest.{kind}.mul", kind, [kind] * 2)
    if builder:
        builder.ret(builder.mul(*function.args))
    return function


def _integer_difference(grid: _Grid, a: Input, b: Input) -> _Integer:
    # Far from the origin the inputs overflow, but their difference is right.
    width, bits = grid.widths[a.degree - 1], grid.bits * a.degree
    function = _to_integer(a.builder.module, bits, _holding(width))
    first, second = (a.builder.call(function, [x.value]) for x in (a, b))
    return _Integer(a.builder, a.builder.sub(first, second), width, bits)


def _to_integer(module: ir.Module, bits: int, kind: ir.IntType) -> ir.Function:
    """Return a function from a float to its multiple of 2**-bits, modulo `kind`."""
    function, builder = _function(module, f"loopforest.quanta.{bits}", kind, [_DOUBLE])
    if builder:
        word = builder.bitcast(function.args[0], _WORD)
        exponent = builder.and_(builder.lshr(word, _WORD(52)), _WORD(2047))
        digits = builder.or_(builder.and_(word, _WORD(2**52 - 1)), _WORD(2**52))
        shift = builder.add(exponent, _WORD(bits - 1075))
        up = builder.shl(builder.zext(digits, kind), builder.zext(shift, kind))
        down = builder.zext(builder.lshr(digits, builder.neg(shift)), kind)
        size = builder.select(builder.icmp_signed(">=", shift, _WORD(0)), up, down)
        too_far = builder.icmp_signed(">=", shift, _WORD(kind.width))
        zero = builder.or_(builder.icmp_signed("==", exponent, _WORD(0)), too_far)
        size = builder.select(zero, kind(0), size)
        negative = builder.icmp_signed("<", word, _WORD(0))
        builder.ret(builder.select(negative, builder.neg(size), size))
    return function


def _fit(grid: _Grid, builder: ir.IRBuilder, balls: list[list[Input]]) -> ir.Value:
    """Tell whether all inputs lie on a grid, and near enough for its widths."""
    fits = ir.IntType(1)(1)
    floor = builder.module.declare_intrinsic("llvm.floor", [_DOUBLE])
    for ball in balls:
        for x, first in zip(ball, balls[0], strict=True):
            bits, width = grid.bits * x.degree, grid.widths[x.degree - 1]
            quanta = builder.fmul(x.value, _DOUBLE(2.0**bits))
            whole = builder.fcmp_ordered("==", quanta, builder.call(floor, [quanta]))
            gap = _absolute(builder, builder.fsub(x.value, first.value))
            near = builder.fcmp_ordered("<", gap, _DOUBLE(2.0 ** (width - 2 - bits)))
            fits = builder.and_(fits, builder.and_(whole, near))
    return fits


def _inputs(
    difference: Callable[..., Any], builder: ir.IRBuilder, balls: ir.Value
) -> list[list[Input]]:
    """Unpack a tuple of (x, y, z, weight) tuples."""
    return [
        [
            Input(difference, builder, builder.extract_value(balls, [i, k]), degree)
            for k, degree in enumerate((1, 1, 1, 2))
        ]
        for i in range(balls.type.count)
    ]


def _exact_call(
    formula: Callable[..., Any], builder: ir.IRBuilder, balls: ir.Value, count: int
) -> ir.Value:
    name, result = f"loopforest.{formula.__name__}", ir.ArrayType(_DOUBLE, count)
    function, inner = _function(builder.module, name, result, [balls.type])

    def finish(inner: ir.IRBuilder, grid: _Grid) -> None:
        inputs = _inputs(partial(_integer_difference, grid), inner, function.args[0])
        numbers = formula(*inputs) if count > 1 else [formula(*inputs)]
        inner.ret(cgutils.pack_array(inner, [number.rounded() for number in numbers]))

    if inner:
        inputs = _inputs(_Float.difference, inner, function.args[0])
        with inner.if_then(_fit(_COARSE, inner, inputs)):
            finish(inner, _COARSE)
        finish(inner, _FINE)
    return builder.call(function, [balls])


def _in_fractions(formula: Callable[..., Any], balls: Any, reach: float = 0) -> Any:
    """Evaluate a formula exactly in plain Python, for kernels that are not compiled."""
    exact = formula(*([Fraction(x) for x in ball] for ball in balls))
    return np.array(exact, dtype=np.float64)[()]


def with_exact_sign(formula: Callable[..., Any]) -> Callable[..., float]:
    """Compile a formula to a float whose sign is exact, zero included.

    It takes the balls, and a `reach`: no two coordinates on one axis differ by more
    than that, and no two weights by more than its square.
    """
    if INTERPRETED:
        return partial(_in_fractions, formula)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        balls, reach = arguments
        estimate = formula(*_inputs(_Float.difference, builder, balls))
        result = cgutils.alloca_once_value(builder, estimate.value)
        with (
            builder.if_then(
                estimate.is_in_doubt(estimate.largest_permanent(reach)), likely=False
            ),
            builder.if_then(estimate.is_in_doubt(estimate.permanent), likely=False),
        ):
            exact = _exact_call(formula, builder, balls, 1)
            builder.store(builder.extract_value(exact, 0), result)
        return builder.load(result)

    return intrinsic(
        lambda context, balls, reach: (types.float64(balls, types.float64), generate)
    )


def in_floats(formula: Callable[..., Any], count: int) -> Callable[..., Any]:
    """Compile a formula with `count` results, in plain floats."""
    if INTERPRETED:
        return lambda balls: formula(*balls)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = formula(*_inputs(_Float.difference, builder, arguments[0]))
        return cgutils.pack_array(builder, [number.value for number in numbers])

    results = types.UniTuple(types.float64, count)
    return intrinsic(lambda context, balls: (results(balls), generate))


def in_integers(formula: Callable[..., Any], count: int) -> Callable[..., Any]:
    """Compile a formula with `count` results, each exact until its final rounding."""
    if INTERPRETED:
        return partial(_in_fractions, formula)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _exact_call(formula, builder, arguments[0], count)

    results = types.UniTuple(types.float64, count)
    return intrinsic(lambda context, balls: (results(balls), generate))
