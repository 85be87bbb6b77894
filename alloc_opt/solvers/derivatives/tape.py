"""Expressions as one flat list of operations, sorted into blocks.

Each row is split into its summands. Summands that share no subexpression form separate blocks, so the
derivatives of a long sum cost a constant amount per summand. A variable that they share does not join them.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import kernel
from alloc_opt.solvers.derivatives.lanes import LANES
from alloc_opt.solvers.derivatives.operations import VARIABLE, Operations
from alloc_opt.solvers.derivatives.pieces import Pieces, cut, pieces_of

Operand = int | float  # a node's position, or a constant


class Terms(NamedTuple):
    """The rows' nonlinear summands."""

    node: Indices
    piece: Indices  # the one that ends in the node
    row: Indices
    weight: Array


class Blocks(NamedTuple):
    pieces: Indices  # where each block starts, and where the last one ends
    variables: Indices  # the same, in `columns`
    columns: Indices


@dataclass(frozen=True)
class Tape:
    """Row r is constant[r] + its linear part + the weighted nodes of its terms."""

    operations: Operations
    pieces: Pieces
    blocks: Blocks
    terms: Terms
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
    table = np.fromiter(nodes, float, len(nodes)).reshape(-1, 5)
    code, left, right = table[:, :3].T.astype(np.int64, order="C")
    leaf, right = code == VARIABLE, np.where(right >= 0, right, left)
    leaves, inner = np.flatnonzero(leaf), np.flatnonzero(~leaf)
    block_count, block = _blocks(len(code), inner, left, right)
    edges = np.arange(block_count + 1)

    # A block keeps only its first leaf for each variable.
    _, firsts, repeats = np.unique(block[leaves] * len(variables) + left[leaves], True, True)
    same = np.arange(len(code))
    same[leaves], leaves = leaves[firsts][repeats], leaves[firsts]
    left[inner], right[inner] = same[left[inner]], same[right[inner]]
    term_node, term_row, term_weight = _columns(terms)
    by_block = np.argsort(block[term_node], kind="stable")
    term_node = same[term_node[by_block]]

    # Nothing in a trajectory depends on later steps. With the early variables first, a gradient ends in zeros.
    block_variables = np.searchsorted(block[leaves], edges)
    wide = np.diff(block_variables)[block[leaves]] > LANES
    leaves = leaves[np.lexsort((-_heights(inner, left, right)[leaves] * wide, block[leaves]))]
    reach = np.zeros(len(code), np.int64)
    reach[leaves] = np.arange(len(leaves)) - block_variables[block[leaves]] + 1
    _spread(reach, inner, left, right)

    end, inputs = cut(inner, left, right, term_node)
    order = np.flatnonzero(same == np.arange(len(code)))
    order = order[np.argsort(block[order] * len(code) + end[order], kind="stable")]
    pieces, piece = pieces_of(order, end, inputs, left, right, reach)
    blocks = Blocks(np.searchsorted(block[order[pieces.nodes[:-1]]], edges), block_variables, left[leaves])

    moved = np.empty(len(code), np.int64)
    moved[order] = np.arange(len(order))
    left[inner], right[inner], moved = moved[left[inner]], moved[right[inner]], moved[same]
    return Tape(
        Operations(
            code[order].astype(np.int8),
            left[order].astype(np.int32),
            right[order].astype(np.int32),
            table[order, 3],
            table[order, 4],
        ),
        pieces,
        blocks,
        Terms(moved[term_node], piece[term_node], term_row[by_block], term_weight[by_block]),
        variables,
        np.array(constant),
        _columns(linear),
        [(state, at if isinstance(at, float) else int(moved[at])) for state, at in defined],
    )


def _blocks(count: int, inner: Indices, left: Indices, right: Indices) -> tuple[int, Indices]:
    """How many blocks there are, and each node's."""
    if not count:
        return 0, inner
    ends = np.tile(inner, 2), np.concatenate([left[inner], right[inner]])
    found, block = connected_components(coo_array((np.ones(2 * len(inner), bool), ends), (count, count)), False)
    return found, block.astype(np.int64)


def _heights(inner: Indices, left: Indices, right: Indices) -> Indices:
    """The length of the longest chain of operations that starts from each node."""
    heights = np.zeros(len(left), np.int64)
    _raise_operands(heights, inner, left, right)
    return heights


@kernel
def _raise_operands(heights: Indices, inner: Indices, left: Indices, right: Indices) -> None:
    for place in range(len(inner) - 1, -1, -1):
        node = inner[place]
        heights[left[node]] = max(heights[left[node]], heights[node] + 1)
        heights[right[node]] = max(heights[right[node]], heights[node] + 1)


@kernel
def _spread(reach: Indices, inner: Indices, left: Indices, right: Indices) -> None:
    """Give each operation the larger of its operands' reaches."""
    for node in inner:
        reach[node] = max(reach[left[node]], reach[right[node]])


def _columns(triples: list[tuple[int, int, float]]) -> tuple[Indices, Indices, Array]:
    table = np.array(triples, float).reshape(-1, 3)
    return table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2].copy()
