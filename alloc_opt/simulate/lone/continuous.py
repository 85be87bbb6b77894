"""Continuous service, shared between the heads of the two lines: equations (1) to (4)."""

import math

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import lean_helper, unsigned
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.books.layout import INLINE, OFFLINE
from alloc_opt.simulate.books.log import log_riders
from alloc_opt.simulate.lone.state import (
    INLINE_WORK,
    NEXT_ARRIVAL,
    NOW,
    OFFLINE_WORK,
    PATIENCE,
    Draws,
    Lines,
    close_books,
    count_wishes,
    duration,
    log_joining,
    log_no_show,
    patience,
)
from alloc_opt.simulate.rules import choice_weights, deterrence, quote_rates, standby_lead, standby_share
from alloc_opt.simulate.run import Period, System


@lean_helper
def run_continuous(
    system: System, period: Period, until: float, lines: Lines, log: Array, draws: Draws, tally: Array
) -> bool:
    """Run to `until`, or until empty if that is infinite. False if the drawn arrivals ran out first."""
    clocks, counts, gaps, cursor = lines.clocks, lines.counts, lines.gaps, lines.cursor[0]
    follow = log.shape[1] > 0
    weights = choice_weights(system, period)
    inline_quote, offline_quote = quote_rates(period)
    resolve, (inline_deterrence, offline_deterrence) = lines.resolve, deterrence(system, period)
    mean_gap, alone = 1 / period.arrival_rate, 1 / period.capacity
    now, left = clocks[NOW], clocks[PATIENCE]
    inline_work, offline_work = clocks[INLINE_WORK], clocks[OFFLINE_WORK]
    arrival = now + clocks[NEXT_ARRIVAL] * mean_gap if period.arrival_rate > 0 else math.inf
    inline, offline = counts[INLINE, at.WAITING], counts[OFFLINE, at.WAITING]
    inline_tail, offline_tail = counts[INLINE, at.TAIL], counts[OFFLINE, at.TAIL]
    inline_area = offline_area = inline_square = offline_square = 0.0
    inline_riders = offline_riders = quitters = walked_on = 0

    while cursor < len(gaps):
        inline_share = standby_share(inline, offline, period.alpha)
        offline_share = 1 - inline_share if offline > 0 else 0.0
        inline_done = inline_work * (inline_quote if offline > 0 else alone) if inline_share > 0 else math.inf
        offline_done = offline_work * (offline_quote if inline > 0 else alone) if offline_share > 0 else math.inf
        service, outside = min(inline_done, offline_done), min(arrival, until) - now
        step = min(service, outside)
        if step == math.inf:
            break
        gives_up = offline * step > left
        if gives_up:
            step = left / offline
        now += step
        left -= offline * step
        inline_work -= inline_share * period.capacity * step
        offline_work -= offline_share * period.capacity * step
        inline_area += inline * step
        offline_area += offline * step
        inline_square += inline * step * inline
        offline_square += offline * step * offline
        if gives_up:  # the line's service clock carries on, even if it was the head who left
            offline -= 1
            quitters += 1
            left = patience(draws.patience, system)
            if follow:
                log_no_show(log, counts, offline_tail, now, draws.choice)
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
            stands = int(standby_lead(weights, inline, offline) >= 0)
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

    tally[INLINE, at.OFFERED] += (now - clocks[NOW]) * period.capacity * period.alpha
    tally[OFFLINE, at.OFFERED] += (now - clocks[NOW]) * period.capacity * (1 - period.alpha)
    clocks[NOW], clocks[PATIENCE] = now, left
    clocks[INLINE_WORK], clocks[OFFLINE_WORK] = inline_work, offline_work
    if period.arrival_rate > 0:
        clocks[NEXT_ARRIVAL] = (arrival - now) / mean_gap
    count_wishes(lines, cursor, walked_on, tally)
    close_books(counts[INLINE], tally[INLINE], inline, inline_tail, inline_area, inline_square, inline_riders, 0)
    close_books(
        counts[OFFLINE], tally[OFFLINE], offline, offline_tail, offline_area, offline_square, offline_riders, quitters
    )
    return cursor < len(gaps)
