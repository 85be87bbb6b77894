"""The park's state, and one time step."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day import corrections
from alloc_opt.queueing.day.algebra import NUMBERS, Algebra
from alloc_opt.queueing.day.crowd import never_negative
from alloc_opt.queueing.day.inputs import Inputs
from alloc_opt.queueing.day.level import next_level
from alloc_opt.queueing.day.lines import Flow, divided
from alloc_opt.queueing.day.response import joining
from alloc_opt.queueing.day.smoothing import positive_part
from alloc_opt.queueing.overshoot import OVERSHOOT

_LEAST_VARIANCE = 1e-4  # of capacity: rounds the corner at which a line with no randomness empties
_NO_TRAIN = 1e-12  # seats: keeps the root differentiable on a ride without trains


class Means(NamedTuple):
    """Over a stretch of time."""

    inline_queue: Array
    offline_queue: Array
    idle: Array  # the share of capacity that nobody uses
    joins: Array  # per hour, as are the rest
    offline_joins: Array  # to within the rounding of corners
    inline_service: Array  # at which each line moves while it has guests
    offline_service: Array


class State(NamedTuple):
    """Every ride at the end of a step."""

    level: Array  # the diffusion's mean
    inline: Array  # the two parts of the backlog
    offline: Array
    owed: Array  # no-shows that the step counted too few of, which the next takes off the level
    means: Means  # over the step
    crowding: Array  # the park's one number: how many times its fresh wishes each ride was tried
    pressure: Array  # each ride's part in settling it

    @classmethod
    def at_opening(cls, inputs: Inputs) -> "State":
        """The opening queue, whose guests have each chosen a line."""
        level, none = inputs.rides.opening_queue, np.zeros(len(inputs.rides.capacity))
        offline = inputs.offline_share * level
        means = Means(level - offline, offline, inputs.unless_stopped(1.0 * (level == 0), lambda: 1.0), *[none] * 4)
        return cls(level, level - offline, offline, none, means, np.ones(1), none)

    @classmethod
    def counted(cls, inputs: Inputs, inline: Array, offline: Array) -> "State":
        """From the guests in each line. Some of them only wait for the next train, and are no backlog."""
        rides, none, guests = inputs.rides, np.zeros(len(inline)), inline + offline
        busy = np.minimum(guests / corrections.passing_while_busy(rides), 1)
        backlog = guests - busy * corrections.passing_while_busy(rides)
        kept, overshoot = backlog / np.maximum(guests, 1), OVERSHOOT * np.sqrt(rides.seats * rides.arrival_scv)
        level = backlog + np.minimum(backlog, overshoot)
        means = Means(inline, offline, 1 - busy, *[none] * 4)
        return cls(level, kept * inline, kept * offline, none, means, np.ones(1), none)


def step(state: State, inputs: Inputs, algebra: Algebra = NUMBERS) -> State:
    """The park one step later."""
    crowd = inputs.crowd
    if crowd is None:
        return _rides_step(state, inputs.wishes, inputs, algebra)

    def attempt(crowding: Array) -> tuple[State, Array]:
        # Each ride gets an expression of its own, so that a Pyomo model's rides share nothing but the variable.
        tries = inputs.wishes * never_negative(crowding * np.ones(inputs.wishes.shape[-1]))
        after = _rides_step(state, tries, inputs, algebra)
        pressure = crowd.pressure(after.means.joins, after.means.inline_queue)
        miss = (1 - crowd.retry_share) * crowding + pressure.sum(axis=-1, keepdims=True) - 1
        return after._replace(crowding=crowding, pressure=pressure), miss

    return algebra.settled(attempt, state.crowding, 1 - crowd.retry_share)


def _rides_step(state: State, tries: Array, inputs: Inputs, algebra: Algebra) -> State:
    rides, hours, share, named = inputs.rides, inputs.hours, inputs.offline_share, algebra.named
    # The no-shows of the step depend on where it ends. They are reckoned as if the lines stayed in balance.
    late = inputs.exposure * inputs.end_weight
    no_show_damping = 1 + late * share
    outflow = inputs.outflow * hours + inputs.exposure * state.offline + state.owed
    was_busy = 1 - state.means.idle
    was_passing = was_busy * corrections.passing_while_busy(rides)
    come = joining(tries, state.inline, state.offline, was_passing, was_busy, outflow, no_show_damping, inputs, algebra)

    def lost() -> Array:
        """The no-shows of a ride that is stopped."""
        return -algebra.expm1(-inputs.exposure) * state.offline

    damping, unless_stopped = no_show_damping + come.damping, inputs.unless_stopped
    free = named("free_level", state.level + (come.rate * hours - outflow) / damping + come.rush / no_show_damping)
    variance = come.rate * _variability(rides, come.chance) + _LEAST_VARIANCE * rides.capacity
    at_empty = come.rate if inputs.deterrence is None else come.rate * (1 + inputs.deterrence * state.level)
    level = next_level(free, at_empty - inputs.outflow, variance, hours / damping)
    level = named("level", unless_stopped(level, lambda: state.level - lost()))
    busy = positive_part(1 - (level - free) * damping / (inputs.outflow * hours))
    busy = named("busy", unless_stopped(busy, lambda: was_busy))
    joins = come.rate
    if inputs.deterrence is not None:
        turned_away = come.damping * (level - state.level) - come.rush * damping / no_show_damping
        joins = named("joins", come.rate - turned_away / hours)

    deviation = named("headway_deviation", (variance * (rides.seats + _NO_TRAIN) / inputs.capacity) ** 0.5)
    backlog = corrections.backlog(rides, level, busy, deviation)
    backlog = named("backlog", unless_stopped(backlog, lambda: state.inline + state.offline - lost()))
    flow = Flow(
        backlog,
        1 - busy,
        positive_part(joins) if inputs.deterrence is not None else joins,
        variance,
        OVERSHOOT * deviation,
    )
    division = divided(state.inline, state.offline, flow, inputs, algebra)
    offline = named("offline_backlog", unless_stopped(division.offline, lambda: state.offline - lost()))
    inline = named("inline_backlog", backlog - offline)
    owed = late * (offline - state.offline - share * (level - state.level))
    owed = named("no_shows_owed", unless_stopped(owed, lambda: 0.0))

    passing_inline, passing_offline = _passing(backlog, busy, inputs, algebra)
    mean_offline = state.offline + inputs.end_weight * (offline - state.offline) + passing_offline
    passes = offline - state.offline + inputs.exposure * mean_offline + division.offline_riders
    flows = (passes, division.inline_seats, division.offline_seats)
    means = Means(
        (state.inline + inline) / 2 + passing_inline,
        mean_offline,
        1 - busy,
        joins,
        *(unless_stopped(flow, lambda: 0.0) / hours for flow in flows),
    )
    return State(level, inline, offline, owed, means, state.crowding, state.pressure)


def _variability(rides: Rides, chance: Numbers) -> Array:
    """σ² for each guest who joins. Guests who join only by chance come more nearly as a Poisson stream."""
    arrivals = rides.arrival_scv if (rides.arrival_scv == 1).all() else 1 + (rides.arrival_scv - 1) * chance
    return arrivals + (rides.seats == 0) * rides.service_scv


def _passing(backlog: Array, busy: Array, inputs: Inputs, algebra: Algebra) -> tuple[Array, Array]:
    """The guests in each line who only wait for the next train, or are being served."""
    rides = inputs.rides
    passing = busy * corrections.passing_while_busy(rides)
    if not rides.seats.all():
        passing = passing + busy * corrections.second_in_service(rides, busy, inputs.both_open)
    waiting = algebra.named("waiting", backlog + passing)
    whole = inputs.both_open * corrections.whole_guests(rides, inputs.offline_share, waiting)
    offline = algebra.named("passing_offline", inputs.offline_share * passing + whole)
    return passing - offline, offline
