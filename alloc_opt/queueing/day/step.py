"""The park's state, and one time step."""

from typing import NamedTuple

from alloc_opt.domain.arrays import Array
from alloc_opt.queueing.day import corrections
from alloc_opt.queueing.day.algebra import NUMBERS, Algebra
from alloc_opt.queueing.day.inputs import Inputs
from alloc_opt.queueing.day.level import next_level
from alloc_opt.queueing.day.lines import offline_backlog
from alloc_opt.queueing.day.smoothing import positive_part

_LEAST_VARIANCE = 1e-4  # of capacity: rounds the corner at which a line with no randomness empties


class Means(NamedTuple):
    """Over a stretch of time."""

    inline_queue: Array
    offline_queue: Array
    idle: Array  # the share of capacity that nobody uses


class State(NamedTuple):
    """Every ride at the end of a step."""

    level: Array  # the diffusion's mean
    inline: Array  # the two parts of the backlog
    offline: Array
    owed: Array  # no-shows that the step counted too few of, which the next takes off the level
    means: Means  # over the step

    @classmethod
    def at_opening(cls, inputs: Inputs) -> "State":
        """The opening queue, whose guests have each chosen a line."""
        level = inputs.rides.opening_queue
        offline = inputs.offline_share * level
        return cls(level, level - offline, offline, 0 * level, Means(level - offline, offline, 1 + 0 * level))


def step(state: State, inputs: Inputs, algebra: Algebra = NUMBERS) -> State:
    """The park one step later."""
    rides, hours, share, named = inputs.rides, inputs.hours, inputs.offline_share, algebra.named
    arrivals = inputs.arrivals
    variance = (
        arrivals * (rides.arrival_scv + (rides.seats == 0) * rides.service_scv) + _LEAST_VARIANCE * rides.capacity
    )
    drift = arrivals - inputs.outflow

    # The no-shows of the step depend on where it ends. They are reckoned as if the lines stayed in balance.
    late = inputs.exposure * inputs.end_weight
    damping = 1 + late * share
    free = named("free_level", state.level + (drift * hours - inputs.exposure * state.offline - state.owed) / damping)
    level = named("level", next_level(free, drift, variance, hours / damping))
    busy = named("busy", positive_part(1 - (level - free) * damping / (inputs.outflow * hours)))

    deviation = (variance * (rides.seats + (rides.seats == 0)) / inputs.capacity) ** 0.5
    backlog = named("backlog", corrections.backlog(rides, level, busy, deviation))
    offline = named(
        "offline_backlog", offline_backlog(state.inline, state.offline, backlog, 1 - busy, arrivals, inputs, algebra)
    )
    inline = named("inline_backlog", backlog - offline)
    owed = named("no_shows_owed", late * (offline - state.offline - share * (level - state.level)))

    passing_inline, passing_offline = _passing(backlog, busy, inputs, algebra)
    means = Means(
        (state.inline + inline) / 2 + passing_inline,
        state.offline + inputs.end_weight * (offline - state.offline) + passing_offline,
        1 - busy,
    )
    return State(level, inline, offline, owed, means)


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
