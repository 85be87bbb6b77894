"""The measures of a day with timed passes, where they differ from those of a virtual queue."""

from functools import cached_property

import numpy as np

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.domain.measures import MEASURES
from alloc_opt.queueing.day.algebra import mean_of_all, side_by_side
from alloc_opt.queueing.day.measures import DayCounts, PeriodMeans
from alloc_opt.queueing.day.timed.waits import ReturnTimes, of_passes

_FEW_PASSES = 0.01  # of capacity: fewer takers have no wait of their own


class TimedMeans(PeriodMeans):
    known = MEASURES

    @property
    def returns(self) -> ReturnTimes:
        found = self.waits["offline"]
        assert isinstance(found, ReturnTimes)
        return found

    def of_steps(self, field: str) -> Array:
        """The mean of one of the `PassMeans` in each period."""
        steps = self.returns.steps
        return side_by_side([mean_of_all([getattr(of_passes(each), field) for each in some]) for some in steps])

    @cached_property
    def hourly(self) -> DayCounts:
        """A holder who has come back to the ride no longer gives up."""
        no_shows = self._abandonment.an_hour(self.inline_queue, self.offline_queue - self.of_steps("returned"))
        return DayCounts(self.inline_queue, self.offline_queue, np.asarray(no_shows), self.missed_rides, self.revenue)

    @cached_property
    def offline_joins(self) -> Array:
        return self.returns.taken + self._opening_passes

    @property
    def revenue(self) -> Array:
        return self.plan.price * self.offline_joins

    @property
    def abandonment_probability(self) -> Array:
        return self.returns.share_who_give_up

    def cap(self, limit: str) -> Array:
        """No plan can change when the passes that are already sold get their seats."""
        return np.full(self.open.shape, np.inf) if limit == "offline_promise" else super().cap(limit)

    def unused(self, line: str, measure: str) -> Mask:
        if line == "offline":
            return np.asarray(~self.open | (self.returns.taken < _FEW_PASSES * self.rides.capacity))
        return ~self.open | self._next_to_nobody(line, measure)
