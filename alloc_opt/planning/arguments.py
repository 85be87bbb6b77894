"""What a caller may hand to a use case."""

import os
from numbers import Integral
from typing import NamedTuple

from alloc_opt.domain.schema import Scenario, commonest
from alloc_opt.errors import InputError, did_you_mean, shown
from alloc_opt.inputs.load import load
from alloc_opt.inputs.text import tidy
from alloc_opt.runtime.cores import core_count
from alloc_opt.runtime.progress import Progress

ScenarioLike = Scenario | str | os.PathLike[str]


def scenario_of(given: ScenarioLike) -> Scenario:
    return given if isinstance(given, Scenario) else load(given)


def plannable(scenario: Scenario) -> Scenario:
    """The same scenario, or at once an InputError if it is too large to search for a plan."""
    if scenario.day:
        from alloc_opt.optimize.day.size import check_day_size
        from alloc_opt.queueing.day.season import park_of

        check_day_size(park_of(scenario, scenario.day))
    return scenario


def ride_index(scenario: Scenario, name: str) -> int:
    names = [ride.name for ride in scenario.rides]
    for form in (name, tidy(name)):
        if form in names:
            return names.index(form)
    raise InputError(f"There is no ride named {shown(name)}.{did_you_mean(name, names)}")


def with_one_crowd(scenario: Scenario, name: str | None) -> Scenario:
    """The scenario on the days of that crowd. Without a name it is the commonest, and a notice says so."""
    day = scenario.day
    if day is None or not day.crowds:
        if name is not None:
            raise InputError(f"The crowd {shown(name)} is given, but the scenario has no crowds.")
        return scenario
    names, source = [crowd.name for crowd in day.crowds], scenario.source
    if name is None:
        name = names[commonest([crowd.days for crowd in day.crowds])]
        assumed = f"Today's crowd was taken to be {shown(name)}, which has most days. Give another with --crowd."
        source = source.model_copy(update={"notices": (*source.notices, *[assumed] * (len(names) > 1))})
    if tidy(name) not in names:
        raise InputError(f"There is no crowd named {shown(name)}; expected {' or '.join(map(shown, names))}.")
    filed = source.without_overrides
    has_it = filed and filed.day and tidy(name) in [crowd.name for crowd in filed.day.crowds or ()]
    source = source.model_copy(update={"without_overrides": with_one_crowd(filed, name) if has_it else None})
    own = day.model_copy(update={"crowds": (day.crowds[names.index(tidy(name))],)})
    return scenario.model_copy(update={"day": own, "source": source})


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
