"""When no day plan keeps every limit: the least values that do give one, and that plan."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from alloc_opt.domain.plan import Plan
from alloc_opt.errors import SolverError
from alloc_opt.optimize.clash import Remedy, rounded_outward
from alloc_opt.optimize.day.nearest import LOOKING, name_unkept, needs
from alloc_opt.optimize.day.optimiser import DayOptimiser
from alloc_opt.optimize.day.paths import allowed
from alloc_opt.optimize.solution import Solution
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.runtime.progress import Progress, phase

# Multiples of the least values that IPOPT found. Each is under 5% above the one before.
_LADDER = (1.005, 1.04, 1.08, 1.12, 1.17, 1.22, 1.28)


class Nearest(NamedTuple):
    remedies: tuple[Remedy, ...]
    solution: Solution  # of the scenario with all of them


class Relaxable(Protocol):
    """A day that can be planned again with its limits raised."""

    park: DayPark

    def relaxed(self, remedies: Sequence[Remedy]) -> "Relaxable": ...

    def searched(self, deadline: float, progress: Progress) -> Solution | None: ...


@phase("Looking for the nearest plan")
def nearest(horizon: Relaxable, plan: Plan, deadline: float, progress: Progress) -> Nearest:
    """The least limits that give a plan, and that plan. `plan` passes the limits least, in any seats.

    Each try is the very search that `solve` runs on the changed scenario, so the values found are known to work.
    """
    park = horizon.park
    whole = plan.changed(alpha=allowed(park, park.on_lattice(allowed(park, park.on_lattice(plan.alpha)))))
    enough = needs(park, whole)
    if not (least := needs(park, plan)):  # only whole seats are in the way, which the search has not yet said
        name_unkept(enough, progress)
        least = [each._replace(needed=each.now) for each in enough]
    for tries, factor in enumerate(_LADDER):
        remedies = _raised(least, factor)
        with suppress(SolverError):
            if solution := horizon.relaxed(remedies).searched(deadline, _within_try(progress, tries)):
                return Nearest(remedies, solution)
        if time.monotonic() > deadline or _covers(remedies, enough):
            break
    remedies = _raised(enough, _LADDER[0])
    solution = DayOptimiser(horizon.relaxed(remedies).park).best(deadline, [whole], quick=True)
    if solution is None:
        raise SolverError("No plan was found, even with its limits raised.")
    return Nearest(remedies, solution)


def _within_try(progress: Progress, tries: int) -> Progress:
    """One search's progress as part of a bar that only moves forward, however many more tries there are."""

    def tell(label: str, done: float, total: float) -> None:
        if total and label != LOOKING:
            steps = 1 + 2 * (tries + done / total)
            progress(LOOKING, steps, steps + 2)

    return tell


def _raised(remedies: Sequence[Remedy], factor: float) -> tuple[Remedy, ...]:
    def value(each: Remedy) -> float:
        most = 1.0 if each.key.field == "max_abandonment_probability" else np.inf
        return min(rounded_outward(factor * each.needed, up=True, digits=3), most)

    return tuple(each._replace(needed=value(each)) for each in remedies)


def _covers(remedies: Sequence[Remedy], needed: Sequence[Remedy]) -> bool:
    values = {each.key: each.needed for each in remedies}
    return all(values.get(each.key, 0) >= each.needed for each in needed)
