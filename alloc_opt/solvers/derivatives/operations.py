"""The elementary operations, as a recording has them and as instructions, and the kernel that carries those out."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import lean_helper, lean_kernel, unsigned
from alloc_opt.solvers.derivatives.lanes import LANES, load, root, sign, store

# The operations up to DIVIDE take two operands. ADD is a + first·b, AFFINE is first·a + second, and POWER is a^first.
ADD, MULTIPLY, DIVIDE, VARIABLE, AFFINE, RECIPROCAL = range(6)
MULTIPLY_ADD, SIGN = range(6, 8)  # only instructions; the first is a·b + c, and nine in ten are that
SQRT, ABS, POWER, EXP, LOG = range(8, 13)
SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH, ASINH, ACOSH, ATANH = range(13, 25)

COMMON = (0.0, 1.0, -1.0, 2.0, -2.0, 0.5, -0.5)  # what the first registers always hold
ZERO, ONE, MINUS_ONE, TWO, MINUS_TWO, HALF, MINUS_HALF = range(len(COMMON))

Program = NDArray[np.int32]  # a row for each instruction: its code, and the registers of a, b and c


class Nodes(NamedTuple):
    """Operations, each after its operands."""

    code: Indices
    left: Indices  # for VARIABLE: its column
    right: Indices  # the same as `left` if there is one operand
    first: Array
    second: Array


class Writer:
    """Collects instructions, whose results take the registers from `first_free` on. Methods return a register."""

    def __init__(self, first_free: int) -> None:
        self._first_free, self.written = first_free, dict[tuple[int, int, int, int], int]()

    def of(self, code: int, a: int, b: int = ZERO, c: int = ZERO) -> int:
        return self.written.setdefault((code, a, b, c), self._first_free + len(self.written))

    def times(self, a: int, b: int, plus: int = ZERO) -> int:
        if plus == ZERO and ONE in (a, b):
            return b if a == ONE else a
        return self.of(MULTIPLY_ADD, min(a, b), max(a, b), plus)

    def over(self, a: int, b: int) -> int:
        return self.of(DIVIDE, a, b)

    def minus(self, a: int) -> int:
        return self.times(MINUS_ONE, a)

    def value(self, code: int, a: int, b: int, first: int, second: int) -> int:
        """A node's value, from the registers of its operands and constants."""
        if code == ADD:
            return self.times(first, b, a)
        if code in (AFFINE, MULTIPLY):
            return self.times(first, a, second) if code == AFFINE else self.times(a, b)
        return self.over(ONE, a) if code == RECIPROCAL else self.of(code, a, first if code == POWER else b)


@lean_helper
def _function(code: int, a: float, b: float) -> float:
    if code <= LOG:
        return math.log(a) if code == LOG else math.exp(a) if code == EXP else a**b
    if code <= TAN:
        return math.sin(a) if code == SIN else math.cos(a) if code == COS else math.tan(a)
    if code <= ATAN:
        return math.asin(a) if code == ASIN else math.acos(a) if code == ACOS else math.atan(a)
    if code <= TANH:
        return math.sinh(a) if code == SINH else math.cosh(a) if code == COSH else math.tanh(a)
    return math.asinh(a) if code == ASINH else math.acosh(a) if code == ACOSH else math.atanh(a)


@lean_kernel
def carry_out(program: Program, start: int, end: int, registers: Array, result: int) -> None:
    """The instructions from `start` up to `end`, with their results in the registers from `result` on."""
    for step in range(unsigned(start), unsigned(end)):
        code, left, right = program[step, 0], int(program[step, 1]), int(program[step, 2])
        a = load(registers, left)
        if code == MULTIPLY_ADD:
            store(registers, result, a * load(registers, right) + load(registers, program[step, 3]))
        elif code == DIVIDE:
            store(registers, result, a / load(registers, right))
        elif code <= ABS:
            store(registers, result, abs(a) if code == ABS else root(a) if code == SQRT else sign(a))
        else:
            for lane in range(LANES):
                number = _function(int(code), registers[left * LANES + lane], registers[right * LANES + lane])
                registers[result * LANES + lane] = number
        result += 1
