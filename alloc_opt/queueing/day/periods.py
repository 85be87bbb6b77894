"""The measures of a period, from its means."""

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rates import Rates
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.balance import blend
from alloc_opt.queueing.day.smoothing import CLOSED_SHARE
from alloc_opt.queueing.day.step import Means


class PeriodMeans(Rates):
    """Costs and flows are per hour, as in steady state."""

    def __init__(self, rides: Rides, alpha: Array, extra: Array, means: Means) -> None:
        self.alpha, self.capacity, self.idle = alpha, rides.capacity + extra, means.idle
        super().__init__(rides, means.inline_queue, means.offline_queue, (1 - alpha) * self.capacity, extra)

    def _posted_hours(self, queue: Array, share: Array, other_weight: Array) -> Array:
        """Q/(μ·share). An idle ride's next train or service comes on top.

        A closed line is read as if it had `CLOSED_SHARE` of the seats and its balanced length, so that a limit on it
        stays smooth.
        """
        balanced = other_weight * (self.inline_queue + self.offline_queue) / blend(self.rides, self.alpha)
        ahead = (queue + CLOSED_SHARE * balanced) / (share + CLOSED_SHARE)
        return (ahead + self.idle * (self.rides.seats / 2 + (self.rides.seats == 0))) / self.capacity

    @property
    def inline_wait_minutes(self) -> Array:
        return 60 * self._posted_hours(self.inline_queue, self.alpha, self.rides.offline_wait_cost)

    @property
    def offline_wait_minutes(self) -> Array:
        return 60 * self._posted_hours(self.offline_queue, 1 - self.alpha, self.rides.inline_wait_cost)

    @property
    def abandonment_probability(self) -> Array:
        """γW/(1+γW): of the guests who join behind a posted wait W, the share who will give up."""
        exposure = self.rides.abandonment_rate * self.offline_wait_minutes / 60
        return exposure / (1 + exposure)
