"""Trajectories with substituted states, which share one variable in each step."""

import mpmath
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt import InputError
from alloc_opt.solvers.callbacks import Callbacks
from alloc_opt.solvers.ipopt import RUGGED
from alloc_opt.solvers.nlp import Nlp
from tests.solvers.test_derivatives import dense

RIDES, STEPS, PERIOD = 3, 9, 3


def rows_of(own, shared, library, named=lambda value: value, mean=lambda total: total / RIDES):
    """The objective, then a row for each step, in Pyomo's expressions or in mpmath's numbers."""
    cost, levels, rows = 0, [(1.0 + ride, 0.5) for ride in range(RIDES)], []
    for step, crowd in enumerate(shared):
        for ride, (level, other) in enumerate(levels):
            choice = own[ride][step // PERIOD]
            joins = named((crowd + (crowd**2 + 1e-6) ** 0.5) / 2 * library.exp(-level * choice))
            levels[ride] = named(library.log(1 + level + joins * other)), named(other / (1 + choice**2) + joins)
            cost += (levels[ride][0] - choice) ** 2 - joins * other
        rows.append(crowd / 2 + mean(sum(level + other / 10 for level, other in levels)))
    return [cost, *rows]


def coupled(**options):
    m = pyo.ConcreteModel()
    m.own = pyo.Var(range(RIDES), range(STEPS // PERIOD), bounds=(0, 1), initialize=0.5)
    m.shared = pyo.Var(range(STEPS), bounds=(0, 4), initialize=1)
    m.state, m.dynamics = pyo.VarList(), pyo.ConstraintList()

    def named(expression):
        state = m.state.add()
        m.dynamics.add(state == expression)
        return state

    own = [list(m.own[ride, :]) for ride in range(RIDES)]
    cost, *rows = rows_of(own, list(m.shared.values()), pyo, named, **options)
    m.objective = pyo.Objective(expr=cost)
    m.coupling = pyo.Constraint(range(STEPS), rule=lambda _, step: rows[step] == 2)
    return m


def exact_rows(model, nlp, x):
    own = [[x[column] for column in nlp.columns(list(model.own[ride, :]))] for ride in range(RIDES)]
    return np.array(rows_of(own, [x[column] for column in nlp.columns(list(model.shared.values()))], mpmath))


@pytest.mark.parametrize("seed", range(3))
def test_derivatives_against_differences_in_fifty_digits(seed):
    model, generator = coupled(), np.random.default_rng(seed)
    nlp = Nlp(model)
    x, weights = generator.uniform(0.1, 1, len(nlp.variables)), generator.uniform(-1, 1, STEPS + 1)
    jacobian, lower = dense(nlp, x, weights)
    hessian = lower + np.tril(lower, -1).T
    assert not np.triu(lower, 1).any()
    with mpmath.workdps(50):
        h, direction = mpmath.mpf("1e-18"), generator.uniform(-1, 1, len(x))
        here, there = (exact_rows(model, nlp, x + shift) for shift in (0 * h, h * direction))
        assert nlp.values(x) == approx(here.astype(float))
        for column, unit in enumerate(np.eye(len(x))):
            slopes = (exact_rows(model, nlp, x + h * unit) - here) / h
            further = (exact_rows(model, nlp, x + h * unit + h * direction) - there) / h
            assert jacobian[:, column] == approx(slopes.astype(float), rel=1e-9, abs=1e-13)
            assert hessian[column] @ direction == approx(float(weights @ (further - slopes) / h), rel=1e-9)


@pytest.mark.parametrize(
    "mean",
    [lambda total: total / 4, lambda total: total * 0.25, lambda total: 0.25 * total, lambda total: -(total / -2) / 2],
    ids=["divided", "factor after", "factor before", "nested"],
)
def test_each_ride_stays_a_block_of_its_own(mean):
    model = coupled(mean=mean)
    nlp = Nlp(model)
    ((variables, places),) = nlp.functions.blocks
    own = [set(nlp.columns(list(model.own[ride, :]))) for ride in range(RIDES)]
    assert sorted(map(sorted, variables)) == sorted(map(sorted, own))
    for block, triangle in zip(variables, places, strict=True):
        pairs = np.sort(block[np.array(np.tril_indices(len(block)))], axis=0)[::-1]
        assert (nlp.functions.hessian_structure[:, triangle] == pairs).all()
    width = STEPS + STEPS // PERIOD
    assert nlp.functions.hessian_structure.shape[1] == RIDES * width * (width + 1) // 2
    assert nlp.values(nlp.current())[1:] == approx(
        np.array(rows_of([[0.5] * STEPS] * RIDES, [1.0] * STEPS, np, mean=mean)[1:])
    )


def test_a_sum_divided_by_zero_is_refused():
    m = pyo.ConcreteModel()
    m.x, m.count = pyo.Var(), pyo.Param(initialize=0, mutable=True)
    m.objective = pyo.Objective(expr=(m.x**2 + m.x) / m.count)
    with pytest.raises(InputError, match="objective has a constant part with no real value"):
        Nlp(m)


def test_a_block_within_a_wider_one_makes_no_variable_shared():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3))
    m.objective = pyo.Objective(expr=m.x[0] * m.x[1] * m.x[2] + m.x[0] * m.x[1] + m.x[0] ** 2)
    assert [variables.tolist() for variables, _ in Nlp(m).functions.blocks] == [[[0]], [[0, 1]], [[0, 1, 2]]]


def test_a_steps_row_has_no_entry_for_a_later_step():
    model = coupled()
    nlp = Nlp(model)
    rows, columns, _ = nlp.jacobian(nlp.current())
    for step in range(STEPS):
        later = [model.shared[each] for each in range(step + 1, STEPS)]
        later += [variable for (_, period), variable in model.own.items() if period > step // PERIOD]
        assert not np.isin(columns[rows == step + 1], nlp.columns(later)).any()


def test_ipopt_gets_each_place_once_with_the_sum_of_its_entries():
    nlp = Nlp(coupled())
    x, weights = nlp.current(), np.linspace(1, 2, STEPS + 1)
    callbacks = Callbacks(nlp.functions, np.ones(len(x)), np.ones(STEPS + 1), np.ones(STEPS, bool), None)
    jacobian, hessian = np.zeros((STEPS, len(x))), np.zeros((len(x), len(x)))
    jacobian[callbacks.jacobianstructure()] = callbacks.jacobian(x)
    hessian[callbacks.hessianstructure()] = callbacks.hessian(x, weights[1:], weights[0])
    expected_jacobian, expected_hessian = dense(nlp, x, weights)
    assert np.vstack([callbacks.gradient(x), jacobian]) == approx(expected_jacobian)
    assert hessian == approx(expected_hessian)


def test_convex_blocks_lead_to_the_same_optimum():
    model = coupled()
    nlp = Nlp(model)
    plain, rugged = nlp.solve(nlp.current()), nlp.solve(nlp.current(), **RUGGED)
    assert plain.converged
    assert rugged.converged
    assert rugged.x == approx(plain.x, abs=1e-4)
    assert exact_rows(model, nlp, rugged.x)[1:].astype(float) == approx(2)


def test_a_run_stops_early_only_where_its_caller_has_enough():
    nlp = Nlp(coupled())
    endless = RUGGED | {"tol": 1e-30, "acceptable_iter": 0, "max_iter": 60, "tiny_step_tol": 0.0}
    whole = nlp.solve(nlp.current(), **endless, enough=lambda x: False)
    rough = nlp.solve(nlp.current(), **endless, enough=lambda x: True)
    assert rough.converged
    assert rough.iterations < whole.iterations
    assert nlp.values(rough.x)[0] == approx(nlp.values(whole.x)[0], rel=1e-5)
