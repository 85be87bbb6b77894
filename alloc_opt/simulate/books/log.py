"""The log of the guests in line: a row for each, in the order in which they joined."""

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import inlined, unsigned
from alloc_opt.simulate.books.layout import GONE, HEAD, LEFT_AT, QUOTE


@inlined
def log_riders(log: Array, line: int, head: int, riders: int, now: float) -> int:
    """Note when the first guests still in the line left it, and return its new head."""
    while riders > 0:
        if log[line, unsigned(head), QUOTE] != GONE:
            log[line, unsigned(head), LEFT_AT] = now
            riders -= 1
        head += 1
    return head


@inlined
def first_waiting(log: Array, line: int, head: int, tail: int) -> int:
    """The place of the first guest from `head` on who has not given up."""
    while head < tail and log[line, head, QUOTE] == GONE:
        head += 1
    return head


@inlined
def strike_out(log: Array, counts: Indices, line: int, tail: int, now: float, draw: float) -> bool:
    """Note that the guest at a uniform `draw` along the line gives up. False if that one has gone already."""
    head = counts[line, HEAD]
    place = head + int(draw * (tail - head))
    if log[line, place, QUOTE] == GONE:
        return False
    log[line, place, QUOTE], log[line, place, LEFT_AT] = GONE, now
    counts[line, HEAD] = first_waiting(log, line, head, tail)
    return True
