"""One ride on the park's clock: joining it, leaving it, and a change of its conditions.

A ride's sums are brought up to date only when something happens to it.
"""

import math

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import lean_helper, unsigned
from alloc_opt.simulate.kernels import state as at
from alloc_opt.simulate.kernels.rules import choice_weights, deterrence, first_waiting, log_riders, quote_rates
from alloc_opt.simulate.kernels.state import HEAD, INLINE, OFFLINE, TAIL, WAITING
from alloc_opt.simulate.kernels.trains import board, own_seats
from alloc_opt.simulate.park.kernels.chance import duration, exponential, uniform
from alloc_opt.simulate.park.kernels.state import Record

ON_TIME = 1e-9  # hours: a train that is due as a period ends belongs to that period, whatever rounding says


@lean_helper
def _pass_time(ride: Record, now: float) -> None:
    step, ride.now = now - ride.now, now
    for line in range(2):
        waiting = ride.counts[line, WAITING]
        ride.sums[line, at.AREA] += waiting * step
        ride.sums[line, at.SQUARE_AREA] += waiting * step * waiting
        ride.work[line] -= ride.speed[line] * step
    ride.patience -= ride.counts[OFFLINE, WAITING] * step


@lean_helper
def _post(ride: Record) -> None:
    """Note what follows from the lines' lengths. The line that a guest chooses is the one that feels shorter."""
    inline, offline, weights = ride.counts[INLINE, WAITING], ride.counts[OFFLINE, WAITING], ride.choice_weights
    ride.quit_at = ride.now + ride.patience / offline if offline > 0 else math.inf
    ride.line = line = int(weights[0] * inline + weights[2] > weights[1] * offline)
    exponent = ride.counts[unsigned(line), WAITING] * ride.deterrence[unsigned(line)]
    ride.chance = 0.0 if ride.capacity == 0 or ride.running_on else math.exp(-exponent) if exponent > 0 else 1.0


@lean_helper
def _headways(ride: Record) -> float:
    return ride.headways + (ride.now - ride.since) * ride.capacity / ride.seats


@lean_helper
def _plan_service(ride: Record) -> None:
    """Find the next train or service. Trains that would leave empty are no events."""
    inline, offline = ride.counts[INLINE, WAITING], ride.counts[OFFLINE, WAITING]
    if inline + offline == 0 or ride.capacity == 0:
        ride.speed[INLINE] = ride.speed[OFFLINE] = 0.0
        ride.service_at = math.inf
    elif ride.seats > 0:
        if ride.service_at == math.inf:
            ride.next_train = max(ride.next_train, int(_headways(ride)) + 1)
        ride.service_at = ride.since + (ride.next_train - ride.headways) * ride.seats / ride.capacity
    else:
        share = 0.0 if inline == 0 else ride.alpha if offline > 0 else 1.0
        ride.speed[INLINE], ride.speed[OFFLINE] = share * ride.capacity, (1 - share) * ride.capacity
        inline_done = ride.work[INLINE] / ride.speed[INLINE] if share > 0 else math.inf
        offline_done = ride.work[OFFLINE] / ride.speed[OFFLINE] if share < 1 else math.inf
        ride.serving = int(offline_done < inline_done)
        ride.service_at = ride.now + max(min(inline_done, offline_done), 0.0)


@lean_helper
def due(ride: Record) -> float:
    """When the park must next look at the ride. On trains, a no-show cannot move the standby line, and so can wait."""
    return ride.service_at if ride.seats > 0 else min(ride.service_at, ride.quit_at)


@lean_helper
def join(ride: Record, now: float, log: Array) -> bool:
    """One guest joins `ride.line`. True if the ride may now be due at another time."""
    _pass_time(ride, now)
    line = unsigned(ride.line)
    if log.shape[1] > 0:
        place = unsigned(ride.counts[line, TAIL])
        log[line, place, at.JOINED_AT] = now
        log[line, place, at.QUOTE] = ride.counts[line, WAITING] * ride.quote_rates[line]
    ride.counts[line, WAITING] += 1
    ride.counts[line, TAIL] += 1
    ride.sums[line, at.JOINED] += 1
    _post(ride)
    if ride.seats > 0 and ride.service_at < math.inf:
        return False
    _plan_service(ride)
    return True


@lean_helper
def _give_up(ride: Record, log: Array) -> None:
    """Each guest of the virtual queue is as likely to be the one."""
    ride.counts[OFFLINE, WAITING] -= 1
    ride.sums[OFFLINE, at.GAVE_UP] += 1
    ride.patience_stream, ride.patience = exponential(ride.patience_stream, ride.abandonment_rate)
    head, tail = ride.counts[OFFLINE, HEAD], ride.counts[OFFLINE, TAIL]
    while log.shape[1] > 0:
        ride.quitter_stream, share = uniform(ride.quitter_stream)
        place = head + int(share * (tail - head))
        if log[OFFLINE, place, at.QUOTE] != at.GONE:
            log[OFFLINE, place, at.QUOTE], log[OFFLINE, place, at.LEFT_AT] = at.GONE, ride.now
            ride.counts[OFFLINE, HEAD] = first_waiting(log, OFFLINE, head, tail)
            return


@lean_helper
def _carry(ride: Record, line: int, riders: int, log: Array) -> None:
    ride.counts[line, WAITING] -= riders
    ride.sums[line, at.SERVED] += riders
    if log.shape[1] > 0:
        ride.counts[line, HEAD] = log_riders(log, line, ride.counts[line, HEAD], riders, ride.now)


@lean_helper
def next_event(ride: Record, log: Array) -> int:
    """A no-show, a train or a service, whichever is first. Returns how many guests left the standby line."""
    standing = ride.counts[INLINE, WAITING]
    _pass_time(ride, min(ride.quit_at, ride.service_at))
    if ride.quit_at < ride.service_at:
        _give_up(ride, log)
    else:
        if ride.seats > 0:
            riders = board(standing, ride.counts[OFFLINE, WAITING], ride.seats, ride.alpha)
            ride.next_train += 1
        else:
            riders = (1 - ride.serving, ride.serving)
            ride.service_stream, ride.work[ride.serving] = duration(ride.service_stream, ride.service_scv)
        for line in range(2):
            _carry(ride, line, riders[line], log)
    _post(ride)
    _plan_service(ride)
    return standing - ride.counts[INLINE, WAITING]


@lean_helper
def settle(ride: Record, now: float, log: Array) -> None:
    """Bring all its sums up to a time before its next train or service, so that its conditions may change."""
    while ride.quit_at <= now:
        next_event(ride, log)
    _pass_time(ride, now)
    seats, share = (now - ride.since) * ride.capacity, ride.alpha
    if ride.seats > 0:
        before, ride.headways, margin = ride.headways, _headways(ride), ON_TIME * ride.capacity / ride.seats
        seats = ride.seats * (int(ride.headways + margin) - int(before + margin))
        share = own_seats(ride.seats, ride.alpha) / ride.seats
    if not ride.running_on:
        ride.sums[INLINE, at.OFFERED] += seats * share
        ride.sums[OFFLINE, at.OFFERED] += seats * (1 - share)
    ride.since = now


@lean_helper
def set_conditions(ride: Record, capacity: float, alpha: float, running_on: bool) -> None:
    """Of a settled ride. With no capacity it is closed: nobody joins, and its trains and services stand still."""
    ride.capacity, ride.alpha, ride.running_on = capacity, alpha, running_on
    # The ride's record has the fields of both a `System` and a `Period`.
    ride.choice_weights[0], ride.choice_weights[1], ride.choice_weights[2] = choice_weights(ride, ride)
    ride.quote_rates[INLINE], ride.quote_rates[OFFLINE] = quote_rates(ride)
    ride.deterrence[INLINE], ride.deterrence[OFFLINE] = deterrence(ride, ride)
    _post(ride)
    _plan_service(ride)
