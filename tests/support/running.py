"""Seeded days with closures, and how their real waits fare in simulation."""

from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from alloc_opt import Scenario, evaluate
from alloc_opt.domain.plan import Plan
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.step import step
from alloc_opt.queueing.two_lines import offline_share
from tests.support.parks import random_day
from tests.support.responding import responding_park

LINES = ("inline", "offline")
_FEW_RIDERS = 5  # in a period: with fewer, a mean wait is that of a few strays


def day_with_closures(seed):
    """Odd seeds have one to three rides of responding guests, and even ones a ride with fixed demand.

    Each ride opens late, closes early, closes for an hour or runs at three quarters for two. Seats are whole.
    """
    scenario, generator = (
        responding_park(seed // 2, 3) if seed % 2 else random_day(seed),
        np.random.default_rng([19, seed]),
    )
    hours, rides = len(scenario.day.demand), []
    for ride in scenario.rides:
        running, middle = np.ones(hours), int(generator.integers(1, hours - 2))
        where = [np.s_[:1], np.s_[-2:], np.s_[middle], np.s_[middle : middle + 2]][kind := generator.integers(4)]
        running[where] = 0.75 if kind == 3 else 0
        rides.append(ride.model_copy(update={"running": tuple(running.tolist()), "breakdowns_per_day": 0}))
    return Scenario(rides=rides, day=scenario.day, whole_seats=True)


def with_late_limit(scenario, minutes=15):
    return scenario.model_copy(update={"day": scenario.day.model_copy(update={"max_late_minutes": minutes})})


def plan_of(result):
    return {ride.name: [period.alpha for period in ride.periods] for ride in result.rides}


class Waited(NamedTuple):
    predicted: float
    simulated: float
    late: float  # in simulation

    @property
    def agrees(self):
        return abs(self.predicted - self.simulated) <= max(0.1 * self.simulated, 3)


def real_waits(scenario, plan, days):
    """For each line and period that guests join in simulation."""
    wishes = sum(ride.arrival_rate for ride in scenario.rides) * sum(scenario.day.demand) / len(scenario.rides)
    unjudged = tuple(
        ride.model_copy(update={"current_alpha": None, "current_wait_minutes": 0}) for ride in scenario.rides
    )
    result = evaluate(scenario.model_copy(update={"rides": unjudged}), plan, arrivals=days * wishes)
    found = []
    for period in (period for ride in result.rides for period in ride.periods):
        seen = period.simulated
        joins = {"offline": seen.offline_joins, "inline": seen.arrivals / days - seen.missed_rides - seen.offline_joins}
        for line in LINES:
            predicted, simulated = (getattr(each, f"{line}_real_wait_minutes") for each in (period, seen))
            if simulated is not None and joins[line] >= _FEW_RIDERS:
                found.append(
                    Waited(np.nan if predicted is None else predicted, simulated, getattr(seen, f"{line}_late_minutes"))
                )
    return found


def counts_from(result, period):
    """The guests that a result predicts in each line when that period starts, and the share then in force."""
    day = result.provenance.scenario.day
    park = DayPark.of(result.provenance.scenario, day)
    alpha = np.array(list(plan_of(result).values()))
    states = []
    with patch("alloc_opt.queueing.day.path.step", lambda *given: states.append(step(*given)) or states[-1]):
        park.path(Plan.of(alpha))
    before = states[park.clock.steps_of(period)[0] - 1]
    passing = (1 - before.means.idle) * np.where(park.rides.seats > 0, park.rides.seats / 2, 1)
    virtual = offline_share(park.rides, alpha[:, period - 1])
    lines = zip(
        before.backlog.inline + (1 - virtual) * passing, before.backlog.offline + virtual * passing, strict=True
    )
    return {
        name: {"inline": inline, "offline": offline, "alpha": share}
        for name, (inline, offline), share in zip(park.names, lines, alpha[:, period - 1], strict=True)
    }


def cost_from(result, period):
    """What a result's plan costs from the start of that period on."""
    return sum(ride.after_close_cost + sum(each.cost for each in ride.periods[period:]) for ride in result.rides)


def counts_after_breakdown(result, period, minutes=45):
    """The first ride has just stopped."""
    counts = {
        name: each | {"inline": round(each["inline"]), "offline": round(each["offline"])}
        for name, each in counts_from(result, period).items()
    }
    next(iter(counts.values()))["down_minutes"] = minutes
    return counts
