"""Seeded parks whose guests respond to the wait, and how their predictions fare in simulation."""

from typing import NamedTuple

import numpy as np

from alloc_opt import Day, Scenario, solve
from tests.support.days import simple_plans, simulated_park_costs
from tests.support.parks import ride


def responding_park(seed, most_rides=12):
    """Tolerances from 20 to 180 minutes, and peak wishes up to three times capacity. Most are coupled."""
    generator = np.random.default_rng([17, seed])
    count, hours = 1 + seed % most_rides, int(generator.integers(8, 13))
    time = (np.arange(hours) + 0.5) / hours
    shape = 0.45 + 0.55 * np.exp(-(((time - generator.uniform(0.3, 0.6)) / generator.uniform(0.2, 0.5)) ** 2))
    shared = {
        "abandonment_rate": generator.uniform(0.1, 0.5),
        "abandonment_cost": generator.uniform(15, 45),
        "missed_ride_cost": generator.uniform(5, 20),
        "inline_holding_cost": generator.uniform(2, 6),
        "offline_holding_cost": generator.uniform(-2, 0),
        "inline_wait_cost": float(generator.choice([1, 1, 2, 0.7])),
    }
    rides = []
    for index in range(count):
        capacity = 100 * int(generator.integers(6, 23))
        rides.append(
            ride(
                name=f"ride {index}",
                capacity=capacity,
                arrival_rate=capacity * generator.uniform(0.6 if index else 1.3, 3),
                seats=[None, 16, 20, 24, 32, 36][generator.integers(6)],
                tolerated_wait_minutes=20 * 9 ** generator.random(),
                current_alpha=float(generator.choice([0.25, 0.5, 0.75])),
                **shared,
            )
        )
    attendance = sum(each.arrival_rate for each in rides) * generator.uniform(1, 2.5)
    day = Day(
        demand=(shape / shape.max()).round(3).tolist(),
        retry_share=float(generator.choice([0, 0.3, 0.5, 0.8])),
        attendance=None if generator.random() < 0.3 else attendance,
    )
    return Scenario(rides=rides, day=day, whole_seats=bool(generator.integers(2)))


class Compared(NamedTuple):
    line_errors: list[float]  # of the park's guests waiting in each line
    saving: float  # predicted
    simulated_saving: float
    halfwidth: float
    plan: np.ndarray
    line_misses: list[float]  # the same errors, in guests for each ride

    @property
    def saving_holds(self):
        return abs(self.saving - self.simulated_saving) <= max(0.1 * abs(self.simulated_saving), self.halfwidth)


def compared(scenario, days):
    wishes = sum(each.arrival_rate for each in scenario.rides) * sum(scenario.day.demand) / len(scenario.rides)
    no_breakdowns = [each.model_copy(update={"breakdowns_per_day": 0}) for each in scenario.rides]
    result = solve(scenario.model_copy(update={"rides": tuple(no_breakdowns)}), arrivals=days * wishes)
    errors, misses = [], []
    for line in ("inline_queue", "offline_queue"):
        predicted, seen = np.sum(
            [(getattr(each, line), getattr(each.simulated, line)) for each in result.rides], axis=0
        )
        errors += [abs(predicted / seen - 1)] if seen else []
        misses += [abs(predicted - seen) / len(result.rides)] if seen else []
    (today,) = (rival for rival in result.simulated.rivals if rival.plan == "current")
    plan = np.array([[period.alpha for period in each.periods] for each in result.rides])
    return Compared(
        errors, result.current_cost - result.cost, today.cost_difference, today.cost_difference_halfwidth, plan, misses
    )


def best_simple_gain(scenario, plan, levels=(0, 0.25, 0.5, 0.75, 1)):
    """By how much the best constant or one-switch plan beats this one in simulation, and the half-width of that.

    The simple plans give every ride the same α. The best few of a short run go again on fresh days.
    """
    plans = [np.array(each) for each in simple_plans(plan.shape[1], levels)]
    finalists = [plans[index] for index in np.argsort(simulated_park_costs(scenario, plans, 4, seed=1)[0])[:6]]
    costs, halfwidths = simulated_park_costs(scenario, [plan, *finalists], 64, seed=2)
    best = 1 + costs[1:].argmin()
    return costs[0] - costs[best], halfwidths[best]
