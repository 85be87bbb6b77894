"""Awkward models with known answers."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt import SolverError, build_model, solve_model
from alloc_opt.solvers.nlp import Nlp
from tests.support import reference
from tests.support.parks import large_park, one_ride


def small(objective, *constraints, start=None, bounds=(None, None)):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=start, bounds=bounds), pyo.Var(initialize=start, bounds=bounds)
    m.objective = pyo.Objective(expr=objective(m.x, m.y))
    m.rows = pyo.ConstraintList()
    for constraint in constraints:
        m.rows.add(constraint(m.x, m.y))
    return m


def distance(x, y):
    return (x - 1) ** 2 + (y - 3) ** 2


def solved(model):
    assert solve_model(model) == approx(pyo.value(model.objective))
    return model.x.value, model.y.value


@pytest.mark.parametrize(
    ("row", "alpha"),
    [
        (lambda a: (0.9, a, 1e12), 0.9),
        (lambda a: (0.9, a, 1e30), 0.9),
        (lambda a: (-1e12, a, 0.3), 0.3),
        (lambda a: (1e-12, a, 0.3), 0.3),
        (lambda a: a >= 1e-12, 2 / 3),
        (lambda a: a <= 1e-12, 0),
        (lambda a: a <= 1e12, 2 / 3),
        (lambda a: 0.9 - a <= 1e-12, 0.9),
        (lambda a: a - 0.9 == 1e-12, 0.9),
        (lambda a: 1e-12 * a >= 0.9e-12, 0.9),
        (lambda a: 1e12 * a >= 0.9e12, 0.9),
        (lambda a: a >= 0.9999, 0.9999),
        (lambda a: pyo.exp(-100 * a) <= math.exp(-90), 0.9),
    ],
)
def test_rows_with_huge_or_tiny_bounds(row, alpha):
    model = build_model(one_ride())
    model.mine = pyo.Constraint(expr=row(model.alpha["A"]))
    solve_model(model)
    assert model.alpha["A"].value == approx(alpha, abs=1e-6)


@pytest.mark.parametrize("factor", [1e-12, 1, 1e12])
@pytest.mark.parametrize("start", [None, 0, 1e8, math.nan, math.inf])
@pytest.mark.parametrize("bounds", [(None, None), (0, 1e9), (-1e15, 1e15)])
def test_any_scale_and_start(factor, start, bounds):
    model = small(lambda x, y: factor * distance(x, y), lambda x, y: x + y <= 3, bounds=bounds)
    model.x.set_value(start, skip_validation=True)
    assert solved(model) == approx((0.5, 2.5), abs=1e-6)


@pytest.mark.parametrize(
    ("objective", "start", "expected"),
    [
        (lambda x, y: pyo.cosh(x - 1) + pyo.cosh(y - 3), 100, (1, 3)),
        (lambda x, y: (x - 1) ** 4 + (y - 3) ** 4, 1e6, (1, 3)),
        (lambda x, y: distance(x / 1e12, y / 1e12), 0, (1e12, 3e12)),
        (lambda x, y: x - pyo.log(x) + y + 9 / y, 0, (1, 3)),
        (lambda x, y: x - pyo.log(x - 50) - y - pyo.log(-y - 7), 0, (51, -8)),
        (lambda x, y: x - 2 * pyo.sqrt(x) + (pyo.asin(y) - 0.5) ** 2, -4, (1, math.sin(0.5))),
    ],
)
def test_a_start_that_is_far_off_or_undefined(objective, start, expected):
    model = small(objective, start=start)
    model.y.setlb(0 if expected[1] > 0 else None)
    model.y.set_value(start, skip_validation=True)
    assert solved(model) == approx(expected, rel=1e-4)


def test_a_row_that_is_defined_nowhere_is_named():
    with pytest.raises(SolverError, match=r"rows\[1\]"):
        solve_model(small(distance, lambda x, y: pyo.sqrt(-1 - x**2) <= y))


@pytest.mark.parametrize("objective", [lambda x, y: x + y, lambda x, y: -pyo.log(x) + y**2])
def test_an_unbounded_objective_has_no_answer(objective):
    with pytest.raises(SolverError):
        solve_model(small(objective, start=1))


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        ([lambda x, y: x == y] * 2, (2, 2)),
        ([lambda x, y: x == y, lambda x, y: 3 * y == 3 * x, lambda x, y: x - y == 0], (2, 2)),
        ([lambda x, y: x == y, lambda x, y: pyo.exp(x) == pyo.exp(y)], (2, 2)),
        ([lambda x, y: x <= y, lambda x, y: x >= y], (2, 2)),
        ([lambda x, y: (x - y) ** 2 == 0], (2, 2)),
        ([lambda x, y: x + y == 3, lambda x, y: x - y == 1, lambda x, y: x * y == 2], (2, 1)),
        ([lambda x, y: x**2 == 4, lambda x, y: y == 1, lambda x, y: x + y == -1], (-2, 1)),
        ([lambda x, y: x**2 + y**2 == 40], (2, 6)),
        ([lambda x, y: pyo.Constraint.Feasible], (1, 3)),
    ],
)
def test_redundant_and_degenerate_constraints(constraints, expected):
    assert solved(small(distance, *constraints, start=0)) == approx(expected, abs=1e-5)


@pytest.mark.parametrize("pairs", [itertools.pairwise, lambda names: itertools.permutations(names, 2)])
@pytest.mark.parametrize("fixed", [2, 6])
def test_equal_alpha_on_all_rides_with_some_fixed(pairs, fixed):
    park = large_park(6)
    model = build_model(park)
    model.same = pyo.Constraint(list(pairs(list(model.rides))), rule=lambda m, a, b: m.alpha[a] == m.alpha[b])
    for ride in park.rides[:fixed]:
        model.alpha[ride.name].fix(0.8)
    assert solve_model(model) == approx(sum(reference.measures(ride, 0.8)["cost"] for ride in park.rides))
    model.alpha["ride 0"].fix(0.9)
    with pytest.raises(SolverError, match=r"same\["):
        solve_model(model)
    assert model.alpha["ride 5"].value == approx(0.8)


def test_ipopt_is_never_given_more_equations_than_free_variables():
    nlp = Nlp(small(distance, lambda x, y: x == y, lambda x, y: x + y == 2, bounds=(0, 2)))
    outcome = nlp.solve(np.ones(2), low=np.array([1.0, 0.0]), high=np.array([1.0, 2.0]))
    assert (outcome.converged, outcome.message) == (False, "There are more equations than free variables.")


def test_an_infeasible_run_has_not_converged():
    nlp = Nlp(small(distance, lambda x, y: x + y >= 5, bounds=(0, 2)))
    assert not nlp.solve(np.ones(2)).converged


def test_an_equation_among_fixed_variables_may_be_off_by_rounding():
    model = small(distance, lambda x, y: 2 * (x + y - 0.3) == 0)
    model.x.fix(0.1)
    model.y.fix(0.2)
    assert solved(model) == (0.1, 0.2)


@pytest.mark.parametrize("kind", ["fixed", "pinned", "parameter"])
def test_a_constant_exponent_allows_a_negative_base(kind):
    model = small(distance, start=0)
    model.power = pyo.Param(initialize=5, mutable=True) if kind == "parameter" else pyo.Var(bounds=(2, 2))
    model.objective.expr = (model.x + 4) ** model.power + model.x + (model.y - 3) ** model.power
    if kind == "parameter":
        model.power.value = 2
    elif kind == "fixed":
        model.power.bounds = (None, None)
        model.power.fix(2)
    assert solved(model) == approx((-4.5, 3))


def test_expr_if_takes_the_branch_that_its_fixed_condition_names():
    model = small(distance, start=0)
    model.switch = pyo.Var(domain=pyo.Binary)
    model.cap = pyo.Constraint(expr=pyo.Expr_if(model.switch >= 1, model.x, model.y) <= pyo.floor(model.switch / 2))
    for switch, expected in ((1, (0, 3)), (0, (1, 0))):
        model.switch.fix(switch)
        assert solved(model) == approx(expected, abs=1e-7)


def test_a_variable_that_nothing_uses_keeps_its_bounds():
    model = small(distance)
    model.spare, model.unset = pyo.Var(initialize=0), pyo.Var()
    model.spare.setlb(2)
    solve_model(model)
    assert (model.spare.value, model.unset.value) == (2, None)


@pytest.mark.parametrize("seed", range(30))
def test_random_dependent_equations_against_least_squares(seed):
    generator = np.random.default_rng(seed)
    rank, count = generator.integers(1, 7), generator.integers(6, 12)
    matrix = generator.normal(size=(count, rank)) @ generator.integers(-2, 3, (rank, 6))
    sides, target = matrix @ generator.normal(size=6), generator.normal(size=6)
    m = pyo.ConcreteModel()
    m.x, m.rows = pyo.Var(range(6)), pyo.ConstraintList()
    for row, side, size in zip(matrix, sides, 10 ** generator.uniform(-9, 9, count), strict=True):
        m.rows.add(sum(float(size * entry) * m.x[index] for index, entry in enumerate(row)) == float(size * side))
    m.objective = pyo.Objective(expr=sum((m.x[index] - float(target[index])) ** 2 for index in m.x))
    solve_model(m)
    nearest = target + np.linalg.lstsq(matrix, sides - matrix @ target, rcond=1e-10)[0]
    assert [each.value for each in m.x.values()] == approx(nearest, abs=1e-6)
