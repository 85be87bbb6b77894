"""`quote`, and its waits under a virtual queue."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal

import numpy as np

from alloc_opt.domain.plan import Plan
from alloc_opt.domain.rules import by_period, clock_time
from alloc_opt.domain.schema import Day, Ride, Scenario, shares_today
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.keys import validated
from alloc_opt.inputs.plans.documents import stored_result
from alloc_opt.inputs.plans.plan import GivenPlan, read_plan
from alloc_opt.inputs.plans.sources import Tabular
from alloc_opt.planning.arguments import (
    ScenarioLike,
    checked_alpha,
    plannable,
    ride_index,
    scenario_of,
    with_one_crowd,
)
from alloc_opt.queueing.two_lines import joins_inline, plain_wait, refined_wait
from alloc_opt.results.plan import Result
from alloc_opt.results.quote import Quote
from alloc_opt.runtime.interrupts import interruptible
from alloc_opt.runtime.progress import Progress, silent

_SOLVING = (
    "Solving the whole day to find this share. To quote at once, and from the plan that is being run, "
    "give --plan with its result.json or plan.xlsx."
)


@interruptible
def quote(
    scenario: ScenarioLike | Result,
    ride: str,
    inline: int,
    offline: int,
    alpha: float | None = None,
    *,
    at: str | None = None,
    plan: Result | Tabular | None = None,
    crowd: str | None = None,
    progress: Progress = silent,
) -> Quote:
    """The paper's two waits, a virtual wait that allows for no-shows ahead, and the line a guest would join.

    The share is `alpha`, or that of `plan`, which is anything that `evaluate` takes. Without either it is the
    ride's `current_alpha`, and without that the optimal plan's. `at`, such as "14:30", asks for the day plan's α
    and capacity at that time. A result, in the place of the scenario, brings its own plan, and nothing is solved.

    With timed passes, `offline` counts the passes that are sold and yet to be used, and `at` is needed. Each of a
    season's crowds has its own passes, and `crowd` names today's; without it, that is the one with most days.
    """
    result = scenario if isinstance(scenario, Result) else None
    scenario = scenario.provenance.scenario if isinstance(scenario, Result) else scenario_of(scenario)
    index = ride_index(scenario, ride)
    given = scenario.rides[index]
    _check(inline, offline, alpha, None if scenario.has_timed_passes else at, plan)
    today_alone = with_one_crowd(scenario, crowd)
    if scenario.has_timed_passes:
        known = plan if plan is not None else result or _own_plan(scenario)
        return _of_timed_passes(scenario, today_alone, index, (inline, offline), alpha, at, known, progress)
    running, warnings = _running(scenario, given, at)
    today = set(shares_today(given, 1) or ())
    source: Literal["argument", "current_alpha", "plan"]
    if alpha is not None:
        source, share, extra = "argument", checked_alpha(alpha), 0.0
    elif len(today) == 1 and at is None and plan is None:
        source, share, extra = "current_alpha", today.pop(), 0.0
    elif scenario.day and at is None:
        raise InputError(
            "A day plan's α changes through the day. Give --at HH:MM"
            + ("." if plan is not None else ", or --alpha, or set one current_alpha for the whole day.")
        )
    elif (known := plan if plan is not None else result or _own_plan(scenario)) is not None:
        read = _given(known, scenario, index, at)
        source, (share, extra), warnings = "plan", _in_force(read.plan, scenario, index, at), warnings + read.notices
    else:
        source, (share, extra) = "plan", _in_force(_solved(plannable(scenario), progress), scenario, index, at)
    capacity = given.capacity * running + extra
    virtual = plain_wait(offline, capacity * (1 - share)) if share < 1 else None
    stands = joins_inline(inline, offline, share, given.inline_wait_cost, given.offline_wait_cost)
    standby = 60 * plain_wait(inline, capacity * share) if share > 0 else None
    refined = None if virtual is None else 60 * refined_wait(virtual, given.abandonment_rate)
    posted = {"standby line": standby, "virtual queue": None if virtual is None else 60 * virtual}
    return Quote(
        ride=given.name,
        alpha=share,
        alpha_from=source,
        inline_wait_minutes=standby,
        offline_wait_minutes=posted["virtual queue"],
        offline_wait_refined_minutes=refined,
        joins="inline" if stands else "offline",
        warnings=(*warnings, *_past_closing(scenario.day, given, at, posted)),
    )


def _of_timed_passes(
    season: Scenario,
    scenario: Scenario,
    index: int,
    counts: tuple[int, int],
    alpha: float | None,
    at: str | None,
    plan: Result | Tabular | None,
    progress: Progress,
) -> Quote:
    """The next return time follows from the whole day's quotas. The `scenario` has one of the `season`'s crowds."""
    from alloc_opt.planning.horizons.choice import on_todays_crowd
    from alloc_opt.planning.horizons.day import DayHorizon
    from alloc_opt.planning.horizons.given_quotas import loaded_passes
    from alloc_opt.planning.quote.timed import timed_quote
    from alloc_opt.queueing.day.season import park_of

    if at is None:
        raise InputError("The next return time depends on the time of day. Give --at HH:MM.")
    day, ride = scenario.day, scenario.rides[index]
    assert day
    horizon, given = DayHorizon(scenario, day), None
    warnings = _running(scenario, ride, at)[1] + scenario.source.notices[len(season.source.notices) :]
    if alpha is not None:
        chosen = horizon.today.changed(alpha=np.where(np.isfinite(horizon.today.alpha), horizon.today.alpha, alpha))
        chosen.alpha[index] = checked_alpha(alpha)
    elif plan is not None:
        given = on_todays_crowd(season, scenario, _given(plan, season, index, at))
        chosen, warnings = horizon.given(given), warnings + given.notices
    else:
        chosen = _solved(plannable(season), progress)
        if season.day and season.day.crowds and day.crowds:
            chosen = park_of(season, season.day).each_crowd(chosen)[season.day.crowds.index(day.crowds[0])].plan
    chosen = horizon.park.as_run(chosen)
    loaded, source = loaded_passes(horizon.park, chosen, given), "plan" if alpha is None else "argument"
    found = timed_quote(horizon.park, day, chosen, loaded, index, day.minutes_open(at), counts)
    late = _past_closing(day, ride, at, {"standby line": found.inline_wait_minutes})
    return found.model_copy(update={"alpha_from": source, "warnings": (*warnings, *late)})


def _past_closing(day: Day | None, ride: Ride, at: str | None, waits: Mapping[str, float | None]) -> Iterator[str]:
    """A warning for each line whose posted wait ends after the ride has closed for the day."""
    if day is None or at is None:
        return
    last = max(period for period, share in enumerate(by_period(ride.running, len(day.demand))) if share)
    now, closes = day.minutes_open(at), (last + 1) * day.period_minutes
    for line, wait in waits.items():
        if wait is not None and (late := round(now + wait) - closes) > 0:
            rides, closing = (clock_time(day.__dict__, minute / day.period_minutes) for minute in (now + wait, closes))
            yield (
                f"A guest who joins the {line} now is told {rides}, which is {late:,} minute{'s' * (late > 1)} after "
                f"{shown(ride.name)} closes at {closing}. Close that line, or run the ride on."
            )


def _check(inline: int, offline: int, alpha: float | None, at: str | None, plan: Result | Tabular | None) -> None:
    problems = [
        f"{name} is {shown(count)}; expected a count of guests from 0 to 1e9."
        for name, count in (("inline", inline), ("offline", offline))
        if not 0 <= count <= 1e9
    ]
    if alpha is not None and plan is not None:
        problems.append("Both alpha and a plan are given; expected one, since the plan has its own shares.")
    elif alpha is not None and at is not None:
        problems.append("Both alpha and a time are given; expected one, since the time selects the plan's α.")
    if problems:
        raise InputError(*problems)


def _running(scenario: Scenario, ride: Ride, at: str | None) -> tuple[float, tuple[str, ...]]:
    """The multiple of its capacity that the ride runs at, and a warning if that is only assumed."""
    if scenario.day is None:
        if at is not None:
            raise InputError("A time is given, but the scenario has no day.")
        return 1.0, ()
    running = by_period(ride.running, len(scenario.day.demand))
    if at is None:
        most = max(running)
        assumed = (
            f"The capacity of {shown(ride.name)} changes through the day. With no time given, these waits are for "
            f"its greatest, {ride.capacity * most:,.0f} riders an hour."
        )
        return most, (assumed,) if set(running) - {0, most} else ()
    period = scenario.day.period_at(at)
    if not running[period]:
        opens = [start for start, each in zip(scenario.day.starts()[period:], running[period:], strict=True) if each]
        when = f"It opens at {opens[0]}." if opens else "It does not open again today."
        raise InputError(f"{shown(ride.name)} is closed at {at}, so it has no waits to post. {when}")
    changes = (
        (start, later)
        for start, later in zip(scenario.day.starts()[period + 1 :], running[period + 1 : period + 2], strict=False)
    )
    return running[period], tuple(
        f"From {start}, {shown(ride.name)} runs at {later / running[period]:.0%} of its present capacity. "
        "Guests who have not ridden by then will wait longer than this."
        for start, later in changes
        if later < running[period] and any(running[period + 1 :])
    )


def _own_plan(scenario: Scenario) -> Path | None:
    """The stored result that the scenario was read from, unless the scenario has been changed since."""
    for path in map(Path, scenario.source.paths[:1]):
        with suppress(InputError, KeyError, TypeError):  # it is a file of another kind
            stored = stored_result(path)
            if stored and stored["rides"] and validated(Scenario, stored["provenance"]["scenario"]) == scenario:
                return path
    return None


def _given(plan: Result | Tabular, scenario: Scenario, index: int, at: str | None) -> GivenPlan:
    given = read_plan(plan, scenario, at)
    if index in given.down:
        flags = "--plan" if scenario.has_timed_passes else "--plan and --at"
        raise InputError(
            f"In this plan {shown(scenario.rides[index].name)} is down at {at}, so it has no waits to post. "
            f"If it runs again, give --alpha in place of {flags}, or replan."
        )
    return given


def _in_force(plan: Plan, scenario: Scenario, index: int, at: str | None) -> tuple[float, float]:
    """One ride's α and extra capacity at that time."""
    where = (index, scenario.day.period_at(at)) if scenario.day and at is not None else index
    return float(plan.alpha[where]), float(plan.extra[where])


def _solved(scenario: Scenario, progress: Progress) -> Plan:
    if scenario.day:
        progress(_SOLVING, 0, 0)
    from alloc_opt.planning.horizons.choice import horizon_of

    horizon = horizon_of(scenario)
    deadline = horizon.deadline(None)
    solution = horizon.optimiser.best(deadline, horizon.starts(horizon.rivals(deadline)))
    if solution is None:
        raise InputError("The scenario has no feasible plan to quote from. Give --alpha, or run solve to see why.")
    return solution.plan
