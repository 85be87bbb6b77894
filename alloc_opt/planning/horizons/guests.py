"""What a day is like for the whole park's guests, and what each part of that costs."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.prediction import Prediction
from alloc_opt.queueing.balance import offline_share
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.results.plan import GuestsDay


def guests_day(park: DayPark, prediction: Prediction) -> GuestsDay:
    path, rides, hours = park.path(prediction.plan), park.rides, park.clock.hours
    standing = path.means.inline_queue @ hours + path.after_close.inline_queue
    roaming = path.means.offline_queue @ hours + path.after_close.offline_queue
    no_shows, missed = rides.abandonment_rate * roaming, path.means.missed_rides @ hours
    lines = park.timetable.lines
    waiting = lines.inline + lines.offline if lines else rides.opening_queue
    holding = lines.offline if lines else waiting * offline_share(rides, prediction.plan.alpha[:, 0])
    joins = (path.means.joins @ hours + waiting).sum()
    passes = (prediction.reported("offline_joins") @ hours + holding).sum()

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
        riders=_count(joins - no_shows.sum()),
        abandonments=_count(no_shows.sum()),
        missed_rides=float(missed.sum()),
        inline_cost=float(rides.inline_holding_cost @ standing),
        offline_cost=float(rides.offline_holding_cost @ roaming),
        abandonment_cost=float(rides.abandonment_cost @ no_shows),
        missed_ride_cost=float(rides.cost_of_missing @ missed),
        longest_inline_real_wait_minutes=longest("inline_real_wait_minutes"),
        longest_offline_real_wait_minutes=longest("offline_real_wait_minutes"),
        most_late_minutes=longest("inline_late_minutes", "offline_late_minutes"),
    )


def _count(value: float) -> float:
    """Without the rounding that an empty line leaves."""
    return float(value) if value > 1e-6 else 0.0
