"""The least lateness of the guests who are already in line, where they cannot all be served on time."""

import numpy as np

from alloc_opt.domain.measures import PROMISES
from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.day.nearest import nearer_plans
from alloc_opt.optimize.day.paths import allowed, allowed_plan
from alloc_opt.queueing.day.park import DayPark


def least_late(day: DayPark, standing: Plan) -> Plan | None:
    """The standing plan, with the rides changed on which it breaks a promise. None if it breaks none.

    Other rides have next to no say in when these guests ride, so each is planned without them.
    """
    plan = allowed_plan(day, standing)
    rates = day.path(plan).means
    broken = np.flatnonzero(np.any([rates.over_limit(limit) for limit in PROMISES], axis=(0, -1)))
    if not len(broken):
        return None
    part = day.apart(broken)
    (best,) = nearer_plans(part, [plan.take(broken)])
    rounded = np.array([allowed(part, part.on_lattice(best.alpha, way)) for way in (np.round, np.floor, np.ceil)])
    rates = part.path_by(best.changed(alpha=rounded), part.held_at(best)).means
    late = np.max(
        [np.maximum(rates.worst(limit), np.nan_to_num(rates.cap(limit), posinf=0)) for limit in PROMISES], axis=(0, -1)
    )
    mended = plan.stacked
    mended[:, broken] = best.changed(alpha=rounded[late.argmin(axis=0), np.arange(len(broken))]).stacked
    return Plan.unstacked(mended)
