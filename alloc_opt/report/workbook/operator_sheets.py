"""The workbook's sheets for printing: the operators' grid of rides by hours, and the chart of waits."""

import math
from collections.abc import Iterator
from typing import Any

from alloc_opt.domain.schema import Ride
from alloc_opt.inputs.plans.written import GRID, GRID_DECISIONS
from alloc_opt.report.html.panel import STANDBY, VIRTUAL
from alloc_opt.report.summaries.periods import passes_to_issue
from alloc_opt.report.workbook.sheets import AS_GIVEN, SHARE, TEXT, WHOLE, Book, write
from alloc_opt.results.plan import Result, RideResult

_PERIODS_ON_A_PAGE, _ROWS_ON_A_PAGE = 16, 32
_CHARTED_LINES, _CHARTED_BARS = 8, 24
_LABELS = {field: label for label, field in GRID_DECISIONS.items()}
_NOTE = "Change a ride's standby seats or share, and cost it with: alloc-opt evaluate SCENARIO --plan FILE"


def _lines(given: Ride, ride: RideResult, result: Result) -> Iterator[tuple[str, str, list[float | None]]]:
    periods = ride.periods or ()
    yield "Passes to issue", WHOLE, [passes_to_issue(period, result) for period in periods]
    yield "Return time, minutes", WHOLE, [period.offline_real_wait_minutes for period in periods]
    if given.seats:
        yield _LABELS["inline_seats"], WHOLE, [period.inline_seats for period in periods]
        yield _LABELS["offline_seats"], WHOLE, [given.seats - (period.inline_seats or 0) for period in periods]
    else:
        yield _LABELS["alpha"], SHARE, [period.alpha for period in periods]
    if given.extra_capacity_max or any(period.extra_capacity for period in periods):
        yield _LABELS["extra"], WHOLE, [period.extra_capacity for period in periods]
    if any(period.running not in (0, 1) for period in periods):
        yield "Runs at", "0%", [period.running for period in periods]


def operators_sheet(book: Book, result: Result) -> Any:
    sheet, starts = book.page(GRID), [period.start for period in result.rides[0].periods or ()]
    table: list[list[Any]] = [["Ride", "What", *starts]]
    styles = {
        (kind, first): book.style(kind, top=1 if first else 4, bold=first, align="left" if kind == TEXT else "right")
        for kind in (TEXT, WHOLE, SHARE, "0%")
        for first in (True, False)
    }
    breaks = [1]
    for given, ride in zip(result.provenance.scenario.rides, result.rides, strict=True):
        lines = list(_lines(given, ride, result))
        if len(table) + len(lines) - breaks[-1] > _ROWS_ON_A_PAGE:
            breaks.append(len(table))
        for place, (label, kind, values) in enumerate(lines):
            pairs = zip(values, ride.periods or (), strict=True)
            row = [
                ride.name,
                label,
                *(("–" if value is None else value) if period.running else "closed" for value, period in pairs),
            ]
            for column, value in enumerate(row):
                write(sheet, len(table), column, value, styles[kind if column > 1 else TEXT, place == 0])
            table.append(row)
    sheet.write_row(0, 0, table[0][:2], book.header)
    sheet.write_row(0, 2, starts, book.figures_header)
    sheet.set_column(0, 0, min(max(len(ride.name) for ride in result.rides) + 4, 36))
    sheet.set_column(1, 1, 24)
    sheet.set_column(2, len(starts) + 1, 9.5)
    sheet.freeze_panes(1, 2)
    sheet.autofilter(0, 0, len(table) - 1, 1)
    sheet.repeat_columns(0, 1)
    sheet.print_area(0, 0, len(table) - 1, len(starts) + 1)
    sheet.fit_to_pages(math.ceil(len(starts) / _PERIODS_ON_A_PAGE), 0)
    sheet.set_h_pagebreaks(breaks[1:])
    write(sheet, len(table) + 1, 0, _NOTE, book.style(AS_GIVEN, italic=True))
    book.keep_copy(GRID, table)
    return sheet


def _chart(book: Book, kind: str, title: str) -> Any:
    chart = book.book.add_chart({"type": kind})
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_size({"width": 520 if kind == "line" else 900, "height": 380})
    chart.set_legend({"position": "bottom"})
    chart.set_y_axis({"name": "Minutes", "min": 0, "major_gridlines": {"visible": True, "line": {"color": "#E4E7EC"}}})
    chart.show_hidden_data()
    return chart


def _wait(planned: Any, line: str) -> float | None:
    """The real wait where there is one. A line that nobody joins has only the posted one."""
    real: float | None = getattr(planned, f"{line}_real_wait_minutes")
    return getattr(planned, f"{line}_wait_minutes") if real is None else real


def waits_sheet(book: Book, result: Result) -> None:
    """The rides with the longest waits, with the charts below their figures."""

    def longest(ride: RideResult) -> float:
        return max(_wait(each, line) or 0 for each in ride.periods or [ride.fullest] for line in ("inline", "offline"))

    rides = sorted(result.rides, key=longest, reverse=True)
    lines = {"inline": "Standby wait", "offline": "Virtual wait"}
    if not rides[0].periods:
        rides = rides[:_CHARTED_BARS]
        lines = {
            line: title for line, title in lines.items() if any(_wait(each.fullest, line) is not None for each in rides)
        }
        columns = [("Ride", TEXT), *((f"{title} (minutes)", "0.0") for title in lines.values())]
        sheet = book.sheet(
            "Waits", columns, ([ride.name, *(_wait(ride.fullest, line) for line in lines)] for ride in rides)
        )
        chart = _chart(book, "column", "Mean waits")
        for column, line in enumerate(lines, 1):
            cells = {"categories": ["Waits", 1, 0, len(rides), 0], "values": ["Waits", 1, column, len(rides), column]}
            chart.add_series(cells | {"name": lines[line], "fill": {"color": STANDBY if line == "inline" else VIRTUAL}})
        sheet.insert_chart(0, len(columns) + 1, chart)
        return
    rides, starts = rides[:_CHARTED_LINES], [period.start for period in rides[0].periods or ()]
    rows = [
        [ride.name, title, *(_wait(each, line) for each in ride.periods or ())]
        for line, title in lines.items()
        for ride in rides
    ]
    kept = [index for index in range(len(starts)) if any(row[index + 2] is not None for row in rows)]
    sheet = book.sheet("Waits", [("Ride", TEXT), ("Minutes", AS_GIVEN), *((start, WHOLE) for start in starts)], rows)
    sheet.set_column(2, len(kept) + 1, 8)
    sheet.fit_to_pages(1, 1)
    for place, title in enumerate(lines.values() if kept else ()):
        chart = _chart(
            book, "line", title + (f", on the {len(rides)} busiest rides" if len(rides) < len(result.rides) else "")
        )
        for row in range(place * len(rides) + 1, (place + 1) * len(rides) + 1):
            cells = {"categories": ["Waits", 0, 2, 0, len(kept) + 1], "values": ["Waits", row, 2, row, len(kept) + 1]}
            chart.add_series(cells | {"name": ["Waits", row, 0], "line": {"width": 1.75}})
        sheet.insert_chart(len(rows) + 2, 0, chart, {"x_offset": 530 * place})
