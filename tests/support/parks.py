"""Scenarios that tests and benchmarks share."""

import json
from pathlib import Path

import numpy as np

from alloc_opt import Budget, Day, Ride, Scenario

ROOT = Path(__file__).parents[2]
SCENARIOS = ROOT / "scenarios"
COSTS = {"abandonment_rate": 0.25, "abandonment_cost": 40, "inline_holding_cost": 2, "offline_holding_cost": -2}
DEFAULTS_YAML = "defaults: {" + ", ".join(f"{key}: {value}" for key, value in COSTS.items()) + "}\n"
BUSY_DAY = (0.45, 0.8, 1.1, 1.25, 1.25, 1.2, 1.15, 1.1, 1.05, 1, 0.9, 0.7)


def ride(**changes):
    """The balanced ride of the paper's section 6, but for the changes."""
    return Ride(**({"name": "A", "arrival_rate": 1600, "capacity": 1600} | COSTS | changes))


def one_ride(**changes):
    return Scenario(rides=[ride(**changes)])


def two_rides(passes=1200, tatsu=None, goliath=None, budgets=(), **top):
    rides = [
        ride(**({"name": "Tatsu", "arrival_rate": 1610, "seats": 32, "current_alpha": 0.75} | (tatsu or {}))),
        ride(**({"name": "Goliath", "arrival_rate": 1595, "seats": 30, "current_alpha": 0.5} | (goliath or {}))),
    ]
    return Scenario(rides=rides, budgets=[Budget(name="passes", of="offline_seats", max=passes), *budgets], **top)


def busy_day(**changes):
    given = {"seats": 32, "inline_wait_cost": 2, "inline_holding_cost": 4} | changes
    return Scenario(rides=[ride(**given)], day=Day(demand=BUSY_DAY))


def evening(hours=4, budgets=(), **changes):
    """The text of a scenario: one busy ride from 18:00, with 800 guests at the gate and one split for all hours."""
    comet = {"name": "Comet", "arrival_rate": 1050, "capacity": 1000, "seats": 20, "opening_queue": 800}
    comet |= {"current_alpha": 0.8, "current_wait_minutes": 48, "tolerated_wait_minutes": 60, "alpha_min": 0.3}
    comet |= COSTS | {"abandonment_cost": 15, "missed_ride_cost": 10, "inline_holding_cost": 4} | changes
    day = {"opens": "18:00", "demand": [1] * hours, "max_late_minutes": 15, "max_alpha_step": 0}
    park = {"currency": "€", "whole_seats": True, "rides": [comet], "day": day, "budgets": list(budgets)}
    return json.dumps(park, ensure_ascii=False)


def random_ride(generator, name, **changes):
    """Near capacity, often with w_I below w_O and revenue offline, which makes the cost nonconvex."""
    capacity = 100 * int(generator.integers(5, 25))
    values = {
        "name": name,
        "capacity": capacity,
        "arrival_rate": round(capacity * generator.uniform(0.96, 1.02)),
        "abandonment_rate": generator.uniform(0.15, 0.6),
        "abandonment_cost": generator.uniform(3, 40),
        "inline_holding_cost": generator.uniform(1, 10),
        "offline_holding_cost": generator.uniform(-5.5, 0),
        "inline_wait_cost": float(np.exp(generator.uniform(-1.9, 0.8))),
        "alpha_max": 0.98,
    }
    return Ride(**(values | changes))


def large_park(count, seed=0):
    """Random rides under a pass budget that binds."""
    generator = np.random.default_rng(seed)
    rides = [random_ride(generator, f"ride {index}") for index in range(count)]
    passes = Budget(name="passes", of="offline_seats", max=round(0.3 * sum(each.capacity for each in rides)))
    return Scenario(rides=rides, budgets=[passes])


def random_day(seed):
    """One ride with trains, through a day whose peak load is from 0.6 to 1.5."""
    generator = np.random.default_rng([7, seed])
    capacity, hours = 100 * int(generator.integers(6, 23)), int(generator.integers(8, 15))
    time = (np.arange(hours) + 0.5) / hours
    shape = 0.4 + 0.6 * np.exp(-(((time - generator.uniform(0.25, 0.7)) / generator.uniform(0.15, 0.5)) ** 2))
    given = ride(
        arrival_rate=capacity,
        capacity=capacity,
        seats=int(generator.choice([16, 20, 24, 32, 40])),
        abandonment_rate=generator.uniform(0.1, 0.6),
        abandonment_cost=generator.uniform(25, 60),
        inline_holding_cost=generator.uniform(1, 6),
        offline_holding_cost=generator.uniform(-2, 0),
        inline_wait_cost=float(generator.choice([0.5, 1, 2, 3])),
        opening_queue=float(generator.choice([0, 0, capacity // 5])),
    )
    peak = generator.uniform(0.6, 1.5)
    return Scenario(rides=[given], day=Day(demand=(peak * shape / shape.max()).round(3).tolist()))


def varied_day(seed):
    """A ride and a plan for its day. Every other ride has no trains, a third are small, and a quarter are impatient."""
    scenario, generator = random_day(seed), np.random.default_rng([13, seed])
    (given,), changes = scenario.rides, {}
    if seed % 2:
        changes |= {"seats": None, "service_scv": float(generator.choice([0, 0, 0.5, 1]))}
    if seed % 3 == 0:
        changes |= {key: getattr(given, key) / 8 for key in ("capacity", "arrival_rate", "opening_queue")}
    if seed // 2 % 4 == 0:
        changes["abandonment_rate"] = generator.uniform(2, 10)
    plan = np.repeat(generator.choice([0, 0.25, 0.5, 0.75, 1], 5), 3)[: len(scenario.day.demand)]
    return Scenario(rides=[given.model_copy(update=changes)], day=scenario.day), {"A": plan.tolist()}


def random_train_ride(seed):
    """One ride with trains at a load from 0.3 to 1.3, every other one near capacity, and a share to run it at."""
    generator = np.random.default_rng([11, seed])
    capacity, seats = 100 * int(generator.integers(2, 25)), int(generator.choice([2, 4, 8, 12, 16, 20, 24, 32, 40, 60]))
    scenario = one_ride(
        arrival_rate=capacity * generator.uniform(*((0.9, 1.05) if seed % 2 else (0.3, 1.3))),
        capacity=capacity,
        seats=seats,
        abandonment_rate=float(np.exp(generator.uniform(np.log(0.1), np.log(3)))),
        inline_wait_cost=float(generator.choice([0.3, 0.5, 1, 1, 2, 3])),
        arrival_scv=float(generator.choice([1, 1, 1, 0.5, 2])),
    )
    return scenario, generator.uniform(0, 0.95)


def responsive_park(**day_changes):
    """Four rides whose guests walk on, try again, and cannot stand in two lines."""
    shared = {"inline_holding_cost": 4, "tolerated_wait_minutes": 60, "missed_ride_cost": 10, "current_alpha": 0.5}
    rides = [
        ride(name="Comet", capacity=1440, seats=20, arrival_rate=3200, **shared),
        ride(name="Kite", capacity=1200, seats=24, arrival_rate=1800, **shared),
        ride(name="Flume", capacity=1800, seats=32, arrival_rate=1500, **shared),
        ride(name="Carousel", capacity=2000, seats=36, arrival_rate=1100, **shared),
    ]
    demand = [0.7, 1, 1.15, 1.2, 1.2, 1.1, 1.1, 1.05, 1, 0.95, 0.85, 0.7]
    return Scenario(rides=rides, day=Day(**({"demand": demand, "retry_share": 0.5, "attendance": 9000} | day_changes)))


def larger_responsive_park(count):
    """Its four rides over and over, each time a little larger, with as many more guests."""
    rides = responsive_park().rides
    copies = [
        each.model_copy(update={"name": f"{each.name} {copy + 1}", "capacity": each.capacity + 7 * copy})
        for copy in range(count // len(rides))
        for each in rides
    ]
    return Scenario(rides=copies, day=responsive_park(attendance=9000 * count / len(rides)).day)
