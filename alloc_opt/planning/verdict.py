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
    yield _Pair("the cost", ride.cost, seen.cost, seen.cost_halfwidth, COST_TOLERANCE)
    waiting, doubt = (
        seen.inline_queue + seen.offline_queue,
        seen.inline_queue_halfwidth + seen.offline_queue_halfwidth,
    )
    yield _Pair("the guests waiting", ride.inline_queue + ride.offline_queue, waiting, doubt, OTHER_TOLERANCE)
    for label, line in (("standby", "inline"), ("virtual", "offline")) if not ride.periods else ():
        predicted, simulated = (getattr(each, f"{line}_wait_minutes") for each in (ride, seen))
        if predicted is not None and simulated is not None:
            halfwidth = getattr(seen, f"{line}_wait_halfwidth_minutes")
            yield _Pair(f"the {label} minutes", predicted, simulated, halfwidth, OTHER_TOLERANCE)


def _causes(given: Ride, ride: RideResult, seen: Simulated) -> Iterator[str]:
    waiting = seen.inline_queue + seen.offline_queue
    if given.seats and not ride.periods:
        for_train = min(given.arrival_rate / (given.capacity + ride.extra_capacity), 1) * given.seats / 2
        if for_train > waiting / 2:
            yield "Guests are mostly waiting for the next train, which the formula leaves out."
        elif waiting - ride.inline_queue - ride.offline_queue > COST_TOLERANCE * waiting and for_train > 0.1 * waiting:
            yield "Guests also wait for the next train, which the formula leaves out."
        own, asked = ride.inline_seats or 0, ride.alpha * given.seats
        if asked - own > COST_TOLERANCE * min(asked, given.seats - asked) + 1e-6:
            yield (
                f"A train gives the standby line {own} whole seats where the formula counts {asked:.2f}; "
                "whole_seats: true plans for that."
            )
    if waiting < _FEW_GUESTS and (not given.seats or ride.periods or waiting > given.seats):
        yield f"With {amount(waiting)} waiting, there are too few guests for the approximation."
    elif 0 < (shorter := min(seen.inline_queue, seen.offline_queue)) < _FEW_GUESTS / 2 and waiting >= _FEW_GUESTS:
        yield f"With {amount(shorter)} in its shorter line, there are too few guests for the approximation."
    if seen.abandonment_probability > _MANY_GIVE_UP:
        yield (
            f"Over 10% of the virtual queue give up ({percent(seen.abandonment_probability)}), "
            "so those behind them wait less than the formula says."
        )
    if given.seats and given.service_scv and not ride.periods:
        yield "The formula counts service_scv, but the simulated trains leave on time."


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
