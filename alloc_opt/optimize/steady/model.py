"""Objective (21), summed over a park's rides, as a Pyomo NLP."""

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.model_parts import add_budgets, add_decisions, add_limits, add_measures
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.queueing.steady.rational import mean_queue
from alloc_opt.queueing.steady.state import SteadyState


def steady_model(park: SteadyPark, start: Plan, named_measures: bool = False) -> pyo.ConcreteModel:
    """One α per ride, and extra capacity where it can be had, under the budgets and limits."""
    with PauseGC():
        model = pyo.ConcreteModel("steady state")
        model.rides = pyo.Set(initialize=park.names)
        state = SteadyState(park.rides, *add_decisions(model, park.box, start, model.rides), mean_queue)
        model.objective = pyo.Objective(expr=sum(park.objective(state)))
        add_budgets(model, park.budgets, state)
        add_limits(model, state, model.rides)
        if named_measures:
            add_measures(model, state, model.rides)
    return model
