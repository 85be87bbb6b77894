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
from alloc_opt.queueing.day.inputs import Decision, Inputs, Running
from alloc_opt.queueing.day.periods import PeriodMeans
from alloc_opt.queueing.day.real_waits import LineWaits
from alloc_opt.queueing.day.step import Means, State, step
from alloc_opt.queueing.day.timetable import Timetable, taken_from

_MEANS = ("inline_queue", "offline_queue", "idle", "joins")


class DayPath(NamedTuple):
    means: PeriodMeans  # ride by period
    after_close: Totals  # in guest-hours, so its cost is the whole cost of emptying the lines
    cost: Array  # of each ride's whole day
    overtime_hours: Array  # that each ride runs on after closing
    crowding: Array  # the park's number in each step
    pressure: Array  # ride by step


def day_path(
    rides: Rides,
    clock: Clock,
    wishes: Array,
    crowd: Crowd | None,
    plan: Decision,
    algebra: Algebra = NUMBERS,
    timetable: Timetable | None = None,
) -> DayPath:
    """The wishes and the plan are ride by period. Both may have further axes in front, to hold many.

    Without a timetable, every ride runs at its capacity all day.
    """
    table = timetable or Timetable.of(np.ones(wishes.shape[-2:]))
    plan = Decision(*map(taken_from, plan, (table.decided_in, table.last_open, table.decided_in)))
    growth, crowding, pressure = list[Array](), list[Array](), list[Array]()
    given, steps, periods = list[Inputs](), list[list[Means]](), list[list[Array]]()
    for period, (count, hours) in enumerate(zip(clock.steps, clock.hours.tolist(), strict=True)):
        now, decision = algebra.at("period", period), Decision(*(part[..., period] for part in plan))
        running = Running(table.pace[:, period], table.stopped[:, period])
        tries = np.where(table.open[:, period], wishes[..., period], 0.0)
        inputs = Inputs.of(rides, hours / count, tries, crowd and crowd.at(period), decision, now, running)
        if period == 0:
            state = State.counted(inputs, *table.lines[:2]) if table.lines else State.at_opening(inputs)
            first_open = table.open & (np.cumsum(table.open, axis=1) == 1) & (table.lines is None)
            opening_passes = np.where(first_open, state.offline[..., None] / clock.hours, 0.0)
        first, means = state, []
        for index in clock.steps_of(period):
            state = step(state, inputs, algebra.at("step", index))
            means.append(state.means)
            crowding.append(state.crowding)
            pressure.append(state.pressure)
        columns = ((name, [getattr(each, name) for each in means]) for name in _MEANS)
        periods.append([now.named(f"mean_{name}", sum(each[1:], each[0]) / count) for name, each in columns])
        growth.append((state.offline - first.offline) / hours)
        given.append(inputs)
        steps.append(means)

    by_period = [np.stack(np.broadcast_arrays(*column), axis=-1) for column in (*zip(*periods, strict=True), growth)]
    waits = {line: LineWaits(line, rides, clock, given, steps, state, algebra) for line in ("inline", "offline")}
    rates = PeriodMeans(rides.take(np.s_[..., None]), table, plan, wishes, waits, opening_passes, *by_period)
    nothing = np.zeros(len(rides.capacity))
    standing, roaming, overtime = hours_after_closing(state, inputs, algebra)
    after_close = Totals(rides, standing, roaming, nothing, nothing)
    return DayPath(
        rates,
        after_close,
        (clock.hours * rates.cost).sum(axis=-1) + after_close.cost,
        overtime,
        np.concatenate(np.broadcast_arrays(*crowding), axis=-1),
        np.stack(np.broadcast_arrays(*pressure), axis=-1),
    )
