"""The warnings of a result. Each names all the rides that it concerns."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from alloc_opt.optimize.park import OVERLOADED_ALPHA_MAX
from alloc_opt.planning.figures import Figures
from alloc_opt.planning.result import PeriodResult, RideResult, Simulated
from alloc_opt.planning.words import amount, exact, listed, percent
from alloc_opt.queueing.measures import Totals
from alloc_opt.scenario.schema import LIMIT_KEYS, Ride

OPEN_HOURS = 12  # of a park whose scenario has no day
_MARGIN = 1.02  # a budget or limit on guests is called broken from this multiple of it
_SEAT_BUDGETS = ("offline_seats", "spend")  # which the plan settles, with nothing left to chance


def _about(names: Sequence[str], text: str) -> Iterator[str]:
    if names:
        yield f"{listed(names)}: {text}"


def _seats_mislead(given: Ride, planned: RideResult | PeriodResult) -> bool:
    """Spare seats make up for it on a ride with no backlog."""
    if not given.seats or planned.inline_queue + planned.offline_queue < 2 * given.seats:
        return False
    return (planned.inline_seats or 0) < 0.9 * planned.alpha * given.seats


def of_plan(figures: Figures, rides: Sequence[RideResult]) -> Iterator[str]:
    scenario = figures.setting.scenario
    pairs = list(zip(scenario.rides, rides, strict=True))

    def about(test: Callable[[Ride, RideResult], object], text: str) -> Iterator[str]:
        return _about([ride.name for given, ride in pairs if test(given, ride)], text)

    yield from about(
        lambda given, ride: ride.closed_form_check and not ride.closed_form_check.agrees,
        "IPOPT and the closed form disagree. Do not rely on this plan, and please report it.",
    )
    yield from about(
        lambda given, ride: ride.alpha == OVERLOADED_ALPHA_MAX and given.alpha_max == 1,
        f"α rests at {OVERLOADED_ALPHA_MAX}, where the search stops because α = 1 has no steady state. "
        "The queues there mean little; set alpha_max or a wait limit.",
    )
    slow = [ride for ride in rides if (ride.settling_hours or 0) > OPEN_HOURS * (1 - 1e-5)]
    yield from _about(
        [f"{ride.name} ({amount(ride.settling_hours)} h)" for ride in slow],
        f"the queue takes longer to settle than a park is open ({OPEN_HOURS} h), so a real day sees shorter "
        "lines than the steady state. Add a day block to plan the day.",
    )
    yield from about(
        lambda given, ride: any(_seats_mislead(given, each) for each in ride.periods or [ride]),
        "α is far from a whole number of seats, so on real trains the standby line gets fewer seats, or none, "
        "and waits longer than predicted. Set whole_seats: true.",
    )
    yield from _broken_on_trains(figures, rides)
    yield from about(
        lambda given, ride: given.seats and given.service_scv,
        "trains leave on time in a day plan, so service_scv is ignored."
        if scenario.day
        else "trains leave on time in the simulation and in the figures on real trains, so those ignore service_scv.",
    )
    if scenario.day:
        yield from about(
            lambda given, ride: any(
                each.alpha == 0 and each.inline_queue > (given.seats or 5) for each in ride.periods or ()
            ),
            "the standby line is closed with guests still in it, who then ride only on spare seats. "
            "Set alpha_min or max_inline_wait_minutes.",
        )
        yield from about(
            lambda given, ride: any(
                each.alpha == 1 and each.offline_queue > (given.seats or 5) for each in ride.periods or ()
            ),
            "the virtual queue is closed with guests still in it, who then ride only on spare seats. "
            "Set alpha_max or max_offline_wait_minutes.",
        )
    else:
        yield from about(
            lambda given, ride: given.demand or given.opening_queue,
            "demand and opening_queue count only in a day plan.",
        )
    if scenario.whole_seats:
        yield from about(lambda given, ride: not given.seats, "with no seats given, whole_seats does not apply.")


def _broken_on_trains(figures: Figures, rides: Sequence[RideResult]) -> Iterator[str]:
    """The budgets and limits that the plan keeps in the model, but not with whole trainloads."""
    park, state = figures.setting.park, figures.state
    queues = [state.inline_queue, state.offline_queue]
    if not figures.setting.day:
        queues = list(np.array([(ride.fullest.inline_queue, ride.fullest.offline_queue) for ride in rides]).T)
    used = park.used(Totals(state.rides, queues[0], queues[1], figures.offered, figures.plan.extra))
    peaks = used.max(axis=1) if figures.setting.day else used
    for index in np.flatnonzero(park.over_budget(peaks) & ~park.over_budget(figures.used)).tolist():
        of_seats = park.budget_kinds[index] in _SEAT_BUDGETS
        if of_seats or peaks[index] > _MARGIN * park.caps[index]:
            yield (
                f"Real trains break the budget {park.budget_names[index]}: {amount(peaks[index])} against "
                f"{exact(park.caps[index])}. "
                + (
                    "Each train rounds its standby seats down, and so offers more passes. Set whole_seats: true."
                    if of_seats
                    else "The model leaves out guests who wait for the next train. Set it lower for a margin."
                )
            )
    for key in LIMIT_KEYS:
        measure, caps = key.removeprefix("max_"), getattr(park.rides, key).tolist()
        found = [
            (ride, getattr(ride.on_trains, measure) or 0, cap)
            for ride, cap in zip(rides, caps, strict=True)
            if ride.on_trains and (getattr(ride, measure) or 0) <= _MARGIN * cap
        ]
        yield from _about(
            [
                f"{ride.name} ({amount(value)} against {exact(cap)})"
                for ride, value, cap in found
                if value > _MARGIN * cap
            ],
            f"{key} is exceeded on real trains. Set it lower for a margin.",
        )


def of_simulation(figures: Figures, rides: Sequence[RideResult], fixed_length: bool) -> Iterator[str]:
    seen = {ride.name: ride.simulated for ride in rides if ride.simulated}

    def about(test: Callable[[Simulated], object], text: str) -> Iterator[str]:
        return _about([name for name, simulated in seen.items() if test(simulated)], text)

    yield from _about(
        [ride.name for ride in rides if ride.name not in seen],
        "not simulated: there are next to no guests, or far too many.",
    )
    yield from about(
        lambda each: each.verdict == "differs", "prediction and simulation differ; the cross-check says why."
    )
    yield from about(
        lambda each: not each.warmed_up, "the simulation could not reach a steady state within its effort."
    )
    wide = {name: each.cost_halfwidth / abs(each.cost) for name, each in seen.items() if not each.precise and each.cost}
    yield from _about(
        list(wide),
        "the simulated cost did not reach ±2% within "
        f"{'the arrivals asked for' if fixed_length else 'the default effort'} "
        f"(at worst ±{percent(max(wide.values(), default=0))}). Raise --arrivals to narrow it.",
    )
    yield from _broken_in_simulation(figures, rides)


def _least(ride: RideResult, measure: str) -> list[float]:
    """The low end of the simulated interval, for the ride or for each of its periods."""
    simulated = (each.simulated for each in ride.periods or [ride])
    return [(getattr(each, measure) or 0) - (each.halfwidth(measure) or 0) if each else 0 for each in simulated]


def _broken_in_simulation(figures: Figures, rides: Sequence[RideResult]) -> Iterator[str]:
    park = figures.setting.park
    for key in LIMIT_KEYS:
        limited = [
            (rides[index], getattr(park.rides, key)[index])
            for index in np.flatnonzero(np.isfinite(getattr(park.rides, key))).tolist()
        ]
        worst = [(ride.name, max(_least(ride, key.removeprefix("max_"))), most) for ride, most in limited]
        yield from _about(
            [
                f"{name} (at least {amount(found)} against {exact(most)})"
                for name, found, most in worst
                if found > _MARGIN * most
            ],
            f"{key} is exceeded in simulation. Set it lower for a margin.",
        )
    for name, kind, members, cap in zip(park.budget_names, park.budget_kinds, park.members, park.caps, strict=True):
        if kind not in _SEAT_BUDGETS:
            used = np.sum([_least(rides[index], kind) for index in np.flatnonzero(members).tolist()], axis=0).max()
            if used > _MARGIN * cap:
                yield f"The budget {name} is exceeded in simulation: at least {amount(used)} against {exact(cap)}."
