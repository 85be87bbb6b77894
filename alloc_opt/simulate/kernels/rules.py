"""What both kinds of service share: random times, the choice of a line, and leaving it."""

import math

from numpy.random import Generator

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import inlined, lean_helper, unsigned
from alloc_opt.simulate.kernels import state as at
from alloc_opt.simulate.kernels.state import GONE, HEAD, LEFT_AT, OFFLINE, QUOTE, Lines, Period, System


@lean_helper
def duration(generator: Generator, scv: float) -> float:
    """A time with mean 1: fixed, exponential or gamma."""
    if scv == 1:
        return generator.standard_exponential()
    return scv * generator.standard_gamma(1 / scv) if scv > 1e-12 else 1.0


@lean_helper
def patience(generator: Generator, abandonment_rate: float) -> float:
    """Guest-hours in the virtual queue until the next guest gives up: the process N of (2)."""
    return generator.standard_exponential() / abandonment_rate if abandonment_rate > 0 else math.inf


@lean_helper
def choice_weights(system: System, period: Period) -> tuple[float, float, float]:
    """a, b and c such that a guest joins inline when a·Q_I + c ≤ b·Q_O.

    That is w_I Q_I/α ≤ w_O Q_O/(1-α). b is a hair high, so that rounding hides no tie, and c closes
    the inline line at α = 0.
    """
    alpha = period.alpha
    return (
        system.inline_wait_cost * (1 - alpha),
        system.offline_wait_cost * alpha * (1 + 1e-12),
        1.0 if alpha == 0 else 0.0,
    )


@lean_helper
def quote_rates(period: Period) -> tuple[float, float]:
    """The hours quoted for each guest ahead, in each line."""
    return 1 / (period.capacity * period.alpha), 1 / (period.capacity * (1 - period.alpha))


@lean_helper
def deterrence(system: System, period: Period) -> tuple[float, float]:
    """For each line, the d such that a guest who chooses it behind Q others joins with probability exp(-d·Q).

    That is 2^(-V/τ), because the line chosen is the one with the shorter felt wait V.
    """
    inline, offline = quote_rates(period)
    per_hour = math.log(2) / system.tolerated_hours
    return per_hour * inline, per_hour * offline * system.offline_wait_cost / system.inline_wait_cost


@inlined
def log_joining(
    log: Array, inline_tail: int, offline_tail: int, now: float, inline_quote: float, offline_quote: float
) -> None:
    """Both lines' next rows are written, which is faster than a branch. The line not joined writes over its own."""
    inline, offline = unsigned(inline_tail), unsigned(offline_tail)
    log[at.INLINE, inline, at.JOINED_AT], log[at.INLINE, inline, QUOTE] = now, inline_quote
    log[OFFLINE, offline, at.JOINED_AT], log[OFFLINE, offline, QUOTE] = now, offline_quote


@inlined
def log_riders(log: Array, line: int, head: int, riders: int, now: float) -> int:
    """Note when the first guests still in the line left it, and return its new head."""
    while riders > 0:
        if line == at.INLINE or log[line, unsigned(head), QUOTE] != GONE:
            log[line, unsigned(head), LEFT_AT] = now
            riders -= 1
        head += 1
    return head


@inlined
def first_waiting(log: Array, line: int, head: int, tail: int) -> int:
    while head < tail and log[line, head, QUOTE] == GONE:
        head += 1
    return head


@lean_helper
def log_quitter(log: Array, counts: Indices, tail: int, now: float, generator: Generator) -> None:
    """Strike out one guest of the virtual queue, each with the same chance."""
    head = counts[OFFLINE, HEAD]
    place = head + int(generator.random() * (tail - head))
    while log[OFFLINE, place, QUOTE] == GONE:
        place = head + int(generator.random() * (tail - head))
    log[OFFLINE, place, QUOTE], log[OFFLINE, place, LEFT_AT] = GONE, now
    counts[OFFLINE, HEAD] = first_waiting(log, OFFLINE, head, tail)


@lean_helper
def count_wishes(lines: Lines, cursor: int, walked_on: int, tally: Array) -> None:
    tally[at.INLINE, at.WISHES] += cursor - lines.cursor[0]
    tally[at.INLINE, at.MISSED] += walked_on
    lines.cursor[0] = cursor


@lean_helper
def close_books(
    counts: Indices, tally: Array, waiting: int, tail: int, area: float, square: float, riders: int, quitters: int
) -> None:
    """Store what a kernel kept in registers for one line."""
    tally[at.AREA] += area
    tally[at.SQUARE_AREA] += square
    tally[at.JOINED] += tail - counts[at.TAIL]
    tally[at.SERVED] += riders
    tally[at.GAVE_UP] += quitters
    counts[at.WAITING], counts[at.TAIL] = waiting, tail
