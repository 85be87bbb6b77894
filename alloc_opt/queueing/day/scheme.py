"""A scheme is a way of running passes. It picks one of each of the four rules, and says how they take turns in a step.

This file has what every scheme offers, and the paper's virtual queue. Timed passes are in `timed/`.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.measures import PeriodMeans
from alloc_opt.queueing.day.rules.abandonment import Abandonment
from alloc_opt.queueing.day.rules.admission import Admission
from alloc_opt.queueing.day.rules.service import Service
from alloc_opt.queueing.day.rules.waits import LineWaits, Waits
from alloc_opt.queueing.day.state import ByLine, Conditions, State
from alloc_opt.queueing.day.timetable import CountedLines


class PeriodRules(Protocol):
    """The three rules that move the lines, under one period's conditions. The waits follow from all periods."""

    @property
    def given(self) -> Conditions: ...

    @property
    def abandonment(self) -> Abandonment: ...

    def first_state(self, lines: CountedLines | None) -> State:
        """The rides at opening, or with the guests who were counted in their lines."""

    def before_step(self, state: State, algebra: Algebra) -> State:
        """The state, with anything of the whole park that is settled before a time step."""

    def step(self, state: State, tries: Array, algebra: Algebra) -> State:
        """Each ride one time step later, where so many guests an hour try it."""


class Scheme(Protocol):
    @property
    def abandonment(self) -> type[Abandonment]: ...

    @property
    def waits(self) -> Callable[..., LineWaits]:
        """Takes the arguments of `Waits`."""

    @property
    def means(self) -> type[PeriodMeans]: ...

    def under(self, given: Conditions, algebra: Algebra) -> PeriodRules: ...


class QueueRules(NamedTuple):
    """The `PeriodRules` of a virtual queue."""

    given: Conditions
    admission: Admission
    service: Service
    abandonment: Abandonment

    def first_state(self, lines: CountedLines | None) -> State:
        if lines:
            return self.service.from_counts(ByLine(lines.inline, lines.offline))
        return self.service.at_opening(self.admission.at_opening())

    def before_step(self, state: State, algebra: Algebra) -> State:
        return state

    def step(self, state: State, tries: Array, algebra: Algebra) -> State:
        given, admission, service, abandonment = self
        outflow = service.outflow(state)
        inflow = admission.inflow(tries, state.backlog, outflow, algebra)
        ride = service.whole_ride(state, inflow, outflow, algebra)
        rise = ride.level - state.level
        joins = admission.joins(inflow, outflow, rise, algebra)
        seating = service.seating(state.backlog, ride, joins, algebra)
        # The outflow took the lines to rise in balance. The no-shows that this missed are owed to the next step.
        lines = zip(state.backlog, seating.backlog, given.balance, strict=True)
        owed = abandonment.of_rise(*(after - before - share * rise for before, after, share in lines))
        owed = algebra.named("no_shows_owed", given.unless_stopped(np.asarray(owed), lambda: 0.0))
        means = service.means(state.backlog, ride, seating, joins, algebra)
        return state._replace(level=ride.level, backlog=seating.backlog, owed=owed, means=means)


class VirtualQueue(NamedTuple):
    """The paper's `Scheme`: free, open to all, and never sold out."""

    admission: type[Admission] = Admission
    service: type[Service] = Service
    abandonment: type[Abandonment] = Abandonment
    waits: type[Waits] = Waits
    means: type[PeriodMeans] = PeriodMeans

    def under(self, given: Conditions, algebra: Algebra) -> QueueRules:
        abandonment = self.abandonment(given.rides, given.hours)
        admission = self.admission(given, abandonment, algebra)
        return QueueRules(given, admission, self.service(given, admission, abandonment, algebra), abandonment)


VIRTUAL_QUEUE = VirtualQueue()
