"""What a whole day adds up to on each ride, and what that costs."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.clock import Clock
from alloc_opt.queueing.day.path import DayPath


class DayCounts(NamedTuple):
    """The four things that a day's cost puts a price on, with the time after closing. The last axis is the ride."""

    inline_hours: Array
    offline_hours: Array
    no_shows: Array
    missed_rides: Array

    @classmethod
    def of(cls, path: DayPath, clock: Clock) -> "DayCounts":
        means, after = path.means, path.after_close
        counts = (
            means.inline_queue @ clock.hours + after.inline_queue,
            means.offline_queue @ clock.hours + after.offline_queue,
            means.abandonments @ clock.hours + after.abandonments,
            means.missed_rides @ clock.hours,
        )
        return cls(*np.broadcast_arrays(*counts))

    def priced(self, rides: Rides) -> "DayCounts":
        """The cost of each count. The four add up to the ride's cost for the day."""
        return DayCounts(
            rides.inline_holding_cost * self.inline_hours,
            rides.offline_holding_cost * self.offline_hours,
            rides.abandonment_cost * self.no_shows,
            rides.cost_of_missing * self.missed_rides,
        )
