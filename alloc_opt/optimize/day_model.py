"""A park's day as a Pyomo NLP."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr.numvalue import is_potentially_variable

from alloc_opt.errors import InputError
from alloc_opt.optimize.day_park import DayPark
from alloc_opt.optimize.model import add_limits, add_measures, bound, budget_use, cap
from alloc_opt.optimize.park import Plan
from alloc_opt.queueing.day import day_path
from alloc_opt.scenario import limits


def check_size(day: DayPark) -> None:
    rides, steps = len(day.arrivals), sum(day.clock.steps)
    if rides * steps > limits.DAY_STEPS:
        raise InputError(
            f"{rides:,} rides with {steps:,} time steps each are over the limit of {limits.DAY_STEPS:,} steps "
            "for a day plan. Plan fewer rides at once, or use --steady."
        )


def day_model(day: DayPark, start: Plan, named_measures: bool = False) -> Any:
    """`alpha[ride, period]` and `extra_capacity[ride, period]`, with budgets and limits in every period."""
    check_size(day)
    park, periods = day.park, day.periods
    with PauseGC():
        model = pyo.ConcreteModel("day")
        model.rides = pyo.Set(initialize=park.names)
        model.periods = pyo.Set(initialize=periods)
        model.alpha = pyo.Var(model.rides, model.periods)
        model.extra_capacity = pyo.Var(model.rides, model.periods)
        model.state = pyo.VarList()
        model.dynamics = pyo.ConstraintList()

        def keep(expression: Any) -> Any:
            if not is_potentially_variable(expression):
                return expression
            variable = model.state.add()
            model.dynamics.add(variable == expression)
            return variable

        paths = {}
        least, most = (part.tolist() for part in park.alpha_range)
        for index, (name, ride) in enumerate(zip(park.names, park.rides.each(), strict=True)):
            alpha = [model.alpha[name, period] for period in periods]
            extra = [model.extra_capacity[name, period] for period in periods]
            for period in periods:
                bound(alpha[period], least[index], most[index], float(start.alpha[index, period]))
                bound(extra[period], 0.0, ride.extra_capacity_max, float(start.extra[index, period]))
            added = extra if ride.extra_capacity_max else [0.0] * len(periods)
            paths[name] = day_path(ride, day.clock, day.arrivals[index].tolist(), alpha, added, keep)

        model.objective = pyo.Objective(expr=sum(path.cost for path in paths.values()))
        model.budget = pyo.Constraint(park.budget_names, model.periods)
        for period in periods:
            means = [path.periods[period] for path in paths.values()]
            for index, name in enumerate(park.budget_names):
                cap(model.budget, (name, period), budget_use(park, index, means), park.caps[index])
        states = {(name, period): path.periods[period] for name, path in paths.items() for period in periods}
        add_limits(model, states, model.rides, model.periods)
        if day.max_step < 1:
            model.max_alpha_step = pyo.Constraint(model.rides, model.periods)
            # A step of 0 is given a hair, since IPOPT refuses more equations than it has free variables.
            for name, step in zip(park.names, np.maximum(day.step_limits, 1e-9).tolist(), strict=True):
                for period in periods[1:]:
                    move = model.alpha[name, period] - model.alpha[name, period - 1]
                    model.max_alpha_step[name, period] = (-step, move, step)
        if named_measures:
            add_measures(model, states, model.rides, model.periods)
    return model
