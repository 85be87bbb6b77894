"""Service by trains: equations (18) and (19)."""

import math

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import lean_helper, unsigned
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.books.layout import INLINE, OFFLINE
from alloc_opt.simulate.books.log import log_riders
from alloc_opt.simulate.lone.state import (
    NEXT_ARRIVAL,
    NEXT_TRAIN,
    NOW,
    PATIENCE,
    Draws,
    Lines,
    close_books,
    count_wishes,
    log_joining,
    log_no_show,
    patience,
)
from alloc_opt.simulate.rules import board, choice_weights, deterrence, own_seats, quote_rates, standby_lead
from alloc_opt.simulate.run import Period, System


@lean_helper
def run_trains(
    system: System, period: Period, until: float, lines: Lines, log: Array, draws: Draws, tally: Array
) -> bool:
    """Run to `until`, or until empty if that is infinite. False if the drawn arrivals ran out first."""
    clocks, counts, gaps, cursor = lines.clocks, lines.counts, lines.gaps, lines.cursor[0]
    follow = log.shape[1] > 0
    weights = choice_weights(system, period)
    # Between trains the lead is carried from guest to guest, which is a fifth faster than working it out for each.
    empty = standby_lead(weights, 0.0, 0.0)
    fall, rise = empty - standby_lead(weights, 1.0, 0.0), standby_lead(weights, 0.0, 1.0) - empty
    midway, swing = (rise - fall) / 2, (rise + fall) / 2
    inline_quote, offline_quote = quote_rates(period)
    resolve, (inline_deterrence, offline_deterrence) = lines.resolve, deterrence(system, period)
    mean_gap, headway = 1 / period.arrival_rate, system.seats / period.capacity
    now, left = clocks[NOW], clocks[PATIENCE]
    arrival = now + clocks[NEXT_ARRIVAL] * mean_gap if period.arrival_rate > 0 else math.inf
    train = now + clocks[NEXT_TRAIN] * headway
    inline, offline = float(counts[INLINE, at.WAITING]), float(counts[OFFLINE, at.WAITING])
    inline_tail, offline_tail = counts[INLINE, at.TAIL], counts[OFFLINE, at.TAIL]
    inline_area = offline_area = inline_square = offline_square = 0.0
    inline_riders = offline_riders = quitters = walked_on = 0
    first_train = train

    while cursor < len(gaps):
        # Most events are arrivals, so they have a loop of their own, with no branch that is hard to foresee.
        stop, lead = min(train, until), standby_lead(weights, inline, offline)
        while arrival <= stop and cursor < len(gaps):
            standing, roaming = inline * (arrival - now), offline * (arrival - now)
            if roaming > left:
                break
            now, left = arrival, left - roaming
            inline_area, inline_square = inline_area + standing, inline_square + standing * inline
            offline_area, offline_square = offline_area + roaming, offline_square + roaming * offline
            if follow:
                log_joining(log, inline_tail, offline_tail, now, inline * inline_quote, offline * offline_quote)
            stands = 0.5 + math.copysign(0.5, lead)
            roams = 1 - stands
            if len(resolve):
                felt = inline * inline_deterrence if stands else offline * offline_deterrence
                walks = int(felt > resolve[unsigned(cursor)])
                stands, roams, walked_on = stands * (1 - walks), roams * (1 - walks), walked_on + walks
                lead += rise * roams - fall * stands
            else:
                lead = lead + midway - math.copysign(swing, lead)
            inline, inline_tail = inline + stands, inline_tail + int(stands)
            offline, offline_tail = offline + roams, offline_tail + int(roams)
            arrival += gaps[unsigned(cursor)] * mean_gap
            cursor += 1
        if cursor == len(gaps):
            break

        step = min(arrival, stop) - now
        gives_up = offline * step > left
        if gives_up:
            step = left / offline
        now += step
        left -= offline * step
        inline_area, inline_square = inline_area + inline * step, inline_square + inline * step * inline
        offline_area, offline_square = offline_area + offline * step, offline_square + offline * step * offline
        if gives_up:
            offline -= 1
            quitters += 1
            left = patience(draws.patience, system)
            if follow:
                log_no_show(log, counts, offline_tail, now, draws.choice)
        elif train <= until:
            from_inline, from_offline = board(int(inline), int(offline), system.seats, period.alpha)
            inline, inline_riders = inline - from_inline, inline_riders + from_inline
            offline, offline_riders = offline - from_offline, offline_riders + from_offline
            if follow:
                counts[INLINE, at.HEAD] = log_riders(log, INLINE, counts[INLINE, at.HEAD], from_inline, now)
                counts[OFFLINE, at.HEAD] = log_riders(log, OFFLINE, counts[OFFLINE, at.HEAD], from_offline, now)
            train += headway
            if inline + offline == 0 and train < min(arrival, until):  # skip the trains that leave empty
                if min(arrival, until) == math.inf:
                    break
                train += math.ceil((min(arrival, until) - train) / headway) * headway
        else:
            break

    clocks[NOW], clocks[PATIENCE], clocks[NEXT_TRAIN] = now, left, (train - now) / headway
    if period.arrival_rate > 0:
        clocks[NEXT_ARRIVAL] = (arrival - now) / mean_gap
    count_wishes(lines, cursor, walked_on, tally)
    trains, own = round((train - first_train) / headway), own_seats(system.seats, period.alpha)
    tally[INLINE, at.OFFERED] += trains * own
    tally[OFFLINE, at.OFFERED] += trains * (system.seats - own)
    stood, roamed = int(inline), int(offline)
    close_books(counts[INLINE], tally[INLINE], stood, inline_tail, inline_area, inline_square, inline_riders, 0)
    close_books(
        counts[OFFLINE], tally[OFFLINE], roamed, offline_tail, offline_area, offline_square, offline_riders, quitters
    )
    return cursor < len(gaps)
