"""Why a day has no plan, where that can be proven, and otherwise how near the search came."""

import numpy as np

from alloc_opt.optimize import day_starts
from alloc_opt.optimize.clash import Clash, Remedy, rounded
from alloc_opt.optimize.day_park import DayPark
from alloc_opt.optimize.park import TOLERANCE, Plan, limit_measure
from alloc_opt.queueing.day.smoothing import CLOSED_SHARE
from alloc_opt.queueing.measures import Totals
from alloc_opt.queueing.on_trains import OVERSHOOT
from alloc_opt.queueing.rides import Array
from alloc_opt.scenario.keys import Key
from alloc_opt.scenario.schema import LIMIT_KEYS


def proven_clashes(day: DayPark) -> list[Clash]:
    """Clashes that need no search. Finding none does not mean that a plan exists."""
    return _crossed_bounds(day) or _seat_budgets(day) or _overflowing(day)


def _crossed_bounds(day: DayPark) -> list[Clash]:
    park, (low, high) = day.park, day.park.alpha_range
    clashes = []
    for index in np.flatnonzero(low > high):
        keys = (Key("rides", park.names[index], "alpha_max"), Key("rides", park.names[index], "alpha_min"))
        remedies = (
            Remedy(keys[0], float(park.rides.alpha_max[index]), rounded(low[index], up=True)),
            Remedy(keys[1], float(park.rides.alpha_min[index]), rounded(high[index], up=False)),
            Remedy(Key("", "", "whole_seats"), True, False),
        )
        clashes.append(Clash(tuple(remedy.key for remedy in remedies), remedies))
    return clashes


def _seat_budgets(day: DayPark) -> list[Clash]:
    """Passes and spend are least at the highest α with no extra capacity."""
    park, high = day.park, day.park.alpha_range[1]
    least = park.used(Totals(park.rides, 0 * high, 0 * high, (1 - high) * park.rides.capacity, 0 * high))
    clashes = []
    for index in np.flatnonzero(park.over_budget(least)):
        budget = Key("budgets", park.budget_names[index], "max")
        using = (high < 1) & (park.budget_weights[index, 2] > 0)
        bounds = (Key("rides", park.names[ride], "alpha_max") for ride in np.flatnonzero(using))
        clashes.append(
            Clash((budget, *bounds), (Remedy(budget, float(park.caps[index]), rounded(least[index], up=True)),))
        )
    return clashes


def _overflowing(day: DayPark) -> list[Clash]:
    """Rides whose guests cannot fit into the two lines that their limits and budgets allow.

    Guests are conserved: all who arrive and are neither carried nor lost are waiting. So the limits are
    broken if that exceeds their room even with all extra capacity and the most no-shows that they allow.
    """
    park, rides, hours = day.park, day.park.rides, day.clock.period_hours
    capacity, (low, high) = rides.capacity + rides.extra_capacity_max, park.alpha_range

    def budget_room(kind: str) -> Array:
        covering = park.members & (np.array(park.budget_kinds, str) == kind)[:, None]
        return np.where(covering, park.caps[:, None], np.inf).min(axis=0, initial=np.inf)

    with np.errstate(all="ignore"):
        odds = 1 / (1 / np.minimum(rides.max_abandonment_probability, 1) - 1)
        inline_hours = rides.max_inline_wait_minutes / 60
        offline_hours = np.fmin(rides.max_offline_wait_minutes / 60, odds / rides.abandonment_rate)
        inline = np.minimum(capacity * inline_hours * (high + CLOSED_SHARE), budget_room("inline_queue"))
        offline = np.minimum(capacity * offline_hours * (1 - low + CLOSED_SHARE), budget_room("offline_queue"))
        offline = np.fmin(offline, budget_room("abandonments") / rides.abandonment_rate)
        inline, offline = np.where(high == 0, 0.0, inline), np.where(low == 1, 0.0, offline)
        room = np.minimum(inline + offline, capacity * np.maximum(inline_hours, offline_hours) * (1 + 2 * CLOSED_SHARE))
        lost = np.where(np.isfinite(room), rides.abandonment_rate * np.minimum(offline, room) * hours, 0.0)

    # A stretch of time may see one more train than its length warrants, and 1 + scv fewer arrivals. The day
    # model also counts a train as leaving `OVERSHOOT` deviations fewer behind than a smooth flow would.
    deviation = np.sqrt(rides.seats * rides.arrival_scv * day.arrivals.max(axis=1) / rides.capacity)
    slack = rides.seats + 2 + rides.arrival_scv + rides.service_scv + OVERSHOOT * deviation
    waiting, overflow = rides.opening_queue, np.zeros(len(capacity), bool)
    for arrivals in day.arrivals.T:
        growth = (arrivals - capacity) * hours
        overflow |= waiting + growth / 2 - lost - slack > room  # the period's mean, had all no-shows left at its start
        waiting = np.maximum(waiting + growth - lost, 0)
    if not overflow.any():
        return []
    queue_budgets = ~np.isin(park.budget_kinds, ("offline_seats", "spend")) & park.members[:, overflow].any(axis=1)
    keys = [Key("budgets", park.budget_names[index], "max") for index in np.flatnonzero(queue_budgets)]
    for index in np.flatnonzero(overflow):
        set_keys = [key for key in LIMIT_KEYS if np.isfinite(getattr(rides, key)[index])]
        set_keys += ["alpha_min"] * int(low[index] > 0) + ["alpha_max"] * int(high[index] < 1)
        keys += [Key("rides", park.names[index], key) for key in set_keys]
    return [Clash(tuple(keys), nearest_miss(day), together=True)]


def nearest_miss(day: DayPark) -> tuple[Remedy, ...]:
    """The changes that together would let a plan of constant α through. Smaller ones may exist."""
    park, (low, high) = day.park, day.bounds
    plans = [day_starts.gentlest_constant(day, side.extra) for side in (low, high)]
    options = []
    for plan in (*plans, Plan(high.alpha, low.extra)):
        means = day.state(plan).means
        used = park.used(means).max(axis=1)
        needs = [
            (Key("budgets", park.budget_names[index], "max"), park.caps[index], used[index])
            for index in np.flatnonzero(park.over_budget(used))
        ]
        for key in LIMIT_KEYS:
            peaks, caps = limit_measure(means, key).max(axis=1), getattr(park.rides, key)
            needs += [
                (Key("rides", park.names[index], key), caps[index], peaks[index])
                for index in np.flatnonzero(peaks > caps * (1 + TOLERANCE))
            ]
        options.append(tuple(Remedy(key, float(now), rounded(1.001 * needed, up=True)) for key, now, needed in needs))
    return min(options, key=lambda remedies: sum(1 - remedy.now / remedy.needed for remedy in remedies))
