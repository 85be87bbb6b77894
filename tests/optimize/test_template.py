"""A model whose parameters were set anew is the model that would have been built from those numbers."""

import numpy as np
import pytest
from pytest import approx

from alloc_opt import Day
from alloc_opt.inputs.keys import Change, changed, parse_key
from alloc_opt.optimize.day.model import day_model
from alloc_opt.optimize.steady.model import steady_model
from alloc_opt.optimize.template import Recorded
from alloc_opt.planning.horizons.choice import horizon_of
from tests.support.parks import large_park, two_rides

LIMITED = {"max_offline_wait_minutes": 90, "max_inline_wait_minutes": 40, "extra_capacity_max": 50}
WALKING = LIMITED | {"tolerated_wait_minutes": 50, "seats": 20, "running": (0, 1, 0.5)}
PARKS = {
    "steady": two_rides(tatsu=LIMITED | {"offline_seat_cost": 2}),
    "day": two_rides(tatsu=LIMITED, day=Day(demand=[1.2, 0, 0.9], max_alpha_step=0.2, max_late_minutes=15)),
    "coupled day": two_rides(tatsu=WALKING, day=Day(demand=[1.2, 1.1, 0.9], retry_share=0.4, attendance=9000)),
}
KEYS = ("arrival_rate", "capacity", "abandonment_cost", "inline_holding_cost", "inline_wait_cost", "extra_capacity_max")


def scaled(scenario, factors):
    return changed(scenario, [Change(parse_key(key), float(factor), True) for key, factor in factors.items()])


def figures(recorded):
    """Values, derivatives and bounds by the names of rows and variables."""
    nlp = recorded.nlp
    names, rows = [each.name for each in nlp.variables], ["objective", *(each.name for each in nlp.constraints)]
    x = np.array([0.2 + 0.6 * (sum(name.encode()) % 17) / 17 for name in names])
    found = dict(zip(rows, nlp.values(x), strict=True))
    found |= {(row, "cap"): cap for row, cap in zip(rows[1:], nlp.row_high, strict=True)}
    found |= {(name, "most"): most for name, most in zip(names, nlp.high, strict=True)}
    for row, column, entry in zip(*nlp.jacobian(x), strict=True):
        found[rows[row], names[column]] = found.get((rows[row], names[column]), 0) + entry
    found["curvature"] = nlp.functions.hessian(x, np.ones(len(rows))).sum()
    return found


@pytest.mark.parametrize("scenario", PARKS.values(), ids=PARKS)
def test_new_numbers_give_the_functions_of_a_new_model(scenario):
    template, generator = horizon_of(scenario).optimiser.template(), np.random.default_rng(0)
    keys = [f"rides.{ride.name}.{key}" for ride in scenario.rides for key in KEYS] + ["budgets.passes.max"]
    keys += ["rides.Tatsu.abandonment_rate"] if scenario.day else []
    for _ in range(2):
        park = horizon_of(scaled(scenario, {key: generator.uniform(0.7, 1.3) for key in keys})).park
        built = day_model(park, park.box.low, levelled=True) if scenario.day else steady_model(park, park.box.low)
        assert figures(template.set_to(park)) == approx(figures(Recorded.of(built)), rel=1e-8, abs=1e-8)


@pytest.mark.parametrize(
    "factors",
    [
        {"rides.*.inline_holding_cost": 0},
        {"rides.Tatsu.max_offline_wait_minutes": 2},
        {"rides.*.abandonment_rate": 0},
        {"rides.Tatsu.extra_capacity_max": 0},
        {"day.retry_share": 0.5},
        {"day.attendance": 2},
    ],
    ids=str,
)
def test_a_change_that_no_parameter_carries_is_not_taken(factors):
    scenario = PARKS["coupled day"]
    assert horizon_of(scenario).optimiser.template().set_to(horizon_of(scaled(scenario, factors)).park) is None


@pytest.mark.parametrize("seed", range(6))
def test_a_point_of_a_study_has_the_cost_and_the_proof_of_a_full_search(seed):
    scenario, generator = large_park(8, seed), np.random.default_rng(seed)
    base = horizon_of(scenario).optimiser
    start, template = base.best(np.inf).plan, base.template()
    for _ in range(4):
        factors = {"rides.*.arrival_rate": generator.uniform(0.9, 1.1), "budgets.*.max": generator.uniform(1, 1.6)}
        other = horizon_of(scaled(scenario, factors)).optimiser
        full, again = other.best(np.inf), other.again(np.inf, [start], template, True, True)
        assert again.optimal and again.cost == approx(full.cost, rel=1e-4)
        assert again.lower_bound <= full.cost + 1e-7 * abs(full.cost)
