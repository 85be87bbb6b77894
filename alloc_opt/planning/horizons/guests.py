"""What a day is like for the whole park's guests, and what each part of that costs."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.tolerances import NOBODY
from alloc_opt.planning.horizons.day_rides import guests_carried
from alloc_opt.queueing.day.measures import DayCounts
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.results.plan import GuestsDay


def guests_day(park: DayPark, prediction: Prediction) -> GuestsDay:
    path, lines = park.path(prediction.plan), park.timetable.lines
    counts = path.counts(park.clock)
    standing, roaming, no_shows, missed = counts
    costs = DayCounts(*np.sum(counts.priced(park.rides), axis=1))
    carried = guests_carried(park, prediction, no_shows)
    joins = carried.joins.sum()
    passes = park.summed(prediction.reported("offline_joins")) + (lines.offline.sum() if lines else 0.0)

    def longest(*measures: str) -> float | None:
        waits = np.array([prediction.reported(measure) for measure in measures])
        return None if np.isnan(waits).all() else float(np.nanmax(waits))

    def mean_minutes(guest_hours: Array, guests: float) -> float | None:
        """By Little's law."""
        return float(60 * guest_hours.sum() / guests) if guests >= 0.5 else None

    return GuestsDay(
        longest_inline_wait_minutes=longest("inline_wait_minutes"),
        longest_offline_wait_minutes=longest("offline_wait_minutes"),
        inline_wait_minutes=mean_minutes(standing, joins - passes),
        offline_wait_minutes=mean_minutes(roaming, passes),
        inline_hours=_count(standing.sum()),
        offline_hours=_count(roaming.sum()),
        riders=_count(carried.riders.sum()),
        abandonments=_count(no_shows.sum()),
        missed_rides=float(missed.sum()),
        inline_cost=float(costs.inline_hours),
        offline_cost=float(costs.offline_hours),
        abandonment_cost=float(costs.no_shows),
        missed_ride_cost=float(costs.missed_rides),
        longest_inline_real_wait_minutes=longest("inline_real_wait_minutes"),
        longest_offline_real_wait_minutes=longest("offline_real_wait_minutes"),
        most_late_minutes=longest("inline_late_minutes", "offline_late_minutes"),
        wishes=park.summed(park.wishes) + float(park.in_line_at_start.sum()),
        riders_after_closing=_count(carried.after_closing.sum()),
        overtime_minutes=_count(60 * path.overtime_hours.max()),
    )


def _count(value: float) -> float:
    """Without the rounding that an empty line leaves."""
    return float(value) if value > NOBODY else 0.0
