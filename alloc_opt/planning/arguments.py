"""What a caller may hand to a use case."""

import os
from numbers import Integral
from typing import NamedTuple

from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import InputError, did_you_mean, shown
from alloc_opt.inputs.load import load
from alloc_opt.inputs.plans.sources import Tabular
from alloc_opt.inputs.text import tidy
from alloc_opt.results.plan import Result
from alloc_opt.runtime.cores import core_count
from alloc_opt.runtime.progress import Progress

ScenarioLike = Scenario | str | os.PathLike[str]
PlanLike = Result | Tabular


def scenario_of(given: ScenarioLike) -> Scenario:
    return given if isinstance(given, Scenario) else load(given)


def plannable(scenario: Scenario) -> Scenario:
    """The same scenario, or at once an InputError if it is too large to search for a plan."""
    if scenario.day:
        from alloc_opt.optimize.day.size import check_day_size
        from alloc_opt.queueing.day.park import DayPark

        check_day_size(DayPark.of(scenario, scenario.day))
    return scenario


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


def checked_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {shown(seed)}; expected a whole number, at least 0.")
    return int(seed)


class Effort(NamedTuple):
    """How to simulate."""

    seed: int
    arrivals: int | None
    jobs: int
    progress: Progress
    share: float = 1.0  # of the default effort


def effort_of(simulate: bool, seed: int, arrivals: float | None, jobs: int | None, progress: Progress) -> Effort | None:
    """Checked before anything is solved."""
    if arrivals is not None and not 1 <= arrivals <= 1e13:
        raise InputError(f"arrivals is {shown(arrivals)}; expected from 1 to 1e13.")
    effort = Effort(checked_seed(seed), None if arrivals is None else int(arrivals), core_count(jobs), progress)
    return effort if simulate else None
