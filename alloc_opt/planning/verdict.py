"""Do formula and simulation agree on a ride, and if not, why."""

from collections.abc import Iterator
from typing import NamedTuple

from alloc_opt.planning.result import RideResult, Simulated
from alloc_opt.planning.words import amount, listed, percent
from alloc_opt.scenario.schema import Ride

# A figure differs when it lies this far outside the simulated interval. The paper calls 10% accurate.
COST_TOLERANCE, OTHER_TOLERANCE = 0.05, 0.10
_MANY_GIVE_UP = 0.10
_FEW_GUESTS = 20
_FEW_SEATS = 5
_WAITS = {"the standby minutes": "inline_wait_minutes", "the virtual minutes": "offline_wait_minutes"}


class _Pair(NamedTuple):
    label: str
    predicted: float
    simulated: float
    halfwidth: float
    tolerance: float

    @property
    def differs(self) -> bool:
        return abs(self.predicted - self.simulated) > self.halfwidth + self.tolerance * abs(self.simulated) + 1e-9

    def __str__(self) -> str:
        return f"{self.label} ({amount(self.simulated)} simulated, {amount(self.predicted)} predicted)"


def _pairs(ride: RideResult, seen: Simulated) -> Iterator[_Pair]:
    expected = ride.fullest
    yield _Pair("the cost", expected.cost, seen.cost, seen.cost_halfwidth, COST_TOLERANCE)
    waiting, doubt = (
        seen.inline_queue + seen.offline_queue,
        seen.inline_queue_halfwidth + seen.offline_queue_halfwidth,
    )
    yield _Pair("the guests waiting", expected.inline_queue + expected.offline_queue, waiting, doubt, OTHER_TOLERANCE)
    for label, measure in _WAITS.items() if not ride.periods else ():
        predicted, simulated = getattr(expected, measure), getattr(seen, measure)
        if predicted is not None and simulated is not None:
            yield _Pair(label, predicted, simulated, seen.halfwidth(measure) or 0, OTHER_TOLERANCE)


def _causes(given: Ride, ride: RideResult, seen: Simulated) -> Iterator[str]:
    waiting = seen.inline_queue + seen.offline_queue
    if any(each.alpha > 0 and each.inline_seats == 0 for each in ride.periods or [ride]):
        yield "The standby line is open but has no seat of its own, so it moves only when the virtual queue is short."
    if ride.on_trains:
        if (given.seats or 0) < _FEW_SEATS:
            yield "On so small a train, one seat more or less for a line upsets the balance between them."
        return
    if waiting < _FEW_GUESTS:
        yield f"With {amount(waiting)} waiting, there are too few guests for the approximation."
    elif 0 < (shorter := min(seen.inline_queue, seen.offline_queue)) < _FEW_GUESTS / 2 and waiting >= _FEW_GUESTS:
        yield f"With {amount(shorter)} in its shorter line, there are too few guests for the approximation."
    if seen.abandonment_probability > _MANY_GIVE_UP:
        yield (
            f"Over 10% of the virtual queue give up ({percent(seen.abandonment_probability)}), "
            "so those behind them wait less than the formula says."
        )


def _neighbours(ride: RideResult, seen: Simulated) -> Iterator[str]:
    near = [rival for rival in seen.rivals if rival.plan in ("lower", "higher")]
    cheaper = [rival for rival in near if rival.cost_difference < -rival.cost_difference_halfwidth]
    for rival in cheaper:
        share = f" ({percent(-rival.cost_difference / abs(seen.cost))})" if seen.cost else ""
        yield (
            f"A standby share of {percent(rival.alpha)} is cheaper in simulation, by {amount(-rival.cost_difference)} "
            f"+/- {amount(rival.cost_difference_halfwidth)} an hour{share}"
            + ("." if rival.allowed else ", but breaks a budget, limit or bound.")
        )
    if near and not cheaper:
        yield f"No neighbouring share ({listed([percent(rival.alpha) for rival in near])}) is measurably cheaper."


def judged(given: Ride, ride: RideResult, seen: Simulated) -> Simulated:
    """The simulated figures with their verdict and its explanation."""
    pairs = list(_pairs(ride, seen))
    apart = [str(pair) for pair in pairs if pair.differs]
    if not seen.warmed_up:
        verdict = "inconclusive"
        sentences = ["The ride settles too slowly to simulate its steady state, so the simulated queues are too short."]
    elif apart:
        causes = list(_causes(given, ride, seen))
        # One interval in twenty misses by chance, and a wide one can miss by far.
        verdict = "differs" if causes or seen.precise else "inconclusive"
        advice = "trust the simulation" if seen.precise else "so short a run may miss by chance. Raise --arrivals"
        causes = causes or [f"None of the usual causes applies; {advice}."]
        sentences = [f"They differ on {listed(apart)}.", *causes, *_neighbours(ride, seen)]
    elif seen.cost_halfwidth > 2 * COST_TOLERANCE * abs(seen.cost):
        verdict = "inconclusive"
        sentences = ["The simulated interval is too wide to tell. Raise --arrivals."]
    else:
        verdict, sentences = "agrees", list(_neighbours(ride, seen))
    return seen.model_copy(update={"verdict": verdict, "explanation": " ".join(sentences)})
