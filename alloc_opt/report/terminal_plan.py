"""A plan in the terminal: its brief, and the details that may follow."""

from collections.abc import Iterable
from textwrap import fill
from typing import Any

from alloc_opt.domain.measures import BUDGET_UNITS
from alloc_opt.errors import shown
from alloc_opt.report.brief.whole import brief_of
from alloc_opt.report.figures import (
    amount,
    budget_amount,
    counted,
    line_wait,
    money,
    per,
    percent,
    shortened,
)
from alloc_opt.report.summaries import crowds, passes, simplicity
from alloc_opt.report.summaries.changes import (
    changes,
    morning_section,
)
from alloc_opt.report.summaries.guests import (
    RIDES_INTERACT,
    guest_headers,
    guest_notes,
    guest_rows,
    money_saved,
    rides_interact,
)
from alloc_opt.report.summaries.headline import headline, plan_shown
from alloc_opt.report.summaries.lateness import worst_cell
from alloc_opt.report.summaries.periods import passes_title, total_passes, worst_columns
from alloc_opt.report.summaries.stress import STRESS_NOTE, assumption_rows, other_cases
from alloc_opt.report.summaries.verdicts import verdict_summary
from alloc_opt.report.terminal import MOST_ROWS, Terminal
from alloc_opt.report.terminal_results import show_conflicts
from alloc_opt.results.plan import Result, RideResult

_MOST_WINDOWS, _FIRST_CONFLICTS = 18, 8


def show_brief(out: Terminal, result: Result) -> None:
    """With no plan that keeps every limit, the keys to edit follow, since that is all that is left to do."""
    _show_parts(out, result)
    if result.conflicts:
        out.say("Details, with the keys to edit", "bold")
        for conflict in result.conflicts[:_FIRST_CONFLICTS]:
            out.say(f"- {conflict.message}")
        if (more := len(result.conflicts) - _FIRST_CONFLICTS) > 0:
            out.say(f"The report and --json have {counted(more, 'more conflict')}.")


def _show_parts(out: Terminal, result: Result) -> None:
    brief = brief_of(result)
    out.say(f"{shortened(result.name)}: {brief.subject}", "bold")
    for part in brief.parts:
        out.say(part.title, "bold underline")
        for alarm in part.alarms:
            out.paragraph(alarm, style="bold red")
        for point in part.points:
            out.paragraph(point, "- ")
        for sentence in part.sentences:
            out.paragraph(sentence)
        width = max((len(each.text) for each in part.sums), default=0)
        for each in part.sums:
            out.paragraph(each.what, f"  {each.text:>{width}}  ")
        if part.remarks:
            out.paragraph(" ".join(part.remarks))


def show_with_details(out: Terminal, result: Result) -> None:
    _show_parts(out, result)
    out.say()
    out.say("Details", "bold underline")
    if result.status in ("infeasible", "nearest"):
        show_conflicts(out, result)
        result = plan_shown(result)
        if result.cost is None:
            return
        out.say()
    _show_headline(out, result)
    if found := changes(result):
        rows = ([each.ride, each.when, str(each.in_force), str(each.new or "–")] for each in found)
        out.say()
        out.table(["Ride", "When", "Standby share in force", "New standby share"], rows, texts=4)
    out.sections(morning_section(result))
    if result.crowds:
        out.figures_table(*crowds.crowd_table(result))
    if simplicity.ranked_rides(result):
        out.figures_table(*simplicity.ranking_table(result))
        out.say(simplicity.RANKING_NOTE)
    if passes.is_timed(result):
        for crowd, own in crowds.each_crowd(result):
            _show_passes(out, own, crowd)
        _show_groups(out, result)
    _show_guests(out, result)
    _show_stress(out, result)
    _show_rides(out, result)
    _show_checks(out, result)


def _show_headline(out: Terminal, result: Result) -> None:
    subject = "The nearest plan" if result.status == "nearest" else f"Status: {result.status}. The plan"
    out.say(f"{subject} costs {money(result.cost, result)} {per(result)}.", "bold")
    for paragraph in headline(result):
        out.say(paragraph)


def _show_passes(out: Terminal, result: Result, crowd: str) -> None:
    if crowd:
        out.say()
        out.say(f"Passes with the crowd {shown(crowd)}", "bold")
    out.figures_table(*passes.ride_table(result))
    rides, starts = result.rides[:MOST_ROWS], [period.start for period in result.rides[0].periods or ()]
    out.say()
    if len(starts) <= _MOST_WINDOWS:
        quotas = ([ride.name, *(f"{period.quota:,}" for period in ride.periods or ())] for ride in rides)
        out.table([f"{passes.quota_title(result)},\nto return from", *starts], quotas)
    if len(starts) > _MOST_WINDOWS or len(rides) < len(result.rides):
        out.say("plan.xlsx has the quotas of every ride and return window.")


def _show_groups(out: Terminal, result: Result) -> None:
    out.say()
    out.table(passes.group_headers(result), (row.cells for row in passes.group_rows(result)))
    out.say(passes.group_note(result))


def _show_guests(out: Terminal, result: Result) -> None:
    if rows := guest_rows(result):
        out.say()
        if result.current_guests:
            out.table(guest_headers(result), rows)
        else:
            out.table([guest_headers(result).label, "This plan"], ((row.label, row.plan) for row in rows))
        for note in guest_notes(result):
            out.say(note)


def _show_stress(out: Terminal, result: Result) -> None:
    if assumed := assumption_rows(result):
        out.say()
        out.table(
            ["Assumption", "As given", "Saving\nif halved", "Saving\nif doubled", "The saving vanishes at"],
            (
                (row.name, row.given, money(row.halved, result), money(row.doubled, result), row.vanishes_at)
                for row in assumed
            ),
        )
    if cases := other_cases(result):
        out.say()
        out.table(
            ["With", money_saved(result), "Source"],
            ((case.name, money(case.saving, result, case.halfwidth), case.source) for case in cases),
        )
        out.say(STRESS_NOTE)


def _show_worst_periods(out: Terminal, result: Result, rides: Iterable[RideResult]) -> None:
    columns = list(worst_columns(result))
    rows = []
    for ride in rides:
        cells = (worst_cell(ride, column, result) for column in columns)
        rows.append([ride.name, *(cell.figure + (f" at {cell.start}" if cell.start else "") for cell in cells)])
    out.say()
    out.table(["Worst period,\nminutes", *(fill(each.title, 15) for each in columns)], rows)


def _show_rides(out: Terminal, result: Result) -> None:
    pairs = list(zip(result.provenance.scenario.rides, result.rides, strict=True))
    if len(pairs) > MOST_ROWS:
        pairs = sorted(pairs, key=lambda pair: -abs(pair[1].cost))[:MOST_ROWS]
    columns: dict[str, Any] = {
        "Ride": lambda given, ride: ride.name,
        "Mean\nstandby" if result.cost_per == "day" else "Standby\nshare": lambda given, ride: percent(ride.alpha),
        "Standby\nseats": lambda given, ride: (
            "" if ride.inline_seats is None or ride.periods else f"{ride.inline_seats}/{given.seats}"
        ),
        "Changes": lambda given, ride: "" if ride.changes is None else str(ride.changes),
        "Extra\nriders": lambda given, ride: amount(ride.extra_capacity) if ride.extra_capacity else "",
        passes_title(result).replace(" ", "\n", 1): lambda given, ride: (
            "" if (taken := total_passes(result, ride)) is None else f"{taken:,.0f}"
        ),
        "Standby\nminutes": lambda given, ride: "" if ride.periods else line_wait(ride, "inline"),
        "Virtual\nminutes": lambda given, ride: "" if ride.periods else line_wait(ride, "offline"),
        "No-\nshows": lambda given, ride: amount(ride.fullest.abandonments),
        "Missed\nrides": lambda given, ride: amount(ride.missed_rides) if ride.missed_rides else "",
        "Cost": lambda given, ride: money(ride.cost, result),
        "Cost on\nreal trains": lambda given, ride: (
            money(ride.fullest.cost, result) if result.cost_on_trains is not None else ""
        ),
        "Cross-\ncheck": lambda given, ride: ride.simulated.verdict if ride.simulated else "",
    }
    cells = {header: [cell(*pair) for pair in pairs] for header, cell in columns.items()}
    cells = {header: column for header, column in cells.items() if any(column)}
    out.say()
    out.table(list(cells), zip(*cells.values(), strict=True))
    if rides_interact(result):
        out.say(RIDES_INTERACT)
    if result.cost_per == "day":
        _show_worst_periods(out, result, (ride for _, ride in pairs))
    if len(pairs) < len(result.rides):
        out.say(f"These are the {len(pairs)} dearest of {len(result.rides):,} rides.")


def _show_checks(out: Terminal, result: Result) -> None:
    out.say()
    for budget in result.budgets:
        used, most = (budget_amount(value, budget.of, result) for value in (budget.used, budget.max))
        out.say(f"Budget {budget.name}: {used} of {most} {BUDGET_UNITS[budget.of][1]}. {budget.explanation}".strip())
    if result.cost_on_trains is not None:
        out.say(
            f"On real trains, with the wait for the next one: {money(result.cost_on_trains, result)} {per(result)}. "
            "The waits and no-shows above are those on real trains."
        )
    if result.simulated:
        out.say(
            f"Simulated cost: {money(result.simulated.cost, result, result.simulated.cost_halfwidth)} {per(result)}."
        )
    for sentence in verdict_summary(result)[:MOST_ROWS]:
        out.say(sentence)
    if checks := [ride.closed_form_check.agrees for ride in result.rides if ride.closed_form_check]:
        out.say(f"Closed form: the solver agrees on {sum(checks):,} of {counted(len(checks), 'ride')} with one.")
