"""Do formula and simulation agree on a ride, and if not, why."""

from collections.abc import Iterator, Sequence

from alloc_opt.domain.schema import Ride
from alloc_opt.results.findings import Code, Finding, Subject, about
from alloc_opt.results.plan import RideResult, Simulated, Verdict

# A figure differs when it lies this far outside the simulated interval. The paper calls 10% accurate.
COST_TOLERANCE, OTHER_TOLERANCE = 0.05, 0.10
_MANY_GIVE_UP = 0.10
_FEW_GUESTS = 20
_FEW_SEATS = 5


def _differences(ride: RideResult, seen: Simulated, measures: Sequence[str]) -> Iterator[Subject]:
    """Each figure that differs, simulated against predicted."""
    expected = ride.fullest
    waiting = Subject("waiting", seen.inline_queue + seen.offline_queue, expected.inline_queue + expected.offline_queue)
    compared = [
        (Subject("cost", seen.cost, expected.cost), seen.cost_halfwidth, COST_TOLERANCE),
        (waiting, seen.inline_queue_halfwidth + seen.offline_queue_halfwidth, OTHER_TOLERANCE),
    ]
    for name in measures:
        simulated, predicted = getattr(seen, name), getattr(expected, name)
        if predicted is not None and simulated is not None:
            compared.append((Subject(name, simulated, predicted), seen.halfwidth(name) or 0, OTHER_TOLERANCE))
    for each, halfwidth, tolerance in compared:
        if abs(each.against - each.value) > halfwidth + tolerance * abs(each.value) + 1e-9:
            yield each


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


def judged(given: Ride, ride: RideResult, seen: Simulated, measures: Sequence[str]) -> tuple[Verdict, list[Finding]]:
    """The verdict and its reasons. The cost and the guests waiting are compared, and these further measures."""
    if not seen.warmed_up:
        return "inconclusive", [Finding(Code.TOO_SLOW_TO_SIMULATE)]
    if apart := list(about(Code.FIGURES_DIFFER, _differences(ride, seen, measures))):
        causes = list(_causes(given, ride, seen))
        # One interval in twenty misses by chance, and a wide one can miss by far.
        verdict: Verdict = "differs" if causes or seen.precise else "inconclusive"
        unknown = Finding(Code.CAUSE_UNKNOWN if seen.precise else Code.CAUSE_CHANCE)
        return verdict, [*apart, *(causes or [unknown]), *_neighbours(seen)]
    if seen.cost_halfwidth > 2 * COST_TOLERANCE * abs(seen.cost):
        return "inconclusive", [Finding(Code.TOO_WIDE_TO_TELL)]
    return "agrees", list(_neighbours(seen))
