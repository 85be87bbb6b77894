"""plan.xlsx. Only the Inputs sheet has ride keys as headers, so that it alone reads back as a ride table."""

import datetime as dt
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xlsxwriter

from alloc_opt.domain.measures import BUDGET_UNITS, REPORTED
from alloc_opt.domain.schema import Ride, unit_of
from alloc_opt.report.guests import guest_figures, stress_range
from alloc_opt.report.text import per, saving, standing
from alloc_opt.results.plan import Result

_TEXT, _SENTENCE, _SHARE, _WHOLE, _FINE, _AS_GIVEN = ("text", "sentence", "0.0%", "#,##0", "#,##0.00", "General")

Column = tuple[str, str]  # its header and its number format


class _Book:
    def __init__(self, out: io.BytesIO) -> None:
        self.book = xlsxwriter.Workbook(out, {"in_memory": True})
        self.book.set_properties({"created": dt.datetime(2000, 1, 1)})  # the same plan gives the same bytes
        self._header = self.book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8EDF5", "bottom": 1}
        )

    def sheet(self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]]) -> None:
        sheet = self.book.add_worksheet(name)
        sheet.freeze_panes(1, 1)
        sheet.set_row(0, 48)
        styles = [
            self.book.add_format({"num_format": "@" if kind in (_TEXT, _SENTENCE) else kind}) for _, kind in columns
        ]
        for index, (header, kind) in enumerate(columns):
            sheet.set_column(index, index, {_TEXT: 26, _SENTENCE: 100}.get(kind, max(14, len(header.split()[0]) + 2)))
            sheet.write_string(0, index, header, self._header)
        for number, row in enumerate(rows, 1):
            for index, value in enumerate(row):
                if isinstance(value, str) and value.startswith("<r>"):  # XlsxWriter would take it for its own XML
                    sheet.write_rich_string(number, index, value[:1], value[1:2], value[2:], styles[index])
                elif isinstance(value, str):
                    sheet.write_string(number, index, value, styles[index])
                elif value is not None:
                    sheet.write_number(number, index, value, styles[index])


def _virtual_seats(given: Ride, planned: Any) -> int | None:
    return None if given.seats is None or planned.inline_seats is None else given.seats - planned.inline_seats


_DECISION: list[Column] = [
    ("Standby share", _SHARE),
    ("Standby seats (per train)", _WHOLE),
    ("Virtual seats (per train)", _WHOLE),
    ("Added riders (per hour)", _FINE),
    ("Standby wait (minutes)", _FINE),
    ("Virtual wait (minutes)", _FINE),
    ("Standby line (guests)", _FINE),
    ("Virtual queue (guests)", _FINE),
]


def _decision(given: Ride, planned: Any) -> list[Any]:
    real = getattr(planned, "on_trains", None) or planned
    waits = (real.inline_wait_minutes, real.offline_wait_minutes)
    seats = (planned.inline_seats, _virtual_seats(given, planned))
    return [planned.alpha, *seats, planned.extra_capacity, *waits, real.inline_queue, real.offline_queue]


def _plan(book: _Book, result: Result, pairs: list[Any]) -> None:
    unit = f"per {result.cost_per}"
    columns = [
        ("Ride", _TEXT),
        *_DECISION,
        (f"Passes ({unit})", _WHOLE),
        (f"No-shows ({unit})", _FINE),
        ("Give up (of the virtual queue)", _SHARE),
    ]
    columns += [
        (f"Cost (money {unit})", _FINE),
        ("Today's standby share", _SHARE),
        (f"Today's cost (money {unit})", _FINE),
        ("Why", _SENTENCE),
    ]
    rows = (
        [
            ride.name,
            *_decision(given, ride),
            ride.fullest.offline_seats,
            ride.fullest.abandonments,
            ride.fullest.abandonment_probability,
            ride.cost,
            given.current_alpha,
            ride.current_cost,
            ride.reason,
        ]
        for given, ride in pairs
    )
    book.sheet("Plan", columns, rows)


def _periods(book: _Book, pairs: list[Any]) -> None:
    columns = [
        ("Ride", _TEXT),
        ("From", _AS_GIVEN),
        ("Passes (in the period)", _WHOLE),
        *_DECISION,
        ("Guests arriving (per hour)", _WHOLE),
    ]
    columns += [("Simulated standby wait (minutes)", _FINE), ("Simulated virtual wait (minutes)", _FINE)]
    rows = (
        [ride.name, period.start, period.passes, *_decision(given, period), period.arrival_rate]
        + [getattr(period.simulated, f"{line}_wait_minutes", None) for line in ("inline", "offline")]
        for given, ride in pairs
        for period in ride.periods
    )
    book.sheet("Periods", columns, rows)


def _guests(book: _Book, result: Result) -> None:
    columns = [("In the whole park", _TEXT), ("Today", _FINE), ("This plan", _FINE), ("Saving (money per day)", _FINE)]
    book.sheet("Guests", columns, guest_figures(result))
    if result.stress:
        columns = [
            ("This plan against today's, with", _SENTENCE),
            ("Saving (money per day)", _FINE),
            ("± at 95%", _FINE),
        ]
        book.sheet("Stress", columns, ([case.name, case.saving, case.halfwidth] for case in result.stress))


def _cross_check(book: _Book, result: Result) -> None:
    measures = {
        name: measure
        for name, measure in REPORTED.items()
        if measure.halfwidth and (result.cost_per == "day" or not measure.day_only)
    }
    columns = [("Ride", _TEXT), ("Verdict", _AS_GIVEN), ("Closed-form standby share", _SHARE)]
    for measure in measures.values():
        title, unit = measure.label, measure.unit.format(per=result.cost_per)
        columns += [
            (f"Predicted {title} ({unit})", _FINE),
            (f"Simulated {title} ({unit})", _FINE),
            (f"± at 95% ({unit})", _FINE),
        ]

    def rows() -> Iterator[list[Any]]:
        for ride in result.rides:
            seen = ride.simulated
            row: list[Any] = [ride.name, seen.verdict if seen else "not simulated", ride.closed_form_alpha]
            if seen:
                for name in measures:
                    row += [getattr(ride.fullest, name), getattr(seen, name), seen.halfwidth(name)]
            yield [*row, seen.arrivals, seen.explanation] if seen else row

    book.sheet("Cross-check", [*columns, ("Guests simulated", _WHOLE), ("Explanation", _SENTENCE)], rows())


def _inputs(book: _Book, rides: Sequence[Ride]) -> None:
    keys = [key for key in Ride.model_fields if any(getattr(ride, key) is not None for ride in rides)]
    columns = [(f"{key} ({unit_of(Ride, key)})", _TEXT if key == "demand" else _AS_GIVEN) for key in keys[1:]]
    cells = ([getattr(ride, key) for key in keys] for ride in rides)
    rows = (["; ".join(map(repr, cell)) if isinstance(cell, tuple) else cell for cell in row] for row in cells)
    book.sheet("Inputs", [("name", _TEXT), *columns], rows)


def _notes(result: Result) -> Iterator[tuple[str, str]]:
    scenario = result.provenance.scenario
    yield "Scenario", result.name
    yield "Status", result.status
    if result.cost is not None:
        yield (
            "Summary",
            f"The plan costs {result.cost:,.2f} {per(result)}. {saving(result)} {stress_range(result)} "
            f"{standing(result)}",
        )
    if result.cost_on_trains is not None:
        yield (
            "Real trains",
            f"With whole trainloads and the wait for the next train, the plan costs {result.cost_on_trains:,.2f} "
            f"{per(result)}. Waits, queues, passes, no-shows and the cross-check use those figures; "
            "the costs on the Plan sheet are the model's, which the plan minimises.",
        )
    yield from (("Conflict", conflict.message) for conflict in result.conflicts)
    yield from (("Warning", warning) for warning in result.warnings)
    yield "Whole seats", "yes" if scenario.whole_seats else "no"
    if scenario.day:
        yield "Day", scenario.day.model_dump_json()
    yield "Made with", f"alloc-opt {result.provenance.versions['alloc-opt']}, seed {result.provenance.seed}"


def workbook_bytes(result: Result) -> bytes:
    out, scenario = io.BytesIO(), result.provenance.scenario
    book, pairs = _Book(out), list(zip(scenario.rides, result.rides, strict=False))
    _plan(book, result, pairs)
    if scenario.day:
        _periods(book, pairs)
    if result.guests:
        _guests(book, result)
    book.sheet(
        "Budgets",
        [
            ("Budget", _TEXT),
            ("Unit", _TEXT),
            ("Limit", _FINE),
            ("Used in the model", _FINE),
            (f"Shadow price (money per {result.cost_per} and unit)", "#,##0.0000"),
            ("What that means", _SENTENCE),
        ],
        (
            [each.name, BUDGET_UNITS[each.of][1], each.max, each.used, each.shadow_price, each.explanation]
            for each in result.budgets
        ),
    )
    _cross_check(book, result)
    _inputs(book, scenario.rides)
    book.sheet("Notes", [("About", _TEXT), ("Note", _SENTENCE)], _notes(result))
    book.book.close()
    return out.getvalue()
