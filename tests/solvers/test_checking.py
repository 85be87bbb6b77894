"""A wrong answer never reaches the model."""

import dataclasses
import math

import pyomo.environ as pyo
import pytest

from alloc_opt import SolverError, solve_model
from alloc_opt.solvers import ipopt
from alloc_opt.solvers.user_models.checking import checked_objective


def capped(row):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 1), initialize=0.25)
    m.objective = pyo.Objective(expr=-m.x)
    m.cap = pyo.Constraint(expr=row(m.x))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize("size", [1e-15, 1, 1e15])
@pytest.mark.parametrize("row", [lambda x, size: (-1e30, size * x, size / 2), lambda x, size: size * (x - 0.5) == 0])
def test_a_miss_is_judged_alike_in_any_units(row, size):
    model = capped(lambda x: row(x, size))
    assert checked_objective(model, [(model.x, 0.5 + 1e-10)], -0.5) == -(0.5 + 1e-10)
    with pytest.raises(SolverError, match="constraint cap"):
        checked_objective(model, [(model.x, 0.500001)], -0.500001)


@pytest.mark.parametrize(
    ("value", "claimed", "words"),
    [
        (1.01, -1.01, "variable x"),
        (math.nan, 0.0, "variable x"),
        (0.0, 0.0, "constraint cap has no finite value"),
        (1e-9, -1e-9, "keeps the constraint cap"),
        (0.5, -0.5001, "objective objective is -0.5"),
    ],
)
def test_bounds_constraints_and_the_objective_are_all_checked(value, claimed, words):
    model = capped(lambda x: 1 / x <= 5)
    with pytest.raises(SolverError, match=words):
        checked_objective(model, [(model.x, value)], claimed)


def test_a_wrong_answer_from_ipopt_leaves_the_model_as_it_was(monkeypatch):
    run = ipopt.run

    def overshooting(*arguments, **options):
        outcome = run(*arguments, **options)
        return dataclasses.replace(outcome, x=outcome.x + 1e-4)

    monkeypatch.setattr(ipopt, "run", overshooting)
    model = capped(lambda x: x <= 0.5)
    with pytest.raises(SolverError, match="constraint cap"):
        solve_model(model)
    assert (model.x.value, len(model.dual)) == (0.25, 0)
