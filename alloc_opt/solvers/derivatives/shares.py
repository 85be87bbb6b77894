"""A large tape's batches, dealt out to the cores. Batches share nothing, so the results do not depend on the deal."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.cores import core_allowance, core_count
from alloc_opt.runtime.interrupts import result_of
from alloc_opt.solvers.derivatives.lanes import LANES, aligned
from alloc_opt.solvers.derivatives.operations import COMMON
from alloc_opt.solvers.derivatives.programs import ALL_STEPS, CONSTANT_COUNT, REACH
from alloc_opt.solvers.derivatives.rules import FIRST_CONSTANT
from alloc_opt.solvers.derivatives.shapes import starts_of
from alloc_opt.solvers.derivatives.tape import END_PIECE, FIRST_PIECE, Tape

_VECTORS_FOR_A_THREAD = 100_000  # in the pieces' gradients: about a millisecond's work
STRIP = 16  # variables that are differentiated in at a time, so that the tangents stay in the processor's cache


class Share(NamedTuple):
    """Some batches, and room to work on one of them."""

    batches: Indices
    first: int  # the number of its first batch
    registers: Array
    spans: Indices  # for each piece, where its vectors start in the next two, and how many it has
    tangents: Array
    duals: Array
    adjoints: Array  # a vector for each piece


def shares_of(tape: Tape) -> list[Share]:
    ends, recipes = starts_of(tape.programs.pieces[:, REACH]), tape.programs.recipes
    first, last = tape.batches[:, FIRST_PIECE], tape.batches[:, END_PIECE]
    vectors, most = ends[last] - ends[first], (last - first).max(initial=0)
    count = int(np.clip(vectors.sum() // _VECTORS_FOR_A_THREAD, 1, core_allowance().count))
    middles = (np.cumsum(vectors) - vectors / 2) * count / max(vectors.sum(), 1)
    edges = sorted({0, *np.searchsorted(middles, range(1, count + 1)).tolist()})
    needed = FIRST_CONSTANT + (recipes[:, ALL_STEPS] + recipes[:, CONSTANT_COUNT]).max(initial=0)
    found = []
    for start, end in pairwise(edges):
        registers, room = aligned(needed), (aligned(most * STRIP), aligned(most * STRIP), aligned(most))
        registers[: len(COMMON) * LANES] = np.repeat(COMMON, LANES)
        found.append(Share(tape.batches[start:end], start, registers, np.empty((most, 2), np.int64), *room))
    return found


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """One process's helper threads. They are kept, since a new thread tends to start on its parent's core."""
    return ThreadPoolExecutor(core_count(None))


def for_each(shares: Sequence[Share], work: Callable[[Share], None]) -> None:
    """Work on every share at the same time, on the cores that nothing else has taken. The kernels release the GIL."""
    hands = min(core_allowance().left_for_solver(), len(shares))

    def work_through(hand: int) -> None:
        for share in shares[hand :: max(hands, 1)]:
            work(share)

    others = [_threads(os.getpid()).submit(work_through, hand) for hand in range(1, hands)]
    work_through(0)
    for other in others:
        result_of(other)
