"""A scheme is a way of running passes. It picks one of each of the four rules, which are classes to derive from."""

from typing import NamedTuple

from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.rules.abandonment import Abandonment
from alloc_opt.queueing.day.rules.admission import Admission
from alloc_opt.queueing.day.rules.service import Service
from alloc_opt.queueing.day.rules.waits import Waits
from alloc_opt.queueing.day.state import Conditions


class PeriodRules(NamedTuple):
    """The three rules that move the lines, under one period's conditions. The waits follow from all periods."""

    given: Conditions
    admission: Admission
    service: Service
    abandonment: Abandonment


class Scheme(NamedTuple):
    admission: type[Admission]
    service: type[Service]
    abandonment: type[Abandonment]
    waits: type[Waits]

    def under(self, given: Conditions, algebra: Algebra) -> PeriodRules:
        abandonment = self.abandonment(given.rides, given.hours)
        admission = self.admission(given, abandonment, algebra)
        return PeriodRules(given, admission, self.service(given, admission, abandonment, algebra), abandonment)


VIRTUAL_QUEUE = Scheme(Admission, Service, Abandonment, Waits)  # the paper's: free, open to all, and never sold out
