"""The one place that asks whether a scenario has a day."""

from alloc_opt.domain.schema import Scenario
from alloc_opt.planning.horizons.base import Horizon
from alloc_opt.planning.horizons.day import DayHorizon
from alloc_opt.planning.horizons.steady import SteadyHorizon


def horizon_of(scenario: Scenario) -> Horizon:
    return SteadyHorizon(scenario) if scenario.day is None else DayHorizon(scenario, scenario.day)
