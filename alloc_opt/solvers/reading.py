"""A Pyomo model's active objective, constraints and state equations."""

import math
from typing import Any, NamedTuple

import pyomo.core as pyo
from pyomo.core.expr import EqualityExpression, RangedExpression

from alloc_opt.errors import InputError


class Definition(NamedTuple):
    """`state == expression`, where the state is free to take whatever value the expression has."""

    state: Any
    expression: Any
    constraint: Any


class Row(NamedTuple):
    low: float
    body: Any
    high: float


def objective_of(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"The model has {len(objectives)} active objectives; expected one.")
    return objectives[0]


def constraints_of(model: Any) -> tuple[list[Any], list[Definition]]:
    """The ordinary constraints, and those under `model.dynamics` that define a state."""
    constraints, definitions, dynamics = [], {}, _dynamics(model)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if id(constraint) in dynamics and type(constraint.expr) is EqualityExpression:
            state, expression = constraint.expr.args
            if _is_free(state) and id(state) not in definitions:
                definitions[id(state)] = Definition(state, expression, constraint)
                continue
        constraints.append(constraint)
    return constraints, list(definitions.values())


def _dynamics(model: Any) -> set[int]:
    """The `id` of each constraint in a component named `dynamics`, of the model or of any of its blocks."""
    found = set[int]()
    for dynamics in (block.component("dynamics") for block in model.block_data_objects(active=True)):
        if dynamics is not None and dynamics.ctype is pyo.Constraint:
            found.update(map(id, dynamics.values()))
        elif dynamics is not None and dynamics.ctype is pyo.Block:
            found.update(
                id(each) for block in dynamics.values() for each in block.component_data_objects(pyo.Constraint)
            )
    return found


def _is_free(state: Any) -> bool:
    is_variable = getattr(state, "ctype", None) is pyo.Var
    return is_variable and not state.fixed and state.is_continuous() and range_of(state) == (-math.inf, math.inf)


def row_of(constraint: Any) -> Row:
    try:
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
    except (ValueError, ArithmeticError, TypeError) as error:
        ranged = type(constraint.expr) is RangedExpression
        advice = " If a bound depends on a variable, write two constraints." if ranged else ""
        raise InputError(f"The constraint {constraint.name} has a bound that is not a number.{advice}") from error
    return Row(-math.inf if low is None else low, body, math.inf if high is None else high)


def range_of(variable: Any) -> tuple[float, float]:
    try:
        low, high = variable.bounds
    except (ValueError, ArithmeticError, TypeError) as error:
        raise InputError(f"The variable {variable.name} has a bound that is not a number.") from error
    return -math.inf if low is None else low, math.inf if high is None else high
