"""From the guests who were counted joining under timed passes, back to those who tried.

A guest who is offered a pass feels a shorter wait than the sign shows, so fewer walk on than under a virtual queue.
While there is a standby line it takes its own seats' worth of those who join, and the rest took a pass. That share
tells how good the pass on offer was.
"""

import math

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.timed.admission import BOTHER_HOURS

_HALVINGS = 40


def tries_for_each_join(rides: Rides, joins: Array, standby_seats: Array, wait_minutes: Array) -> Array:
    """1/(the chance of joining) behind these signs. The arrays are ride by period, and the rides' have one column."""
    hours, sharpness, offered = wait_minutes / 60, rides.choice_sharpness, rides.pass_user_share
    deterrence = 60 * math.log(2) / rides.tolerated_wait_minutes * hours
    by_pass = 1 - np.divide(standby_seats, joins, out=np.ones(joins.shape), where=joins > standby_seats)
    # The share of those offered a pass who take it lies between none, and that for a free pass with no wait at all.
    # The price is left out, so that asking what another would do does not change what guests wish for.
    low, high = (
        np.zeros(joins.shape),
        1 - 1 / (1 + (hours / BOTHER_HOURS) ** sharpness),
    )
    for _ in range(_HALVINGS):
        takes = (low + high) / 2
        choosers = offered * np.exp(-deterrence * (1 - takes) ** (1 / sharpness))
        chance = choosers + (1 - offered) * np.exp(-deterrence)
        too_few = choosers * takes < by_pass * chance
        low, high = np.where(too_few, takes, low), np.where(too_few, high, takes)
    return 1 / chance
