"""Objective (21), summed over a park's rides, as a Pyomo NLP."""

import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.model_parts import define_budgets, define_decisions, define_limits, define_measures
from alloc_opt.optimize.template import Inputs, Template, define_parameters
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.queueing.steady.rational import mean_queue
from alloc_opt.queueing.steady.state import SteadyState
from alloc_opt.runtime.progress import phase

_VARIED = (
    "arrival_rate",
    "capacity",
    "abandonment_rate",
    "abandonment_cost",
    "inline_holding_cost",
    "offline_holding_cost",
    "inline_wait_cost",
    "offline_wait_cost",
    "arrival_scv",
    "service_scv",
    "offline_seat_cost",
    "extra_capacity_cost",
)


def steady_template(base: SteadyPark) -> Template[SteadyPark]:
    return Template(
        base,
        lambda park, varied: steady_model(park, park.box.low, varied=varied),
        lambda park: {key: park.rides.column(key) for key in _VARIED},
        lambda park: (park.goal,),
    )


@phase("Building the steady model")
def steady_model(
    park: SteadyPark, start: Plan, named_measures: bool = False, varied: Inputs | None = None
) -> pyo.ConcreteModel:
    """One α per ride, and extra capacity where it can be had, under the budgets and limits.

    The `varied` columns of the rides become mutable parameters.
    """
    with PauseGC():
        model = pyo.ConcreteModel("steady state")
        model.rides = pyo.Set(initialize=park.names)
        rides = park.rides._replace(**define_parameters(model, varied or {}))
        plan = define_decisions(model, park.box, start, model.rides)
        state = SteadyState(rides, plan.alpha, plan.extra, mean_queue)
        model.objective = pyo.Objective(expr=sum(park.objective(state)))
        define_budgets(model, park.budgets, state)
        define_limits(model, state, model.rides)
        if named_measures:
            define_measures(model, state, model.rides)
    return model
