"""The parts that the steady state's Pyomo model and the day's share. `sets` are the rides, and any periods."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numvalue import is_potentially_variable

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.park import Budgets
from alloc_opt.domain.plan import Box, Plan
from alloc_opt.domain.rates import Rates, Totals


def _indexed(values: Array, *sets: pyo.Set) -> Iterator[tuple[Any, Any]]:
    """Each of Pyomo's indices with its item."""
    return zip(sets[0] if len(sets) == 1 else product(*sets), values.ravel().tolist(), strict=True)


def add_decisions(model: pyo.ConcreteModel, box: Box, start: Plan, *sets: pyo.Set) -> Plan:
    """Add `alpha` and `extra_capacity`, and return them as arrays. Capacity that cannot be added is 0."""
    model.alpha, model.extra_capacity = pyo.Var(*sets), pyo.Var(*sets)
    found, (low, high) = [], box
    for variables, least, most, first in zip((model.alpha, model.extra_capacity), low, high, start, strict=True):
        items = np.empty(least.size, object)
        values = zip(_indexed(np.minimum(np.maximum(first, least), most), *sets), least.flat, most.flat, strict=True)
        for place, ((index, value), *bounds) in enumerate(values):
            items[place] = variables[index]
            variables[index].bounds = tuple(map(float, bounds))
            variables[index].set_value(value, skip_validation=True)
        found.append(items.reshape(least.shape))
    return Plan(found[0], np.where(high.extra > 0, found[1], 0.0))


def _cap(constraints: pyo.Constraint, index: Any, expression: Any, most: float) -> None:
    """expression ≤ most, unless there is no cap or nothing to choose."""
    if math.isfinite(most) and is_potentially_variable(expression):
        constraints[index] = expression <= float(most)


def add_budgets(model: pyo.ConcreteModel, budgets: Budgets, state: Totals, *sets: pyo.Set) -> None:
    model.budget = pyo.Constraint(budgets.names, *sets)
    for name, kind, members, most in zip(*budgets, strict=True):
        uses = state.measure(kind)[members]
        for place, column in enumerate(uses.reshape(len(uses), -1).T):
            _cap(model.budget, (name, place) if sets else name, sum(column), most)


def add_limits(
    model: pyo.ConcreteModel, state: Rates, *sets: pyo.Set, seen_as: Callable[[Any, float], Any] | None = None
) -> None:
    """`model.max_inline_wait_minutes[ride]` and the like, for the rides that set them.

    `seen_as` is given each measure and its cap, and returns what is capped in the measure's place.
    """
    for key in state.limits:
        constraints, caps = pyo.Constraint(*sets), state.cap(key)
        model.add_component(key, constraints)
        if np.isfinite(caps).any():
            values = state.limited(key)
            for (index, value), most in zip(
                _indexed(values, *sets), np.broadcast_to(caps, values.shape).flat, strict=True
            ):
                _cap(constraints, index, seen_as(value, most) if seen_as and 0 < most < math.inf else value, most)


def add_measures(model: pyo.ConcreteModel, state: Rates, *sets: pyo.Set) -> None:
    for measure in state.known:
        model.add_component(measure, pyo.Expression(*sets, initialize=dict(_indexed(state.measure(measure), *sets))))


def crowding_of(model: pyo.ConcreteModel, part: str = "crowding") -> list[Any]:
    """The variables that couple a day's rides, or with `crowding_equation` their equations. Other models have none."""
    component = model.component(part)
    return [] if component is None else list(component.values())
