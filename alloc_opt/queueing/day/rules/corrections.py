"""What the diffusion leaves out: trains, the guest in service, and whole guests."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.smoothing import rounded
from alloc_opt.queueing.two_lines import OVERSHOOT


def left_by_trains(level: Array, deviation: Array) -> Array:
    """The guests whom a train leaves behind, where `deviation` is that of the arrivals between two trains.

    In a long line they are the level less Siegmund's overshoot, and on a quiet ride next to none.
    """
    return rounded(level, OVERSHOOT * deviation)


def backlog(rides: Rides, level: Array, busy: Array, deviation: Array) -> Array:
    """The guests who wait for others to go first. With continuous service it is Pollaczek and Khinchine's mean."""
    if rides.seats.all():
        return left_by_trains(level, deviation)
    if not rides.seats.any():
        return busy * level
    return np.where(rides.seats > 0, left_by_trains(level, deviation), busy * level)


def passing_while_busy(rides: Rides) -> Array:
    """The guests who wait for nobody else: half a trainload, or the one being served."""
    return np.where(rides.seats > 0, rides.seats / 2, 1.0)


def second_in_service(rides: Rides, busy: Array, both_open: Array) -> Array:
    """With both lines busy, each has a guest in service. The work already done on the second makes room for more.

    A guest in service has (1 + scv)/2 of a service left, so each counts as (1 - scv)/2 guests beyond the work.
    """
    return both_open * busy * ((rides.seats == 0) * (1 - rides.service_scv) / (1 + rides.service_scv) / 2)


def whole_guests(rides: Rides, offline_share: Array, waiting: Array) -> Array:
    """What the virtual queue holds beyond p·n, on average: of n guests, ⌈p(n-1)⌉ choose it.

    That is p less for the first guest, and a rounding up once there are two. The rounding is 1 - p in a short
    line and 1/2 in a long one, and moves between them as `end_weight(1/(p(1-p)n))` does.
    """
    some = 1 - 1 / (1 + waiting + (rides.seats > 0) * 1.0 * waiting**2 / (1 + waiting))  # the chance that n ≥ 1
    mixing = offline_share * (1 - offline_share) * waiting
    rounded_up = 0.5 + (0.5 - offline_share) / (1 + 36 * mixing**2) ** 0.5
    return some * (some * rounded_up - offline_share)
