"""Whole seats for a day: HiGHS picks each ride's seats in each period, near a given plan.

The day's cost and queues are not sums over periods. So each option's effect is measured alone and added
up, the chosen plan is checked in full, and the measuring starts anew from there.
"""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from alloc_opt.optimize.choice import Row, choose
from alloc_opt.optimize.day_park import DayPark
from alloc_opt.optimize.park import TOLERANCE, Plan, Solution, limit_measure
from alloc_opt.queueing.rides import Array
from alloc_opt.scenario.schema import LIMIT_KEYS

_ROUNDS = 8
_MOVES = np.array([0, -1, 1, -2, 2])  # seats, from the nearest whole number


def choose_day_seats(
    day: DayPark, fractional: Plan, finish: Callable[[Plan], Solution | None], deadline: float
) -> Solution | None:
    """`finish` settles the continuous variables and checks the plan. None if no plan was found."""
    best, centre, margin = None, fractional, 0.0
    for attempt in range(_ROUNDS):
        seconds = min(max((deadline - time.monotonic()) / 4, 2.0), 20.0)
        chosen = _choose_near(day, centre, margin, seconds)
        if chosen is None:  # the continuous variables may have to give way
            chosen = Plan(day.park.on_lattice(centre.alpha, np.floor if attempt % 2 else np.ceil), centre.extra)
        solution = finish(chosen)
        if solution is None:
            margin = 2 * margin + 2e-4
        elif best and solution.cost > best.cost - 2e-4 * abs(best.cost):
            return min(best, solution, key=lambda found: found.cost)
        else:
            best = solution
        if best and time.monotonic() > deadline:
            break
        centre = solution.plan if solution else chosen
    return best


def _choose_near(day: DayPark, centre: Plan, margin: float, seconds: float) -> Plan | None:
    """`margin` is a share of each cap on a queue or a wait that is kept free, for the error of adding up."""
    park, (low, high), periods = day.park, day.bounds, len(day.periods)
    seats = park.lattice[:, None]
    values = np.where(seats > 0, (np.round(centre.alpha * seats) + _MOVES[:, None, None]) / np.maximum(seats, 1), centre.alpha)
    usable = (low.alpha <= values) & (values <= high.alpha) & ((seats > 0) | (_MOVES == 0)[:, None, None])
    values = np.clip(values, low.alpha, high.alpha)
    ride, period, move = np.nonzero(usable.transpose(1, 2, 0))
    alphas = values[move, ride, period]

    # Rides do not affect each other, so one evaluation tries the same move on all of them.
    alone = np.eye(periods, dtype=bool)[:, None, :]
    base, tried = day.state(centre), day.state(Plan(np.where(alone, values[:, None], centre.alpha), centre.extra))

    def effect(before: Array, after: Array) -> Array:
        return after[move, period, ride] - before[ride]

    def rows() -> Iterator[Row]:
        everything = np.arange(len(ride))
        for kind, members, size, cap, used in zip(
            park.budget_kinds, park.members, park.budget_sizes, park.caps, park.used(base.means), strict=True
        ):
            change = effect(getattr(base.means, kind), getattr(tried.means, kind)) * members[ride, None]
            free = 0.0 if kind in ("offline_seats", "spend") else margin  # these add up exactly
            for when in day.periods:
                yield everything, change[:, when] / size, (cap * (1 - free) - used[when]) / size + TOLERANCE / 2
        for key in LIMIT_KEYS:
            caps, before = getattr(park.rides, key), limit_measure(base.means, key)
            change = effect(before, limit_measure(tried.means, key))
            for index in np.flatnonzero(np.isfinite(caps)):
                own, size = np.flatnonzero(ride == index), max(caps[index], 1e-9)
                for when in day.periods:
                    yield own, change[own, when] / size, 1 - margin - before[index, when] / size
        for index in np.flatnonzero(park.lattice) if math.isfinite(day.max_step) else ():
            for when in day.periods[1:]:
                pair = np.flatnonzero((ride == index) & (period >= when - 1) & (period <= when))
                rise = np.where(period[pair] == when, alphas[pair], -alphas[pair])
                yield from ((pair, sign * rise, day.max_step + TOLERANCE / 2) for sign in (1, -1))

    gap = 1e-4 * float(np.abs(base.cost).sum())
    chosen = choose(ride * periods + period, effect(base.cost, tried.cost), rows(), seconds, gap).chosen
    return None if chosen is None else Plan(alphas[chosen].reshape(centre.alpha.shape), centre.extra)
