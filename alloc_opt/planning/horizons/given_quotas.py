"""A plan that is given as quotas of timed passes. The simulator loads them as they are; the formulas need their α."""

from dataclasses import replace

import numpy as np

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.domain.park import LoadedPasses
from alloc_opt.domain.plan import Plan
from alloc_opt.inputs.plans.plan import GivenPlan
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.timed.quotas import exact_quotas, loading

_ROUNDS = 4
_NEAR = 0.003  # of the seats: an α this near a bound or the given one is that, since quotas are rounded
_SURPLUS = 0.01  # of a quota


def with_quotas(park: DayPark, given: GivenPlan) -> tuple[DayPark, Plan]:
    """The plan with the α that its quotas come to, and the park that loads those very quotas for it."""
    if given.quotas is None:
        return park, given.plan
    plan, quotas = park.as_run(given.plan), given.quotas.by_period
    known = np.isfinite(quotas) & park.timetable.open
    if not given.quotas.is_of_rest_of_day and (park.quotas(plan) != quotas)[known].any():
        seats = (park.per_ride(park.rides.capacity) * park.timetable.pace + plan.extra) * park.clock.hours
        first = plan.changed(alpha=np.where(known, np.maximum(1 - quotas / seats, 0), plan.alpha))
        alpha = loading(park.inputs, first, quotas, _ROUNDS).alpha
        for near in (park.per_ride(park.rides.alpha_min), park.per_ride(park.rides.alpha_max), plan.alpha):
            alpha = np.where((np.abs(alpha - near) < _NEAR) & ((near == 1) == (quotas == 0)), near, alpha)
        plan = park.as_run(plan.changed(alpha=alpha))
    return replace(park, given_quotas=(plan, np.where(known, quotas, park.quotas(plan)))), plan


def loaded_passes(park: DayPark, running: Plan, given: GivenPlan | None) -> LoadedPasses:
    overdue = given.quotas.overdue if given and given.quotas else np.zeros(len(park.names))
    return LoadedPasses(park.quotas(park.as_run(running)), overdue)


def over_capacity(park: DayPark, plan: Plan, quotas: Array) -> Mask:
    """The rides on which even all the seats would not do for some period's holders."""
    return park.anywhere((plan.alpha == 0) & (quotas > (1 + _SURPLUS) * exact_quotas(park.inputs, park.path(plan)) + 1))
