"""Continuous service, shared between the heads of the two lines: equations (1) to (4)."""

import math

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import lean_helper, unsigned
from alloc_opt.simulate.kernels import state as at
from alloc_opt.simulate.kernels.rules import (
    choice_weights,
    close_books,
    count_wishes,
    deterrence,
    duration,
    log_joining,
    log_quitter,
    log_riders,
    patience,
    quote_rates,
)
from alloc_opt.simulate.kernels.state import INLINE, OFFLINE, Draws, Lines, Period, System


@lean_helper
def run_continuous(
    system: System, period: Period, until: float, lines: Lines, log: Array, draws: Draws, tally: Array
) -> bool:
    """Run to `until`, or until empty if that is infinite. False if the drawn arrivals ran out first."""
    clocks, counts, gaps, cursor = lines.clocks, lines.counts, lines.gaps, lines.cursor[0]
    follow = log.shape[1] > 0
    per_inline, per_offline, closed = choice_weights(system, period)
    inline_quote, offline_quote = quote_rates(period)
    resolve, (inline_deterrence, offline_deterrence) = lines.resolve, deterrence(system, period)
    mean_gap, alone = 1 / period.arrival_rate, 1 / period.capacity
    now, left = clocks[at.NOW], clocks[at.PATIENCE]
    inline_work, offline_work = clocks[at.INLINE_WORK], clocks[at.OFFLINE_WORK]
    arrival = now + clocks[at.NEXT_ARRIVAL] * mean_gap if period.arrival_rate > 0 else math.inf
    inline, offline = counts[INLINE, at.WAITING], counts[OFFLINE, at.WAITING]
    inline_tail, offline_tail = counts[INLINE, at.TAIL], counts[OFFLINE, at.TAIL]
    inline_area = offline_area = inline_square = offline_square = 0.0
    inline_riders = offline_riders = quitters = walked_on = 0

    while cursor < len(gaps):
        inline_share = 0.0 if inline == 0 else period.alpha if offline > 0 else 1.0
        offline_share = 1 - inline_share if offline > 0 else 0.0
        inline_done = inline_work * (inline_quote if offline > 0 else alone) if inline_share > 0 else math.inf
        offline_done = offline_work * (offline_quote if inline > 0 else alone) if offline_share > 0 else math.inf
        service, outside = min(inline_done, offline_done), min(arrival, until) - now
        step = min(service, outside)
        if step == math.inf:
            break
        giving_up = offline * step > left
        if giving_up:
            step = left / offline
        now += step
        left -= offline * step
        inline_work -= inline_share * period.capacity * step
        offline_work -= offline_share * period.capacity * step
        inline_area += inline * step
        offline_area += offline * step
        inline_square += inline * step * inline
        offline_square += offline * step * offline
        if giving_up:  # the line's service clock carries on, even if it was the head who left
            offline -= 1
            quitters += 1
            left = patience(draws.patience, system.abandonment_rate)
            if follow:
                log_quitter(log, counts, offline_tail, now, draws.choice)
        elif service <= outside and inline_done <= offline_done:
            inline, inline_riders = inline - 1, inline_riders + 1
            inline_work = duration(draws.service, system.service_scv)
            if follow:
                counts[INLINE, at.HEAD] = log_riders(log, INLINE, counts[INLINE, at.HEAD], 1, now)
        elif service <= outside:
            offline, offline_riders = offline - 1, offline_riders + 1
            offline_work = duration(draws.service, system.service_scv)
            if follow:
                counts[OFFLINE, at.HEAD] = log_riders(log, OFFLINE, counts[OFFLINE, at.HEAD], 1, now)
        elif arrival <= until:
            if follow:
                log_joining(log, inline_tail, offline_tail, now, inline * inline_quote, offline * offline_quote)
            stands = int(per_inline * inline + closed <= per_offline * offline)
            roams = 1 - stands
            if len(resolve):
                felt = inline * inline_deterrence if stands else offline * offline_deterrence
                walks = int(felt > resolve[unsigned(cursor)])
                stands, roams, walked_on = stands * (1 - walks), roams * (1 - walks), walked_on + walks
            inline, inline_tail = inline + stands, inline_tail + stands
            offline, offline_tail = offline + roams, offline_tail + roams
            arrival += gaps[unsigned(cursor)] * mean_gap
            cursor += 1
        else:
            break

    tally[INLINE, at.OFFERED] += (now - clocks[at.NOW]) * period.capacity * period.alpha
    tally[OFFLINE, at.OFFERED] += (now - clocks[at.NOW]) * period.capacity * (1 - period.alpha)
    clocks[at.NOW], clocks[at.PATIENCE] = now, left
    clocks[at.INLINE_WORK], clocks[at.OFFLINE_WORK] = inline_work, offline_work
    if period.arrival_rate > 0:
        clocks[at.NEXT_ARRIVAL] = (arrival - now) / mean_gap
    count_wishes(lines, cursor, walked_on, tally)
    close_books(counts[INLINE], tally[INLINE], inline, inline_tail, inline_area, inline_square, inline_riders, 0)
    close_books(
        counts[OFFLINE], tally[OFFLINE], offline, offline_tail, offline_area, offline_square, offline_riders, quitters
    )
    return cursor < len(gaps)
