"""A tape's rows as functions of its variables, with sparse exact derivatives."""

from functools import cache, cached_property

import numpy as np

from alloc_opt.domain.arrays import Array, Indices, Mask
from alloc_opt.solvers.derivatives import kernels
from alloc_opt.solvers.derivatives.lanes import aligned
from alloc_opt.solvers.derivatives.operations import node_values
from alloc_opt.solvers.derivatives.shares import Share, for_each, shares_of
from alloc_opt.solvers.derivatives.tape import Blocks, Tape


@cache
def _triangle(width: int) -> Indices:
    return np.array(np.tril_indices(width), np.int64)


def _shared(blocks: Blocks, count: int) -> Mask:
    """The variables that couple blocks. A block that lies within a wider one does not count."""
    widths, columns = np.diff(blocks.variables), blocks.columns
    rank = np.repeat(np.argsort(np.argsort(widths, kind="stable")), widths)
    widest = np.zeros(count, np.int64)
    np.maximum.at(widest, columns, rank)
    least, most = (pick.reduceat(widest[columns], blocks.variables[:-1]) for pick in (np.minimum, np.maximum))
    within = np.repeat(least == most, widths) & (widest[columns] != rank)
    return np.bincount(columns[~within], minlength=count) > 1


class TapeFunctions:
    """The `Functions` of solvers/problem.py, computed from a tape."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        pieces, blocks, terms = tape.pieces, tape.blocks, tape.terms
        self._shares = shares_of(tape)
        self._slopes, self._bends = np.empty(len(pieces.inputs)), aligned(len(pieces.inputs))
        self._tangents = aligned(pieces.vectors[-1])

        lengths = pieces.reach[terms.piece]
        block_of_term = np.searchsorted(blocks.pieces, terms.piece, side="right") - 1
        shifts = blocks.variables[block_of_term] - (np.cumsum(lengths) - lengths)
        linear_rows, linear_columns, coefficients = tape.linear
        self.rows = np.concatenate([np.repeat(terms.row, lengths), linear_rows])
        self.columns = np.concatenate(
            [blocks.columns[np.arange(lengths.sum()) + np.repeat(shifts, lengths)], linear_columns]
        )
        self._entries = np.concatenate([np.zeros(lengths.sum()), coefficients])

        widths = np.diff(blocks.variables)
        triangles = [start + _triangle(width) for start, width in zip(blocks.variables, widths, strict=False)]
        pairs = blocks.columns[np.hstack([np.empty((2, 0), np.int64), *triangles])]
        self.hessian_structure = np.array([pairs.max(axis=0), pairs.min(axis=0)])
        self._at = np.full(len(tape.variables), np.nan)
        self._nodes = np.full(len(tape.operations.code), np.nan)
        self._entries_current, self._live = False, np.zeros(0, bool)

    def constants_changed(self) -> None:
        coefficients = self._tape.linear[2]
        self._entries[len(self._entries) - len(coefficients) :] = coefficients
        self._at = np.full(len(self._at), np.nan)

    @cached_property
    def blocks(self) -> list[tuple[Indices, Indices]]:
        blocks = self._tape.blocks
        widths = np.diff(blocks.variables)
        sizes = widths * (widths + 1) // 2
        own = np.flatnonzero(~_shared(blocks, len(self._at))[blocks.columns])
        starts = np.searchsorted(own, blocks.variables)
        counts, firsts, found = np.diff(starts), np.cumsum(sizes) - sizes, []
        for count in np.unique(counts[counts > 0]):
            chosen = np.flatnonzero(counts == count)
            members = own[starts[chosen, None] + np.arange(count)]
            rows, columns = (members[:, side] - blocks.variables[chosen, None] for side in _triangle(count))
            found.append((blocks.columns[members], firsts[chosen, None] + rows * (rows + 1) // 2 + columns))
        return found

    def nodes(self, x: Array) -> Array:
        if not np.array_equal(x, self._at):
            self._at, self._entries_current = x.copy(), False
            for_each(self._shares, lambda share: node_values(self._tape.operations, self._at, share.nodes, self._nodes))
        return self._nodes

    def _terms(self, x: Array) -> Array:
        return self._tape.terms.weight * self.nodes(x)[self._tape.terms.node]

    def objective_terms(self, x: Array) -> Array:
        return self._terms(x)[self._tape.terms.row == 0]

    def values(self, x: Array) -> Array:
        count = len(self._tape.constant)
        rows, columns, coefficients = self._tape.linear
        return (
            self._tape.constant
            + np.bincount(self._tape.terms.row, self._terms(x), count)
            + np.bincount(rows, coefficients * x[columns], count)
        )

    def jacobian(self, x: Array) -> Array:
        self.nodes(x)
        if not self._entries_current:
            self._live = np.bincount(self._tape.terms.piece, minlength=len(self._tape.pieces.reach)) > 0
            for_each(self._shares, self._differentiate)
            self._entries_current = True
        return self._entries

    def _differentiate(self, share: Share) -> None:
        tape, slopes, live = self._tape, self._slopes, self._live
        kernels.within_pieces(tape.operations, tape.pieces, self._nodes, share, slopes, self._bends, live)
        kernels.term_gradients(tape.pieces, tape.terms, share, slopes, live, self._tangents, self._entries)

    def hessian(self, x: Array, row_weights: Array) -> Array:
        self.jacobian(x)  # leaves the pieces' own derivatives and their tangents
        pieces, blocks, terms = self._tape.pieces, self._tape.blocks, self._tape.terms
        adjoints = np.bincount(terms.piece, row_weights[terms.row] * terms.weight, len(pieces.reach)).astype(float)
        out = np.empty(self.hessian_structure.shape[1])
        known = (self._slopes, self._bends, self._live, self._tangents)
        for_each(self._shares, lambda share: kernels.hessian(pieces, blocks, *known, adjoints, share, out))
        return out
