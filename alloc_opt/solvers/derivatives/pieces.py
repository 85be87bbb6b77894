"""Cutting a tape into pieces: runs of operations with one result and at most eight inputs.

A piece is differentiated in its own few inputs. Only its result then carries a gradient in all of its block's
variables. A variable is a piece with no input.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alloc_opt.domain.arrays import Indices
from alloc_opt.runtime.compiled import kernel
from alloc_opt.solvers.derivatives.lanes import LANES

_UNUSED, _SHARED = -1, -2
Table = NDArray[np.int32]  # a row of eight for each node


class Pieces(NamedTuple):
    """Each piece comes after its inputs. Within one, slots 0 to 7 are its inputs and the rest are its nodes."""

    nodes: Indices  # where each piece starts, and where the last one ends
    links: Indices  # the same, in `inputs`
    vectors: Indices  # the same, among the vectors that hold the pieces' gradients
    inputs: Indices
    reach: Indices  # how many of its block's variables there are up to the last that a piece depends on
    left_slot: NDArray[np.int32]  # of each node's operands
    right_slot: NDArray[np.int32]


def cut(inner: Indices, left: Indices, right: Indices, results: Indices) -> tuple[Indices, Table]:
    """For each node, the last node of its piece; and for each such last node, the piece's inputs, then -1.

    `inner` are the nodes that have operands. Each of `results` ends a piece.
    """
    user, end = np.full(len(left), _UNUSED, np.int64), np.arange(len(left))
    user[results] = _SHARED
    inputs = np.full((len(left), LANES), -1, np.int32)
    _grow(inner, left, right, user, end, inputs, np.zeros(len(left), np.int64))
    return end, inputs


@kernel
def _place(inputs: Table, piece: int, node: int) -> int:
    for place in range(LANES):
        if inputs[piece, place] == node:
            return place
    return -1


@kernel
def _grow(
    inner: Indices, left: Indices, right: Indices, user: Indices, end: Indices, inputs: Table, counts: Indices
) -> None:
    """From the last node back, a node joins the only piece that uses it if that has room for its operands."""
    for place in range(len(inner) - 1, -1, -1):
        node = inner[place]
        piece, a, b = user[node], left[node], right[node]
        if piece >= 0:
            new = int(_place(inputs, piece, a) < 0) + int(b != a and _place(inputs, piece, b) < 0)
            if counts[piece] - 1 + new <= LANES:
                end[node] = piece
                counts[piece] -= 1
                inputs[piece, _place(inputs, piece, node)] = inputs[piece, counts[piece]]
                inputs[piece, counts[piece]] = -1
        piece = end[node]
        for operand in (a, b):
            if _place(inputs, piece, operand) < 0:
                inputs[piece, counts[piece]] = operand
                counts[piece] += 1
                user[operand] = piece if user[operand] == _UNUSED else _SHARED


def pieces_of(
    order: Indices, end: Indices, inputs: Table, left: Indices, right: Indices, reach: Indices
) -> tuple[Pieces, Indices]:
    """The pieces of a cut, once its nodes are put in `order`, and the piece of each node as it was."""
    lasts = np.flatnonzero(end[order] == order)
    ends, starts = order[lasts], np.concatenate([[0], lasts + 1])
    piece, slot = np.zeros((2, len(end)), np.int64)
    piece[order] = np.repeat(np.arange(len(ends)), np.diff(starts))
    slot[order] = LANES + np.arange(len(order)) - starts[piece[order]]
    used = inputs[ends] >= 0
    counts = used.sum(axis=1)
    inner = counts[piece[order]] > 0

    def slots(operands: Indices) -> NDArray[np.int32]:
        nodes, found = order[inner], np.zeros(len(order), np.int32)
        operands = operands[nodes]
        places, outside = slot[operands], np.flatnonzero(end[operands] != end[nodes])
        places[outside] = (inputs[end[nodes[outside]]] == operands[outside, None]).argmax(axis=1)
        found[inner] = places
        return found

    links, vectors = (np.concatenate([[0], np.cumsum(sizes)]) for sizes in (counts, -(-reach[ends] // LANES)))
    return Pieces(starts, links, vectors, piece[inputs[ends][used]], reach[ends], slots(left), slots(right)), piece
