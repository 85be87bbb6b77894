"""State equations and recurrences, in any order and of any length."""

import random

import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt import SolverError, build_model, solve_model
from alloc_opt.solvers.nlp import Nlp
from tests.support.parks import one_ride


def with_states(*equations, **options):
    """Minimises (x - 5)², so that x rises until y ≤ 3 stops it."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(initialize=0), pyo.Var(), pyo.Var(**options)
    m.objective = pyo.Objective(expr=(m.x - 5) ** 2)
    m.cap = pyo.Constraint(expr=m.y <= 3)
    m.dynamics = pyo.ConstraintList()
    for equation in equations:
        m.dynamics.add(equation(m))
    return m


def test_a_state_used_before_it_is_defined():
    model = build_model(one_ride())
    model.y, model.z, model.dynamics = pyo.Var(), pyo.Var(), pyo.ConstraintList()
    model.dynamics.add(model.y == 2 * model.z)
    model.dynamics.add(model.z == model.alpha["A"])
    model.floor = pyo.Constraint(expr=model.y >= 1.8)
    solve_model(model)
    assert (model.alpha["A"].value, model.z.value, model.y.value) == approx((0.9, 0.9, 1.8), abs=1e-6)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ([lambda m: m.y == m.z + m.x, lambda m: m.z == m.y / 3], (2, 3, 1)),
        ([lambda m: m.y == m.y / 2 + m.z, lambda m: m.z == m.x], (1.5, 3, 1.5)),
        ([lambda m: m.y == 2 * m.z, lambda m: m.z == m.x - m.z**3], (1.5 + 1.5**3, 3, 1.5)),
        ([lambda m: m.y == m.z, lambda m: m.z == m.y, lambda m: m.z == m.x], (3, 3, 3)),
        ([lambda m: m.y == m.x, lambda m: m.y == 2 * m.z, lambda m: m.z == 1], (2, 2, 1)),
        ([lambda m: 2 * m.z == m.y, lambda m: (1, m.z, 1), lambda m: m.x <= m.y], (2, 2, 1)),
    ],
    ids=["cycle", "own definition", "implicit", "said twice", "defined twice", "other forms"],
)
def test_equations_that_cannot_all_be_substituted(equations, expected, order):
    model = with_states(*equations[::order])
    solve_model(model)
    assert (model.x.value, model.y.value, model.z.value) == approx(expected, abs=1e-5)


def test_a_states_bounds_and_fixed_value_hold():
    model = with_states(lambda m: m.y == m.z, lambda m: m.z == 2 * m.x, bounds=(0, 1))
    assert solve_model(model) == approx(4.5**2)
    model.z.fix(0.5)
    assert solve_model(model) == approx(4.75**2)


def test_a_state_with_no_value_is_no_answer():
    model = with_states(lambda m: m.y == m.x, lambda m: m.z == pyo.log(-1 - m.x**2))
    with pytest.raises(SolverError):
        solve_model(model)
    assert (model.x.value, model.z.value) == (0, None)


@pytest.mark.parametrize("order", ["forward", "backward", "shuffled"])
def test_a_block_of_indexed_equations_is_substituted_in_any_order(order):
    steps = list(range(1, 3001))[:: -1 if order == "backward" else 1]
    if order == "shuffled":
        random.Random(0).shuffle(steps)
    m = pyo.ConcreteModel()
    m.inflow, m.level, m.outflow = pyo.Var(initialize=0), pyo.Var(range(3001)), pyo.Var(steps)
    m.level[0].fix(0)
    m.dynamics = pyo.Block()
    m.dynamics.level = pyo.Constraint(steps, rule=lambda _, t: m.level[t] == m.level[t - 1] + m.inflow - m.outflow[t])
    m.dynamics.inner = pyo.Block()
    m.dynamics.inner.outflow = pyo.Constraint(steps, rule=lambda _, t: m.outflow[t] == 0.001 * m.level[t - 1])
    m.objective = pyo.Objective(expr=(m.level[3000] - 100) ** 2)
    nlp = Nlp(m)
    assert ([each.name for each in nlp.variables], nlp.constraints) == (["inflow"], [])
    solve_model(m)
    assert m.inflow.value == approx(0.1 / (1 - 0.999**3000))


@pytest.mark.parametrize("steps", [288, 2000])
@pytest.mark.parametrize(
    ("step", "inflow"),
    [
        (lambda level, x: 0.5 * level + x, 2),
        (lambda level, x: 0.25 * level + x + 0.25 * level, 2),
        (lambda level, x: x + level * (1 - level / 16), 1),
    ],
    ids=["linear", "shared linear", "shared nonlinear"],
)
@pytest.mark.parametrize("named", [False, True])
def test_a_long_recurrence_in_one_expression(steps, step, inflow, named):
    """Each step has 4 as its fixed point at the given inflow."""
    m = pyo.ConcreteModel()
    m.x, m.levels, level = pyo.Var(bounds=(0, 3), initialize=0.5), pyo.Expression(range(steps)), 0
    for index in range(steps):
        m.levels[index] = level = step(level, m.x)
        level = m.levels[index] if named else level
    m.cap = pyo.Constraint(expr=level <= 4)
    m.objective = pyo.Objective(expr=m.x, sense=pyo.maximize)
    assert solve_model(m) == approx(inflow)
