"""A planner's ride table as one entry per ride."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from alloc_opt.domain import limits
from alloc_opt.domain.rules import by_period
from alloc_opt.domain.schema import Ride, unit_of
from alloc_opt.errors import InputError, listed, shown
from alloc_opt.inputs.entries import BAD, TWINS, Entry, Findings, Located
from alloc_opt.inputs.numbers import NumberReader, marks_in, readings
from alloc_opt.inputs.tables.cells import column_letters, is_banner, spread
from alloc_opt.inputs.tables.ride_columns import header_score, in_percent, map_columns, unit_fits, without_unit
from alloc_opt.inputs.tables.table import Table, as_text, open_table
from alloc_opt.inputs.tables.values import cell_value, number_texts, odd_percentage

_TOTAL = (
    r"(?:sub[- ]?)?totals?|sum|summe|gesamt(?:summe)?|zwischensumme|totaal|totale|totaux|totalt|somme|suma|"
    r"razem|итого|всего|合計|合计|总计|averages?|avg"
)
_FILLER = r"grand|park|overall|all|rides?|attractions?|of|for|the|général|general|hourly|capacity|[0-9]+"
TOTAL_LABEL = re.compile(
    rf"\W*(?:(?:(?:{_FILLER})\W+)*(?:{_TOTAL})(?:\W+(?:{_FILLER}))*|all rides|whole park|Σ)\W*", re.IGNORECASE
)
_TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_REMEDY = ', or name the decimal mark in the scenario: rides: {file: ..., decimal: "."} or decimal: ","'

EXPECTED = "ride keys such as name, arrival_rate and capacity"

Cells = dict[int, Any]  # a row's filled cells under ride keys, by column


def read_rides(
    path: Path, options: dict[str, str], findings: Findings
) -> tuple[list[Entry], list[tuple[str, str, str]]]:
    """The table's rides, and for each column its header, its key and how it was read."""
    with open_table(
        path,
        header_score,
        EXPECTED,
        limits.FILE_BYTES,
        findings.notices,
        sheet=options.get("sheet"),
        sheet_remedy="Name one in the scenario: rides: {file: ..., sheet: NAME}.",
        encoding=options.get("encoding"),
        preferred=("rides", "inputs"),
    ) as table:
        return rides_of(table, options, findings)


def rides_of(
    table: Table, options: dict[str, str], findings: Findings
) -> tuple[list[Entry], list[tuple[str, str, str]]]:
    keys = map_columns(table, findings)
    if "name" not in keys.values():
        unknown = [header for column, header in enumerate(table.header) if column not in keys]
        raise InputError(
            f"{table.place(table.header_row)}: no column is headed name; expected one.{not_understood(unknown)}"
        )
    rows = list(_ride_rows(table, keys, findings))
    reader = _settle_numbers(table, keys, rows, options.get("decimal"), findings)
    entries = [_entry(table, keys, number, cells, reader, findings) for number, cells in rows]
    _from_percent(table, keys, rows, entries)
    findings.notices += _doubts(table, keys, rows)
    if "decimal" not in options:
        _doubt_small_counts(table, keys, rows, entries, reader, findings)
    entries = _without_totals(entries, findings)
    if not entries:
        findings.add(table.label, "There is no ride below the header; expected at least one.")
    return entries, list(_understanding(table, keys, rows, entries))


def not_understood(headers: Sequence[str]) -> str:
    named = [shown(header) for header in headers if header]
    return f" These headers were not understood: {listed(named, 12)}." if named else ""


def _doubts(table: Table, keys: dict[int, str], rows: list[tuple[int, Cells]]) -> Iterator[str]:
    for column, key in keys.items():
        odd = ((number, odd_percentage(Ride, key, cells.get(column))) for number, cells in rows)
        yield from [f"{table.place(number, column)}: {doubt}" for number, doubt in odd if doubt][:1]


def _from_percent(table: Table, keys: dict[int, str], rows: list[tuple[int, Cells]], entries: list[Entry]) -> None:
    """Under a header with a percent sign, 25 is 25%. So is a spreadsheet's 0.25, if no plain number is above 1."""
    for column, key in keys.items():
        if unit_of(Ride, key) == "share" and in_percent(table.header[column]):
            plain = [
                entry.values
                for (_, cells), entry in zip(rows, entries, strict=True)
                if column in cells and "%" not in str(cells[column]) and entry.values[key].value is not BAD
            ]
            if any(max(by_period(values[key].value, 1)) > 1 for values in plain):
                for values in plain:
                    value, place = values[key]
                    values[key] = Located(
                        [item / 100 for item in value] if isinstance(value, list) else value / 100, place
                    )


def _ride_rows(table: Table, keys: dict[int, str], findings: Findings) -> Iterator[tuple[int, Cells]]:
    name_column = next(column for column, key in keys.items() if key == "name")
    width, strays = len(table.header), dict[int, str]()
    for count, (number, written) in enumerate(table.rows):
        if count >= 2 * limits.RIDES:  # room for subtotals; the rides themselves are counted later
            raise InputError(f"{table.label}: the table is over the limit of {limits.RIDES:,} rides.")
        row = spread(written, keys, name_column)
        texts = [as_text(cell) for cell in row]
        cells = {
            column: without_unit(keys[column], row[column]) for column in keys if column < len(row) and texts[column]
        }
        name = texts[name_column] if name_column in cells else ""
        label = name or next(filter(None, texts))
        is_heading = is_banner(written, keys) and all(name or isinstance(cell, str) for cell in cells.values())
        if TOTAL_LABEL.fullmatch(label[:100]):
            findings.notices.append(f"Row {number} of the ride table, {shown(label)}, is a total and no ride.")
        elif is_heading or all(texts[column] == table.header[column] for column in cells):
            findings.notices.append(f"Row {number} of the ride table, {shown(label)}, holds no ride.")
        elif count == 0 and not name and _are_units(keys, cells):
            findings.notices.append(f"Row {number} of the ride table holds units, and no ride.")
        elif table.delimiter and any(texts[width:]):
            findings.add(
                table.place(number),
                f"This row has {len(row)} cells and the header has {width}. "
                f"Put quotation marks around any value that contains {table.delimiter!r}.",
            )
        elif table.delimiter == "," and _has_split_number(table, keys, texts):
            findings.add(
                table.place(number),
                "A number seems to be split at its comma, as in 1,600. Write it without the comma, or in quotes.",
            )
        else:
            if len(cells) == 1 and name and len(keys) > 1:
                findings.notices.append(
                    f"Row {number} of the ride table has only a name, {shown(name)}. It was read as a ride "
                    "with every value from defaults; delete it if it is a heading or a note."
                )
            findings.notices += _beside_their_column(table, keys, number, texts)
            for column in table.without_header(texts):
                strays.setdefault(column, table.place(number, column))
            yield number, cells
    findings.notices += [f"{place}: this column has no header, so it was not read." for place in strays.values()][:5]


def _beside_their_column(table: Table, keys: dict[int, str], number: int, texts: Sequence[str]) -> Iterator[str]:
    """Of the columns under a merged header only the first is read, so a value in another must not vanish unsaid."""
    for span in table.header_spans:
        values = texts[span.start : span.stop]
        if span.start in keys and any(values) and not values[0]:
            yield (
                f"Row {number} of the ride table has {shown(next(filter(None, values)))} under the merged header "
                f"{shown(table.header[span.start])}. It was not read; move it to column {column_letters(span.start)}."
            )


def _are_units(keys: dict[int, str], cells: Cells) -> bool:
    """Whether a row only gives the columns' units, and the right ones. With others, it is left to be refused."""
    return all(
        isinstance(cell, str) and unit_fits(keys[column], cell) and cell.strip("01 ") for column, cell in cells.items()
    )


def _has_split_number(table: Table, keys: dict[int, str], texts: list[str]) -> bool:
    """A row that is too long only by blank cells hides an unquoted `1,600` as well as any."""
    return len(texts) > len(table.header) and any(
        keys.get(column, "name") != "name"
        and re.fullmatch(r"-?[0-9]{1,2}", texts[column])
        and re.fullmatch(r"[0-9]{3}(\.[0-9]+)?", texts[column + 1])
        for column in range(len(texts) - 1)
    )


def _settle_numbers(
    table: Table, keys: dict[int, str], rows: list[tuple[int, Cells]], stated: str | None, findings: Findings
) -> NumberReader:
    if stated:
        return NumberReader(stated)
    texts = {
        text for _, cells in rows for column, cell in cells.items() for text in number_texts(Ride, keys[column], cell)
    }
    marks = marks_in(texts)
    doubtful = sorted(text for text, kind in texts if readings(text, kind).ambiguous)
    decimal = next(iter(marks)) if len(marks) == 1 else None
    if not marks and table.delimiter == "," and all("," in text for text in doubtful):
        decimal = "."  # where the comma is the decimal mark, spreadsheets separate cells with semicolons
    if decimal and doubtful:
        value = NumberReader(decimal).read(doubtful[0], "money")
        findings.notices.append(
            f"The ride table's decimal mark is {decimal!r}, so {shown(doubtful[0])} was read as {value:g}."
        )
    return NumberReader(decimal, _REMEDY)


def _entry(
    table: Table, keys: dict[int, str], number: int, cells: Cells, reader: NumberReader, findings: Findings
) -> Entry:
    entry = Entry(table.place(number))
    for column, cell in cells.items():
        key, place = keys[column], table.place(number, column)
        try:
            entry.values[key] = Located(cell_value(Ride, key, cell, reader), place)
        except ValueError as error:
            findings.add(place, f"{key} {error}")
            entry.values[key] = Located(BAD, place)
    return entry


def _number(entry: Entry, key: str) -> float | None:
    value = entry.values[key].value if key in entry.values else None
    return value if isinstance(value, float) else None


def _doubt_small_counts(
    table: Table,
    keys: dict[int, str],
    rows: list[tuple[int, Cells]],
    entries: list[Entry],
    reader: NumberReader,
    findings: Findings,
) -> None:
    """`1.600` riders an hour is no more credible as 1.6 because some other column has `0.25`."""
    rates = {column: key for column, key in keys.items() if key in ("arrival_rate", "capacity")}
    largest = max((_number(entry, key) or 0 for entry in entries for key in rates.values()), default=0)
    for (number, cells), entry in zip(rows, entries, strict=True):
        for column, key in rates.items():
            cell, value = cells.get(column), _number(entry, key)
            if isinstance(cell, str) and value is not None and value < 10:
                both = readings(as_text(cell), "count")
                if both.ambiguous and (largest > 50 * value or value < (_number(entry, "seats") or 0)):
                    findings.add(table.place(number, column), f"{key} {reader.doubt(as_text(cell), both)}")


def _without_totals(entries: list[Entry], findings: Findings) -> list[Entry]:
    """Drop the rows that add up those above them, whatever their label."""
    rides: list[Entry] = []
    rates = [key for key in ("arrival_rate", "capacity") if any(key in entry.values for entry in entries)]
    overall, group, group_size = dict.fromkeys(rates, 0.0), dict.fromkeys(rates, 0.0), 0
    for entry in entries:
        name = entry.values["name"].value if "name" in entry.values else ""
        adds_up = bool(rates) and any(
            all(math.isclose(_number(entry, key) or -1, sums[key], rel_tol=1e-9) for key in rates)
            for sums in (overall, group)
        )
        if adds_up and (not name or _TOTAL_WORD.search(str(name))) and (group_size > 1 or len(rides) > 1 or not name):
            findings.notices.append(f"{entry.place}: this row is the total of those above it, and no ride.")
            group, group_size = dict.fromkeys(rates, 0.0), 0
            continue
        if adds_up and entry is entries[-1] and len(rides) > 1:
            _doubt_last_row(entry, rides, findings)
        rides.append(entry)
        group_size += 1
        for key in rates:
            overall[key] += _number(entry, key) or 0
            group[key] += _number(entry, key) or 0
    return rides


def _doubt_last_row(entry: Entry, rides: list[Entry], findings: Findings) -> None:
    always_filled = set.intersection(*(set(ride.values) for ride in rides)) - {"name"}
    summed = {
        key
        for key in always_filled
        if math.isclose(_number(entry, key) or 0, sum(_number(ride, key) or 0 for ride in rides), rel_tol=1e-9)
    }
    message = "This row equals the sum of the rows above it. If it is a total, delete it or name it Total."
    if len(rides) > 2 or not always_filled <= set(entry.values) or (summed == always_filled and len(summed) > 1):
        findings.add(entry.place, message + " If it is a ride, move it up.")
    else:
        findings.notices.append(f"{entry.place}: {message} It was read as a ride.")


def _in_words(key: str, value: Any) -> str:
    if not isinstance(value, float) or key not in TWINS:
        return ""
    passes = value if key == "current_offline_share" else 1 - value
    return f", so {100 * passes:.4g}% of seats go to passes and {100 * (1 - passes):.4g}% to standby"


def _understanding(
    table: Table, keys: dict[int, str], rows: list[tuple[int, Cells]], entries: list[Entry]
) -> Iterator[tuple[str, str, str]]:
    by_place = {table.place(number): cells for number, cells in rows}
    for column, header in enumerate(table.header):
        key = keys.get(column)
        if key is None:
            if header:
                yield header, "", "ignored"
            continue
        filled = [entry for entry in entries if key in entry.values]
        parts = [unit_of(Ride, key) or "text"]
        if filled:
            first = filled[0]
            cell, value = shown(by_place[first.place][column]), shown(first.values[key].value)
            parts.append(f"the first is {value}" if cell == value else f"{cell} is {value}")
            parts[-1] += _in_words(key, first.values[key].value)
        if len(numbers := {number for entry in filled if (number := _number(entry, key)) is not None}) > 1:
            parts.append(f"from {min(numbers):g} to {max(numbers):g}")
        if len(filled) < len(entries):
            parts.append(f"{len(entries) - len(filled)} blank, so the default")
        yield header, key, "; ".join(parts)
