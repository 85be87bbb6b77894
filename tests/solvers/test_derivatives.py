"""The tape's values and derivatives are Pyomo's."""

from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pytest import approx

from alloc_opt.solvers.nlp import Nlp


def squashed(e):
    """Between -1 and 1."""
    return e / (1.5 + e**2)


# Pyomo cannot differentiate the hyperbolic functions, or a negative base with a variable for its
# exponent, so the reference spells them out.
SPELLED_OUT = {
    pyo.sinh: lambda e: (pyo.exp(e) - pyo.exp(-e)) / 2,
    pyo.cosh: lambda e: (pyo.exp(e) + pyo.exp(-e)) / 2,
    pyo.tanh: lambda e: 1 - 2 / (pyo.exp(2 * e) + 1),
    pyo.asinh: lambda e: pyo.log(e + pyo.sqrt(e**2 + 1)),
    pyo.acosh: lambda e: pyo.log(e + pyo.sqrt(e**2 - 1)),
    pyo.atanh: lambda e: pyo.log((1 + e) / (1 - e)) / 2,
}
ANYWHERE = (abs, pyo.sin, pyo.cos, pyo.atan, pyo.asinh)
NEAR_ZERO = (pyo.exp, pyo.tan, pyo.asin, pyo.acos, pyo.sinh, pyo.cosh, pyo.tanh, pyo.atanh)
ABOVE_ONE = (pyo.sqrt, pyo.log, pyo.log10, pyo.acosh)
FUNCTIONS = (*ANYWHERE, *NEAR_ZERO, *ABOVE_ONE)
ARITHMETIC = (
    lambda a, b, m: a + b,
    lambda a, b, m: 2 * a - b / 3 + 1,
    lambda a, b, m: -a * b,
    lambda a, b, m: a * a + m.two * b,
    lambda a, b, m: a / (1 + b**2),
    lambda a, b, m: 3 / (2 + a**2) ** 1.5,
    lambda a, b, m: (1.2 + squashed(a)) ** squashed(b),
    lambda a, b, m: m.two ** squashed(a) + b,
    lambda a, b, m: squashed(a) ** m.three + b**m.two,
)


def random_rows(model, generator, first_function, spelled_out):
    """Three rows that share subexpressions, each of which Pyomo evaluates safely."""
    pool = list(model.x.values())
    constants = SimpleNamespace(two=2, three=3) if spelled_out else model
    for step in range(7):
        a, b = (pool[index] for index in generator.integers(len(pool), size=2))
        if step % 2:
            function = first_function if step == 1 else FUNCTIONS[generator.integers(len(FUNCTIONS))]
            argument = squashed(a) if function in NEAR_ZERO else 1.5 + a**2 if function in ABOVE_ONE else a - 0.3
            pool.append(spelled_out.get(function, function)(argument))
        else:
            pool.append(ARITHMETIC[generator.integers(len(ARITHMETIC))](a, b, constants))
    return [sum(pool), pool[-1] * pool[-2], pool[-3] - 2 * pool[4] + pool[0]]


def dense(nlp, x, weights):
    functions, count = nlp.functions, len(x)
    jacobian, hessian = np.zeros((len(weights), count)), np.zeros((count, count))
    np.add.at(jacobian, (functions.rows, functions.columns), functions.jacobian(x))
    np.add.at(hessian, tuple(functions.hessian_structure), functions.hessian(x, weights))
    return jacobian, hessian


def pyomos_derivatives(row, variables):
    slopes = differentiate(row, wrt_list=variables, mode=Modes.reverse_symbolic)
    bends = [differentiate(slope, wrt_list=variables) for slope in slopes]
    return [pyo.value(slope) for slope in slopes], bends


@pytest.mark.parametrize("seed", range(6 * len(FUNCTIONS)))
def test_random_expressions_against_pyomo(seed):
    generator = np.random.default_rng(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), initialize=dict(enumerate(generator.uniform(-2, 2, 3).tolist())))
    model.two, model.three = pyo.Param(initialize=2, mutable=True), pyo.Var()
    model.three.fix(3)
    rows, references = (
        random_rows(model, np.random.default_rng([1, seed]), FUNCTIONS[seed % len(FUNCTIONS)], spelling)
        for spelling in ({}, SPELLED_OUT)
    )
    model.objective = pyo.Objective(expr=rows[0])
    model.named = pyo.Expression(expr=rows[1])
    model.rows = pyo.Constraint([0, 1], rule=lambda m, index: (m.named, rows[2])[index] <= 1)

    nlp, weights = Nlp(model), generator.uniform(-1, 1, 3)
    jacobian, hessian = dense(nlp, nlp.current(), weights)
    slopes, bends = zip(*(pyomos_derivatives(row, nlp.variables) for row in references), strict=True)
    assert nlp.values(nlp.current()) == approx([pyo.value(row) for row in rows], rel=1e-10, abs=1e-12)
    assert jacobian == approx(np.array(slopes), rel=1e-8, abs=1e-10)
    assert hessian == approx(np.tril(np.tensordot(weights, bends, 1)), rel=1e-8, abs=1e-9)


@pytest.mark.parametrize(("exponent", "value", "slope", "bend"), [(0, 1, 0, 0), (1, 0, 1, 0), (2, 0, 0, 2)])
def test_a_whole_power_has_finite_derivatives_at_zero(exponent, value, slope, bend):
    model = pyo.ConcreteModel()
    model.x, model.power = pyo.Var(initialize=0), pyo.Param(initialize=exponent, mutable=True)
    model.objective = pyo.Objective(expr=model.x**model.power)
    nlp = Nlp(model)
    jacobian, hessian = dense(nlp, np.zeros(1), np.ones(1))
    assert (nlp.values(np.zeros(1))[0], jacobian.item(), hessian.item()) == (value, slope, bend)


def test_an_infinite_slope_in_one_variable_leaves_the_others_finite():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=0), pyo.Var(initialize=2)
    model.objective = pyo.Objective(expr=(1 + pyo.sqrt(model.x)) * model.y**3)
    nlp = Nlp(model)
    (y,) = nlp.columns([model.y])
    jacobian, hessian = dense(nlp, nlp.current(), np.ones(1))
    assert (jacobian[0, y], hessian[y, y]) == (12, 12)


@pytest.mark.parametrize("count", [7, 8, 9, 16, 17, 70])
def test_one_function_of_many_variables(count):
    """The gradient of log Σ exp(x) is the shares p of the summands, and its Hessian is diag(p) - ppᵀ."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(count))
    model.objective = pyo.Objective(expr=pyo.log(sum(map(pyo.exp, model.x.values()))))
    x = np.random.default_rng(count).normal(size=count)
    shares = np.exp(x) / np.exp(x).sum()
    jacobian, hessian = dense(Nlp(model), x, np.ones(1))
    assert jacobian[0] == approx(shares)
    assert hessian == approx(np.tril(np.diag(shares) - np.outer(shares, shares)))
