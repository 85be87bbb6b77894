"""The other plans that are simulated beside a plan, on the same random numbers."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Mask
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.tolerances import SAME_PLAN, TOLERANCE
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.results.plan import RivalName

_NEIGHBOUR = 0.05


class Contender(NamedTuple):
    prediction: Prediction
    runs: Mask  # the rides that it is simulated on
    allowed: Mask  # the rides on which it keeps every bound, limit and budget


def neighbours(park: SteadyPark, plan: Plan) -> dict[RivalName, Prediction]:
    """Each ride's α five points lower, and higher."""
    seats = np.maximum(park.lattice, 1)
    step = np.where(park.lattice > 0, np.maximum(np.round(_NEIGHBOUR * seats), 1) / seats, _NEIGHBOUR)
    highest = np.where(plan.extra >= park.relief, 1.0, park.on_lattice((plan.alpha + 1) / 2, np.floor))
    return {
        "lower": Prediction(park, plan.changed(alpha=np.maximum(plan.alpha - step, 0))),
        "higher": Prediction(park, plan.changed(alpha=np.minimum(plan.alpha + step, highest))),
    }


def same_rides(one: Prediction, other: Prediction) -> Mask:
    """Where the two plans make no difference."""
    near = np.isclose(one.plan.stacked, other.plan.stacked, rtol=0, atol=SAME_PLAN).all(axis=0)
    return np.asarray(near.reshape(len(one.costs), -1).all(axis=1))


@np.errstate(invalid="ignore")  # a rival may have no steady state
def ride_by_ride(planned: Prediction, rival: Prediction) -> Contender:
    """Allowed where that one ride could change to it with all others left as planned."""
    park = planned.park
    change = park.ride_use(rival.rates) - park.ride_use(planned.rates)
    room = np.maximum(park.budgets.caps - planned.used, 0) + TOLERANCE * park.budget_sizes
    refused = rival.rates.over_any_limit() | rival.out_of_bounds | rival.splits_seats
    allowed = (change <= room[:, None]).all(axis=0) & ~refused
    return Contender(rival, ~same_rides(planned, rival) & np.isfinite(rival.costs), allowed)


def as_a_whole(rival: Prediction, one_clock: bool) -> Contender:
    """In a park that is simulated on one clock, as a coupled one is, it runs on every ride or on none."""
    known = np.isfinite(rival.costs) & ~rival.park.anywhere(np.isnan(rival.plan.alpha))
    return Contender(rival, known & (known.all() or not one_clock), np.full(len(known), not rival.breaches()))
