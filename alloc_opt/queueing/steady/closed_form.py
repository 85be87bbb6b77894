"""The optimal α where section 6 gives it in closed form. It knows no bounds, limits or budgets."""

import numpy as np

from alloc_opt.domain.arrays import Array, Mask, Numbers
from alloc_opt.domain.rides import Rides


@np.errstate(all="ignore")  # every case is computed for every ride
def closed_form_alpha(rides: Rides, extra: Array) -> Array:
    """α* for each ride, or NaN where no closed form applies."""
    drift = rides.arrival_rate - (rides.capacity + extra)
    balanced = (drift == 0) & (rides.abandonment_rate > 0)
    patient = (drift < 0) & (rides.abandonment_rate == 0)
    offline, inline = rides.offline_unit_cost, rides.inline_holding_cost
    share = inline / (offline - inline)  # p*, from the derivative of (22)
    weighted = (1 - share) * rides.inline_wait_cost
    cases: list[tuple[Mask, Numbers]] = [
        (balanced & (inline > 0) & (inline < offline / 2), weighted / (weighted + share * rides.offline_wait_cost)),
        (balanced & (inline > 0) & (inline >= offline / 2), 0.0),
        (balanced & (inline == 0) & (offline > 0), 1.0),
        (patient & (inline < offline), 1.0),
        (patient & (inline > offline), 0.0),
    ]
    return np.select([case for case, _ in cases], [alpha for _, alpha in cases], np.nan)
