"""Theorem 1: guests choose their line so that the two weighted waits stay equal."""

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.rides import Rides


def blend(rides: Rides, alpha: Numbers) -> Array:
    """(1-α) w_I + α w_O, the denominator of both shares in (13)."""
    return rides.inline_wait_cost * (1 - alpha) + rides.offline_wait_cost * alpha


def offline_share(rides: Rides, alpha: Numbers) -> Array:
    """p: the virtual queue's share of those waiting."""
    return rides.inline_wait_cost * (1 - alpha) / blend(rides, alpha)
