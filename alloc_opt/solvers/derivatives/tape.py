"""Expressions as one flat list of operations, sorted into blocks.

Each row is split into its summands. Summands that share no subexpression form separate blocks, so the
derivatives of a long sum cost a constant amount per summand.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.solvers.derivatives.kernels import VARIABLE, Operations

Operand = int | float  # a node's position, or a constant


@dataclass(frozen=True)
class Tape:
    """Row r is constant[r] + its linear part + the weighted nodes of its terms."""

    operations: Operations
    variables: list[Any]
    constant: Array
    linear: tuple[Indices, Indices, Array]  # row, variable, coefficient
    defined: list[tuple[Any, Operand]]  # substituted variables, each with its node or constant


def laid_out(
    nodes: list[float],
    variables: list[Any],
    constant: list[float],
    linear: list[tuple[int, int, float]],
    terms: list[tuple[int, int, float]],
    defined: list[tuple[Any, Operand]],
) -> Tape:
    """The tape of a recording. `nodes` has five numbers a node, and a term is a node, a row and a weight."""
    table = np.array(nodes, float).reshape(-1, 5)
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
    stride = max(len(variables), 1)
    pairs, pair_of_leaf = np.unique(block[leaf] * stride + left[leaf], return_inverse=True)
    block_variables = np.searchsorted(pairs // stride, edges)
    left[~leaf] = moved[left[~leaf]]
    left[leaf] = pair_of_leaf - block_variables[block[leaf]]
    right = np.where(right >= 0, moved[right], left)

    term_node, term_row, term_weight = _columns(terms)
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
    places = [(state, at if isinstance(at, float) else int(moved[at])) for state, at in defined]
    return Tape(operations, variables, np.array(constant), _columns(linear), places)


def _columns(triples: list[tuple[int, int, float]]) -> tuple[Indices, Indices, Array]:
    table = np.array(triples, float).reshape(-1, 3)
    return table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2].copy()
