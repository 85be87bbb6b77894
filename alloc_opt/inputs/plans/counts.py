"""The counts in both lines of every ride."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from alloc_opt.domain.park import Counts
from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import InputError, did_you_mean, listed, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.plans.sources import Tabular, origin, read_table
from alloc_opt.inputs.tables.cell_values import Cell, Numbers, RideNames
from alloc_opt.inputs.tables.ride_columns import NAME_HEADERS, split_header, unit_fits
from alloc_opt.inputs.tables.table import as_text

_HEADERS = {
    "name": ("name", *NAME_HEADERS),
    **{
        field: tuple(word + end for word in words for end in ("", "_line", "_queue", "_count", "_guests"))
        for field, words in (
            ("inline", ("inline", "in_line", "standby", "stand_by")),
            ("offline", ("offline", "virtual")),
        )
    },
    "alpha": ("alpha", "α", "share", "standby_share", "share_in_force", "alpha_in_force", "current_alpha"),
    "down_minutes": ("down_minutes", "down", "minutes_down", "down_for", "downtime"),
}
_FIELDS = {header: field for field, headers in _HEADERS.items() for header in headers}
# A ride key with the same unit as each field.
_UNITS = {"name": "name", "inline": "opening_queue", "offline": "opening_queue", "alpha": "current_alpha"}
_UNITS |= {"down_minutes": "breakdown_minutes"}
_REQUIRED = ("name", "inline", "offline")
_EXPECTED = "the columns name, inline and offline"

Line = dict[str, Cell]  # one ride's cells, by field


class GivenCounts(NamedTuple):
    counts: Counts
    notices: tuple[str, ...]
    paths: tuple[str, ...]
    hashes: dict[str, str]


def read_counts(source: Tabular | Mapping[str, Mapping[str, Any]], scenario: Scenario) -> GivenCounts:
    """From a table, a frame, or a mapping from rides' names to their fields. Raises InputError with every problem."""
    findings, names = Findings(), RideNames(scenario)
    if isinstance(source, Mapping):
        label, delimiter, lines = "The counts", None, list(_of_mapping(source, findings))
    else:
        table, rows = read_table(source, _score, _EXPECTED, findings)
        headers = [Cell(header, table.place(table.header_row, column)) for column, header in enumerate(table.header)]
        columns = _columns(headers, table.place(table.header_row), findings)
        if not set(columns) >= set(_REQUIRED):
            raise InputError(*findings.problems)
        label, delimiter = table.label, table.delimiter
        lines = [
            {field: Cell(row[at], table.place(number, at)) for field, at in columns.items()} for number, row in rows
        ]

    numbers = Numbers((line[field] for line in lines for field in line if field != "name"), delimiter, findings)
    counts = Counts(*(np.full(len(names.names), np.nan if field == "alpha" else 0.0) for field in Counts._fields))
    seen: dict[int, str] = {}
    for line in lines:
        ride = names.read(line["name"], findings)
        values = {
            field: numbers.read(cell, field, "ratio" if field == "alpha" else "count")
            for field, cell in line.items()
            if field != "name" and (cell.text or field in _REQUIRED)
        }
        if ride in seen:
            findings.add(line["name"].place, f"{shown(line['name'].text)} is repeated; it is also at {seen[ride]}.")
        elif ride is not None:
            seen[ride] = line["name"].place
            for field, value in values.items():
                getattr(counts, field)[ride] = value
    if missing := [shown(name) for ride, name in enumerate(names.names) if ride not in seen]:
        findings.add(
            label, f"There are no counts for {listed(missing, 20)}; expected every ride, with 0 for an empty line."
        )
    findings.raise_any()
    return GivenCounts(counts, tuple(dict.fromkeys(findings.notices)), *origin(source, scenario))


def _score(cells: list[str]) -> int:
    return len({_FIELDS.get(split_header(cell)[0]) for cell in cells} - {None})


def _columns(headers: list[Cell], place: str, findings: Findings) -> dict[str, int]:
    columns: dict[str, int] = {}
    ignored = []
    for column, header in enumerate(headers):
        word, unit = split_header(header.text)
        field = _FIELDS.get(word)
        if field in columns:
            findings.add(header.place, f"The column {shown(header.text)} repeats {field}; expected it once.")
        elif field:
            columns[field] = column
            if not unit_fits(_UNITS[field], unit.replace("%", "") if field == "alpha" else unit):
                findings.add(
                    header.place,
                    f"The column {shown(header.text)} names the unit {shown(unit)}; expected counts of guests, "
                    "a share, and minutes down.",
                )
        elif word:
            ignored.append(header.text)
    if missing := [field for field in _REQUIRED if field not in columns]:
        findings.add(place, f"There is no column for {listed(missing)}; expected {_EXPECTED}.")
    unused = [field for field in _HEADERS if field not in columns]
    for text in ignored[:20]:
        if hint := did_you_mean(text, unused):
            findings.add(place, f"The column {shown(text)} is not known.{hint} If not, give it another header.")
        else:
            findings.notices.append(f"The counts' column {shown(text)} was ignored.")
    return columns


def _of_mapping(source: Mapping[str, Any], findings: Findings) -> Iterator[Line]:
    for name, fields in source.items():
        place = f"The counts of {shown(name)}"
        line = {"name": Cell(name, place)}
        if isinstance(fields, Mapping):
            cells = [line["name"], *(Cell(value, place) for value in fields.values())]
            columns = _columns([Cell(as_text(key), place) for key in ("name", *fields)], place, findings)
            line = {field: cells[column] for field, column in columns.items()}
        else:
            findings.add(place, f"Got {shown(fields)}; expected a mapping such as {{'inline': 300, 'offline': 800}}.")
        yield line
