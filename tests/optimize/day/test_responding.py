"""Day plans for guests who respond to the wait. benchmarks/accuracy.py runs the comparisons on more parks."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt import Budget, Day, Scenario, build_model, evaluate, solve
from alloc_opt.inputs.keys import Change, changed, parse_key
from alloc_opt.planning.horizons.choice import horizon_of
from alloc_opt.planning.sensitivity import elasticities
from tests.support.parks import responsive_park, ride
from tests.support.responding import best_simple_gain, compared, responding_park

GUESTS = {"tolerated_wait_minutes": 45, "missed_ride_cost": 10, "inline_holding_cost": 5, "current_alpha": 0.5}


def pair(first=None, second=None, **top):
    rides = [
        ride(**(GUESTS | {"name": "A", "arrival_rate": 2600, "seats": 32} | (first or {}))),
        ride(**(GUESTS | {"name": "B", "arrival_rate": 1500, "capacity": 1000} | (second or {}))),
    ]
    day = Day(demand=(0.7, 1.1, 1.2, 0.8), retry_share=0.5, attendance=(5000, 6000, 6000, 5500))
    return Scenario(rides=rides, **({"day": day} | top))


@pytest.mark.parametrize("seed", [1, 13])
def test_lines_and_savings_are_near_simulation(seed):
    found = compared(responding_park(seed), 100)
    # A line that holds next to nobody can be far off in percent.
    assert all(error < 0.06 or miss < 0.5 for error, miss in zip(found.line_errors, found.line_misses, strict=True))
    assert found.saving_holds


def test_no_simple_plan_beats_the_plan_in_simulation():
    scenario = pair()
    found = compared(scenario, 200)
    gain, halfwidth = best_simple_gain(scenario, found.plan)
    assert found.simulated_saving > found.halfwidth
    assert gain <= max(found.simulated_saving / 10, halfwidth)


def test_the_coupling_reverses_which_split_is_cheaper():
    def costs(scenario):
        return [evaluate(scenario, alpha, simulate=False).cost for alpha in (0.25, 1)]

    assert costs(responsive_park()) == approx([378_400, 392_700], rel=0.003)
    assert costs(responsive_park(retry_share=0, attendance=None)) == approx([387_200, 377_400], rel=0.003)


@pytest.mark.parametrize("whole_seats", [False, True])
def test_every_budget_and_limit_holds_in_a_coupled_park(whole_seats):
    scenario = pair(
        {"extra_capacity_max": 150, "extra_capacity_cost": 2, "max_inline_wait_minutes": 38},
        {"max_abandonment_probability": 0.12, "max_offline_wait_minutes": 40},
        budgets=[
            Budget(name="passes", of="offline_seats", max=1300),
            Budget(name="money", of="spend", max=200),
            Budget(name="walkways", of="offline_queue", max=700),
            Budget(name="pens", of="inline_queue", max=1000),
            Budget(name="no-shows", of="abandonments", max=170),
        ],
        whole_seats=whole_seats,
    )
    a, b = solve(scenario, simulate=False).rides
    for one, other in zip(a.periods, b.periods, strict=True):
        assert (1 - one.alpha) * (1600 + one.extra_capacity) + (1 - other.alpha) * 1000 <= 1300 + 1e-4
        assert one.offline_queue + other.offline_queue <= 680 + 1e-4  # 170 no-shows at a rate of 0.25
        assert one.inline_queue + other.inline_queue <= 1000 + 1e-4
        assert one.extra_capacity <= 100 + 1e-5 and (one.inline_wait_minutes or 0) <= 38 + 1e-5
        assert other.abandonment_probability <= 0.12 + 1e-7
        assert not whole_seats or one.alpha == one.inline_seats / 32
    assert max(period.extra_capacity for period in a.periods) == approx(100, rel=1e-3)


def test_the_pyomo_model_is_sparse_and_costs_what_evaluate_says():
    model = build_model(pair())
    plan = {name: [model.alpha[name, period].value for period in model.periods] for name in model.rides}
    assert pyo.value(model.objective) == approx(evaluate(pair(), plan, simulate=False).cost, rel=1e-8)
    assert all(abs(pyo.value(each.body) - pyo.value(each.upper)) < 1e-8 for each in model.crowding_equation.values())
    for equation in model.dynamics.values():
        indices = (each.index() for each in pyo.expr.identify_variables(equation.body))
        assert len({index[0] for index in indices if isinstance(index, tuple)}) == 1


def test_elasticities_of_the_new_keys_match_solving_again():
    scenario = pair({"current_wait_minutes": 10, "alpha_min": 0.2}, {"alpha_min": 0.2})
    horizon = horizon_of(scenario)
    best = horizon.optimiser.best(np.inf)
    found = {str(each.key): each.response / best.cost for each in elasticities._inputs(horizon, best)}
    keys = ["tolerated_wait_minutes", "missed_ride_cost", "current_wait_minutes"]
    for key in ["day.retry_share", "day.attendance", *(f"rides.A.{key}" for key in keys)]:
        other = horizon_of(changed(scenario, [Change(parse_key(key), 1.001, True)]))
        cost = other.optimiser.best(np.inf, [best.plan], quick=True).cost
        assert found[key] == approx(np.log(cost / best.cost) / 0.001, rel=0.03, abs=1e-3), key
