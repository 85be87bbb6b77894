"""Do formula and simulation agree on a ride, and if not, why."""

from collections.abc import Iterator, Sequence

from alloc_opt.domain.schema import Ride
from alloc_opt.planning.crosscheck.lines import SeenLine
from alloc_opt.results.findings import Code, Finding, Subject, about
from alloc_opt.results.plan import RideResult, Simulated, Verdict
from alloc_opt.simulate.estimates import Estimate
from alloc_opt.simulate.experiment import Costs

# A figure differs when it lies this far outside the simulated interval. The paper calls 10% accurate.
COST_TOLERANCE, OTHER_TOLERANCE = 0.05, 0.10
_TOLERANCES = {"missed_rides": COST_TOLERANCE}
_FEW_IN_LINE = 5  # guests; on a larger train, a trainload
_FEW_WISHES = 0.005  # as a share of the ride's riders
_MANY_GIVE_UP = 0.10
_FEW_GUESTS = 20
_FEW_SEATS = 5
_FEW_RIDERS = 5  # of one line and period, on an average day
_FEW_MINUTES = 3.0


def _apart(compared: Subject, halfwidth: float, tolerance: float, slack: float = 0.0) -> bool:
    return abs(compared.against - compared.value) > halfwidth + max(tolerance * abs(compared.value), slack) + 1e-9


def _slack(measure: str, given: Ride, seen: Simulated) -> float:
    """A difference that is too small to matter, however small the figure."""
    if measure == "missed_rides":
        return _FEW_WISHES * (seen.riders or 0.0)
    return max(given.seats or 0, _FEW_IN_LINE) if measure.endswith("_queue") else 0.0


def _differences(given: Ride, ride: RideResult, seen: Simulated, measures: Sequence[str]) -> Iterator[Subject]:
    """Each figure that differs, simulated against predicted. With missed rides, the cost is judged by its parts."""
    expected = ride.fullest
    cost = Subject("cost", seen.cost, expected.cost)
    if not _misses_rides(seen) and _apart(cost, seen.cost_halfwidth, COST_TOLERANCE):
        yield cost
    waiting = Subject("waiting", seen.inline_queue + seen.offline_queue, expected.inline_queue + expected.offline_queue)
    if _apart(waiting, seen.inline_queue_halfwidth + seen.offline_queue_halfwidth, OTHER_TOLERANCE):
        yield waiting
    for name in measures:
        simulated, predicted = getattr(seen, name), getattr(expected, name)
        if predicted is not None and simulated is not None:
            each, tolerance = Subject(name, simulated, predicted), _TOLERANCES.get(name, OTHER_TOLERANCE)
            if _apart(each, seen.halfwidth(name) or 0, tolerance, _slack(name, given, seen)):
                yield each


def _misses_rides(seen: Simulated) -> bool:
    return bool(seen.missed_rides or seen.missed_rides_halfwidth)


def _waiting_cost_difference(given: Ride, ride: RideResult, waiting_cost: Estimate) -> Iterator[Finding]:
    """Missed rides can cost so much that a wrong cost of waiting would not show in the total."""
    predicted = ride.cost - Costs.of(given).missed_ride * (ride.missed_rides or 0.0)
    compared = Subject("cost", waiting_cost.mean, predicted)
    if _apart(compared, waiting_cost.halfwidth, COST_TOLERANCE):
        yield Finding(Code.WAITING_COST_DIFFERS, (compared,))


def _wait_differences(lines: Sequence[SeenLine]) -> Iterator[Finding]:
    """Each period is judged alone, so that a mean cannot hide a bad hour. The furthest apart comes first."""
    apart = []
    for each in lines:
        predicted = getattr(each.period, f"{each.line}_real_wait_minutes")
        if predicted is None or each.riders < _FEW_RIDERS:
            continue
        if _apart(Subject(each.line, each.wait.mean, predicted), each.wait.halfwidth, OTHER_TOLERANCE, _FEW_MINUTES):
            apart.append(each.figure(each.wait.mean, predicted))
    if apart:
        yield Finding(Code.WAITS_DIFFER, periods=tuple(sorted(apart, key=lambda each: -abs(each.value - each.against))))


def _causes(given: Ride, ride: RideResult, seen: Simulated) -> Iterator[Finding]:
    waiting = seen.inline_queue + seen.offline_queue
    if any(each.alpha > 0 and each.inline_seats == 0 for each in ride.stretches):
        yield Finding(Code.CAUSE_NO_SEAT)
    if ride.on_trains:
        if (given.seats or 0) < _FEW_SEATS:
            yield Finding(Code.CAUSE_SMALL_TRAIN)
        return
    if waiting < _FEW_GUESTS:
        yield Finding.of(Code.CAUSE_FEW_GUESTS, waiting)
    elif 0 < (shorter := min(seen.inline_queue, seen.offline_queue)) < _FEW_GUESTS / 2:
        yield Finding.of(Code.CAUSE_SHORT_LINE, shorter)
    if seen.abandonment_probability > _MANY_GIVE_UP:
        yield Finding.of(Code.CAUSE_MANY_GIVE_UP, seen.abandonment_probability)


def _neighbours(seen: Simulated) -> Iterator[Finding]:
    near = [rival for rival in seen.rivals if rival.plan in ("lower", "higher")]
    cheaper = [rival for rival in near if rival.cost_difference < -rival.cost_difference_halfwidth]
    for rival in cheaper:
        saving = Subject("saving", -rival.cost_difference, rival.cost_difference_halfwidth)
        share = Subject("alpha", rival.alpha or 0.0, seen.cost)
        yield Finding(Code.CHEAPER_NEIGHBOUR, (share, saving), "allowed" if rival.allowed else "refused")
    if not cheaper:
        yield from about(Code.NO_CHEAPER_NEIGHBOUR, (Subject(rival.plan, rival.alpha or 0.0) for rival in near))


def judged(
    given: Ride,
    ride: RideResult,
    seen: Simulated,
    waiting_cost: Estimate,
    measures: Sequence[str],
    lines: Sequence[SeenLine],
) -> tuple[Verdict, list[Finding]]:
    """The verdict and its reasons. The cost and the guests waiting are compared, and these further measures.

    `waiting_cost` is the simulated cost without the missed rides. In a day, the real wait of each of the `lines` is
    compared too.
    """
    if not seen.warmed_up:
        return "inconclusive", [Finding(Code.TOO_SLOW_TO_SIMULATE)]
    apart = list(about(Code.FIGURES_DIFFER, _differences(given, ride, seen, measures)))
    if _misses_rides(seen):
        apart += _waiting_cost_difference(given, ride, waiting_cost)
    waits = list(_wait_differences(lines))
    if apart or waits:
        causes = list(_causes(given, ride, seen))
        # One interval in twenty misses by chance, and a wide one can miss by far.
        verdict: Verdict = "differs" if waits or causes or seen.precise else "inconclusive"
        unknown = Finding(Code.CAUSE_UNKNOWN if seen.precise else Code.CAUSE_CHANCE)
        return verdict, [*apart, *waits, *(causes or [unknown]), *_neighbours(seen)]
    if waiting_cost.halfwidth > 2 * COST_TOLERANCE * abs(waiting_cost.mean):
        return "inconclusive", [Finding(Code.TOO_WIDE_TO_TELL)]
    return "agrees", list(_neighbours(seen))
