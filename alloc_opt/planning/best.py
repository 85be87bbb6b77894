"""The best plan for a scenario, in steady state or for its day."""

import time

import numpy as np

from alloc_opt.errors import InputError, SolverError
from alloc_opt.optimize.clash import Clash
from alloc_opt.optimize.park import Plan, Solution
from alloc_opt.optimize.steady import best_plan
from alloc_opt.planning.figures import Setting
from alloc_opt.planning.reasons import change_in_words
from alloc_opt.planning.words import listed
from alloc_opt.progress import Progress, silent
from alloc_opt.scenario.keys import rebuilt

STEADY_SECONDS, DAY_SECONDS = 60.0, 300.0
_RIVAL_SECONDS = 5.0


def deadline_for(setting: Setting, time_limit: float | None) -> float:
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"time_limit is {time_limit}; expected seconds, at least 0.")
    return time.monotonic() + (time_limit if time_limit is not None else DAY_SECONDS if setting.day else STEADY_SECONDS)


def steady_rival(setting: Setting, deadline: float) -> Plan | None:
    """The plan of --steady, held all day. None if there is none."""
    try:
        park = Setting.of(rebuilt(setting.scenario, {"day": None})).park
        solution = best_plan(park, min(time.monotonic() + _RIVAL_SECONDS, deadline))
    except (InputError, SolverError):
        return None
    return setting.constant(*solution.plan) if solution else None


def best_of(
    setting: Setting,
    deadline: float,
    starts: tuple[Plan | None, ...] = (),
    progress: Progress = silent,
    quick: bool = False,
) -> Solution | None:
    """None if it is proven that no plan exists. Raises `SolverError` if none is found.

    `starts` and `quick` matter only for a day, whose search is not exhaustive.
    """
    day = setting.day
    if day is None:
        return best_plan(setting.park, deadline)

    from alloc_opt.optimize.day import DaySearch
    from alloc_opt.optimize.day_conflicts import nearest_miss, proven_clashes

    if proven_clashes(day):
        return None
    given = [plan for plan in starts if plan and np.isfinite(plan.alpha).all()]
    solution = DaySearch(day, deadline, progress).run(given, quick)
    if solution is None:
        changes = listed([change_in_words(remedy) for remedy in nearest_miss(day)], 8)
        raise SolverError(
            "No day plan that keeps every budget and limit was found, and nothing proves that none exists. "
            f"These changes together would give one: {changes}."
        )
    return solution


def clashes_of(setting: Setting, deadline: float) -> list[Clash]:
    from alloc_opt.optimize.conflicts import find_clashes
    from alloc_opt.optimize.day_conflicts import proven_clashes

    return proven_clashes(setting.day) if setting.day else find_clashes(setting.park, deadline)
