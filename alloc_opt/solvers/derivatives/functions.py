"""A tape's rows as functions of its variables, with sparse exact derivatives."""

from functools import cache

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.solvers.derivatives import kernels
from alloc_opt.solvers.derivatives.tape import Tape


@cache
def _triangle(width: int) -> Indices:
    return np.array(np.tril_indices(width), np.int64)


class TapeFunctions:
    """The `Functions` of solvers/problem.py, computed from a tape."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        ops = self._operations = tape.operations
        self._reach, widths = kernels.reaches(ops), np.diff(ops.block_variables)
        room = int((np.diff(ops.block_nodes) * widths).max(initial=0))
        self._tangents, self._duals = np.empty(room), np.empty(room)

        block_of_term = np.repeat(np.arange(len(widths)), np.diff(ops.block_terms))
        lengths = widths[block_of_term]
        shifts = ops.block_variables[block_of_term] - (np.cumsum(lengths) - lengths)
        linear_rows, linear_columns, coefficients = tape.linear
        self.rows = np.concatenate([np.repeat(ops.term_row, lengths), linear_rows])
        self.columns = np.concatenate(
            [ops.variables[np.arange(lengths.sum()) + np.repeat(shifts, lengths)], linear_columns]
        )
        self._entries = np.concatenate([np.zeros(lengths.sum()), coefficients])

        triangles = [start + _triangle(width) for start, width in zip(ops.block_variables, widths, strict=False)]
        self.hessian_structure = ops.variables[np.hstack([np.empty((2, 0), np.int64), *triangles])]
        firsts = np.cumsum(widths * (widths + 1) // 2) - widths * (widths + 1) // 2
        self.blocks = [
            (
                ops.variables[ops.block_variables[:-1][widths == width, None] + np.arange(width)],
                firsts[widths == width, None] + np.arange(width * (width + 1) // 2),
            )
            for width in np.unique(widths)
        ]
        self._at = np.full(len(tape.variables), np.nan)
        self._nodes = kernels.node_values(ops, self._at)
        self._entries_current = False

    def nodes(self, x: Array) -> Array:
        if not np.array_equal(x, self._at):
            self._at, self._entries_current = x.copy(), False
            self._nodes = kernels.node_values(self._operations, self._at)
        return self._nodes

    def _terms(self, x: Array) -> Array:
        return self._operations.term_weight * self.nodes(x)[self._operations.term_node]

    def objective_terms(self, x: Array) -> Array:
        return self._terms(x)[self._operations.term_row == 0]

    def values(self, x: Array) -> Array:
        count = len(self._tape.constant)
        rows, columns, coefficients = self._tape.linear
        return (
            self._tape.constant
            + np.bincount(self._operations.term_row, self._terms(x), count)
            + np.bincount(rows, coefficients * x[columns], count)
        )

    def jacobian(self, x: Array) -> Array:
        nodes = self.nodes(x)
        if not self._entries_current:
            kernels.term_gradients(self._operations, self._reach, nodes, self._tangents, self._entries)
            self._entries_current = True
        return self._entries

    def hessian(self, x: Array, row_weights: Array) -> Array:
        out = np.empty(self.hessian_structure.shape[1])
        kernels.hessian(self._operations, self._reach, self.nodes(x), row_weights, self._tangents, self._duals, out)
        return out
