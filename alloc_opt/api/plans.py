"""`solve`, `evaluate` and `replan`."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from alloc_opt.api.logs import LogLike, LogReading, log_options, log_paths, with_log, zeros_of
from alloc_opt.domain.plan import decisions_of
from alloc_opt.domain.record import number
from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import InputError, NoPlanError
from alloc_opt.inputs.plans.counts import read_counts
from alloc_opt.inputs.plans.plan import GivenPlan, read_plan
from alloc_opt.inputs.plans.sources import Frame, Tabular, with_inputs
from alloc_opt.planning.arguments import ScenarioLike, effort_of, plannable, scenario_of, with_one_crowd
from alloc_opt.planning.assess import Assessment
from alloc_opt.planning.calibration.choices import date_of
from alloc_opt.planning.evaluate import Alpha, evaluated
from alloc_opt.planning.horizons.choice import on_todays_crowd
from alloc_opt.report.sentences.plan import worded
from alloc_opt.results.findings import Code, Finding, about
from alloc_opt.results.plan import Result
from alloc_opt.results.provenance import Provenance
from alloc_opt.runtime.cores import one_blas_thread
from alloc_opt.runtime.interrupts import interruptible
from alloc_opt.runtime.progress import Progress, silent
from alloc_opt.runtime.spare_cores import using_cores


@interruptible
@one_blas_thread()
def solve(
    scenario: ScenarioLike,
    *,
    simulate: bool = True,
    seed: int = 0,
    arrivals: float | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Result:
    """The cheapest plan that keeps every budget and limit, with its bound and its cross-checks.

    If none exists, the status is `infeasible` and `conflicts` says why. `arrivals` fixes the length of
    each ride's simulation. After `time_limit` seconds (60, or 300 for a day) the search returns its best.
    Raises `InputError` for bad input and `SolverError` if no plan is found. For a day, that error's
    `nearest` is the result of the plan that comes nearest.
    """
    scenario, effort = plannable(scenario_of(scenario)), effort_of(simulate, seed, arrivals, jobs, progress)
    from alloc_opt.planning.solve import solved

    provenance = Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, time_limit=time_limit)
    with using_cores(jobs):
        return finished(solved(scenario, effort, time_limit, provenance, progress))


def finished(found: Assessment) -> Result:
    """A plan that only comes near its limits is raised, so that no program takes it for one that keeps them."""
    result = worded(found)
    if result.status == "nearest":
        raise NoPlanError(result.conflicts[0].message, result)
    return result


@interruptible
@one_blas_thread()
def evaluate(
    scenario: ScenarioLike,
    alpha: Alpha | Result | Tabular | None = None,
    *,
    plan: Result | Tabular | None = None,
    simulate: bool = True,
    seed: int = 0,
    arrivals: float | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Result:
    """The result of running a given plan, or each ride at `alpha` or `current_alpha` with no extra capacity.

    `plan` is a result, its frame, or the path of a result.json, periods.csv, plan.xlsx or table of rides by
    times. It may also stand in the place of `alpha`. `alpha` is one share for all rides or, in a day scenario,
    one for each period; or a mapping from ride names to either. Budgets and limits that the plan breaks are
    warnings.
    """
    scenario, effort = scenario_of(scenario), effort_of(simulate, seed, arrivals, jobs, progress)
    if alpha is not None and plan is not None:
        raise InputError("Both alpha and a plan are given; expected one, since the plan has its own shares.")
    shares: Alpha | GivenPlan | None = None
    if isinstance(alpha, str | os.PathLike | Result | Frame):
        plan = alpha
    else:
        shares = _by_name(alpha, scenario)
    options = {"alpha": _plain(shares)}
    decisions = decisions_of(scenario.has_timed_passes)
    if plan is not None:
        given = read_plan(plan, scenario)
        scenario, shares = with_inputs(scenario, given), given
        options["plan"] = {
            ride.name: {field: values[index].tolist() for field, values in given.plan.by_field(decisions).items()}
            for index, ride in enumerate(scenario.rides)
        }
        if given.quotas is not None:
            options["quotas"] = [list(map(number, row)) for row in given.quotas.by_period.tolist()]
    provenance = Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, **options)
    return worded(evaluated(scenario, shares, effort, provenance))


def _by_name(shares: Any, scenario: Scenario) -> Any:
    """A pandas Series is a mapping if its index holds anything but numbers or the day's times."""
    if not (hasattr(shares, "to_dict") and all(isinstance(label, str) for label in shares.index)):
        return shares
    return shares if scenario.day and list(shares.index) == list(scenario.day.starts()) else shares.to_dict()


def _plain(shares: Any) -> Any:
    """The given shares as plain numbers and lists, which JSON can hold."""
    if isinstance(shares, Mapping):
        return {name: _plain(value) for name, value in shares.items()}
    if isinstance(shares, list | tuple):
        return [_plain(share) for share in shares]
    return shares.tolist() if hasattr(shares, "tolist") else shares


@interruptible
@one_blas_thread()
def replan(
    scenario: ScenarioLike,
    at: str,
    counts: Tabular | Mapping[str, Mapping[str, float]] | None = None,
    plan: Result | Tabular | None = None,
    *,
    log: LogLike | None = None,
    date: dt.date | str | None = None,
    crowd: str | None = None,
    down: Mapping[str, float] | None = None,
    simulate: bool = True,
    seed: int = 0,
    arrivals: float | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
    **reading: Unpack[LogReading],
) -> Result:
    """A plan for the rest of the day from `at`, such as "14:30", compared with carrying on.

    `counts` is a table, a frame, or a mapping from rides' names to `inline`, `offline` and optionally `alpha` and
    `down_minutes`. `plan` is the one that is being run; without it, that is today's split. If the guests in line
    cannot all be served on time, the plan is the least late one, with a warning. It raises as `solve` does.
    A running ride is changed only to gain 1% of its cost, or to keep a limit. In a scenario with crowds, `crowd` names
    today's; without it, that is the one with most days.

    A `log` of today's posted waits gives the size of today's crowd, and the lines unless there are `counts`. Today is
    its last day, or else `date`. Further arguments say how to read it, as they do for `calibrate`.

    `down` gives the minutes until some rides run again. With neither counts nor a log, the lines are the plan's own.
    """
    from alloc_opt.planning.expected_lines import expected_counts, minutes_down, with_rides_down
    from alloc_opt.planning.replan import replanned, rest_of, running_at, with_crowd_size, with_unknown_past

    scenario, effort = scenario_of(scenario), effort_of(simulate, seed, arrivals, jobs, progress)
    today = date_of("--date", date)
    how = log_options(reading, today is not None, [ride.name for ride in scenario.rides])
    if log is None and counts is None and not down:
        raise InputError(
            "The lines are not known. Give --log with today's posted waits, or --counts, or name a ride with --down."
        )
    if log is None and (today or any(reading.values())):
        raise InputError("A date or a way to read a log is given, but no log. Give --log with today's posted waits.")
    stopped = minutes_down(scenario, down or {})
    counted = None if counts is None else read_counts(counts, scenario)
    given = None if plan is None else with_unknown_past(read_plan(plan, scenario, at), scenario)
    season, scenario = scenario, with_one_crowd(with_inputs(scenario, *filter(None, [counted, given])), crowd)
    given = given and on_todays_crowd(season, scenario, given)
    lines, morning, findings = counted.counts if counted else None, None, list[Finding]()
    running = running_at(scenario, at, lines, given)
    if log is not None:
        from alloc_opt.inputs.logs.readings import read_log
        from alloc_opt.planning.logged.morning import from_log

        posted = read_log(log_paths(log), how, [*map(Path, scenario.source.paths)])
        lines, morning, findings = from_log(
            running.whole_day, running.plan, at, posted, today.toordinal() if today else None, zeros_of(reading), lines
        )
        scenario = with_crowd_size(with_log(scenario, posted), morning.crowd_size)
        findings = [each for some in findings for each in _unless_told(some, scenario, stopped)]
    if lines is None:
        lines, findings = expected_counts(running.whole_day, running.plan, at), [Finding(Code.LINES_AS_PLANNED)]
    horizon = rest_of(running, scenario, at, with_rides_down(lines, stopped), given)
    carrying_on = horizon.today.by_field(horizon.park.decisions).values()
    options: dict[str, Any] = {"at": at, "carrying_on": [values.tolist() for values in carrying_on]}
    provenance = Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, time_limit=time_limit, **options)
    with using_cores(jobs):
        found = replanned(horizon, morning, effort, time_limit, provenance, progress)
    found.warnings[:0] = findings
    return finished(found)


def _unless_told(finding: Finding, scenario: Scenario, stopped: Mapping[int, float]) -> Iterable[Finding]:
    """The warning on how long a ride is taken to be down is not for one whose minutes were given."""
    if finding.code is not Code.DOWN_IN_LOG:
        return [finding]
    told = {scenario.rides[ride].name for ride in stopped}
    return about(finding.code, (each for each in finding.subjects if each.name not in told))
