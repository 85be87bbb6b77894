"""The elementary operations: their values, and their first and second derivatives."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import inlined, kernel, lean_kernel, unsigned

# The operations up to DIVIDE take two operands. ADD is a + first·b + second, and AFFINE is first·a + second.
ADD, MULTIPLY, DIVIDE, VARIABLE, AFFINE, POWER, SQRT, EXP, LOG, ABS = range(10)
SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH, ASINH, ACOSH, ATANH = range(10, 22)


class Operations(NamedTuple):
    """A list of nodes, each after its operands. The integers are short, because reading them is much of the work."""

    code: NDArray[np.int8]
    left: NDArray[np.int32]  # for VARIABLE: its column
    right: NDArray[np.int32]  # the same as `left` if there is one operand
    first: Array
    second: Array


@kernel
def _trigonometric(code: int, a: float) -> tuple[float, float, float]:
    """The value and two derivatives of a circular or hyperbolic function, or of an inverse of one."""
    if code == SIN:
        return math.sin(a), math.cos(a), -math.sin(a)
    if code == COS:
        return math.cos(a), -math.sin(a), -math.cos(a)
    if code == SINH:
        return math.sinh(a), math.cosh(a), math.sinh(a)
    if code == COSH:
        return math.cosh(a), math.sinh(a), math.cosh(a)
    if code == TAN:
        f = math.tan(a)
        return f, 1 + f * f, 2 * f * (1 + f * f)
    if code == TANH:
        f = math.tanh(a)
        return f, 1 - f * f, -2 * f * (1 - f * f)
    if code == ATAN:
        slope = 1 / (1 + a * a)
        return math.atan(a), slope, -2 * a * slope**2
    if code == ATANH:
        slope = 1 / (1 - a * a) if abs(a) < 1 else math.nan
        return math.atanh(a), slope, 2 * a * slope**2
    if code == ASINH:
        slope = 1 / math.sqrt(a * a + 1)
        return math.asinh(a), slope, -a * slope**3
    if code == ACOSH:
        slope = 1 / (math.sqrt(a - 1) * math.sqrt(a + 1))
        return math.acosh(a), slope, -a * slope**3
    slope = 1 / math.sqrt(1 - a * a)
    return (math.asin(a), slope, a * slope**3) if code == ASIN else (math.acos(a), -slope, -a * slope**3)


@inlined
def _value(code: int, a: float, b: float, first: float, second: float) -> float:
    if code == AFFINE:
        return first * a + second
    if code == ADD:
        return a + first * b + second
    if code == MULTIPLY:
        return a * b
    if code == DIVIDE:
        return a / b
    if code == POWER:
        return a * a if first == 2 else 1 / a if first == -1 else a**first
    if code == SQRT:
        return math.sqrt(a)
    if code == ABS:
        return abs(a)
    if code == EXP:
        return math.exp(a)
    if code == LOG:
        return math.log(a)
    return _trigonometric(code, a)[0]


@inlined
def partials(code: int, a: float, b: float, f: float, first: float) -> tuple[float, float, float, float, float]:
    """∂a, ∂b, ∂aa, ∂ab and ∂bb of an operation whose value is f."""
    if code == ADD:
        return 1.0, first, 0.0, 0.0, 0.0
    if code == MULTIPLY:
        return b, a, 0.0, 1.0, 0.0
    if code == DIVIDE:
        return 1 / b, -f / b, 0.0, -1 / (b * b), 2 * f / (b * b)
    if code == AFFINE:
        slope, bend = first, 0.0
    elif code == POWER and first == 2:
        slope, bend = 2 * a, 2.0
    elif code == POWER and first == -1:
        slope, bend = -f * f, 2 * f * f * f
    elif code == POWER:
        slope, bend = first * a ** (first - 1), first * (first - 1) * a ** (first - 2)
    elif code == SQRT:
        slope, bend = 0.5 / f, -0.25 / (f * a)
    elif code == ABS:  # one-sided at 0, which is exact where the models' kinks cancel
        slope, bend = 1.0 if a >= 0 else -1.0, 0.0
    elif code == EXP:
        slope, bend = f, f
    elif code == LOG:
        slope, bend = 1 / a if a > 0 else math.nan, -1 / (a * a)
    else:
        _, slope, bend = _trigonometric(code, a)
    return slope, 0.0, bend, 0.0, 0.0


@lean_kernel
def node_values(operations: Operations, x: Array, nodes: tuple[int, int], values: Array) -> None:
    """Of the nodes from the first of that pair up to the second, which must be whole blocks."""
    codes, lefts, rights, firsts, seconds = operations
    for node in range(unsigned(nodes[0]), unsigned(nodes[1])):
        left, right = unsigned(lefts[node]), unsigned(rights[node])
        if codes[node] == VARIABLE:
            values[node] = x[left]
        else:
            values[node] = _value(codes[node], values[left], values[right], firsts[node], seconds[node])
