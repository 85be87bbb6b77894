"""The Pyomo model of a scenario, for those who extend it."""

from typing import Any

from alloc_opt.errors import SolverError
from alloc_opt.optimize.model import steady_model
from alloc_opt.optimize.park import Plan
from alloc_opt.planning.best import best_of, deadline_for
from alloc_opt.planning.figures import Setting
from alloc_opt.planning.given import ScenarioLike, scenario_of
from alloc_opt.scenario.keys import rebuilt
from alloc_opt.solvers.any_model import solve_model
from alloc_opt.solvers.nlp import Nlp

__all__ = ["build_model", "solve_model"]


def build_model(scenario: ScenarioLike) -> Any:
    """The scenario as a Pyomo `ConcreteModel`, with `alpha[ride]`, or `alpha[ride, period]` for a day.

    α is continuous, whatever `whole_seats` says. The variables start at the best plan that `solve`
    finds, so that `solve_model` begins in the right valley. docs/python.md lists the components.
    """
    setting = Setting.of(rebuilt(scenario_of(scenario), {"whole_seats": False}))
    try:
        solution = best_of(setting, deadline_for(setting, None))
    except SolverError:  # the caller may be about to change what makes it hard
        solution = None
    box = setting.park.box
    start: Plan = solution.plan if solution else setting.constant(box[:, :2].mean(axis=1), box[:, 3])
    if setting.day is None:
        return steady_model(setting.park, start, named_measures=True)

    from alloc_opt.optimize.day_model import day_model

    model = day_model(setting.day, start, named_measures=True)
    states = Nlp(model)
    states.load(states.current())
    return model
