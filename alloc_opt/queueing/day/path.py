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
    crowding: Array  # the park's number in each step
    pressure: Array  # ride by step


def day_path(
    rides: Rides, clock: Clock, wishes: Array, crowd: Crowd | None, plan: Decision, algebra: Algebra = NUMBERS
) -> DayPath:
    """The wishes and the plan are ride by period. The plan may have further axes in front, to hold many."""
    periods, growth, crowding, pressure = list[Means](), list[Array](), list[Array](), list[Array]()
    for period, count in enumerate(clock.steps):
        now, decision = algebra.at("period", period), Decision(*(part[..., period] for part in plan))
        inputs = Inputs.of(
            rides, clock.period_hours / count, wishes[:, period], crowd and crowd.at(period), decision, now
        )
        if period == 0:
            state = State.at_opening(inputs)
        first, steps = state, []
        for index in clock.steps_of(period):
            state = step(state, inputs, algebra.at("step", index))
            steps.append(state.means)
            crowding.append(state.crowding)
            pressure.append(state.pressure)
        columns = zip(Means._fields, zip(*steps, strict=True), strict=True)
        periods.append(Means(*(now.named(f"mean_{name}", sum(each[1:], each[0]) / count) for name, each in columns)))
        growth.append((state.offline - first.offline) / clock.period_hours)

    by_period = Means(*(np.stack(column, axis=-1) for column in zip(*periods, strict=True)))
    means = PeriodMeans(rides.take(np.s_[:, None]), plan, wishes, by_period, np.stack(growth, axis=-1))
    nothing = np.zeros(len(rides.capacity))
    after_close = Totals(rides, *hours_after_closing(state, inputs, algebra), nothing, nothing)
    cost = clock.period_hours * means.cost.sum(axis=-1) + after_close.cost
    return DayPath(
        means,
        after_close,
        cost,
        state.inline + state.offline,
        np.concatenate(np.broadcast_arrays(*crowding), axis=-1),
        np.stack(pressure, axis=-1),
    )
