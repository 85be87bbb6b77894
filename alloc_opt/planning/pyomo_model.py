"""The Pyomo model of a scenario, for those who extend it."""

from pyomo.environ import ConcreteModel

from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import SolverError
from alloc_opt.inputs.keys import rebuilt
from alloc_opt.planning.horizons.choice import horizon_of


def model_at_best_plan(scenario: Scenario) -> ConcreteModel:
    horizon = horizon_of(rebuilt(scenario, {"whole_seats": False}))
    try:
        solution = horizon.optimiser.best(horizon.deadline(None))
    except SolverError:  # the caller may be about to change what makes it hard
        solution = None
    box = horizon.park.box
    return horizon.optimiser.model(solution.plan if solution else box.high.changed(alpha=box.middle.alpha))
