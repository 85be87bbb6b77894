"""The Pyomo model is what gets solved."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from alloc_opt import InputError, SolverError, build_model, solve, solve_model
from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.steady.model import steady_model
from alloc_opt.queueing.steady.park import SteadyPark
from tests.support import reference
from tests.support.parks import busy_day, one_ride, two_rides


@given(
    load=st.floats(0.01, 10),
    alpha=st.just(0.0) | st.floats(1e-7, 0.9999),  # nearer to 0, the reference loses its digits
    capacity=st.floats(5, 1e5),
    rate=st.floats(0.01, 20),
    weight=st.floats(0.1, 10),
)
def test_the_pyomo_expression_equals_the_numpy_formula(load, alpha, capacity, rate, weight):
    scenario = one_ride(
        arrival_rate=load * capacity,
        capacity=capacity,
        abandonment_rate=rate,
        inline_wait_cost=weight,
        offline_holding_cost=1,
    )
    park, plan = SteadyPark.of(scenario), Plan.of(np.array([alpha]))
    model, state = steady_model(park, plan, named_measures=True), park.state(plan)
    assert pyo.value(model.objective) == approx(state.cost[0], rel=1e-9)
    for measure, expected in reference.measures(scenario.rides[0], alpha).items():
        assert pyo.value(model.component(measure)["A"]) == approx(getattr(state, measure)[0], rel=1e-9)
        if load > 0.99:  # further left, the reference loses its digits
            assert pyo.value(model.component(measure)["A"]) == approx(expected, rel=1e-6)


def test_a_users_constraint_takes_effect():
    model = build_model(two_rides())
    model.same = pyo.Constraint(expr=model.alpha["Tatsu"] == model.alpha["Goliath"])
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    cost = solve_model(model)
    assert [model.alpha[name].value for name in model.rides] == approx([0.625, 0.625], abs=1e-7)
    expected = [
        sum(reference.measures(each, alpha)["cost"] for each in two_rides().rides) for alpha in (0.625, 0.625 - 1e-6)
    ]
    assert cost == approx(expected[0])
    assert model.dual[model.budget["passes"]] == approx((expected[1] - expected[0]) / 3200e-6, rel=1e-4)


def test_a_users_variable_and_objective_take_effect():
    model = build_model(two_rides())
    model.worst = pyo.Var(initialize=10)
    model.below = pyo.Constraint(model.rides, rule=lambda m, name: m.inline_wait_minutes[name] <= m.worst)
    model.objective.deactivate()
    model.fair = pyo.Objective(expr=-model.worst, sense=pyo.maximize)
    model.alpha["Goliath"].fix(0.9)
    best = -solve_model(model)
    assert model.alpha["Tatsu"].value <= 0.9
    tatsu, goliath = (
        reference.measures(each, alpha)["inline_wait_minutes"]
        for each, alpha in zip(two_rides().rides, (0.35, 0.9), strict=True)
    )
    assert best == approx(max(tatsu, goliath), rel=1e-6)


def test_an_impossible_constraint_raises_and_loads_nothing():
    model = build_model(one_ride())
    model.impossible = pyo.Constraint(expr=model.alpha["A"] >= 2)
    with pytest.raises(SolverError):
        solve_model(model)
    assert model.alpha["A"].value == approx(2 / 3)


def test_an_integer_variable_is_refused():
    model = build_model(one_ride())
    model.alpha["A"].domain = pyo.Binary
    with pytest.raises(InputError, match="integer"):
        solve_model(model)


def test_the_day_model_can_be_extended_too():
    model = build_model(busy_day())
    assert pyo.value(model.objective) == approx(solve(busy_day(), simulate=False).cost, rel=1e-9)
    model.noon = pyo.Constraint(expr=model.inline_queue["A", 4] >= 200)
    solve_model(model)
    assert pyo.value(model.inline_queue["A", 4]) >= 200 - 1e-5
    assert max(abs(pyo.value(each.body) - pyo.value(each.upper)) for each in model.dynamics.values()) < 1e-6


def test_the_days_variables_and_equations_have_names_and_indices():
    model = build_model(busy_day(opening_queue=0))
    assert model.level["A", 30].name == "level[A,30]"
    assert model.level_equation["A", 30].name == "level_equation[A,30]"
    assert any(each is model.level["A", 30] for each in model.state.values())
    costs = sum(pyo.value(each) for part in (model.cost, model.after_close_cost) for each in part.values())
    assert costs == approx(pyo.value(model.objective))

    copy = model.clone()
    copy.short = pyo.Constraint(expr=copy.inline_backlog["A", 30] <= 10)
    double = copy.state.add()
    copy.dynamics.add(double == 2 * copy.inline_backlog["A", 30])
    solve_model(copy)
    assert double.value == approx(2 * copy.inline_backlog["A", 30].value) and double.value <= 20.001
    assert len(copy.dynamics) == len(model.dynamics) + 1
