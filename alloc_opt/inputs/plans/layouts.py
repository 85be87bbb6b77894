"""The shapes that a table of a plan takes, each as one slot for every ride and time."""

from collections.abc import Iterator
from typing import NamedTuple

from alloc_opt.errors import InputError, listed, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.tables.cell_values import Cell, RideNames, clock_minutes
from alloc_opt.inputs.tables.ride_columns import NAME_HEADERS, split_header
from alloc_opt.inputs.tables.table import Row, Table, as_text

EXPECTED = "a table of rides by times, or the columns Ride, From and Standby share or Quota"

SPLIT = ("alpha", "inline_seats", "offline_seats")  # three ways to say one thing
DECIDING_COLUMNS = (*SPLIT, "extra")
PASS_COLUMNS = frozenset(("quota", "price", "sold"))  # of a plan with timed passes

_HEADERS = {
    "name": ("name", *NAME_HEADERS),
    "start": ("start", "from", "time", "hour", "period", "starts", "start_time", "return_from"),
    "alpha": ("alpha", "α", "share", "standby_share"),
    "inline_seats": ("inline_seats", "standby_seats"),
    "offline_seats": ("virtual_seats",),  # of a train; a result's `offline_seats` are an hour's
    "extra": ("extra_capacity", "added_riders"),
    "passes": ("passes",),
    "quota": ("quota", "passes_to_load", "passes_still_to_load"),
    "price": ("pass_price", "price"),
    "sold": ("passes_sold",),
    "running": ("running", "runs_at"),
    "minutes": ("minutes", "length"),
    "day_total": ("after_close_cost",),  # only a day's rides.csv has it filled
}
_FIELDS = {header: field for field, headers in _HEADERS.items() for header in headers}
_A_ROW_EACH = 100_000  # the score of such a header, above that of any table of rides by times


class Slot(NamedTuple):
    """What a plan says of one ride at one time."""

    name: Cell
    start: Cell | None  # None in steady state
    cells: dict[str, Cell]  # by field
    written: dict[str, Cell] | None = None  # the same cells before any edit, if they are known


def field_of(header: str) -> str | None:
    word, unit = split_header(header)
    field = _FIELDS.get(word)
    return None if field in SPLIT[1:] and "train" not in (unit.casefold() or "train") else field


def header_score(cells: list[str], names: RideNames) -> int:
    fields = set(map(field_of, cells))
    if "name" in fields and not fields.isdisjoint((*SPLIT, "quota")):
        return _A_ROW_EACH + len(fields)
    labelled = len(cells) > 1 and not fields.isdisjoint(("name", "start"))
    first = next((column for column, cell in enumerate(cells) if cell), 0)
    across = cells[first if first and not labelled else first + 1 :]
    found = max(_times_in(across), _rides_in(across, names))
    return 2 * found + labelled * (1 + 2 * any(clock_minutes(cell) is not None for cell in across))


def _times_in(cells: list[str]) -> int:
    return sum(clock_minutes(cell, bare=False) is not None for cell in cells)


def _rides_in(cells: list[str], names: RideNames) -> int:
    return sum(names.find(cell) is not None for cell in cells if cell)


def has_a_row_each(table: Table, names: RideNames) -> bool:
    """Whether the table has a row for each ride and time, as against a table of rides by times."""
    return header_score(table.header, names) >= _A_ROW_EACH


def columns_of(table: Table, findings: Findings) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in enumerate(table.header):
        if (field := field_of(header)) in columns:
            findings.add(
                table.place(table.header_row, column),
                f"The column {shown(header)} repeats {shown(table.header[columns[field]])}; expected one of them.",
            )
        elif field:
            columns[field] = column
    if "passes" not in columns and "offline_seats" in table.header and "start" not in columns:
        columns["passes"] = table.header.index("offline_seats")
    return columns


def slots_of_rows(table: Table, rows: list[Row], columns: dict[str, int]) -> Iterator[Slot]:
    for number, row in rows:
        cells = {field: Cell(row[column], table.place(number, column)) for field, column in columns.items()}
        if "day_total" in cells and cells["day_total"].text:
            raise InputError(f"{table.label}: these are a day's means for each ride; expected its periods.csv.")
        yield Slot(cells.pop("name"), cells.pop("start", None), cells)


def slots_of_grid(table: Table, rows: list[Row], names: RideNames, findings: Findings) -> Iterator[Slot]:
    """Rides down and times across, or the other way round."""
    header, fields = table.header, [field_of(cell) for cell in table.header]
    filled = [column for column in range(len(header)) if any(as_text(row[column]) for _, row in rows)]
    labels = (column for column, field in enumerate(fields) if field in ("name", "start"))
    side = next(labels, filled[0] if filled else 0)
    down = [as_text(row[side]) for _, row in rows]
    rides_down = _rides_in(down, names) + _times_in(header) >= _rides_in(header, names) + _times_in(down)
    ignored = []
    for column, title in enumerate(header):
        if column == side or not (title or column in filled):
            continue
        if rides_down and title and not any(map(str.isdigit, title)):
            ignored.append(shown(title))
            continue
        top = Cell(title, table.place(table.header_row, column))
        for number, row in rows:
            left, share = Cell(row[side], table.place(number, side)), Cell(row[column], table.place(number, column))
            name, start = (left, top) if rides_down else (top, left)
            yield Slot(name, start, {"alpha": share})
    if ignored:
        findings.notices.append(f"{table.label}: ignored the columns that are no time of day: {listed(ignored)}.")
