"""From a predicted day to what a park loads and sees: each window's quota, and when the passes sell out."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import Plan
from alloc_opt.queueing.day.algebra import NUMBERS, Algebra, side_by_side
from alloc_opt.queueing.day.path import DayInputs, DayPath, day_path
from alloc_opt.queueing.day.rules.waits import stretching_rate
from alloc_opt.queueing.day.state import WholeDay
from alloc_opt.queueing.day.timed.measures import TimedMeans
from alloc_opt.queueing.day.timed.waits import of_passes
from alloc_opt.queueing.day.timed.windows import seats_for_new_passes

_PART_OF_A_SEAT = 0.05  # what the solver's tolerance may leave in a window that has no passes
_LAST_PASS = 0.5


def timed_means(path: DayPath) -> TimedMeans:
    assert isinstance(path.means, TimedMeans)
    return path.means


def window_seats(day: DayInputs, plan: Plan) -> Array:
    """The seats that the plan keeps for new passes in each period."""
    whole, hours = WholeDay(day.clock, day.timetable, day.timetable.in_force(plan)), day.clock.hours
    return hours * side_by_side([seats_for_new_passes(whole, day.rides.capacity, each) for each in range(len(hours))])


def exact_quotas(day: DayInputs, path: DayPath) -> Array:
    """The passes whose return times fall in each period: its seats, and the no-shows among those who book them.

    In each step the next return time moves over some seats. A seat that is booked s hours ahead takes exp(γs) passes.
    """
    means, clock = timed_means(path), day.clock
    seats, rate = window_seats(day, means.plan), stretching_rate(day.rides.abandonment_rate)[..., None]
    edges, quotas = np.cumsum([0, *clock.hours]), 0.0 * means.joins
    before, now = np.zeros(1), 0.0  # the opening queue books with the first step
    for period, states in enumerate(means.returns.states):
        hours = clock.hours[period] / len(states)
        for state in states:
            assert state.passes
            stretched = np.expm1(rate * np.maximum(edges - now, 0)) / rate
            ends = np.cumsum(seats / clock.hours * np.diff(stretched), axis=-1)
            gone = seats[..., period, None] / clock.hours[period] * np.expm1(rate * hours) / rate
            after = state.passes.booked[..., None] * np.exp(rate * hours) + gone
            booked = np.diff(np.clip(ends, before, after), prepend=before + 0 * after)
            quotas = quotas + booked * np.exp(-rate * hours / 2)
            before, now = state.passes.booked[..., None], now + hours
    return np.maximum(quotas, seats)


def whole_quotas(day: DayInputs, path: DayPath) -> Array:
    """The passes to load: whole numbers, and never fewer than the seats."""
    seats = window_seats(day, path.means.plan)
    return np.where(
        seats > _PART_OF_A_SEAT, np.maximum(np.round(exact_quotas(day, path)), np.ceil(seats - _PART_OF_A_SEAT)), 0.0
    )


def sell_out_hours(day: DayInputs, path: DayPath) -> Array:
    """The hours from the start until each ride's last pass is taken. NaN if it mostly goes unsold, or there is none."""
    means, clock = timed_means(path), day.clock
    steps = [of_passes(each) for some in means.returns.steps for each in some]
    unsold, wanted = (side_by_side([getattr(each, field) for each in steps]) for field in ("unsold", "wanted"))
    lengths = clock.step_hours
    on_sale = unsold > _LAST_PASS
    # In the last window, the chance that its very last pass is taken is the share of them all that are.
    is_last = on_sale & (np.cumsum(on_sale[..., ::-1], axis=-1)[..., ::-1] == 1)
    runs_out = on_sale & (wanted >= unsold * np.where(is_last, 0.5, 1.0))
    hours = np.cumsum(lengths) - lengths * np.maximum(1 - unsold / np.maximum(wanted, _LAST_PASS), 1e-6)
    first = np.take_along_axis(hours, runs_out.argmax(axis=-1)[..., None], axis=-1)[..., 0]
    at_opening = (unsold[..., 0] <= _LAST_PASS) & (means.offline_joins.sum(axis=-1) > _LAST_PASS)
    return np.where(at_opening, 0.0, np.where(runs_out.any(axis=-1), first, np.nan))


def loading(day: DayInputs, plan: Plan, quotas: Array, rounds: int, algebra: Algebra = NUMBERS) -> Plan:
    """The plan whose α gives these quotas, or all the seats where they are too many. A quota of NaN keeps its α.

    Each round scales the seats by how far their quota is off. The no-shows change little with the seats, so it gains
    about a digit.
    """
    for _ in range(rounds):
        found = exact_quotas(day, day_path(day, plan, algebra))
        share = (1 - plan.alpha) * quotas / np.where(found > 0, found, 1.0)
        plan = plan.changed(
            alpha=np.where(np.isnan(quotas) | ~day.timetable.open, plan.alpha, np.maximum(1 - share, 0))
        )
    return plan
