"""The day's formulas as named Pyomo variables, each with the equation that defines it."""

from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numvalue import is_potentially_variable

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.queueing.day.algebra import Outcome


@dataclass(frozen=True)
class Equations:
    """Adds `model.<name>[ride, index]` and `model.<name>_equation[ride, index]` for each named quantity."""

    model: pyo.ConcreteModel
    axis: str = ""
    index: int = 0
    made: list[tuple[Any, Any]] = field(default_factory=list)  # each variable and its equation, in order

    def at(self, axis: str, index: int) -> "Equations":
        return replace(self, axis=axis, index=index)

    def named(self, name: str, values: Array) -> Array:
        model = self.model
        if model.component(name) is None:
            sets = (model.rides, model.component(f"{self.axis}s"))
            model.add_component(name, pyo.Var(*sets, dense=False))
            model.add_component(f"{name}_equation", pyo.Constraint(*sets))
        variables, equations = model.component(name), model.component(f"{name}_equation")
        found = np.array(values, object)
        for place, (ride, expression) in enumerate(zip(model.rides, found, strict=True)):
            if is_potentially_variable(expression):
                variable = found[place] = variables[ride, self.index]
                equations[ride, self.index] = variable == expression
                self.made.append((variable, equations[ride, self.index]))
        return found

    def exp(self, values: Array) -> Array:
        return np.array([pyo.exp(value) for value in values], object)

    def expm1(self, values: Array) -> Array:
        return self.exp(values) - 1 if values.dtype == object else np.expm1(values)

    def log(self, values: Array) -> Array:
        return np.array([pyo.log(value) for value in values], object)

    def settled(self, attempt: Callable[[Array], tuple[Outcome, Array]], guess: Array, least_slope: Numbers) -> Outcome:
        """`crowding[step]` is left to IPOPT, with `crowding_equation[step]`. So no ride's equations hold another's."""
        model = self.model
        if model.component("crowding") is None:
            model.crowding = pyo.Var(model.steps, initialize=1.0)
            model.crowding_equation = pyo.Constraint(model.steps)
        variable = np.empty(1, object)
        variable[0] = model.crowding[self.index]
        outcome, (miss,) = attempt(variable)
        model.crowding_equation[self.index] = miss + 1 == 1
        return outcome

    def add_lists(self) -> None:
        """`model.state` and `model.dynamics` list the same variables and equations, and take more by `add`."""
        self.model.state, self.model.dynamics = pyo.VarList(), pyo.ConstraintList()
        for side, listing in enumerate((self.model.state, self.model.dynamics)):
            # This is how `pyo.Reference` shares members, but it would give a component that has no `add`.
            listing._data = OrderedDict((number, pair[side]) for number, pair in enumerate(self.made, 1))
            listing.index_set().update(listing._data)
