"""Blocks of one shape are differentiated side by side, and each must still get its own numbers."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt.solvers.nlp import Nlp
from tests.solvers.test_derivatives import dense, pyomos_derivatives


def block(variables, rate, curved):
    level = sum(pyo.sin(rate * variable + place) for place, variable in enumerate(variables))
    return pyo.log(2 + level**2) if curved else rate / (1 + level**2)


def blocks(count, width, generator):
    """A row for each block. Two shapes take turns, and some constants are 1 or 2 in only some blocks."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), range(width), initialize=lambda *_: generator.uniform(0.2, 1.5))
    rates = [1.0, 2.0, *generator.uniform(0.3, 3, count).tolist()]
    rows = [block(m.x[index, :], rates[index], index % 3 == 2) for index in range(count)]
    m.objective = pyo.Objective(expr=rows[0])
    m.rows = pyo.Constraint(range(1, count), rule=lambda _, index: rows[index] <= 1)
    return m, rows


@pytest.mark.parametrize(("count", "width"), [(1, 3), (5, 2), (14, 3), (7, 18)])
def test_each_block_has_pyomos_derivatives(count, width):
    generator = np.random.default_rng(count)
    model, rows = blocks(count, width, generator)
    nlp, weights = Nlp(model), generator.uniform(-1, 1, count)
    x = nlp.current()
    jacobian, hessian = dense(nlp, x, weights)
    assert nlp.values(x) == approx([pyo.value(row) for row in rows])
    for index, row in enumerate(rows):
        own = list(model.x[index, :])
        columns, (slopes, bends) = nlp.columns(own), pyomos_derivatives(row, own)
        lower = hessian[np.ix_(columns, columns)]
        assert jacobian[index, columns] == approx(slopes)
        assert lower + lower.T - np.diag(lower.diagonal()) == approx(weights[index] * np.array(bends))


def test_a_slope_that_is_infinite_in_one_block_leaves_the_others_alone():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), initialize=dict(enumerate([4.0, 0.0, 1.0, 0.25])))
    m.objective = pyo.Objective(expr=sum(pyo.sqrt(each) for each in m.x.values()))
    nlp = Nlp(m)
    jacobian, hessian = dense(nlp, nlp.current(), np.ones(1))
    columns = nlp.columns([m.x[0], m.x[2], m.x[3]])
    assert jacobian[0, columns] == approx([0.25, 0.5, 1])
    assert hessian[columns, columns] == approx([-1 / 32, -1 / 4, -2])
