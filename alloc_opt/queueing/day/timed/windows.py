"""The seats that a plan keeps for passes from now until closing, and so the return time behind any number of holders.

Time s is stretched to E(s) = (exp(γs) - 1)/γ, in which no holder gives up. Then Q holders take up the seats
∫ S·exp(γs) ds until the next return time, and the ride has sold out when they take up all that are left.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.rules.waits import EXACT_PERIODS, stretching_rate
from alloc_opt.queueing.day.smoothing import blurred, positive_part
from alloc_opt.queueing.day.state import Conditions, WholeDay

_TRICKLE = 1e-3  # of capacity: the seats that a period without passes is read as having, so that no wait is infinite
_BLUR_HOURS = 1 / 12  # of capacity: how far apart the places of the guests who book within one step lie, at most


def seats_for_new_passes(day: WholeDay, capacity: Array, period: int) -> Array:
    """(1 - α)μ an hour while the ride is open, less the seats of any passes that were sold before the plan began."""
    table, now = day.timetable, day.plan.take(np.s_[..., period])
    seats = (1 - now.alpha) * (capacity * table.pace[:, period] + now.extra)
    if table.lines and table.lines.sold:
        seats = positive_part(seats - table.lines.sold.seats[:, period])
    return np.where(table.open[:, period], seats, 0.0)


class _Stretch(NamedTuple):
    """One or more periods, in stretched time from the start of the present one."""

    hours: Array
    seats: Array


class Windows:
    """The return windows of every ride, from the start of one period on. `elapsed` is hours since that start."""

    def __init__(self, given: Conditions, algebra: Algebra) -> None:
        assert given.day
        self._day, self._period, self._algebra = given.day, given.period, algebra
        self._capacity, self._rate = given.rides.capacity, stretching_rate(given.rides.abandonment_rate)
        self.seats = algebra.named("pass_seats", seats_for_new_passes(given.day, self._capacity, given.period))

    def growth(self, hours: float) -> Array:
        """exp(γs): how many passes must be sold for one holder to come so many hours later."""
        return 1 + self._rate * self.stretched(hours)

    def stretched(self, hours: float) -> Array:
        return self._algebra.expm1(self._rate * hours) / self._rate

    def _stretches(self) -> Iterator[_Stretch]:
        """This period and the later ones. Those far ahead are merged, as for the real waits."""
        hours, first = self._day.clock.hours, self._period
        edges = [self.stretched(each) for each in np.cumsum([0, *hours[first:]]).tolist()]
        lengths, place = np.diff(edges, axis=0), 0
        while place < len(lengths):
            some = range(place, min(place + max(place // EXACT_PERIODS, 1), len(lengths)))
            seats = [seats_for_new_passes(self._day, self._capacity, first + each) * lengths[each] for each in some]
            yield _Stretch(edges[some.stop] - edges[place], sum(seats[1:], seats[0]))
            place = some.stop

    @cached_property
    def _ahead(self) -> list[_Stretch]:
        return list(self._stretches())

    @cached_property
    def _all_seats(self) -> Array:
        first, *later = (each.seats for each in self._ahead)
        return self._algebra.named("seats_until_closing", sum(later, first))

    @cached_property
    def _changes(self) -> list[tuple[Array, Array]]:
        """The seats until each stretch's end, and by how much the hours for each seat change there."""
        seats = [each.seats + _TRICKLE * self._capacity * each.hours for each in self._ahead]
        # Time counts only while some seat is still to come, since no return time lies after the last.
        later = np.cumsum(np.broadcast_arrays(*(each.seats for each in self._ahead[::-1])), axis=0)[::-1]
        counts = [1.0, *(some / (some + _TRICKLE * self._capacity) for some in later[1:])]
        paces = [each.hours * part / own for each, part, own in zip(self._ahead, counts, seats, strict=True)]
        shared, ends = self._algebra.shared, np.cumsum(np.broadcast_arrays(*seats), axis=0)
        return [(shared(end), shared(b - a)) for end, a, b in zip(ends, paces, [*paces[1:], np.zeros(1)], strict=True)]

    def unsold(self, holders: Array, elapsed: float) -> Array:
        """The passes that could still be sold at this moment."""
        return (self._all_seats - self.seats * self.stretched(elapsed)) / self.growth(elapsed) - holders

    def return_hours(self, holders: Array, elapsed: float) -> Array:
        """W_O behind so many holders. It ends with the last window that has seats."""
        shared, seats, most = self._algebra.shared, self.seats + _TRICKLE * self._capacity, self._capacity * _BLUR_HOURS
        place = shared(holders * self.growth(elapsed) + seats * self.stretched(elapsed))
        spread = shared(holders / (holders + most) * (most * self.growth(elapsed)))
        hours = sum((blurred(place - end, spread) * change for end, change in self._changes), place / seats)
        return self._algebra.log(1 + self._rate * hours) / self._rate - elapsed
