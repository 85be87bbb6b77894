"""A large tape's blocks, dealt out to the cores. Blocks share nothing, so the results do not depend on the deal."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.progress import core_count
from alloc_opt.solvers.derivatives.lanes import LANES, aligned
from alloc_opt.solvers.derivatives.tape import Tape

_NODES_FOR_A_THREAD = 50_000  # about a millisecond's work


class Slots(NamedTuple):
    """Room to work on one piece."""

    tangents: Array  # a vector a slot
    duals: Array
    adjoints: Array
    partials: Array  # five a slot
    lanes: Indices  # a bit for each input that the slot depends on


class Share(NamedTuple):
    """A run of blocks. Each pair is a start and an end."""

    blocks: tuple[int, int]
    pieces: tuple[int, int]
    nodes: tuple[int, int]
    terms: tuple[int, int]
    first_slope: int  # among the Jacobian's entries
    first_bend: int  # among the Hessian's
    slots: Slots
    duals: Array  # room for the largest block's


def shares_of(tape: Tape) -> list[Share]:
    pieces, blocks, terms = tape.pieces, tape.blocks, tape.terms
    nodes, widths = pieces.nodes[blocks.pieces], np.diff(blocks.variables)
    count = int(np.clip(nodes[-1] // _NODES_FOR_A_THREAD, 1, core_count(None)))
    middles = (nodes[:-1] + nodes[1:]) / 2
    edges = np.searchsorted(middles, np.linspace(0, nodes[-1], count + 1)).tolist()
    block_of_term = np.searchsorted(blocks.pieces, terms.piece, side="right") - 1
    slots = LANES + int(np.diff(pieces.nodes).max(initial=0))
    found = []
    for first, last in pairwise(edges):
        first_term, last_term = np.searchsorted(block_of_term, [first, last]).tolist()
        share = Share(
            (first, last),
            (int(blocks.pieces[first]), int(blocks.pieces[last])),
            (int(nodes[first]), int(nodes[last])),
            (first_term, last_term),
            int(pieces.reach[terms.piece[:first_term]].sum()),
            int((widths * (widths + 1) // 2)[:first].sum()),
            Slots(aligned(slots), aligned(slots), np.empty(slots), np.empty((slots, 5)), np.empty(slots, np.int64)),
            aligned(np.diff(pieces.vectors[blocks.pieces[first : last + 1]]).max(initial=0)),
        )
        found.append(share)
    return found


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """They are kept, since a new thread tends to start on its parent's core. A forked process has none of them."""
    return ThreadPoolExecutor(core_count(None))


def for_each(shares: Sequence[Share], work: Callable[[Share], None]) -> None:
    """At the same time, since the kernels release the GIL."""
    others = [_threads(os.getpid()).submit(work, share) for share in shares[1:]]
    work(shares[0])
    for other in others:
        other.result()
