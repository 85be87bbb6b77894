"""A whole day: every step of every period, and then the time after closing."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rates import Totals
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.algebra import NUMBERS, Algebra
from alloc_opt.queueing.day.clock import Clock
from alloc_opt.queueing.day.closing import hours_after_closing
from alloc_opt.queueing.day.crowd import Crowd
from alloc_opt.queueing.day.inputs import Decision, Inputs
from alloc_opt.queueing.day.periods import PeriodMeans
from alloc_opt.queueing.day.step import Means, State, step


class DayPath(NamedTuple):
    means: PeriodMeans  # ride by period
    after_close: Totals  # in guest-hours, so its cost is the whole cost of emptying the lines
    cost: Array  # of each ride's whole day
    left_at_closing: Array
    steps: list[State]

    @property
    def crowding(self) -> Array:
        """For one plan: the park's number in each step."""
        return np.concatenate([state.crowding for state in self.steps])

    @property
    def pressure(self) -> Array:
        """Ride by step."""
        return np.stack([state.pressure for state in self.steps], axis=-1)


def day_path(
    rides: Rides, clock: Clock, wishes: Array, crowd: Crowd | None, plan: Decision, algebra: Algebra = NUMBERS
) -> DayPath:
    """The wishes and the plan are ride by period. The plan may have further axes in front, to hold many."""
    periods, growth, states = list[Means](), list[Array](), list[State]()
    for period, count in enumerate(clock.steps):
        now, decision = algebra.at("period", period), Decision(*(part[..., period] for part in plan))
        inputs = Inputs.of(
            rides, clock.period_hours / count, wishes[:, period], crowd and crowd.at(period), decision, now
        )
        state = first = states[-1] if states else State.at_opening(inputs)
        for index in clock.steps_of(period):
            states.append(state := step(state, inputs, algebra.at("step", index)))
        columns = zip(Means._fields, zip(*(each.means for each in states[-count:]), strict=True), strict=True)
        periods.append(Means(*(now.named(f"mean_{name}", sum(each[1:], each[0]) / count) for name, each in columns)))
        growth.append((state.offline - first.offline) / clock.period_hours)

    by_period = Means(*(np.stack(column, axis=-1) for column in zip(*periods, strict=True)))
    means = PeriodMeans(rides.take(np.s_[:, None]), plan, wishes, by_period, np.stack(growth, axis=-1))
    nothing = np.zeros(len(rides.capacity))
    after_close = Totals(rides, *hours_after_closing(state, inputs, algebra), nothing, nothing)
    cost = clock.period_hours * means.cost.sum(axis=-1) + after_close.cost
    return DayPath(means, after_close, cost, state.inline + state.offline, states)
