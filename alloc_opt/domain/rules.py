"""Rules that span several keys.

They take plain mappings that hold only the valid values, so that a file with one bad value still
has all its other problems listed.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from alloc_opt.errors import did_you_mean, shown

CLOCK = r"^([01]?[0-9]|2[0-3]):[0-5][0-9]$"

Values = Mapping[str, Any]


class Problem(NamedTuple):
    path: tuple[str | int, ...]
    message: str


def of_ride(ride: Values) -> Iterator[Problem]:
    low, high = ride.get("alpha_min", 0), ride.get("alpha_max", 1)
    if low > high:
        yield Problem(("alpha_min",), f"alpha_min {low:g} is above alpha_max {high:g}; expected at most that.")


def of_park(rides: Sequence[Values], budgets: Sequence[Values], day: Values | None) -> Iterator[Problem]:
    yield from _repeats("rides", rides)
    yield from _repeats("budgets", budgets)
    names = {ride["name"] for ride in rides if "name" in ride}
    suggestions = 20  # each one compares against every name
    for index, budget in enumerate(budgets):
        for name in budget.get("rides") or ():
            if rides and name not in names:
                suggestions -= 1
                hint = did_you_mean(name, names) if suggestions >= 0 else ""
                yield Problem(("budgets", index, "rides"), f"There is no ride named {shown(name)}.{hint}")
    for index, ride in enumerate(rides):
        for path, message in _of_steady_state(ride) if day is None else _of_day(ride, day):
            yield Problem(("rides", index, *path), message)


def _repeats(section: str, entries: Sequence[Values]) -> Iterator[Problem]:
    seen = set()
    for index, entry in enumerate(entries):
        name = entry.get("name")
        if name is not None and name in seen:
            message = f"The name {shown(name)} is repeated; each of the {section} needs its own."
            yield Problem((section, index, "name"), message)
        seen.add(name)


def _of_day(ride: Values, day: Values) -> Iterator[Problem]:
    own, periods = ride.get("demand"), day.get("demand")
    if own and periods and len(own) != len(periods):
        yield Problem(("demand",), f"demand has {len(own)} periods; expected the day's {len(periods)}.")


def _of_steady_state(ride: Values) -> Iterator[Problem]:
    arrivals, capacity = ride.get("arrival_rate"), ride.get("capacity")
    if arrivals is None or capacity is None or arrivals < capacity:
        return
    busy = f"{shown(ride.get('name', 'the ride'))} has arrival_rate {arrivals:g} and capacity {capacity:g}"
    curable = arrivals * (1 + 1e-5) < capacity + ride.get("extra_capacity_max", 0)
    inline_pays = ride.get("inline_holding_cost", 0) < 0
    if ride.get("abandonment_rate") == 0:
        if not curable or inline_pays or ride.get("offline_holding_cost", 0) < 0:
            yield Problem(
                ("abandonment_rate",),
                f"No steady state: {busy}, and with abandonment_rate 0 the lines grow for ever. "
                "Expected a positive abandonment_rate, or more capacity.",
            )
    elif ride.get("alpha_min") == 1 and not curable:
        yield Problem(
            ("alpha_min",),
            f"No steady state: {busy}, and with alpha_min 1 nobody gives up. Expected alpha_min below 1.",
        )
    elif inline_pays and ride.get("alpha_max", 1) == 1:
        yield Problem(
            ("inline_holding_cost",),
            f"The cost has no minimum: {busy}, so an ever longer standby line earns ever more at a "
            "negative inline_holding_cost. Set alpha_max below 1.",
        )
