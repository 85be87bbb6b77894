"""Abandonment: who never returns? Each guest of the virtual queue gives up at the rate γ, so

    no-shows an hour = γ·Q_O.

Nobody leaves the standby line.
"""

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.smoothing import end_weight
from alloc_opt.queueing.day.state import ByLine


class GivingUp:
    """One line through a time step of `hours`, each of whose guests gives up at a `rate`. With None, nobody does."""

    def __init__(self, rate: Array | None, hours: float) -> None:
        self.rate, self._hours = rate, hours
        self._exposure: Numbers = 0.0 if rate is None else rate * hours
        self._end_weight = end_weight(self._exposure)
        self._of_rise = self._exposure * self._end_weight

    def _times(self, factor: Numbers | None, guests: Numbers) -> Numbers:
        """A plain 0 where nobody gives up, which keeps the term out of a Pyomo model."""
        return 0.0 if self.rate is None or factor is None else factor * guests

    def an_hour(self, guests: Numbers) -> Numbers:
        return self._times(self.rate, guests)

    def in_step(self, guests: Array) -> Numbers:
        """The guests who give up in the step, if the line keeps this length."""
        return self._times(self._exposure, guests)

    def of_rise(self, rise: Numbers) -> Numbers:
        """The further guests who give up because the line grows by this much during the step."""
        return self._times(self._of_rise, rise)

    def while_stopped(self, guests: Array, algebra: Algebra) -> Numbers:
        """The guests who give up in the step, of a line that nobody joins and that gets no seat."""
        return 0.0 if self.rate is None else -algebra.expm1(-self.rate * self._hours) * guests

    def mean_length(self, at_start: Array, at_end: Array) -> Array:
        return at_start + self._end_weight * (at_end - at_start)

    def shortest(self, guests: Array, seats: Array) -> Array:
        """The line at the step's end, if nobody joins it and it fills these seats."""
        return self.shortened_by(guests * (1 - self._exposure + self._of_rise) - seats)

    def shortened_by(self, seats: Array) -> Array:
        """How much shorter these seats leave the line. Some of their guests would have given up anyway."""
        return seats / (1 + self._of_rise)


class Abandonment:
    """Who gives up in both lines of every ride, through a time step of `hours`."""

    def __init__(self, rides: Rides, hours: float = 1.0) -> None:
        self.inline, self.offline = (GivingUp(rate, hours) for rate in self.rates(rides))

    @staticmethod
    def rates(rides: Rides) -> ByLine[Array | None]:
        """The rate an hour at which each guest of a line gives up, or None for a line that nobody leaves."""
        return ByLine(inline=None, offline=rides.abandonment_rate)

    def an_hour(self, inline: Numbers, offline: Numbers) -> Numbers:
        """The guests who give up in an hour, of lines of these lengths."""
        return self.inline.an_hour(inline) + self.offline.an_hour(offline)

    def in_step(self, lines: ByLine[Array]) -> Numbers:
        """The guests who give up in the step, if the lines keep these lengths."""
        return self.inline.in_step(lines.inline) + self.offline.in_step(lines.offline)

    def of_rise(self, inline: Array, offline: Array) -> Numbers:
        """The further guests who give up because the lines grow by this much during the step."""
        return self.inline.of_rise(inline) + self.offline.of_rise(offline)

    def while_stopped(self, lines: ByLine[Array], algebra: Algebra) -> Numbers:
        """The guests who give up in the step on a ride whose lines stand still."""
        return self.inline.while_stopped(lines.inline, algebra) + self.offline.while_stopped(lines.offline, algebra)
