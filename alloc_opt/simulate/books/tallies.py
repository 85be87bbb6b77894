"""How each measure of the table is read from the simulator's counts."""

import math
from collections.abc import Callable
from typing import NamedTuple

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.estimates import Estimate, mean_of, ratio_of


class Sample(NamedTuple):
    """What the replicas counted over one period, one day or their whole run. Tallies are replica by line by field."""

    tally: Array
    while_open: Array  # without the opening queue and the time after closing
    open_hours: float
    units: float  # the hours or days that a flow is divided by
    costs: Array  # of each replica, per unit
    followed: bool  # whether each guest was
    opening_passes: Numbers  # taken by the opening queue, if it is counted here

    def guests(self, line: int) -> Array:
        counts = self.tally[:, line]
        return counts[:, at.RIDERS] + counts[:, at.QUITTERS] if self.followed else counts[:, at.JOINED]

    def queue(self, line: int) -> Estimate:
        return mean_of(self.while_open[:, line, at.AREA] / self.open_hours)

    def wait(self, line: int) -> Estimate:
        """The mean wait of all who joined. If they were not followed, it comes from Little's law."""
        counts = self.tally[:, line]
        hours = counts[:, at.RIDER_HOURS] + counts[:, at.QUITTER_HOURS] if self.followed else counts[:, at.AREA]
        return ratio_of(60 * hours, self.guests(line))

    def real_wait(self, line: int) -> Estimate:
        """The mean wait of the guests who joined and rode."""
        return ratio_of(60 * self.tally[:, line, at.RIDER_HOURS], self.tally[:, line, at.RIDERS])

    def lateness(self, line: int) -> Estimate:
        """The riders' real wait less the one posted when they joined. Guests in line at the start are left out."""
        return ratio_of(60 * self.while_open[:, line, at.LATE_HOURS], self.while_open[:, line, at.RIDERS])

    def share_of_riders(self, line: int, field: int) -> float:
        """The share of a line's riders who are counted in a field. NaN if nobody rode."""
        riders = self.while_open[:, line, at.RIDERS].sum()
        return float(self.while_open[:, line, field].sum() / riders) if riders else math.nan

    def sign(self) -> Estimate:
        """Under timed passes: the mean standby wait that was posted, as the guests who tried the ride saw it."""
        counts = self.while_open[:, at.INLINE]
        return ratio_of(60 * counts[:, at.SIGN_HOURS], counts[:, at.SIGNS])

    def passes(self) -> Estimate:
        return mean_of((self.while_open[:, at.OFFLINE, at.JOINED] + self.opening_passes) / self.units)

    def share_who_give_up(self) -> Estimate:
        lost = self.tally[:, at.OFFLINE, at.QUITTERS if self.followed else at.GAVE_UP]
        share = ratio_of(lost, self.guests(at.OFFLINE))
        return Estimate(0.0, 0.0) if math.isnan(share.mean) else Estimate(min(share.mean, 1), share.halfwidth)


TALLIES: dict[str, Callable[[Sample], Estimate]] = {
    "cost": lambda sample: mean_of(sample.costs),
    "inline_queue": lambda sample: sample.queue(at.INLINE),
    "offline_queue": lambda sample: sample.queue(at.OFFLINE),
    "inline_wait_minutes": lambda sample: sample.wait(at.INLINE),
    "offline_wait_minutes": lambda sample: sample.wait(at.OFFLINE),
    "abandonments": lambda sample: mean_of(sample.tally[:, :, at.GAVE_UP].sum(axis=1) / sample.units),
    "abandonment_probability": Sample.share_who_give_up,
    "offline_seats": lambda sample: mean_of(sample.while_open[:, at.OFFLINE, at.OFFERED] / sample.units),
    "offline_joins": Sample.passes,
    "riders": lambda sample: mean_of(sample.tally[:, :, at.SERVED].sum(axis=1) / sample.units),
    "missed_rides": lambda sample: mean_of(sample.tally[:, at.INLINE, at.MISSED] / sample.units),
    "inline_real_wait_minutes": lambda sample: sample.real_wait(at.INLINE),
    "offline_real_wait_minutes": lambda sample: sample.real_wait(at.OFFLINE),
    "inline_late_minutes": lambda sample: sample.lateness(at.INLINE),
    "offline_late_minutes": lambda sample: sample.lateness(at.OFFLINE),
    "revenue": lambda sample: mean_of(sample.tally[:, at.OFFLINE, at.TAKINGS] / sample.units),
}
