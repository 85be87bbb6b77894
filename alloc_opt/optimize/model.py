"""Objective (21), summed over a park's rides, as a Pyomo NLP."""

import math
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr.numvalue import is_potentially_variable

from alloc_opt.optimize.park import Park, Plan, limit_measure
from alloc_opt.optimize.rational import mean_queue
from alloc_opt.queueing.measures import SteadyState
from alloc_opt.scenario.schema import LIMIT_KEYS

# What a user's own constraints can refer to, as `model.<measure>[ride]`.
MEASURES = (
    "cost",
    "inline_queue",
    "offline_queue",
    "inline_wait_minutes",
    "offline_wait_minutes",
    "abandonments",
    "abandonment_probability",
    "offline_seats",
    "spend",
)


def steady_model(park: Park, start: Plan, named_measures: bool = False) -> Any:
    """One α per ride, and extra capacity where it can be had, under the budgets and limits."""
    with PauseGC():
        model = pyo.ConcreteModel("steady state")
        model.rides = pyo.Set(initialize=park.names)
        model.alpha = pyo.Var(model.rides)
        model.extra_capacity = pyo.Var(model.rides)
        states = {}
        for name, ride, box, alpha, extra in zip(
            park.names, park.rides.each(), park.box.tolist(), *(part.tolist() for part in start), strict=True
        ):
            bound(model.alpha[name], box[0], box[1], alpha)
            bound(model.extra_capacity[name], box[2], box[3], extra)
            added = model.extra_capacity[name] if ride.extra_capacity_max else 0.0
            states[name] = SteadyState(ride, model.alpha[name], added, mean_queue)

        if park.goal is None:
            model.objective = pyo.Objective(expr=sum(state.cost for state in states.values()))
        else:
            model.objective = pyo.Objective(expr=budget_use(park, park.goal, list(states.values())))
        model.budget = pyo.Constraint(park.budget_names)
        for index, name in enumerate(park.budget_names):
            cap(model.budget, name, budget_use(park, index, list(states.values())), park.caps[index])
        add_limits(model, states, model.rides)
        if named_measures:
            add_measures(model, states, model.rides)
    return model


def bound(variable: Any, low: float, high: float, start: float) -> None:
    variable.bounds = (low, high)
    variable.set_value(min(max(start, low), high), skip_validation=True)


def budget_use(park: Park, index: int, states: list[Any]) -> Any:
    kind, members = park.budget_kinds[index], park.members[index].tolist()
    return sum(getattr(state, kind) for state, member in zip(states, members, strict=True) if member)


def cap(constraints: Any, index: Any, expression: Any, most: float) -> None:
    """expression ≤ most, unless there is no cap or nothing to choose."""
    if math.isfinite(most) and is_potentially_variable(expression):
        constraints[index] = expression <= float(most)


def add_limits(model: Any, states: Mapping[Any, Any], *sets: Any) -> None:
    """`model.max_inline_wait_minutes[ride]` and the like, for the rides that set them."""
    for key in LIMIT_KEYS:
        constraints = pyo.Constraint(*sets)
        model.add_component(key, constraints)
        for index, state in states.items():
            if math.isfinite(most := getattr(state.rides, key)):
                cap(constraints, index, limit_measure(state, key), most)


def add_measures(model: Any, states: Mapping[Any, Any], *sets: Any) -> None:
    for measure in MEASURES:
        expressions = {index: getattr(state, measure) for index, state in states.items()}
        model.add_component(measure, pyo.Expression(*sets, initialize=expressions))
