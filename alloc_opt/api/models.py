"""`build_model`."""

from pyomo.environ import ConcreteModel

from alloc_opt.planning.arguments import ScenarioLike, plannable, scenario_of
from alloc_opt.planning.pyomo_model import model_at_best_plan
from alloc_opt.runtime.interrupts import interruptible


@interruptible
def build_model(scenario: ScenarioLike) -> ConcreteModel:
    """The scenario as a Pyomo `ConcreteModel`, with `alpha[ride]`, or `alpha[ride, period]` for a day.

    α is continuous, whatever `whole_seats` says. The variables start at the best plan that `solve`
    finds, so that `solve_model` begins in the right valley. docs/python.md lists the components.
    """
    return model_at_best_plan(plannable(scenario_of(scenario)))
