"""Plans for IPOPT to start a day from. The day's cost has many valleys, mostly one for each switching time."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.day.paths import Surroundings, allowed, tried
from alloc_opt.queueing.day.park import DayPark

_LEVELS = (0.0, 0.25, 0.5, 0.75, 0.9, 1.0)
CONSTANT_PATHS = 21  # with which the simple paths begin
_SWITCHES = 14  # times tried, at most


def _switch_times(day: DayPark) -> list[int]:
    count = len(day.periods)
    return sorted(set(np.linspace(1, count - 1, min(_SWITCHES, count - 1)).round().astype(int).tolist()))


def simple_paths(day: DayPark) -> Array:
    """Constant α, one switch, and standby only until the rush and again after it."""
    period, times = np.array(day.periods), _switch_times(day)
    shapes = [np.full(len(period), level) for level in np.linspace(0, 1, CONSTANT_PATHS)]
    shapes += [np.where(period < time, a, b) for time in times for a, b in product(_LEVELS, repeat=2) if a != b]
    shapes += [
        np.where((first <= period) & (period < last), 0.0, 1.0) for first in times for last in times if first < last
    ]
    return np.array(shapes)[:, None, :]


def nearby_paths(day: DayPark, alpha: Array) -> Array:
    """The plan moved by a period, or with one stretch, its start or its end given wholly to one line."""
    period, times = np.array(day.periods), [0, *_switch_times(day), len(day.periods)]
    stretches = [(first <= period) & (period < last) for first, last in pairwise(times)]
    stretches += [period < time for time in times[2:]] + [period >= time for time in times[1:-2]]
    moved = [alpha[:, np.clip(period + shift, 0, period[-1])] for shift in (-1, 1)]
    return np.array([alpha, *moved, *(np.where(stretch, level, alpha) for stretch in stretches for level in (0, 1))])


def best_paths(day: DayPark, alphas: Array, around: Surroundings) -> tuple[Plan, float]:
    """Each ride's cheapest path in these surroundings, and what that saves over the first path.

    A path that breaks a limit is chosen only for want of a better one.
    """
    scores = tried(day, alphas, around).scores(around)
    chosen, rides = scores.argmin(axis=0), np.arange(len(day.arrivals))
    paths = np.broadcast_to(alphas, (len(alphas), *day.arrivals.shape))[chosen, rides]
    return around.plan.changed(alpha=allowed(day, paths)), float((scores[0] - scores[chosen, rides]).sum())


def _gentlest_constant(day: DayPark, plan: Plan) -> Plan:
    """The plan with, for each ride, the constant α that passes its limits least; the highest, of equals."""
    levels = np.array([day.on_lattice(np.full(day.arrivals.shape, level)) for level in np.linspace(1, 0, 41)])
    paths = allowed(day, levels)
    chosen = tried(day, paths, Surroundings.unpriced(day, plan.changed(alpha=day.box.middle.alpha))).excess.argmin(
        axis=0
    )
    return plan.changed(alpha=paths[chosen, np.arange(len(chosen))])


def fallback_plans(day: DayPark) -> Iterator[Plan]:
    """Constant plans to fall back on: the gentlest with all extra capacity and with none, and the highest α."""
    low, high = day.box
    yield _gentlest_constant(day, high.changed(price=low.price))
    yield _gentlest_constant(day, low)
    yield low.changed(alpha=allowed(day, high.alpha))
