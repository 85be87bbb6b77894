"""Two quick ways to choose a ride: the one whose event comes first, and one drawn by weight."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import lean_helper, unsigned

FIRST = 1  # the root of an agenda
_SLOTS_PER_RIDE = 16  # of a lottery's guide, so that about one draw in 32 has to look further


class Agenda(NamedTuple):
    """A knock-out tournament between the rides' times. The second half holds the rides, and node n beats 2n, 2n+1."""

    times: Array
    rides: Indices

    @classmethod
    def empty(cls, rides: int) -> "Agenda":
        return cls(np.full(2 * rides, np.inf), np.tile(np.arange(rides), 2))


@lean_helper
def enter(agenda: Agenda, ride: int, time: float) -> None:
    """Replace a ride's time."""
    times, rides = agenda
    node = len(times) // 2 + ride
    times[unsigned(node)] = time
    while node > FIRST:
        rival_time, rival = times[unsigned(node ^ 1)], rides[unsigned(node ^ 1)]
        ride = rival if rival_time < time else ride
        time = min(rival_time, time)
        node >>= 1
        times[unsigned(node)], rides[unsigned(node)] = time, ride


class Lottery(NamedTuple):
    """The rides' weights, added up, with a guide to where each equal slice of the total starts."""

    cumulative: Array
    guide: Indices

    @classmethod
    def empty(cls, rides: int) -> "Lottery":
        return cls(np.zeros(rides), np.zeros(_SLOTS_PER_RIDE * rides, np.int64))


@lean_helper
def write_guide(lottery: Lottery) -> None:
    """To be called when the weights have changed."""
    cumulative, guide = lottery
    ride, width = 0, cumulative[-1] / len(guide)
    for slot in range(len(guide)):
        while cumulative[ride] < slot * width:
            ride += 1
        guide[slot] = ride


@lean_helper
def drawn_ride(lottery: Lottery, share: float) -> int:
    """The ride that a uniform share above 0 and below 1 draws. A ride with no weight is never drawn."""
    cumulative, guide = lottery
    ride, point = guide[unsigned(int(share * len(guide)))], share * cumulative[len(cumulative) - 1]
    while cumulative[unsigned(ride)] < point:
        ride += 1
    return ride
