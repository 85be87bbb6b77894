"""The demand and opening queue at which the day model posts a log's median waits."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import seat_share
from alloc_opt.domain.rides import Rides
from alloc_opt.domain.rules import MOST_HALVINGS
from alloc_opt.domain.schema import Ride
from alloc_opt.planning.calibration.median_day import MedianDay
from alloc_opt.queueing.balance import blend, offline_share
from alloc_opt.queueing.day.clock import Clock
from alloc_opt.queueing.day.inputs import Decision
from alloc_opt.queueing.day.path import day_path

# Hourly means cannot tell a steady rise from a zigzag. This much change in load from one hour to the
# next weighs as much as a miss of 2% in one hour's wait.
_ROUGHNESS = 0.25
_MOST_LOAD = 50.0
_NUDGE = 1e-6


class Fit(NamedTuple):
    loads: Array  # each hour's demand over capacity
    opening_queue: float
    minutes: Array  # the standby waits that they give
    posted: Array  # the waits at which the loads are those who join


def fit_demand(ride: Ride, alpha: float, day: MedianDay) -> Fit:
    rides, hours, share = Rides.of([ride]).take(0), len(day.minutes), seat_share(alpha, ride.seats or 0)
    clock = Clock.of(60, hours)
    known = np.isfinite(day.minutes)
    # In balance, hours of capacity that wait for each minute of standby wait.
    backlog_per_minute = blend(rides, alpha) / rides.offline_wait_cost * share / alpha / 60

    filled = np.interp(np.arange(hours), np.flatnonzero(known), day.minutes[known])
    tolerated = ride.tolerated_wait_minutes or math.inf
    posted = np.minimum(filled * share / alpha, MOST_HALVINGS * tolerated).round(1)
    tries = np.exp2(posted / tolerated)  # for each guest who joins

    def waits(unknowns: Array) -> Array:
        """A row of unknowns holds each hour's load, and then the opening queue in hours of capacity."""
        opened = Rides.of([ride] * len(unknowns))._replace(opening_queue=unknowns[:, -1] * ride.capacity)
        ones = np.ones((len(unknowns), hours))
        path = day_path(
            opened,
            clock,
            unknowns[:, :-1] * ride.capacity * tries,
            None,
            Decision(alpha * ones, 0 * ones, share * ones),
        )
        return path.means.inline_wait_minutes * alpha / share

    def misses(unknowns: Array) -> Array:
        found = ((waits(unknowns) - day.minutes) / (0.02 * day.minutes + 0.2))[:, known]
        at_opening = np.exp2((posted[0] - np.nan_to_num(day.at_opening)) / tolerated)
        early = (unknowns[:, -1] + (unknowns[:, 0] * at_opening - 1) / 12) / backlog_per_minute  # five minutes in
        seen = day.at_opening if day.at_opening > 1 else 0.0
        opening = ((early if seen else unknowns[:, -1] / backlog_per_minute) - seen) / (0.1 * seen + 1)
        weight = 1.0 if np.isfinite(day.at_opening) else 0.0
        return np.column_stack([found, np.diff(unknowns[:, :-1]) / _ROUGHNESS, weight * opening])

    def jacobian(x: Array) -> Array:
        rows = misses(np.vstack([x, x + _NUDGE * np.eye(len(x))]))
        return (rows[1:] - rows[0]).T / _NUDGE

    backlog = filled * backlog_per_minute
    lost = ride.abandonment_rate * backlog * offline_share(rides, alpha)
    start = np.append(np.clip(1 + lost + (np.gradient(backlog) if hours > 1 else 0), 0.05, _MOST_LOAD / 2), backlog[0])
    most = np.append(np.full(hours, _MOST_LOAD), 1e6 / ride.capacity)
    found = least_squares(
        lambda x: misses(x[None])[0], np.minimum(start, most), jacobian, (0 * most, most), max_nfev=200
    ).x
    found = np.append(found[:-1].round(4), round(found[-1] * ride.capacity) / ride.capacity)
    return Fit(found[:-1], round(found[-1] * ride.capacity), waits(found[None])[0], posted)
