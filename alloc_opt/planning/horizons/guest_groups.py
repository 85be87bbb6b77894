"""What a day with timed passes is like for guests who can take one, and for those who cannot."""

from collections.abc import Iterator

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.prediction import Prediction
from alloc_opt.queueing.day.algebra import side_by_side
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.timed.quotas import timed_means
from alloc_opt.queueing.day.timed.waits import of_passes
from alloc_opt.results.findings import Code, Finding, Subject
from alloc_opt.results.plan import WISHES_OF_A_GUEST, GuestGroup, GuestsDay

WORSE_OFF = 0.10
_UNFELT_MINUTES = 0.5  # of standing for each ride


def guest_groups(park: DayPark, prediction: Prediction, hours: float, riders: float) -> dict[str, GuestGroup | None]:
    """The fields `with_pass` and `without_pass` of a day on which all guests stand so many hours, and ride so often.

    Both kinds try rides equally often. Those without a pass join the standby line as if nobody were offered one.
    """
    means, clock = timed_means(park.path(prediction.plan)), park.clock
    steps = [each for some in means.returns.steps for each in some]
    lengths = clock.step_hours
    stand = side_by_side([each.joins - each.offline_joins for each in steps]) * lengths
    stand_without = side_by_side([of_passes(each).standby_joins for each in steps]) * lengths
    late = np.repeat(means.waits["inline"].by_period.late, clock.steps, axis=-1)
    waits = np.maximum(side_by_side([of_passes(each).sign_hours for each in steps]) + late, 0)
    # Those who are there at the start wait for half of the standby line, on average.
    at_start = park.timetable.lines.inline if park.timetable.lines else park.rides.opening_queue
    standing = at_start - (means.offline_joins - means.returns.taken) @ clock.hours
    first_wait = waits[:, 0] * standing / (2 * np.maximum(steps[0].inline_queue, 1))
    stood, stood_without = (
        (joins * waits).sum() + first @ first_wait for joins, first in ((stand, standing), (stand_without, at_start))
    )
    # What the whole park would come to if each guest fared as one without a pass does.
    without = np.array([60 * hours * stood_without / stood if stood > 0 else 0.0, stand_without.sum() + at_start.sum()])
    wishes = park.summed(park.wishes) + park.in_line_at_start.sum()
    guests = park.attendance.max() if np.isfinite(park.attendance).all() else max(wishes, 1.0) / WISHES_OF_A_GUEST
    share = float(park.rides.pass_user_share[0])

    def group(share: float, totals: Array) -> GuestGroup:
        minutes, rides = (np.maximum(totals, 0) / guests).tolist()
        return GuestGroup(share=share, inline_minutes=minutes, rides=rides)

    with_pass = group(share, (np.array([60 * hours, riders]) - (1 - share) * without) / share) if share else None
    return {"with_pass": with_pass, "without_pass": group(1 - share, without)}


def of_guests_without_pass(plan: GuestsDay | None, today: GuestsDay | None) -> Iterator[Finding]:
    """A warning if they stand over a tenth longer for each ride than today, or take over a tenth fewer rides."""
    now, before = (each and each.without_pass for each in (plan, today))
    if not (now and before and now.rides and before.rides):
        return
    longer = now.minutes_per_ride - before.minutes_per_ride
    if longer > max(WORSE_OFF * before.minutes_per_ride, _UNFELT_MINUTES) or now.rides < (1 - WORSE_OFF) * before.rides:
        figures = Subject("", now.minutes_per_ride, before.minutes_per_ride), Subject("", now.rides, before.rides)
        yield Finding(Code.WORSE_WITHOUT_PASS, figures)
