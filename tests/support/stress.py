"""The stress table against scenarios that are changed one key at a time and costed anew."""

from typing import NamedTuple

import numpy as np

from alloc_opt import InputError, evaluate
from alloc_opt.domain.prediction import Prediction
from alloc_opt.inputs.keys import Change, changed, parse_key
from alloc_opt.planning.horizons.choice import horizon_of
from tests.support.responding import responding_park

RIDE_KEYS = (
    "inline_holding_cost",
    "offline_holding_cost",
    "abandonment_cost",
    "missed_ride_cost",
    "abandonment_rate",
    "tolerated_wait_minutes",
    "inline_wait_cost",
    "offline_wait_cost",
    "arrival_scv",
    "service_scv",
)


class AgainstTable(NamedTuple):
    least_saving: float  # of the changed scenarios
    tables_worst: float
    slack: float  # the table's savings are good to about seven digits of the cost


def seeded_day(seed, most_rides):
    """Some give a missed ride no cost of its own, some have fixed demand, and some were counted behind a wait."""
    park = responding_park(seed, most_rides)
    changes = [Change(parse_key("rides.*.missed_ride_cost"), None)] * (seed % 3 == 1)
    changes += [Change(parse_key("rides.*.tolerated_wait_minutes"), None)] * (seed % 4 == 2)
    changes += [Change(parse_key("rides.*.current_wait_minutes"), 15.0)] * (seed % 5 == 0)
    return changed(park, changes)


def against_the_table(seed, most_rides, plan_for=None, single_rides=False):
    """Of a random plan, unless `plan_for` gives one. `single_rides` also changes each ride's keys alone."""
    park = seeded_day(seed, most_rides)
    shares = np.random.default_rng(seed).choice([0.25, 0.5, 0.75, 1], (len(park.rides), len(park.day.demand)))
    shares = plan_for(park) if plan_for else shares
    result = evaluate(park, {ride.name: own for ride, own in zip(park.rides, shares, strict=True)}, simulate=False)
    names = ["*", *(ride.name for ride in park.rides if single_rides)]
    savings = []
    for key in (*(f"rides.{name}.{key}" for name in names for key in RIDE_KEYS), "day.retry_share", "day.attendance"):
        for factor in (0.5, 2):
            try:
                horizon = horizon_of(changed(park, [Change(parse_key(key), factor, relative=True)]))
            except InputError:  # no scenario can have that value
                continue
            today, plan = horizon.today, horizon.today.changed(alpha=np.array(shares, float))
            savings.append(Prediction(horizon.park, today).cost - Prediction(horizon.park, plan).cost)
    return AgainstTable(min(savings), min(each.saving for each in result.stress), 1e-6 * abs(result.cost))
