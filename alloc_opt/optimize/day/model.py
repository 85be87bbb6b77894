"""A park's day as a Pyomo NLP."""

from itertools import pairwise

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.day.equations import Equations
from alloc_opt.optimize.day.size import check_day_size
from alloc_opt.optimize.model_parts import add_budgets, add_decisions, add_limits, add_measures
from alloc_opt.optimize.template import Inputs, Template, add_parameters
from alloc_opt.queueing.day import closing
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.smoothing import level_far_below

_VARIED = (
    "capacity",
    "abandonment_rate",
    "abandonment_cost",
    "inline_holding_cost",
    "offline_holding_cost",
    "inline_wait_cost",
    "offline_wait_cost",
    "arrival_rate",  # which the model reads only through the wishes
)


def day_template(base: DayPark) -> Template[DayPark]:
    return Template(
        base,
        lambda day, varied: day_model(day, day.box.low, levelled=True, varied=varied),
        lambda day: {key: day.rides.column(key) for key in _VARIED} | {"wishes": day.wishes},
        lambda day: (day.clock, day.timetable, day.max_step, day.step_limits, day.coupling and day.coupling[:2]),
    )


def day_model(
    day: DayPark,
    start: Plan,
    named_measures: bool = False,
    equations: type[Equations] = Equations,
    levelled: bool = False,
    varied: Inputs | None = None,
) -> pyo.ConcreteModel:
    """`alpha[ride, period]` and `extra_capacity[ride, period]`, with budgets and limits in every period.

    `levelled` states each limit through `level_far_below`, which allows the same plans and is quicker to solve.
    The `varied` inputs become mutable parameters.
    """
    check_day_size(day)
    periods = day.periods
    with PauseGC():
        model = pyo.ConcreteModel("day")
        model.rides = pyo.Set(initialize=day.names)
        model.periods = pyo.Set(initialize=periods)
        model.steps = pyo.Set(initialize=range(sum(day.clock.steps)))
        model.closing_steps = pyo.Set(initialize=range(closing.STEPS))
        plan = add_decisions(model, day.box, start, model.rides, model.periods)
        algebra = equations(model)
        path = day.path_by(plan, algebra, add_parameters(model, varied or {}))

        model.objective = pyo.Objective(expr=sum(path.cost))
        add_budgets(model, day.budgets, path.means, model.periods)
        add_limits(model, path.means, model.rides, model.periods, seen_as=level_far_below if levelled else None)
        if day.max_step < 1:
            model.max_alpha_step = pyo.Constraint(model.rides, model.periods)
            # A step of 0 is given a hair, since IPOPT refuses more equations than it has free variables.
            steps = np.maximum(day.step_limits, 1e-9).tolist()
            for name, step, decided_in in zip(day.names, steps, day.timetable.decided_in, strict=True):
                for earlier, period in pairwise(np.unique(decided_in).tolist()):
                    move = model.alpha[name, period] - model.alpha[name, earlier]
                    model.max_alpha_step[name, period] = (-step, move, step)
        if named_measures:
            model.after_close_cost = pyo.Expression(
                model.rides, initialize=dict(zip(day.names, path.after_close.cost, strict=True))
            )
            add_measures(model, path.means, model.rides, model.periods)
        algebra.add_lists()
    return model
