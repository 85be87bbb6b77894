"""Cutting blocks into pieces: runs of operations with one result and at most eight inputs.

A piece is differentiated in its own few inputs. Only its result then carries a gradient in all of its block's
variables. A variable is a piece with no input.
"""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Indices
from alloc_opt.runtime.compiled import lean_helper, lean_kernel
from alloc_opt.solvers.derivatives.operations import VARIABLE
from alloc_opt.solvers.derivatives.shapes import Shapes, starts_of

MOST_INPUTS = 8
_UNUSED, _SHARED = -1, -2


class Cut(NamedTuple):
    """The pieces of the shapes' patterns, each after its inputs. A piece's slots are its inputs, then its nodes."""

    order: Indices  # the nodes, piece by piece
    starts: Indices  # where each piece starts in that order, and where the last one ends
    piece: Indices  # of each node
    slots: Indices  # of each node's two operands
    inputs: Indices  # a row of nodes for each piece, filled up with -1
    reach: Indices  # how many of its block's variables there are up to the last that a piece depends on


def cut(shapes: Shapes) -> Cut:
    (code, left, right, _, _), shape = shapes.patterns, shapes.of_pattern_node
    leaves, inner = np.flatnonzero(code == VARIABLE), np.flatnonzero(code != VARIABLE)
    user, end, heights = np.full(len(code), _UNUSED), np.arange(len(code)), np.zeros(len(code), np.int64)
    user[shapes.wanted] = _SHARED
    inputs = np.full((len(code), MOST_INPUTS), -1)
    _grow(inner, left, right, user, end, inputs, np.zeros(len(code), np.int64), heights)

    # Nothing in a trajectory depends on later steps. With the early variables first, a gradient ends in zeros.
    leaves = leaves[np.lexsort((-heights[leaves], shape[leaves]))]
    reach = np.zeros(len(code), np.int64)
    reach[leaves] = np.arange(len(leaves)) - np.searchsorted(shape[leaves], shape[leaves]) + 1
    _spread(reach, inner, left, right)

    order = np.argsort(end, kind="stable")
    ends, piece, sizes = np.unique(end, return_inverse=True, return_counts=True)
    starts, slot = starts_of(sizes), np.empty(len(code), np.int64)
    slot[order] = MOST_INPUTS + np.arange(len(code)) - starts[piece[order]]
    slots = [
        np.where(end[operand] == end, slot[operand], (inputs[end] == operand[:, None]).argmax(axis=1))
        for operand in (left, right)
    ]
    return Cut(order, starts, piece, np.stack(slots, axis=1), inputs[ends], reach[ends])


@lean_helper
def _place(inputs: Indices, piece: int, node: int) -> int:
    for place in range(MOST_INPUTS):
        if inputs[piece, place] == node:
            return place
    return -1


@lean_kernel
def _grow(
    inner: Indices,
    left: Indices,
    right: Indices,
    user: Indices,
    end: Indices,
    inputs: Indices,
    counts: Indices,
    heights: Indices,
) -> None:
    """From the last node back, a node joins the only piece that uses it if that has room for its operands.

    A node's height is the length of the longest chain of operations that starts from it.
    """
    for place in range(len(inner) - 1, -1, -1):
        node = inner[place]
        piece, a, b = user[node], left[node], right[node]
        if piece >= 0:
            new = int(_place(inputs, piece, a) < 0) + int(b != a and _place(inputs, piece, b) < 0)
            if counts[piece] - 1 + new <= MOST_INPUTS:
                end[node] = piece
                counts[piece] -= 1
                inputs[piece, _place(inputs, piece, node)] = inputs[piece, counts[piece]]
                inputs[piece, counts[piece]] = -1
        piece = end[node]
        for operand in (a, b):
            if heights[operand] <= heights[node]:
                heights[operand] = heights[node] + 1
            if _place(inputs, piece, operand) < 0:
                inputs[piece, counts[piece]] = operand
                counts[piece] += 1
                user[operand] = piece if user[operand] == _UNUSED else _SHARED


@lean_kernel
def _spread(reach: Indices, inner: Indices, left: Indices, right: Indices) -> None:
    """Give each operation the larger of its operands' reaches."""
    for place in range(len(inner)):
        node = inner[place]
        a, b = reach[left[node]], reach[right[node]]
        reach[node] = a if a > b else b
