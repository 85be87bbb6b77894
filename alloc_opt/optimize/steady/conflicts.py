"""Why a park has no plan in steady state, and the smallest changes that would give it one.

Each clash is a set of inputs from which none can be left out. Clashes are found one after another,
each with the first remedy of the earlier ones applied, so taking every first remedy gives a plan.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.domain.measures import LIMITS
from alloc_opt.domain.rides import Rides
from alloc_opt.domain.tolerances import SEAT_ROUNDING
from alloc_opt.errors import SolverError
from alloc_opt.inputs.keys import Key
from alloc_opt.optimize.clash import Clash, Remedy, rounded_outward
from alloc_opt.optimize.solution import Solution
from alloc_opt.optimize.steady.best_plan import best_plan, least_use
from alloc_opt.optimize.steady.certificate.pricing import Pricer
from alloc_opt.queueing.steady.park import SteadyPark

# The value at which each key of a ride constrains nothing. Whole seats count as `seats`.
_FREE = dict.fromkeys(LIMITS, math.inf) | {"alpha_max": 1.0, "alpha_min": 0.0, "seats": 0.0}
_WHOLE_SEATS = Key("", "", "whole_seats")
_RIDE_REMEDIES = 4  # tried for a clash of budgets, since each takes many solves


def find_clashes(park: SteadyPark, deadline: float) -> list[Clash]:
    """The inputs that cannot all hold, in a park that is proven to have no plan."""
    park, clashes = _mend_rides(replace(park, rides=park.rides._replace(seats=park.lattice)))
    for _ in park.budgets.caps:
        if _has_plan(park, deadline) is not False:
            break
        clash = _budget_clash(park, deadline)
        clashes.append(clash)
        if clash.cut_short or not clash.remedies or clash.remedies[0].key.section != "budgets":
            break
        first = clash.remedies[0]
        park = park.with_cap(park.budgets.names.index(first.key.name), first.needed)
    return clashes


def _alone_feasible(rides: Rides) -> Mask:
    park = SteadyPark.apart(rides, whole_seats=True)
    start = park.box.high.changed(alpha=park.box.low.alpha)
    return Pricer(park).respond(np.zeros(0), park.box, start, 1.0, cost_weight=0.0).found


def _loosest(rides: Rides, key: str) -> Array:
    """A value of the key that is as good as none."""
    if key == "extra_capacity_max":
        return rides.extra_capacity_max + 10 * rides.arrival_rate
    return np.full(len(rides.capacity), 1.0 if key == "max_abandonment_probability" else min(_FREE[key], 1e9))


def _least_change(feasible: Callable[[Array], Mask], now: Array, loosest: Array, rounds: int) -> Array:
    """By bisection, the feasible value nearest to `now`. NaN where even the loosest is infeasible."""
    possible = feasible(loosest)
    bad, good = np.log(now + 1e-9), np.log(loosest + 1e-9)
    best = loosest
    for _ in range(rounds if possible.any() else 0):
        middle = (bad + good) / 2
        value = np.maximum(np.exp(middle) - 1e-9, 0)
        works = feasible(value)
        bad, good, best = (np.where(works, bad, middle), np.where(works, middle, good), np.where(works, value, best))
    return np.where(possible, best, np.nan)


def _remedy(name: str, ride: Rides, key: str, needed: float) -> Remedy:
    now = float(ride.column(key))
    if key == "seats":
        return Remedy(_WHOLE_SEATS, True, False)
    # A bound between two seats acts as the inner one.
    if (seats := float(ride.seats)) and key in ("alpha_min", "alpha_max"):
        count = needed * seats
        needed = (math.ceil(count - SEAT_ROUNDING) if key == "alpha_min" else math.floor(count + SEAT_ROUNDING)) / seats
    return Remedy(Key("rides", name, key), float(now), rounded_outward(needed, up=needed > now))


def _mend_rides(park: SteadyPark) -> tuple[SteadyPark, list[Clash]]:
    """The clashes within single rides, and the park with them mended. All rides are searched at once."""
    clashes = []
    for _ in _FREE:
        broken = np.flatnonzero(~_alone_feasible(park.rides))
        if not len(broken):
            break
        rides = park.rides.take(broken)
        for key, free in reversed(_FREE.items()):  # leave out each key that the clash can do without
            without = rides._replace(**{key: np.full(len(broken), free)})
            rides = rides._replace(**{key: np.where(_alone_feasible(without), rides.column(key), free)})
        involved = {key: rides.column(key) != free for key, free in _FREE.items()}
        needed = {key: _needed(rides, key, where) for key, where in involved.items()}
        needed["extra_capacity_max"] = _needed(rides, "extra_capacity_max", np.ones(len(broken), bool))

        mended = Rides(*(column.copy() for column in park.rides))
        for row, index in enumerate(broken):
            name = park.names[index]
            options = {
                key: _remedy(name, rides.take(row), key, values[row])
                for key, values in needed.items()
                if not math.isnan(values[row])
            }
            keys = (_WHOLE_SEATS if key == "seats" else Key("rides", name, key) for key in _FREE if involved[key][row])
            clashes.append(Clash(tuple(keys) or (Key("rides", name, "capacity"),), tuple(options.values())))
            for key, remedy in list(options.items())[:1]:
                getattr(mended, key)[index] = remedy.needed
        park = replace(park, rides=mended)
    return park, list(dict.fromkeys(clashes))


def _needed(rides: Rides, key: str, where: Mask) -> Array:
    found, some = np.full(len(where), np.nan), rides.take(where)
    if key == "seats":
        found[where] = 0.0
    elif where.any():
        found[where] = _least_change(
            lambda values: _alone_feasible(some._replace(**{key: values})), some.column(key), _loosest(some, key), 36
        )
    return found


def _has_plan(park: SteadyPark, deadline: float) -> bool | None:
    """Whether the park has any plan. None if that could not be settled."""
    try:
        return best_plan(park, deadline, any_plan=True) is not None
    except SolverError:
        return None


def _budget_clash(park: SteadyPark, deadline: float) -> Clash:
    """Past the deadline, only the first budget that a larger cap would cure gets its remedy."""

    def in_time() -> bool:
        return time.monotonic() <= deadline

    for index in range(len(park.budgets.caps)):
        without = park.with_cap(index, math.inf)
        if in_time() and np.isfinite(without.budgets.caps).any() and _has_plan(without, deadline) is False:
            park = without
    budgets = np.flatnonzero(np.isfinite(park.budgets.caps))
    keys = [Key("budgets", park.budgets.names[index], "max") for index in budgets]
    remedies: list[Remedy] = []
    holding: dict[tuple[int, str], None] = {}
    for index, key in zip(budgets.tolist(), keys, strict=True):
        if (in_time() or not remedies) and (least := least_use(park, index, deadline)):
            remedies.append(Remedy(key, float(park.budgets.caps[index]), rounded_outward(least.cost, up=True)))
            holding |= dict.fromkeys(_holding_back(park, least, park.budgets.members[budgets].sum(axis=0) > 0))
    for ride, field in list(holding)[:_RIDE_REMEDIES] if len(park.names) <= 100 else ():
        remedies += _ride_remedy(park, ride, field, deadline)
    keys += [Key("rides", park.names[ride], field) for ride, field in holding]
    if park.whole_seats and in_time() and _has_plan(replace(park, whole_seats=False), deadline):
        keys.append(_WHOLE_SEATS)
        remedies.append(Remedy(_WHOLE_SEATS, True, False))
    return Clash(tuple(keys), tuple(remedies), cut_short=not in_time())


def _holding_back(park: SteadyPark, least: Solution, covered: Mask) -> Iterator[tuple[int, str]]:
    """The ride keys that stop a budget's use from falling further."""
    rides, alpha, extra, (low, high) = park.rides, least.plan.alpha, least.plan.extra, park.alpha_range
    state, pull = park.state(least.plan), 1e-7 * abs(least.cost)
    # With whole seats α cannot creep up to a limit, so look one seat further.
    further = np.clip(alpha - np.sign(least.slopes.alpha) * (park.lattice > 0) / np.maximum(park.lattice, 1), low, high)
    beyond = park.state(least.plan.changed(alpha=further))
    held = {key: np.fmax(state.limited(key), beyond.limited(key)) >= rides.column(key) * (1 - 1e-6) for key in LIMITS}
    held["alpha_max"] = (alpha >= high) & (rides.alpha_max < 1) & (least.slopes.alpha < -pull)
    held["alpha_min"] = (alpha <= low) & (rides.alpha_min > 0) & (least.slopes.alpha > pull)
    held["extra_capacity_max"] = (extra >= rides.extra_capacity_max) & (least.slopes.extra * extra < -pull)
    for ride in np.flatnonzero(covered).tolist():
        yield from ((ride, key) for key, where in held.items() if where[ride])


def _ride_remedy(park: SteadyPark, ride: int, key: str, deadline: float) -> list[Remedy]:
    column = park.rides.column(key)

    unsettled = []

    def feasible(value: Array) -> Mask:
        rides = park.rides._replace(**{key: np.where(np.arange(len(column)) == ride, value, column)})
        now = time.monotonic()
        found = _has_plan(replace(park, rides=rides), min(deadline, now + 1)) if now <= deadline else None
        unsettled.extend([value] * (found is None))
        return np.array([bool(found)])

    (needed,) = _least_change(feasible, column[[ride]], _loosest(park.rides, key)[[ride]], 18)
    # A change is called the smallest only if all that are noticeably smaller were proven not to do.
    doubtful = not np.allclose(unsettled, needed, rtol=1e-3)
    return [] if math.isnan(needed) or doubtful else [_remedy(park.names[ride], park.rides.take(ride), key, needed)]
