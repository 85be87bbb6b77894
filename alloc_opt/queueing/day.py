"""A ride through a day: the mean of each line, step by step, for NumPy and for Pyomo.

This is our extension of the paper, and docs/day.md derives it. The backlog is the mean of the paper's
reflected diffusion (11) while it is still on its way to a steady state. Guests who merely wait for the
next train, or are being served, come on top.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alloc_opt.queueing.measures import Totals, blend
from alloc_opt.queueing.rides import Rides, Value

# A closed line's wait is read as if it had this share of seats, so that a limit on it stays smooth.
CLOSED_SHARE = 0.005
_DRAIN_STEPS = 8
_SPREAD = 0.3
_LEAST_VARIANCE = 1e-4  # of capacity: rounds the corner at which a line with no randomness empties

Keep = Callable[[Value], Value]  # lets a Pyomo model name a quantity as a variable


class Clock(NamedTuple):
    period_hours: float
    steps: tuple[int, ...]  # in each period

    @classmethod
    def of(cls, period_minutes: float, periods: int, rides: Rides) -> "Clock":
        """Steps of ten minutes at most; shorter where guests give up fast, and while an opening queue clears."""
        hours = period_minutes / 60
        hurried = min(2 * np.max(rides.abandonment_rate) * hours, 360 / periods)
        steps = math.ceil(max(6 * hours, hurried, 24 / periods) - 1e-9)
        opening = max(steps, math.ceil(20 * hours)) if np.any(rides.opening_queue) else steps
        return cls(hours, (opening, *[steps] * (periods - 1)))


class PeriodMeans(Totals):
    """A ride's means over one period. Costs and flows are per hour, as in steady state."""

    def __init__(self, rides: Rides, alpha: Value, extra: Value, inline: Value, offline: Value, idle: Value) -> None:
        self.alpha, self.capacity, self.idle = alpha, rides.capacity + extra, idle
        super().__init__(rides, inline, offline, (1 - alpha) * self.capacity, extra)

    def _wait(self, queue: Value, share: Value, other_weight: Value) -> Value:
        """Q/(μ·share), as posted. An idle ride's next train or service comes on top."""
        balanced = other_weight * (self.inline_queue + self.offline_queue) / blend(self.rides, self.alpha)
        ahead = (queue + CLOSED_SHARE * balanced) / (share + CLOSED_SHARE)
        return (ahead + self.idle * (self.rides.seats / 2 + (self.rides.seats == 0))) / self.capacity

    @property
    def inline_wait_minutes(self) -> Value:
        return 60 * self._wait(self.inline_queue, self.alpha, self.rides.offline_wait_cost)

    @property
    def offline_wait_minutes(self) -> Value:
        return 60 * self._wait(self.offline_queue, 1 - self.alpha, self.rides.inline_wait_cost)

    @property
    def abandonment_probability(self) -> Value:
        """γW/(1+γW): of the guests who join behind a posted wait W, the share who will give up."""
        exposure = self.rides.abandonment_rate * self.offline_wait_minutes / 60
        return exposure / (1 + exposure)


class DayPath(NamedTuple):
    periods: list[PeriodMeans]
    after_close: Totals  # in guest-hours, so its cost is the whole cost of emptying the lines
    period_hours: float

    @property
    def cost(self) -> Value:
        return self.period_hours * sum(period.cost for period in self.periods) + self.after_close.cost


def _positive(x: Value, width: Value, keep: Keep) -> Value:
    """max(x - width, 0) with its corner rounded. It is convex, smooth twice over, and exactly 0 for x ≤ 0."""
    part = keep((x + abs(x)) / 2)
    return part * part**2 / (part * (part + width) + width**2)


def _reflected(free: Value, push: Value) -> Value:
    """The m > 0 with m = free + push/m: one implicit step of a mean that the empty line holds up."""
    return (free + (free**2 + 4 * push) ** 0.5) / 2


def _nearness(z: Value) -> Value:
    """The mean times the density at zero, by z = 2θm/σ²: 1 for an exponential, 2/π for a half normal."""
    return (2 / math.pi) / (1 + z * (0.4434 + 0.08 * z))


def _whole_guests(share: Value, waiting: Value, trains: Value) -> Value:
    """What the virtual queue holds beyond p·Q in a short queue: of n guests, ⌈p(n-1)⌉ choose it."""
    some = 1 - 1 / (1 + waiting + trains * waiting**2 / (1 + waiting))  # the chance that n ≥ 1
    mixing = share * (1 - share) * waiting
    rounded_up = 0.5 + (0.5 - share) / (1 + mixing * (2 + 4 * mixing))
    return some * (some * rounded_up - share)


class _Ride:
    """The state between steps, and the step itself."""

    def __init__(self, rides: Rides, clock: Clock, first_alpha: Value, keep: Keep) -> None:
        self.rides, self._period_hours, self._keep = rides, clock.period_hours, keep
        self._trains, self._continuous = 1.0 * (rides.seats > 0), 1.0 * (rides.seats == 0)
        self._width = 0.003 * rides.capacity * clock.period_hours / clock.steps[-1]
        self.mean = rides.opening_queue
        self.offline = keep(self._offline_share(first_alpha) * rides.opening_queue)
        self.inline = keep(rides.opening_queue - self.offline)
        self._passing_offline = self._owed = 0.0
        # No-shows among passing guests idle the ride, which leaves fewer passing. Undamped, that would swing.
        self._calm = 1 / (1 + rides.abandonment_rate * (rides.seats / 2 + 2 * self._continuous) / rides.capacity)

    def _offline_share(self, alpha: Value) -> Value:
        return (1 - alpha) * self.rides.inline_wait_cost / blend(self.rides, alpha)

    def period(self, steps: int, arrivals: Value, alpha: Value, extra: Value, seat_share: Value) -> PeriodMeans:
        rides, keep, hours = self.rides, self._keep, self._period_hours / steps
        exposure = rides.abandonment_rate * hours
        late = (3 + exposure + exposure**2) / (6 + exposure + exposure**2)  # the weight of a step's end in its mean
        capacity, share = rides.capacity + extra, keep(self._offline_share(alpha))
        variance = arrivals * (rides.arrival_scv + self._continuous * rides.service_scv)
        variance = variance + _LEAST_VARIANCE * rides.capacity
        drift, push = arrivals - capacity, hours * variance / 2
        spread = keep((variance * rides.seats / capacity) ** 0.5) if np.any(rides.seats) else 0.0
        both_open = keep(share * (1 - share) / (share * (1 - share) + 0.004))
        damping = keep(1 + exposure * late * share)
        easing = _SPREAD * np.minimum(arrivals / rides.capacity, 1.0)
        easing = easing if np.ndim(easing) else float(easing)  # a NumPy scalar would turn Pyomo's terms into arrays
        inline_sum = offline_sum = idle_sum = 0.0
        for _ in range(steps):
            # dm/dt = θ - γQ_O + σ²f(0)/2. Q_O at the step's end is guessed, and the error owed to the next.
            lost = exposure * (self.offline + self._passing_offline) + self._owed
            free = keep(self.mean + (drift * hours - lost) / damping)
            nearness = _nearness(2 * drift * _reflected(free, push / damping) / variance)
            mean = keep(_reflected(free, push * nearness / damping))
            working = keep(1 - (mean - free) * damping / (capacity * hours))
            busy = keep((working + abs(working)) / 2)
            idle, (backlog, passing) = 1 - busy, self._seen(mean, busy, spread, both_open)

            # Arrivals restore the balance of Theorem 1, but no line shrinks faster than it is served.
            inline_service = keep((seat_share + (1 - seat_share) * idle) * capacity * hours)
            offline_service = keep((1 - seat_share + seat_share * idle) * capacity * hours)
            least_offline = (self.offline * (1 - exposure * (1 - late)) - offline_service) / (1 + exposure * late)
            offline = keep(
                share * backlog
                + self._stuck(least_offline, share * backlog, backlog, easing * offline_service)
                - self._stuck(self.inline - inline_service, (1 - share) * backlog, backlog, easing * inline_service)
            )
            whole = both_open * _whole_guests(share, backlog + passing, self._trains) / (1 + (backlog / 15) ** 2)
            passing_offline = keep(share * passing + whole)
            inline = keep(backlog - offline)
            inline_sum = inline_sum + (self.inline + inline) / 2 + passing - passing_offline
            offline_sum = offline_sum + (self.offline + offline) / 2 + passing_offline
            idle_sum = idle_sum + idle
            self._owed = keep(exposure * late * (offline - self.offline - share * (mean - self.mean)))
            self.mean, self.inline, self.offline = mean, inline, offline
            self._passing_offline = keep(self._passing_offline + self._calm * (passing_offline - self._passing_offline))
        means = (keep(total / steps) for total in (inline_sum, offline_sum, idle_sum))
        return PeriodMeans(rides, alpha, extra, *means)

    def _seen(self, mean: Value, busy: Value, spread: Value, both_open: Value) -> tuple[Value, Value]:
        """The guests left behind, and those who only wait for the next train or are being served."""
        backlog = passing = 0.0
        if np.any(self._trains):
            # A train sees the diffusion less 0.583 of a headway's deviation (Siegmund's correction).
            backlog = (
                self._trains * mean * mean**2 / (mean * (mean + 0.583 * spread) + 0.3 * spread**2 + self._continuous)
            )
            passing = busy * self.rides.seats / 2
        if np.any(self._continuous):
            # Pollaczek and Khinchine's mean, and a second half-served guest while both lines are busy.
            second = both_open * busy * (1 - self.rides.service_scv) / (1 + self.rides.service_scv) / 2
            backlog = backlog + self._continuous * busy * mean
            passing = passing + self._continuous * busy * (1 + second)
        return self._keep(backlog), self._keep(passing)

    def _stuck(self, least: Value, balanced: Value, total: Value, ease: Value) -> Value:
        """How far a line stays above its balanced length. It never holds more than the total.

        The moment of catching up is spread over `ease` guests, a part of those who join in a step, or
        the cost would have a corner for every step.
        """
        keep, reach = self._keep, least + ease
        width = ease + self._width
        return _positive(reach - balanced, width, keep) - _positive(reach - total, width, keep)

    def drain(self, extra: Value, seat_share: Value) -> Totals:
        """Guest-hours after closing. Each step takes an equal part of the time that is left."""
        rides, keep, capacity = self.rides, self._keep, self.rides.capacity + extra
        inline, offline = self.inline, self.offline
        inline_hours = offline_hours = 0.0
        for left in range(_DRAIN_STEPS, 0, -1):
            hours = keep((inline + offline) / (capacity + rides.abandonment_rate * offline * (1 - 0.5 / left)) / left)
            inline_then = offline_then = 0.0
            if left > 1:
                exposure = rides.abandonment_rate * hours / 2
                standing = inline - seat_share * capacity * hours
                width = keep(0.01 * self._width + _SPREAD * capacity * hours)
                inline_then = keep(
                    _positive(
                        standing + _SPREAD * seat_share * capacity * hours,
                        0.01 * self._width + seat_share * width,
                        keep,
                    )
                )
                roaming = (offline * (1 - exposure) - capacity * hours + inline - inline_then) / (1 + exposure)
                offline_then = keep(
                    _positive(
                        roaming + _SPREAD * (1 - seat_share) * capacity * hours,
                        0.01 * self._width + (1 - seat_share) * width,
                        keep,
                    )
                )
                inline_then = keep(inline_then + roaming - offline_then)
            inline_hours = inline_hours + hours * (inline + inline_then) / 2
            offline_hours = offline_hours + hours * (offline + offline_then) / 2
            inline, offline = inline_then, offline_then
        return Totals(rides, keep(inline_hours), keep(offline_hours), 0.0, 0.0)


def day_path(
    rides: Rides,
    clock: Clock,
    arrivals: Value,
    alpha: Value,
    extra: Value,
    keep: Keep = lambda value: value,
    seat_share: Value = None,
) -> DayPath:
    """The day from its opening queue. Each of the other arguments has an item for every period.

    `seat_share` is the standby line's share of service, where whole seats make that differ from α.
    """
    shares = alpha if seat_share is None else seat_share
    ride = _Ride(rides, clock, alpha[0], keep)
    periods = [ride.period(*given) for given in zip(clock.steps, arrivals, alpha, extra, shares, strict=True)]
    return DayPath(periods, ride.drain(extra[-1], shares[-1]), clock.period_hours)
