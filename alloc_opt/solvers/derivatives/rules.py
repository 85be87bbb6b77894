"""The instructions for a piece's value, and for its slopes and second derivatives in its own inputs.

They are found once for each kind of piece, by edge pushing (Gower and Mello, 2012): a reverse sweep that carries the
second derivatives along, and so writes no instruction for one that is always 0.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, count
from typing import NamedTuple

from alloc_opt.solvers.derivatives import operations as op
from alloc_opt.solvers.derivatives.operations import (
    COMMON,
    HALF,
    MINUS_HALF,
    MINUS_ONE,
    MINUS_TWO,
    ONE,
    TWO,
    ZERO,
    Writer,
)
from alloc_opt.solvers.derivatives.pieces import MOST_INPUTS

FIRST_INPUT = len(COMMON)
FIRST_CONSTANT = FIRST_INPUT + MOST_INPUTS


class Recipe(NamedTuple):
    """Its registers are the `COMMON` ones, the piece's inputs, its constants, and each instruction's result."""

    program: list[tuple[int, int, int, int]]  # for the value, and then for the derivatives
    partials: list[tuple[int, int, int]]  # each slope, then each second derivative: two inputs, and its register
    inputs: int
    constants: int
    value_steps: int
    value: int  # its register


def _of_two(w: Writer, code: int, a: int, b: int, f: int, first: int) -> tuple[list[int], list[int]]:
    """∂a and ∂b, then ∂aa, ∂ab and ∂bb, of an operation whose value is f."""
    if code == op.ADD:
        return [ONE, first], [ZERO, ZERO, ZERO]
    if code == op.MULTIPLY:
        return [b, a], [ZERO, ONE, ZERO]
    by_a = w.over(ONE, b)
    by_b = w.times(f, w.minus(by_a))
    return [by_a, by_b], [ZERO, w.times(by_a, w.minus(by_a)), w.times(by_b, w.times(MINUS_TWO, by_a))]


def _of_one(w: Writer, code: int, a: int, f: int, first: int) -> tuple[int, int]:
    """The first and second derivative of an operation whose value is f."""
    if code == op.AFFINE:
        return first, ZERO
    if code == op.ABS:  # one-sided at 0, which is exact where the models' kinks cancel
        return w.of(op.SIGN, a), ZERO
    if code == op.EXP:
        return f, f
    if code == op.RECIPROCAL:
        slope = w.times(f, w.minus(f))
        return slope, w.times(slope, w.times(MINUS_TWO, f))
    if code == op.SQRT:
        slope = w.over(HALF, f)
        return slope, w.over(w.times(MINUS_HALF, slope), a)
    if code == op.LOG:
        slope = w.times(ZERO, f, w.over(ONE, a))  # 0·f, so that it is undefined where f is
        return slope, w.times(slope, w.minus(slope))
    if code == op.POWER:
        one_less, two_less = w.times(first, ONE, MINUS_ONE), w.times(first, ONE, MINUS_TWO)
        bend = w.times(w.times(first, one_less), w.of(op.POWER, a, two_less))
        return w.times(first, w.of(op.POWER, a, one_less)), bend
    return _trigonometric(w, code, a, f)


def _trigonometric(w: Writer, code: int, a: int, f: int) -> tuple[int, int]:
    """The same for a circular or hyperbolic function, or for an inverse of one."""
    if code in (op.SIN, op.COS):
        return w.of(op.COS, a) if code == op.SIN else w.minus(w.of(op.SIN, a)), w.minus(f)
    if code in (op.SINH, op.COSH):
        return w.of(op.COSH if code == op.SINH else op.SINH, a), f
    if code in (op.TAN, op.TANH):  # the slope is 1 ± f²
        signed = f if code == op.TAN else w.minus(f)
        slope = w.times(signed, f, ONE)
        return slope, w.times(w.times(TWO, signed), slope)
    # The slope of each of the others is 1 over u or over its root, with u = ±a² ± 1.
    signed = a if code in (op.ATAN, op.ASINH, op.ACOSH) else w.minus(a)
    u = w.times(signed, a, MINUS_ONE if code == op.ACOSH else ONE)
    rooted = code not in (op.ATAN, op.ATANH)
    slope = w.over(MINUS_ONE if code == op.ACOS else ONE, w.of(op.SQRT, u) if rooted else u)
    slope = w.times(ZERO, f, slope)
    return slope, w.over(w.times(w.times(MINUS_ONE if rooted else MINUS_TWO, signed), slope), u)


def _partials(w: Writer, code: int, a: int, b: int, f: int, first: int, same: bool) -> tuple[list[int], list[int]]:
    """The slope in each distinct operand, and the second derivative in each pair of them."""
    if code > op.DIVIDE:
        slope, bend = _of_one(w, code, a, f, first)
        return [slope], [bend]
    slopes, (_, across, in_b) = found = _of_two(w, code, a, b, f, first)
    return ([w.times(ONE, *slopes)], [ZERO if across == ZERO else w.times(TWO, across, in_b)]) if same else found


@lru_cache(2048)
def recipe_for(nodes: Sequence[Sequence[int]], inputs: int) -> Recipe:
    """Each node is its code, its operands' slots, and its constants' common registers, or -1 for one of its own."""
    if not inputs:  # a variable
        return Recipe([], [], 0, 0, 0, ZERO)
    constants = sum(each < 0 for node in nodes for each in node[3:])
    w, own_constants = Writer(FIRST_CONSTANT + constants), count(FIRST_CONSTANT)
    values, firsts = list(range(FIRST_INPUT, FIRST_CONSTANT)), [ZERO] * MOST_INPUTS  # of each slot
    for code, left, right, *given in nodes:
        first, second = (next(own_constants) if each < 0 else each for each in given)
        values.append(w.value(code, values[left], values[right], first, second))
        firsts.append(first)
    value_steps, adjoints, edges = len(w.written), {len(values) - 1: ONE}, dict[tuple[int, int], int]()

    def add_edge(one: int, other: int, a: int, b: int) -> None:
        pair = (max(one, other), min(one, other))
        edges[pair] = w.times(a, b, edges.get(pair, ZERO))

    for own, (code, left, right, *_) in reversed(list(enumerate(nodes, MOST_INPUTS))):
        found, bends = _partials(w, code, values[left], values[right], values[own], firsts[own], left == right)
        slopes = dict(zip((left, right), found, strict=False))
        adjoint, itself = adjoints.pop(own), edges.pop((own, own), ZERO)
        for pair in [pair for pair in edges if pair[0] == own]:
            weight = edges.pop(pair)
            for operand, slope in slopes.items():
                add_edge(operand, pair[1], w.times(TWO, slope) if operand == pair[1] else slope, weight)
        for (one, other), bend in zip(combinations_with_replacement(slopes, 2), bends, strict=True):
            if itself != ZERO:
                add_edge(one, other, w.times(slopes[one], itself), slopes[other])
            if bend != ZERO:
                add_edge(one, other, adjoint, bend)
        for operand, slope in slopes.items():
            adjoints[operand] = w.times(adjoint, slope, adjoints.get(operand, ZERO))
    partials = [(slot, slot, adjoints[slot]) for slot in range(inputs)] + [(*pair, at) for pair, at in edges.items()]
    return Recipe(list(w.written), partials, inputs, constants, value_steps, values[-1])
