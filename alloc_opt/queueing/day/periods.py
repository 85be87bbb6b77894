"""The measures of a period, from its means."""

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.measures import MEASURES
from alloc_opt.domain.rates import Rates
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.balance import blend
from alloc_opt.queueing.day.corrections import passing_while_busy
from alloc_opt.queueing.day.inputs import Decision
from alloc_opt.queueing.day.smoothing import CLOSED_SHARE, positive_part
from alloc_opt.queueing.day.step import Means

_NOBODY = 1e-9  # guests: keeps an empty ride from giving 0/0


class PeriodMeans(Rates):
    """Costs and flows are per hour, as in steady state."""

    known = MEASURES

    def __init__(self, rides: Rides, plan: Decision, wishes: Array, means: Means, offline_growth: Array) -> None:
        """`offline_growth` is by how many guests an hour the virtual queue's backlog grew."""
        alpha, extra = plan.alpha, plan.extra
        self.joins, self.missed_rides = means.joins, wishes - means.joins
        self._seat_share, self._offline_growth = plan.seat_share, offline_growth
        self.alpha, self.capacity, self.idle = alpha, rides.capacity + extra, means.idle
        super().__init__(rides, means.inline_queue, means.offline_queue, (1 - alpha) * self.capacity, extra)

    @property
    def cost(self) -> Array:
        return super().cost + self.rides.cost_of_missing * self.missed_rides

    @property
    def riders(self) -> Array:
        return self.capacity * (1 - self.idle)

    @property
    def offline_joins(self) -> Array:
        """The virtual queue's growth, riders and no-shows.

        While there is a backlog it gets its share of the seats. Otherwise all who wait board, whichever their line.
        """
        waiting = self.inline_queue + self.offline_queue + _NOBODY
        passing = (1 - self.idle) * passing_while_busy(self.rides) / waiting
        share = (1 - self._seat_share) * (1 - passing) + passing * self.offline_queue / waiting
        joins = self._offline_growth + share * self.riders + self.abandonments
        return positive_part(joins) - positive_part(joins - self.joins)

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

    @property
    def _unknown(self) -> Array:
        return self.inline_queue * float("nan")

    inline_real_wait_minutes = offline_real_wait_minutes = inline_late_minutes = offline_late_minutes = _unknown
