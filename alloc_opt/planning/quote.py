"""The waits to post, from the counts in line."""

from typing import Literal

from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import InputError, shown
from alloc_opt.planning.arguments import ScenarioLike, checked_alpha, ride_index, scenario_of
from alloc_opt.queueing.quotes import joins_inline, plain_wait, refined_wait
from alloc_opt.results.quote import Quote


def quote(
    scenario: ScenarioLike, ride: str, inline: int, offline: int, alpha: float | None = None, *, at: str | None = None
) -> Quote:
    """The paper's two waits, a virtual wait that allows for no-shows ahead, and the line a guest would join.

    Without `alpha` the ride's `current_alpha` is used, and without that the optimal plan's. `at`, such
    as "14:30", asks for the day plan's α and capacity at that time.
    """
    scenario = scenario_of(scenario)
    index = ride_index(scenario, ride)
    given = scenario.rides[index]
    problems = [
        f"{name} is {shown(count)}; expected a count of guests from 0 to 1e9."
        for name, count in (("inline", inline), ("offline", offline))
        if not 0 <= count <= 1e9
    ]
    if at is not None and alpha is not None:
        problems.append("Both alpha and a time are given; expected one, since the time selects the plan's α.")
    if problems:
        raise InputError(*problems)
    source: Literal["argument", "current_alpha", "plan"]
    if alpha is not None:
        source, share, extra = "argument", checked_alpha(alpha), 0.0
    elif given.current_alpha is not None and at is None:
        source, share, extra = "current_alpha", given.current_alpha, 0.0
    else:
        source, (share, extra) = "plan", _planned(scenario, index, at)
    capacity = given.capacity + extra
    virtual = plain_wait(offline, capacity * (1 - share)) if share < 1 else None
    stands = joins_inline(inline, offline, share, given.inline_wait_cost, given.offline_wait_cost)
    return Quote(
        ride=given.name,
        alpha=share,
        alpha_from=source,
        inline_wait_minutes=60 * plain_wait(inline, capacity * share) if share > 0 else None,
        offline_wait_minutes=None if virtual is None else 60 * virtual,
        offline_wait_refined_minutes=None if virtual is None else 60 * refined_wait(virtual, given.abandonment_rate),
        joins="inline" if stands else "offline",
    )


def _planned(scenario: Scenario, index: int, at: str | None) -> tuple[float, float]:
    from alloc_opt.planning.horizons.choice import horizon_of

    if (scenario.day is None) != (at is None):
        raise InputError(
            "A day plan's α changes through the day. Give --at HH:MM, or --alpha, or set current_alpha."
            if scenario.day
            else "A time is given, but the scenario has no day."
        )
    period = scenario.day.period_at(at) if scenario.day and at is not None else 0
    horizon = horizon_of(scenario)
    deadline = horizon.deadline(None)
    solution = horizon.optimiser.best(deadline, horizon.starts(horizon.rivals(deadline)))
    if solution is None:
        raise InputError("The scenario has no feasible plan to quote from. Give --alpha, or run solve to see why.")
    alpha, extra = (float(horizon.park.by_ride(part)[index, period]) for part in solution.plan)
    return alpha, extra
