"""What IPOPT cannot take is refused by name, and the model keeps its values."""

import math

import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp, mpec, network
from pyomo.core.base.component import Component
from pyomo.core.expr.numeric_expr import MaxExpression
from pytest import approx

from alloc_opt import InputError, solve_model


@pytest.fixture
def model():
    """Its optimum is x = 1, y = 2."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3), initialize=0.5), pyo.Var(bounds=(0, 9), initialize=0.25)
    m.objective = pyo.Objective(expr=(m.x - 1) ** 2 + (m.y - 2) ** 2)
    return m


def refused(model, *words):
    with pytest.raises(InputError) as caught:
        solve_model(model)
    assert [word for word in words if word not in str(caught.value)] == [], caught.value
    assert (model.x.value, model.y.value) == (0.5, 0.25)


class Homemade(Component):
    def __init__(self):
        super().__init__(ctype=Homemade)


def piecewise(m, kind="EQ", **options):
    return pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 3], f_rule=[2, 3, 9], pw_constr_type=kind, **options)


def arc(m):
    m.source, m.sink = network.Port(initialize={"flow": m.x}), network.Port(initialize={"flow": m.y})
    return network.Arc(source=m.source, destination=m.sink)


def logical(m):
    m.switch = pyo.BooleanVar()
    return pyo.LogicalConstraint(expr=m.switch.implies(m.x >= 2))


COMPONENTS = [
    ("Disjunction", lambda m: gdp.Disjunction(expr=[[m.x <= 0.1], [m.x >= 2]])),
    ("Disjunct", lambda m: gdp.Disjunct()),
    ("LogicalConstraint", logical),
    ("SOSConstraint", lambda m: pyo.SOSConstraint(rule=lambda block: [m.x, m.y], sos=1)),
    ("Piecewise", piecewise),
    ("Piecewise", lambda m: piecewise(m, pw_repn="CC")),
    ("Piecewise", lambda m: piecewise(m, pw_repn="INC")),
    ("Complementarity", lambda m: mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))),
    ("ExternalFunction", lambda m: pyo.ExternalFunction(math.erf)),
    ("ContinuousSet", lambda m: dae.ContinuousSet(bounds=(0, 1))),
    ("Arc", arc),
    ("Homemade", lambda m: Homemade()),
]


@pytest.mark.parametrize(("kind", "make"), COMPONENTS)
def test_a_component_that_ipopt_cannot_take(model, kind, make):
    model.part = pyo.Block()
    model.part.mine = make(model)
    refused(model, f"{kind} part.mine")
    model.part.deactivate()
    assert solve_model(model) == approx(0, abs=1e-12)


def test_special_ordered_sets_declared_by_a_suffix(model):
    model.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.sosno[model.x] = model.sosno[model.y] = 1
    refused(model, "sosno")


def test_a_piecewise_that_needs_no_integers_is_solved(model):
    model.above = piecewise(model, "LB")
    assert solve_model(model) == approx(0.5)  # the squared distance from (1, 2) to y = x + 2


def test_a_differential_equation_is_solved_once_it_is_discretised(model):
    model.t = dae.ContinuousSet(bounds=(0, 1))
    model.level = pyo.Var(model.t)
    model.rate = dae.DerivativeVar(model.level)
    model.decay = pyo.Constraint(model.t, rule=lambda m, t: m.rate[t] == -m.level[t])
    model.level[0].fix(1)
    refused(model, "DerivativeVar rate")
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=10)
    solve_model(model)
    assert model.level[1].value == approx(1.1**-10)


@pytest.mark.parametrize(
    ("word", "make"),
    [
        ("floor", lambda m: pyo.floor(m.x)),
        ("ceil", lambda m: pyo.ceil(m.x)),
        ("max", lambda m: MaxExpression((m.x, m.y))),
        ("Expr_if", lambda m: pyo.Expr_if(m.x >= 1, m.y, 0)),
        ("Expr_if", lambda m: pyo.Expr_if(m.x, m.y, 0)),
        ("variable power", lambda m: (-2) ** m.x),
        ("division by zero", lambda m: m.x / m.zero),
        ("no real value", lambda m: m.x + pyo.log(m.zero)),
        ("no real value", lambda m: m.x * (m.zero - 1) ** 0.5),
        ("no real value", lambda m: m.x + m.blank),
        ("unset", lambda m: m.x * m.unset),
        ("empty", lambda m: m.x + m.empty),
    ],
)
@pytest.mark.parametrize("name", ["mine", "dynamics"])
def test_an_expression_that_ipopt_cannot_take(model, name, word, make):
    model.zero, model.unset = pyo.Param(initialize=0, mutable=True), pyo.Param(mutable=True)
    model.state, model.empty, model.blank = pyo.Var(), pyo.Var(), pyo.Expression()
    model.empty.fix()
    model.add_component(name, pyo.Constraint(expr=model.state == make(model)))
    refused(model, f"constraint {name}", word)


def test_an_integer_state(model):
    model.count = pyo.Var(domain=pyo.Integers)
    model.dynamics = pyo.Constraint(expr=model.count == 2.5 * model.x)
    refused(model, "count", "integer")
    model.count.fix(0.5)
    refused(model, "count", "domain")
    model.count.fix(5)
    assert solve_model(model) == approx(1)


def test_crossed_bounds(model):
    model.least = pyo.Param(initialize=2, mutable=True)
    model.band = pyo.Constraint(expr=(model.least, model.x, 1))
    refused(model, "constraint band", "above its upper bound")
    model.band.deactivate()
    model.x.setlb(4)
    refused(model, "variable x", "above its upper bound")


def test_a_variable_fixed_outside_its_bounds(model):
    model.x.fix()
    model.x.setlb(1)
    refused(model, "variable x is fixed at 0.5")


def test_bounds_that_are_not_numbers(model):
    model.band = pyo.Constraint(expr=pyo.inequality(model.y, model.x, 2))
    refused(model, "constraint band", "two constraints")
    model.band.deactivate()
    model.x.setub(math.nan)
    refused(model, "variable x", "not a number")


@pytest.mark.parametrize("given", ["park.yaml", None, pyo.AbstractModel()])
def test_something_that_is_no_model(given):
    with pytest.raises(InputError, match="expected a Pyomo ConcreteModel"):
        solve_model(given)
