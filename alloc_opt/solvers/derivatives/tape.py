"""A Pyomo model's expressions as one flat list of operations, for exact derivatives.

Pyomo's own route to cyipopt needs a compiled library that its wheels lack, so the bridge reads the
expressions itself. Each row is split into its summands. Summands that share no subexpression form
separate blocks, so a park's derivatives cost a constant amount per ride.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as nodes
from pyomo.environ import value
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from alloc_opt.errors import InputError
from alloc_opt.solvers.arrays import Array, Indices
from alloc_opt.solvers.derivatives.kernels import (
    ABS,
    ADD,
    AFFINE,
    ATAN,
    COS,
    DIVIDE,
    EXP,
    LOG,
    MULTIPLY,
    POWER,
    SIN,
    SQRT,
    TANH,
    VARIABLE,
    Operations,
)

_FUNCTIONS = {"sqrt": SQRT, "exp": EXP, "log": LOG, "abs": ABS, "sin": SIN, "cos": COS, "tanh": TANH, "atan": ATAN}
_SUMS = {nodes.SumExpression, nodes.LinearExpression}
_PRODUCTS = {nodes.ProductExpression, nodes.MonomialTermExpression}

Operand = int | float  # a node's position, or a constant


@dataclass(frozen=True)
class Tape:
    """Row r is constant[r] + its linear part + the weighted nodes of its terms."""

    operations: Operations
    variables: list[Any]
    constant: Array
    linear: tuple[Indices, Indices, Array]  # row, variable, coefficient
    defined: list[tuple[Any, Operand]]  # substituted variables, each with its node or constant


def record(rows: Iterable[Any], definitions: Iterable[tuple[Any, Any]] = ()) -> Tape:
    """The tape of these expressions. Each definition, in order, replaces a variable by an expression."""
    recorder = _Recorder()
    definitions = list(definitions)
    for variable, expression in definitions:
        recorder.define(variable, expression)
    for expression in rows:
        recorder.constant.append(0.0)
        recorder.add_summands(expression, 1.0)
    return recorder.finish([variable for variable, _ in definitions])


class _Recorder:
    def __init__(self) -> None:
        self.constant: list[float] = []
        self._nodes: list[float] = []  # five numbers a node
        self._count = 0
        self._seen: dict[int, Operand] = {}
        self._leaves: dict[int, int] = {}  # of the current summand only, so that they join no blocks
        self._columns: dict[int, int] = {}
        self._variables: list[Any] = []
        self._linear: list[tuple[int, int, float]] = []
        self._terms: list[tuple[int, int, float]] = []

    def define(self, variable: Any, expression: Any) -> None:
        self._leaves = {}
        self._seen[id(variable)] = self._operand(expression)

    def add_summands(self, expression: Any, weight: float) -> None:
        kind, row = type(expression), len(self.constant) - 1
        if _is_constant(expression):
            self.constant[row] += weight * value(expression)
        elif kind in _SUMS:
            for argument in expression.args:
                self.add_summands(argument, weight)
        elif kind in _PRODUCTS and _is_constant(expression.args[0]):
            self.add_summands(expression.args[1], weight * value(expression.args[0]))
        elif kind is nodes.NegationExpression:
            self.add_summands(expression.args[0], -weight)
        elif expression.is_named_expression_type():
            self.add_summands(expression.expr, weight)
        elif expression.is_variable_type() and id(expression) not in self._seen:
            self._linear.append((row, self._column(expression), weight))
        else:
            self._leaves = {}
            operand = self._operand(expression)
            if isinstance(operand, float):
                self.constant[row] += weight * operand
            else:
                self._terms.append((operand, row, weight))

    def _column(self, variable: Any) -> int:
        if id(variable) not in self._columns:
            self._columns[id(variable)] = len(self._variables)
            self._variables.append(variable)
        return self._columns[id(variable)]

    def _emit(self, code: int, left: int, right: int = -1, first: float = 0.0, second: float = 0.0) -> int:
        self._nodes += (code, left, right, first, second)
        self._count += 1
        return self._count - 1

    def _affine(self, operand: Operand, factor: float, offset: float = 0.0) -> Operand:
        if isinstance(operand, float):
            return factor * operand + offset
        return operand if factor == 1 and offset == 0 else self._emit(AFFINE, operand, -1, factor, offset)

    def _times(self, left: Operand, right: Operand) -> Operand:
        if isinstance(left, float):
            return self._affine(right, left)
        return self._affine(left, right) if isinstance(right, float) else self._emit(MULTIPLY, left, right)

    def _operand(self, expression: Any) -> Operand:
        if type(expression) in native_numeric_types:
            return float(expression)
        key = id(expression)
        if (known := self._seen.get(key)) is not None:
            return known
        if not expression.is_potentially_variable():
            return float(value(expression))
        if expression.is_variable_type():
            if key not in self._leaves:
                self._leaves[key] = self._emit(VARIABLE, self._column(expression))
            return self._leaves[key]
        result = self._seen[key] = self._operation(expression, [self._operand(each) for each in expression.args])
        return result

    def _operation(self, expression: Any, operands: list[Any]) -> Operand:
        kind = type(expression)
        if kind in _SUMS:
            total: int | None = None
            offset = 0.0
            for operand in operands:
                if isinstance(operand, float):
                    offset += operand
                else:
                    total = operand if total is None else self._emit(ADD, total, operand)
            return offset if total is None else self._affine(total, 1.0, offset)
        if kind in _PRODUCTS:
            return self._times(*operands)
        if all(isinstance(operand, float) for operand in operands):
            return float(expression._apply_operation(operands))
        if kind is nodes.DivisionExpression:
            top, bottom = operands
            if isinstance(bottom, float):
                return self._affine(top, 1 / bottom)
            if isinstance(top, float):
                return self._affine(self._emit(POWER, bottom, -1, -1.0), top)
            return self._emit(DIVIDE, top, bottom)
        if kind is nodes.PowExpression:
            base, exponent = operands
            if isinstance(exponent, float):
                return self._emit(SQRT if exponent == 0.5 else POWER, base, -1, exponent)
            logarithm = float(np.log(base)) if isinstance(base, float) else self._emit(LOG, base)
            return self._emit(EXP, int(self._times(logarithm, exponent)))
        if kind is nodes.NegationExpression:
            return self._affine(operands[0], -1.0)
        if expression.is_named_expression_type():
            return operands[0]
        name = expression.getname()
        if name == "log10":
            return self._affine(self._emit(LOG, operands[0]), 1 / float(np.log(10)))
        if name in _FUNCTIONS:
            return self._emit(_FUNCTIONS[name], operands[0])
        raise InputError(f"The model uses {name}; expected arithmetic, powers, log10, {', '.join(_FUNCTIONS)}.")

    def finish(self, defined: list[Any]) -> Tape:
        table = np.array(self._nodes, float).reshape(-1, 5)
        code, left, right = table[:, :3].T.astype(np.int64)
        count, leaf = len(code), code == VARIABLE
        parents = np.concatenate([np.flatnonzero(~leaf), np.flatnonzero(right >= 0)])
        children = np.concatenate([left[~leaf], right[right >= 0]])
        links = coo_array((np.ones(len(parents), bool), (parents, children)), shape=(count, count))
        blocks, block = connected_components(links, directed=False) if count else (0, code)
        block, edges = block.astype(np.int64), np.arange(blocks + 1)

        order = np.argsort(block, kind="stable")
        moved = np.empty(count, np.int64)
        moved[order] = np.arange(count)
        stride = max(len(self._variables), 1)
        pairs, pair_of_leaf = np.unique(block[leaf] * stride + left[leaf], return_inverse=True)
        block_variables = np.searchsorted(pairs // stride, edges)
        left[~leaf] = moved[left[~leaf]]
        left[leaf] = pair_of_leaf - block_variables[block[leaf]]
        right = np.where(right >= 0, moved[right], left)

        term_node, term_row, term_weight = _columns(self._terms)
        by_block = np.argsort(block[term_node], kind="stable")
        operations = Operations(
            code[order],
            left[order],
            right[order],
            table[order, 3],
            table[order, 4],
            np.searchsorted(block[order], edges),
            block_variables,
            np.searchsorted(block[term_node][by_block], edges),
            pairs % stride,
            moved[term_node][by_block],
            term_row[by_block],
            term_weight[by_block],
        )
        results = [self._seen[id(variable)] for variable in defined]
        places = [result if isinstance(result, float) else int(moved[result]) for result in results]
        return Tape(
            operations,
            self._variables,
            np.array(self.constant),
            _columns(self._linear),
            list(zip(defined, places, strict=True)),
        )


def _is_constant(expression: Any) -> bool:
    return type(expression) in native_numeric_types or not expression.is_potentially_variable()


def _columns(triples: list[tuple[int, int, float]]) -> tuple[Indices, Indices, Array]:
    table = np.array(triples, float).reshape(-1, 3)
    return table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2].copy()
