"""The steady-state model and a brute-force search, written apart from the product and sharing no code with it."""

import numpy as np
from scipy.special import log_ndtr

from alloc_opt import Budget, Scenario
from tests.support.parks import random_ride

KINDS = ("offline_seats", "spend", "inline_queue", "offline_queue", "abandonments")
LIMITS = ("inline_wait_minutes", "offline_wait_minutes", "abandonment_probability")


def measures(ride, alpha, extra=0.0):
    """For α below 1 and a positive abandonment rate."""
    alpha, capacity = np.asarray(alpha, float), ride.capacity + extra
    weights = (1 - alpha) * ride.inline_wait_cost + alpha * ride.offline_wait_cost
    share = (1 - alpha) * ride.inline_wait_cost / weights
    kappa = ride.abandonment_rate * share
    spread = np.sqrt((ride.arrival_rate * ride.arrival_scv + capacity * ride.service_scv) / (2 * kappa))
    x = (ride.arrival_rate - capacity) / (kappa * spread)
    queue = spread * (x + np.exp(-x * x / 2 - np.log(2 * np.pi) / 2 - log_ndtr(x)))
    lost, passes = ride.abandonment_rate * share * queue, (1 - alpha) * capacity
    holding = (ride.offline_holding_cost * share + ride.inline_holding_cost * (1 - share)) * queue
    return {
        "cost": ride.abandonment_cost * lost + holding,
        "inline_queue": (1 - share) * queue,
        "offline_queue": share * queue,
        "abandonments": lost,
        "offline_seats": passes,
        "spend": ride.offline_seat_cost * passes + ride.extra_capacity_cost * extra,
        "inline_wait_minutes": 60 * ride.offline_wait_cost * queue / weights / capacity,
        "offline_wait_minutes": 60 * share * queue / passes,
        "abandonment_probability": lost / (lost + (1 - alpha) * (ride.arrival_rate - lost)),
    }


def _options(scenario, ride, alphas, extras, slack):
    """Each allowed grid point's α, extra capacity, cost and use of each budget."""
    alpha, extra = (each.ravel() for each in np.meshgrid(alphas, extras))
    found = measures(ride, alpha, extra)
    allowed = np.ones(len(alpha), bool)
    for key in LIMITS:
        if (most := getattr(ride, f"max_{key}")) is not None:
            allowed &= found[key] <= most * (1 + slack)
    uses = [found[each.of] * (each.rides is None or ride.name in each.rides) for each in scenario.budgets]
    return np.column_stack([alpha, extra, found["cost"], *uses])[allowed]


def _cheapest(scenario, tables, slack):
    """Every combination of the rides' options, but for those already over a budget or dominated."""
    caps = np.array([budget.max for budget in scenario.budgets]) * (1 + slack) + slack
    sums, picks = np.zeros((1, 1 + len(caps))), np.zeros((1, 0), int)
    for table in tables:
        sums = (sums[:, None] + table[None, :, 2:]).reshape(-1, 1 + len(caps))
        keep = np.flatnonzero((sums[:, 1:] <= caps).all(axis=1))
        if len(caps) == 1 and len(keep):
            keep = keep[np.lexsort((sums[keep, 0], sums[keep, 1]))]
            keep = keep[sums[keep, 0] <= np.minimum.accumulate(sums[keep, 0])]
        if not len(keep):
            return np.inf, None
        sums, picks = sums[keep], np.column_stack([picks[keep // len(table)], keep % len(table)])
    best = sums[:, 0].argmin()
    return sums[best, 0], [table[pick, :2] for table, pick in zip(tables, picks[best], strict=True)]


def brute_force(scenario):
    """The least cost on a grid over the whole box, and on ever finer ones around its best point."""
    points, best, centres = 81 if len(scenario.budgets) == 1 else 41, np.inf, None
    for zoom in (1, 0.1, 0.01, 0.001):
        tables = []
        for index, ride in enumerate(scenario.rides):
            low, high = np.array([ride.alpha_min, 0]), np.array([ride.alpha_max, ride.extra_capacity_max])
            if centres:
                reach = zoom * (high - low) / 2
                low, high = np.maximum(centres[index] - reach, low), np.minimum(centres[index] + reach, high)
            alphas = np.linspace(low[0], high[0], points)
            if scenario.whole_seats and ride.seats:
                alphas = np.arange(ride.seats + 1) / ride.seats
                alphas = alphas[(alphas >= ride.alpha_min) & (alphas <= ride.alpha_max)]
            tables.append(_options(scenario, ride, alphas, np.unique(np.linspace(low[1], high[1], 15)), 0))
        cost, found = _cheapest(scenario, tables, 0)
        if found is None and centres is None:
            break
        if cost < best:
            best, centres = cost, found
    return best


def checked_cost(scenario, result):
    """The cost of a result's plan by these formulas; infinite if it breaks a bound, a limit or a budget."""
    pairs = list(zip(scenario.rides, result.rides, strict=True))
    if not all(
        given.alpha_min <= each.alpha <= given.alpha_max and 0 <= each.extra_capacity <= given.extra_capacity_max
        for given, each in pairs
    ):
        return np.inf
    tables = [_options(scenario, given, [each.alpha], [each.extra_capacity], 1e-7) for given, each in pairs]
    return _cheapest(scenario, tables, 1e-7)[0]


def random_park(seed, whole_seats=False):
    """Six rides under one budget, or three with limits, extra capacity and overlapping budgets."""
    generator = np.random.default_rng([3, seed])
    count = 6 if seed % 2 == 0 and not whole_seats else 3
    rides, typical = [], []
    for index in range(count):
        changes = {"offline_seat_cost": generator.uniform(0.01, 0.2), "seats": int(generator.integers(4, 33))}
        changes["service_scv"] = float(generator.choice([0, 0, 1]))
        if index == 0 and count == 3 and not whole_seats and generator.random() < 0.6:
            changes |= {
                "extra_capacity_max": generator.uniform(10, 80),
                "extra_capacity_cost": generator.uniform(0.5, 4),
            }
        given = random_ride(generator, f"ride {index}", **changes)
        typical.append(measures(given, generator.uniform(0.2, 0.9), given.extra_capacity_max / 3))
        if count == 3 and generator.random() < 0.4:
            key = generator.choice(LIMITS)
            given = given.model_copy(
                update={f"max_{key}": min(float(typical[-1][key]) * generator.uniform(0.9, 1.3), 1e3)}
            )
        rides.append(given)
    budgets = []
    for number in range(1 if count == 6 else int(generator.integers(1, 4))):
        kind = "offline_seats" if count == 6 and generator.random() < 0.6 else str(generator.choice(KINDS))
        members = np.arange(count) if number == 0 else generator.choice(count, 2, replace=False)
        cap = sum(float(typical[index][kind]) for index in members) * generator.uniform(0.85, 1.2)
        budgets.append(
            Budget(name=f"budget {number}", of=kind, max=cap, rides=[rides[index].name for index in members])
        )
    return Scenario(rides=rides, budgets=budgets, whole_seats=whole_seats)
