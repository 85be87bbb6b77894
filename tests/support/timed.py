"""Parks with timed passes."""

import numpy as np

from alloc_opt import Scenario

GUESTS = {
    "abandonment_rate": 0.05,
    "abandonment_cost": 15,
    "missed_ride_cost": 10,
    "inline_holding_cost": 4,
    "offline_holding_cost": 0,
    "inline_wait_cost": 8,
    "tolerated_wait_minutes": 60,
    "current_alpha": 0.5,
    "alpha_min": 0.25,
}
RIDES = [("Comet", 1440, 20, 3200), ("Kite", 1200, 24, 1800), ("Flume", 1800, 32, 1500), ("Carousel", 2000, 36, 1100)]
DEMAND = [0.7, 1, 1.15, 1.2, 1.2, 1.1, 1.1, 1.05, 1, 0.95, 0.85, 0.7]


def four_rides(day=(), top=(), rides=RIDES, **keys):
    """The park of which an independent simulation gave the figures in `tests/simulate/test_timed_passes.py`."""
    given = [dict(zip(("name", "capacity", "seats", "arrival_rate"), ride, strict=True)) for ride in rides]
    usual = {"opens": "09:00", "scheme": "timed_passes", "demand": DEMAND, "retry_share": 0.5, "attendance": 9000}
    return Scenario(rides=[GUESTS | ride | keys for ride in given], day=usual | dict(day), **dict(top))


def short_day(day=(), top=(), **keys):
    """Two rides for four hours, which is quick to plan."""
    rides = [("Comet", 720, 12, 1300), ("Kite", 600, 10, 750)]
    return four_rides({"demand": [0.9, 1.2, 1.1, 0.8], "attendance": 2500} | dict(day), top, rides, **keys)


def seeded_park(seed):
    """Three to five rides, from quiet to twice their capacity. Odd seeds have prices, and every third limits passes."""
    chance = np.random.default_rng([21, seed])
    priced, limited, hours = seed % 2 == 1, seed % 3 == 0, int(chance.integers(8, 13))
    loads = [chance.uniform(1.4, 2.3), *chance.uniform(0.5, 1.8, chance.integers(2, 5))]
    shared = {
        "abandonment_rate": chance.uniform(0.02, 0.25),
        "abandonment_cost": chance.uniform(5, 25),
        "missed_ride_cost": chance.uniform(4, 12),
        "inline_holding_cost": chance.uniform(2, 8),
        "inline_wait_cost": chance.choice([2, 4, 8, 10]),
        "tolerated_wait_minutes": chance.uniform(30, 90),
    }
    rides = []
    for number, load in enumerate(loads):
        capacity = int(chance.integers(8, 21)) * 100
        ride = {"name": f"Ride {number + 1}", "capacity": capacity, "arrival_rate": round(load * capacity)}
        ride |= {"seats": int(chance.choice([12, 16, 20, 24, 32])), "current_alpha": chance.choice([0.5, 0.75])}
        ride |= {"opening_queue": round(capacity * chance.choice([0, 0, 0.15]))}
        if seed % 4 >= 2:  # about the wait that a ride with few passes comes to
            wait = shared["tolerated_wait_minutes"] * np.log2(max(1.35 * load, 1.2))
            ride["max_inline_wait_minutes"] = round(wait * chance.uniform(1.15, 1.5))
        if priced:
            ride |= {"pass_price": float(chance.choice([0, 5, 10])), "pass_price_max": 30}
        rides.append(GUESTS | shared | ride)
    peak = np.sin(np.pi * (np.arange(hours) + 0.5) / hours)
    day = {
        "scheme": "timed_passes",
        "demand": (0.55 + 0.6 * peak + chance.uniform(-0.05, 0.05, hours)).round(2).tolist(),
        "retry_share": chance.choice([0, 0.3, 0.5]),
        "attendance": round(sum(ride["capacity"] for ride in rides) * chance.uniform(1.5, 3)),
        "pass_user_share": chance.choice([0.35, 0.6, 1]),
        "choice_sharpness": chance.choice([2, 4, 4, 6]),
    }
    day |= {"hour_value": chance.uniform(10, 25)} if priced else {}
    day |= {"passes_at_once": int(chance.choice([1, 2]))} if limited else {}
    return Scenario(name=f"Park {seed}", rides=rides, day=day)
