"""Values, gradients and Hessians of a tape: forward mode, and reverse mode over it."""

import math
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import inlined, kernel, unsigned

# The operations up to DIVIDE take two operands. AFFINE is first·a + second, and the others take one.
ADD, MULTIPLY, DIVIDE, VARIABLE, AFFINE, POWER, SQRT, EXP, LOG, ABS = range(10)
SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH, ASINH, ACOSH, ATANH = range(10, 22)


class Operations(NamedTuple):
    """The tape in the form that the kernels take. Nodes, variables and terms are sorted by block."""

    code: Indices
    left: Indices  # for VARIABLE: its position among the block's variables
    right: Indices
    first: Array
    second: Array
    block_nodes: Indices  # where each block starts, and where the last one ends
    block_variables: Indices
    block_terms: Indices
    variables: Indices
    term_node: Indices
    term_row: Indices
    term_weight: Array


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
        return a + b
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
def _partials(code: int, a: float, b: float, f: float, first: float) -> tuple[float, float, float, float, float]:
    """∂a, ∂b, ∂aa, ∂ab and ∂bb of an operation whose value is f."""
    if code == ADD:
        return 1.0, 1.0, 0.0, 0.0, 0.0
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


@kernel
def node_values(tape: Operations, x: Array) -> Array:
    codes, lefts, rights, firsts, seconds = tape[:5]
    values = np.empty(len(codes))
    for block in range(len(tape.block_nodes) - 1):
        for node in range(tape.block_nodes[block], tape.block_nodes[block + 1]):
            if codes[node] == VARIABLE:
                values[node] = x[tape.variables[tape.block_variables[block] + lefts[node]]]
            else:
                a, b = values[lefts[node]], values[rights[node]]
                values[node] = _value(codes[node], a, b, firsts[node], seconds[node])
    return values


@kernel
def reaches(tape: Operations) -> Indices:
    """For each node, how many of its block's variables there are up to the last that it depends on.

    Nothing in a trajectory depends on later steps, so stopping there halves the work.
    """
    found = np.empty(len(tape.code), np.int64)
    for node in range(len(found)):
        left, right = tape.left[node], tape.right[node]
        found[node] = left + 1 if tape.code[node] == VARIABLE else max(found[left], found[right])
    return found


@kernel
def _forward(tape: Operations, reach: Indices, block: int, values: Array, tangents: Array) -> None:
    """Each node's gradient in the block's own variables, as consecutive runs in `tangents`."""
    codes, lefts, rights, firsts = tape[:4]
    start, width = tape.block_nodes[block], tape.block_variables[block + 1] - tape.block_variables[block]
    tangents[: (tape.block_nodes[block + 1] - start) * width] = 0.0
    for node in range(start, tape.block_nodes[block + 1]):
        own, a, b = unsigned((node - start) * width), lefts[node], rights[node]
        if codes[node] == VARIABLE:
            tangents[own + unsigned(a)] = 1.0
            continue
        by_a, by_b, _, _, _ = _partials(codes[node], values[a], values[b], values[node], firsts[node])
        of_a, of_b = unsigned((a - start) * width), unsigned((b - start) * width)
        for k in range(unsigned(reach[node])):
            tangents[own + k] = by_a * tangents[of_a + k] + by_b * tangents[of_b + k]


@kernel
def term_gradients(tape: Operations, reach: Indices, values: Array, tangents: Array, out: Array) -> None:
    """For each term in turn, its weighted gradient in its block's variables."""
    filled = 0
    for block in range(len(tape.block_nodes) - 1):
        _forward(tape, reach, block, values, tangents)
        width = tape.block_variables[block + 1] - tape.block_variables[block]
        for term in range(tape.block_terms[block], tape.block_terms[block + 1]):
            own = (tape.term_node[term] - tape.block_nodes[block]) * width
            for k in range(width):
                out[filled + k] = tape.term_weight[term] * tangents[own + k]
            filled += width


@kernel
def hessian(
    tape: Operations, reach: Indices, values: Array, row_weights: Array, tangents: Array, duals: Array, out: Array
) -> None:
    """For each block in turn, the lower triangle of the Hessian of the weighted sum of rows."""
    codes, lefts, rights, firsts = tape[:4]
    adjoints = np.zeros(len(codes))
    for term in range(len(tape.term_node)):
        adjoints[tape.term_node[term]] += row_weights[tape.term_row[term]] * tape.term_weight[term]
    out[:] = 0.0
    filled = 0
    for block in range(len(tape.block_nodes) - 1):
        _forward(tape, reach, block, values, tangents)
        start, end = tape.block_nodes[block], tape.block_nodes[block + 1]
        width = tape.block_variables[block + 1] - tape.block_variables[block]
        duals[: (end - start) * width] = 0.0  # the gradient of each node's adjoint
        for node in range(end - 1, start - 1, -1):
            own, a, b, code = unsigned((node - start) * width), lefts[node], rights[node], codes[node]
            if code == VARIABLE:
                for k in range(a + 1):
                    out[filled + a * (a + 1) // 2 + k] += duals[own + unsigned(k)]
                continue
            by_a, by_b, aa, ab, bb = _partials(code, values[a], values[b], values[node], firsts[node])
            adjoint = adjoints[node]
            adjoints[a] += adjoint * by_a
            adjoints[b] += adjoint * by_b
            of_a, of_b = unsigned((a - start) * width), unsigned((b - start) * width)
            if code in (ADD, AFFINE):
                for k in range(unsigned(reach[a])):
                    duals[of_a + k] += by_a * duals[own + k]
            else:
                for k in range(unsigned(reach[a])):
                    duals[of_a + k] += by_a * duals[own + k] + adjoint * (
                        aa * tangents[of_a + k] + ab * tangents[of_b + k]
                    )
            if code == ADD:
                for k in range(unsigned(reach[b])):
                    duals[of_b + k] += duals[own + k]
            elif code <= DIVIDE:
                for k in range(unsigned(reach[b])):
                    duals[of_b + k] += by_b * duals[own + k] + adjoint * (
                        ab * tangents[of_a + k] + bb * tangents[of_b + k]
                    )
        filled += width * (width + 1) // 2
