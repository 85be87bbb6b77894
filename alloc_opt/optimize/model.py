"""Objective (21), summed over a park's rides, as a Pyomo NLP."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr.numvalue import is_potentially_variable

from alloc_opt.optimize.park import Park, Plan, limit_measure
from alloc_opt.optimize.rational import mean_queue
from alloc_opt.queueing.measures import SteadyState, Totals
from alloc_opt.queueing.rides import Array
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
        low, high = Plan(*park.box.T[::2]), Plan(*park.box.T[1::2])
        state = SteadyState(park.rides, *add_decisions(model, low, high, start, model.rides), mean_queue)
        goal = (
            state.cost if park.goal is None else getattr(state, park.budget_kinds[park.goal])[park.members[park.goal]]
        )
        model.objective = pyo.Objective(expr=sum(goal))
        add_budgets(model, park, state)
        add_limits(model, state, model.rides)
        if named_measures:
            add_measures(model, state, model.rides)
    return model


def _indexed(values: Array, *sets: Any) -> Iterator[tuple[Any, Any]]:
    """Each of Pyomo's indices with its item."""
    return zip(sets[0] if len(sets) == 1 else product(*sets), values.ravel().tolist(), strict=True)


def add_decisions(model: Any, low: Plan, high: Plan, start: Plan, *sets: Any) -> Plan:
    """Bound and start `alpha` and `extra_capacity`, and return them as arrays. Capacity that cannot be added is 0."""
    found = []
    for variables, least, most, first in zip((model.alpha, model.extra_capacity), low, high, start, strict=True):
        items = np.empty(least.size, object)
        values = zip(_indexed(np.minimum(np.maximum(first, least), most), *sets), least.flat, most.flat, strict=True)
        for place, ((index, value), *bounds) in enumerate(values):
            items[place] = variables[index]
            variables[index].bounds = tuple(map(float, bounds))
            variables[index].set_value(value, skip_validation=True)
        found.append(items.reshape(least.shape))
    return Plan(found[0], np.where(high.extra > 0, found[1], 0.0))


def _cap(constraints: Any, index: Any, expression: Any, most: float) -> None:
    """expression ≤ most, unless there is no cap or nothing to choose."""
    if math.isfinite(most) and is_potentially_variable(expression):
        constraints[index] = expression <= float(most)


def add_budgets(model: Any, park: Park, state: Totals, *sets: Any) -> None:
    model.budget = pyo.Constraint(park.budget_names, *sets)
    for name, kind, members, most in zip(park.budget_names, park.budget_kinds, park.members, park.caps, strict=True):
        uses = getattr(state, kind)[members]
        for place, column in enumerate(uses.reshape(len(uses), -1).T):
            _cap(model.budget, (name, place) if sets else name, sum(column), most)


def add_limits(model: Any, state: Totals, *sets: Any) -> None:
    """`model.max_inline_wait_minutes[ride]` and the like, for the rides that set them."""
    for key in LIMIT_KEYS:
        constraints, caps = pyo.Constraint(*sets), getattr(state.rides, key)
        model.add_component(key, constraints)
        if np.isfinite(caps).any():
            values = limit_measure(state, key)
            for (index, value), most in zip(
                _indexed(values, *sets), np.broadcast_to(caps, values.shape).flat, strict=True
            ):
                _cap(constraints, index, value, most)


def add_measures(model: Any, state: Totals, *sets: Any) -> None:
    for measure in MEASURES:
        model.add_component(measure, pyo.Expression(*sets, initialize=dict(_indexed(getattr(state, measure), *sets))))
