"""What was seen of each line in each period of a day, and the periods that stand out."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from alloc_opt.domain.measures import Line
from alloc_opt.results.findings import PeriodFigure
from alloc_opt.results.plan import PeriodResult, RideResult
from alloc_opt.simulate.estimates import Estimate
from alloc_opt.simulate.experiment import Observed
from alloc_opt.simulate.kernels import state as at

LINES: dict[Line, int] = {"inline": at.INLINE, "offline": at.OFFLINE}
_NEXT_TO_NO_RIDERS = 1.0  # on an average day


class SeenLine(NamedTuple):
    """The guests who joined one line in one period, and rode."""

    ride: str
    line: Line
    period: PeriodResult
    riders: float  # on an average day
    wait: Estimate  # in minutes, as is the next
    late: Estimate

    def figure(self, value: float, against: float) -> PeriodFigure:
        return PeriodFigure(self.ride, self.line, self.period.start, value, against, self.riders)


def seen_lines(ride: RideResult, seen: Observed) -> Iterator[SeenLine]:
    """None in steady state, or where guests were not followed."""
    for index, period in enumerate(ride.periods or ()):
        sample = seen.period(index)
        for name, line in LINES.items():
            riders = float(sample.tally[:, line, at.RIDERS].mean()) / seen.units
            if riders >= _NEXT_TO_NO_RIDERS:
                yield SeenLine(ride.name, name, period, riders, sample.real_wait(line), sample.lateness(line))


def worst_of_each_line(figures: Iterable[PeriodFigure]) -> tuple[PeriodFigure, ...]:
    """For each ride's line, the period with the largest value, and how many there were. The largest comes first."""
    by_line: dict[tuple[str, str], list[PeriodFigure]] = {}
    for each in sorted(figures, key=lambda each: -each.value):
        by_line.setdefault((each.ride, each.line), []).append(each)
    return tuple(found[0]._replace(periods=len(found)) for found in by_line.values())
