"""What a day with timed passes is like for guests who can take one, and for those who cannot."""

from collections.abc import Iterator

import numpy as np

from alloc_opt.domain.prediction import Prediction
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.timed.quotas import timed_means
from alloc_opt.results.findings import Code, Finding, Subject
from alloc_opt.results.plan import WISHES_OF_A_GUEST, GuestGroup, GuestsDay

WORSE_OFF = 0.10
_UNFELT_MINUTES = 0.5  # of standing for each ride


def guest_groups(park: DayPark, prediction: Prediction, hours: float, riders: float) -> dict[str, GuestGroup | None]:
    """The fields `with_pass` and `without_pass` of a day on which all guests stand so many hours, and ride so often.

    Both kinds try rides equally often. Those without a pass join the standby line as if nobody were offered one.
    """
    means, lengths = timed_means(park.path(prediction.plan)), park.clock.hours
    waits, at_start = means.waits["inline"].by_period.real, park.in_line_at_start
    if park.timetable.lines:  # who was counted in a line is not known
        at_start = park.timetable.lines.inline
    all_joins, standby_joins = means.of_steps("standby_joins"), means.joins - means.returns.taken
    first_wait = park.rides.opening_queue / park.rides.capacity / 2 + waits[:, 0] * (park.timetable.lines is not None)
    opening_passes = (means.offline_joins - means.returns.taken) @ lengths
    stood = park.summed(standby_joins * waits) + (at_start - opening_passes) @ first_wait
    # What the whole park would come to if each guest fared as one without a pass does.
    hours_without = hours * (park.summed(all_joins * waits) + at_start @ first_wait) / stood if stood > 0 else 0.0
    without = np.array([60 * hours_without, park.summed(all_joins) + at_start.sum()])
    wishes = park.summed(park.wishes) + park.in_line_at_start.sum()
    guests = park.attendance.max() if np.isfinite(park.attendance).all() else max(wishes, 1.0) / WISHES_OF_A_GUEST
    share = float(park.rides.pass_user_share[0])

    def group(share: float, totals: np.ndarray) -> GuestGroup:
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
