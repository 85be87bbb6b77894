"""The waits to post under timed passes: the standby sign, and the next return time or that they have sold out."""

import numpy as np

from alloc_opt.domain.park import LoadedPasses
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.rules import clock_time
from alloc_opt.domain.schema import Day
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.timed.admission import felt_pass_hours
from alloc_opt.queueing.day.timed.waits import LEAST_SIGN_SHARE
from alloc_opt.results.quote import Quote


def timed_quote(
    park: DayPark,
    day: Day,
    plan: Plan,
    loaded: LoadedPasses,
    ride: int,
    minute: int,
    counts: tuple[int, int],
) -> Quote:
    """`counts` are the standby line, and the passes sold that are yet to be used."""
    (standing, held), period = counts, minute // day.period_minutes
    now, own = plan.take((ride, period)), park.rides.take(ride)
    capacity = own.capacity * park.timetable.pace[ride, period] + now.extra
    sign = 60 * standing / (capacity * max(float(now.alpha), LEAST_SIGN_SHARE) if held else capacity)
    # Passes sell in order of time, so the next one comes after those that are held.
    edges, passes = np.cumsum([0, *park.clock.minutes]), np.cumsum([0, *loaded.quotas[ride]])
    place = np.round(np.interp(minute, edges, passes)) + max(held - loaded.overdue[ride], 0) + 0.5
    returns = None if place > passes[-1] else max(float(np.interp(place, passes, edges)), minute)
    wait = None if returns is None else returns - minute
    takes_pass = wait is not None and sign > 60 * felt_pass_hours(own, now.price, wait / 60)
    return Quote(
        ride=park.names[ride],
        alpha=float(now.alpha),
        alpha_from="plan",
        inline_wait_minutes=sign,
        offline_wait_minutes=wait,
        offline_wait_refined_minutes=wait,
        joins="offline" if takes_pass else "inline",
        sold_out=returns is None,
        return_at=None if returns is None else clock_time(day.__dict__, int(returns) / day.period_minutes),
        passes_left=int(max(passes[-1] - place + 0.5, 0)),
        pass_price=float(now.price),
    )
