"""What a caller may hand to a use case."""

import os

from alloc_opt.errors import InputError, did_you_mean, shown
from alloc_opt.scenario.load import load
from alloc_opt.scenario.schema import Scenario
from alloc_opt.scenario.text import tidy

ScenarioLike = Scenario | str | os.PathLike[str]


def scenario_of(given: ScenarioLike) -> Scenario:
    return given if isinstance(given, Scenario) else load(given)


def ride_index(scenario: Scenario, name: str) -> int:
    names = [ride.name for ride in scenario.rides]
    for form in (name, tidy(name)):
        if form in names:
            return names.index(form)
    raise InputError(f"There is no ride named {shown(name)}.{did_you_mean(name, names)}")


def checked_alpha(alpha: float) -> float:
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha is {shown(float(alpha))}; expected a share from 0 to 1.")
    return float(alpha)
