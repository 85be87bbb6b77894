"""Sorting a recording into blocks, and finding the blocks that differ only in their constants and variables.

Each row is split into its summands. Summands that share no subexpression form separate blocks, so the
derivatives of a long sum cost a constant amount per summand. A variable that they share does not join them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from alloc_opt.domain.arrays import Indices
from alloc_opt.solvers.derivatives.operations import VARIABLE, Nodes


class Shapes(NamedTuple):
    """The first block of each shape is its pattern, and only the patterns need to be laid out."""

    of_block: Indices
    block: Indices  # of each recorded node, as are the next two
    pattern_node: Indices  # that stands for it
    repeats: Indices  # the leaves for a variable that their block has a leaf for already
    patterns: Nodes  # one after the other
    of_pattern_node: Indices
    wanted: Indices  # the patterns' nodes that are summands, or whose values are wanted


def starts_of(lengths: NDArray[np.signedinteger | np.bool_]) -> Indices:
    """Where each of some runs starts, and where the last one ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])


def spans(starts: Indices, lengths: Indices, step: int = 1) -> Indices:
    """The indices of these ranges, one range after the other."""
    ends = starts_of(lengths)
    return np.repeat(starts - step * ends[:-1], lengths) + step * np.arange(ends[-1])


def numbered(table: NDArray[np.signedinteger], starts: Indices) -> tuple[Indices, Indices]:
    """A number for each run of the table's rows, the same for equal runs; and the first run with each number."""
    text, numbers = table.astype(np.int32).tobytes(), dict[bytes, int]()
    edges = (4 * table.shape[1] * starts).tolist()
    found = np.array([numbers.setdefault(text[start:end], len(numbers)) for start, end in pairwise(edges)], np.int64)
    return found, np.unique(found, return_index=True)[1]


def shapes_of(nodes: Nodes, summands: Indices, wanted: Indices) -> Shapes:
    everything, leaf = np.arange(len(nodes.code)), nodes.code == VARIABLE
    left, right = (np.where(leaf, everything, operands) for operands in (nodes.left, nodes.right))
    count, block = _blocks(left, right)

    # A block keeps only its first leaf for each variable.
    leaves, same = np.flatnonzero(leaf), everything.copy()
    _, firsts, repeated = np.unique(
        block[leaves] * (nodes.left[leaves].max(initial=0) + 1) + nodes.left[leaves], True, True
    )
    same[leaves] = leaves[firsts][repeated]
    order = np.flatnonzero(same == everything)
    order = order[np.argsort(block[order], kind="stable")]
    sizes = np.bincount(block[order], minlength=count)
    place = np.empty(len(leaf), np.int64)
    place[order] = spans(np.zeros(count, np.int64), sizes)
    place = place[same]

    role = np.zeros(len(leaf), np.int32)
    role[same[wanted]] = 1
    role[same[summands]] = 2
    table = np.stack([nodes.code, place[left], place[right], role], axis=1, dtype=np.int32, casting="unsafe")
    starts = starts_of(sizes)
    of_block, chosen = numbered(table[order], starts)
    kept = order[spans(starts[chosen], sizes[chosen])]
    pattern_node = starts_of(sizes[chosen])[of_block[block]] + place
    patterns = Nodes(
        nodes.code[kept], pattern_node[left[kept]], pattern_node[right[kept]], *(x[kept] for x in nodes[3:])
    )
    repeats = np.flatnonzero(same != everything)
    return Shapes(of_block, block, pattern_node, repeats, patterns, of_block[block[kept]], np.flatnonzero(role[kept]))


def _blocks(left: Indices, right: Indices) -> tuple[int, Indices]:
    """How many blocks there are, and each node's."""
    if not (count := len(left)):
        return 0, left
    operands = np.stack([left, right], axis=1, dtype=np.int32, casting="unsafe").ravel()
    graph = csr_array((np.ones(2 * count), operands, np.arange(0, 2 * count + 1, 2, dtype=np.int32)), (count, count))
    found, block = connected_components(graph, directed=False)
    return found, block.astype(np.int64)
