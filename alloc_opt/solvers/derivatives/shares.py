"""A large tape's batches, dealt out to the cores. Batches share nothing, so the results do not depend on the deal."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.progress import core_count
from alloc_opt.solvers.derivatives.lanes import aligned
from alloc_opt.solvers.derivatives.programs import REACH
from alloc_opt.solvers.derivatives.shapes import starts_of
from alloc_opt.solvers.derivatives.tape import END_PIECE, FIRST_PIECE, Tape

_VECTORS_FOR_A_THREAD = 100_000  # in the pieces' gradients: about a millisecond's work


class Share(NamedTuple):
    """Some batches, and room to work on the largest."""

    batches: Indices
    starts: Indices  # of each piece's vectors in the next two
    tangents: Array
    duals: Array


def shares_of(tape: Tape) -> list[Share]:
    ends = starts_of(tape.programs.pieces[:-1, REACH])
    vectors = ends[tape.batches[:, END_PIECE]] - ends[tape.batches[:, FIRST_PIECE]]
    count = int(np.clip(vectors.sum() // _VECTORS_FOR_A_THREAD, 1, core_count(None)))
    edges = np.searchsorted(np.cumsum(vectors) - vectors / 2, np.arange(1, count) * vectors.sum() / count, "right")
    return [
        Share(batches, np.empty(len(ends), np.int64), aligned(each.max(initial=0)), aligned(each.max(initial=0)))
        for number, (batches, each) in enumerate(
            zip(*(np.split(x, edges) for x in (tape.batches, vectors)), strict=True)
        )
        if len(batches) or not number
    ]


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
