"""Demand as planners keep it: rides down, clock times across, and guests in the cells."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from alloc_opt.domain import limits
from alloc_opt.domain.rules import by_period, clock_time
from alloc_opt.errors import InputError, did_you_mean, listed, shown
from alloc_opt.inputs.entries import BAD, Entry, Findings, Located
from alloc_opt.inputs.names import matches
from alloc_opt.inputs.numbers import NumberReader
from alloc_opt.inputs.tables.cell_values import Cell, Numbers, clock_minutes
from alloc_opt.inputs.tables.cells import is_banner, spread
from alloc_opt.inputs.tables.ride_columns import header_score
from alloc_opt.inputs.tables.ride_table import TOTAL_LABEL
from alloc_opt.inputs.tables.table import Table, as_text, open_table
from alloc_opt.inputs.yaml.draft import Draft

_UNITS = (
    r"(?:per|an|each|/)[ _]*(?:h|hr|hour)\b|hourly rate|\bpph\b",
    r"(?:per|a|each|/)[ _]*(?:period|interval|slot)",
    r"(?:per|a|each|/)[ _]*half[ -]?hour",
    r"(?:per|a|each|/)[ _]*quarter",
    r"(?:per|each|every|/)[ _]*([1-9][0-9]*)[ -]*min",
)
_MEND = "Head it with one such as 17:00, or with a word to have it ignored."
_DIGITS = 14  # of a multiple: a spreadsheet keeps one more


class _Row(NamedTuple):
    name: Cell
    guests: list[float]  # an hour
    open: list[bool]


def _times(cells: Sequence[str]) -> dict[int, int]:
    """Minutes after midnight, by column. Bare numbers count only if there is no other time."""
    for bare in (False, True):
        found = {column: time for column, cell in enumerate(cells) if (time := clock_minutes(cell, bare)) is not None}
        if found:
            return found
    return {}


def _score(cells: list[str]) -> int:
    """A row of small counts could be bare hours, unless they do not run on one by one."""
    times = _times(cells[: limits.PERIODS + 10])
    bare = all(cells[column].isdigit() for column in times)
    if 0 in times or (bare and (len(times) < 2 or any(b - a != 60 for a, b in pairwise(times.values())))):
        return 0
    return min(len(times), 2)


def add_demand(path: Path, options: dict[str, str], draft: Draft, findings: Findings) -> str:
    """Set the draft's day, and each ride's demand, from the table. Returns how it was read."""
    remedy = "Name one in the scenario: demand: {file: ..., sheet: NAME}."
    with open_table(
        path,
        _score,
        "a column of rides, and then clock times such as 10:00",
        limits.FILE_BYTES,
        findings.notices,
        sheet=options.get("sheet"),
        sheet_remedy=remedy,
        encoding=options.get("encoding"),
        preferred=("demand",),
    ) as table:
        times = _times(table.header)
        minutes = _period_minutes(table, times)
        counted = _counted_minutes(table, minutes, options.get("unit"))
        rows = _rows(table, list(times), 60 / counted, options.get("decimal"), findings)
    place = table.place(table.header_row, next(iter(times)))
    opens = clock_time({"opens": "00:00", "period_minutes": 1}, next(iter(times.values())))
    day = draft.day = draft.day or Entry(place)
    for key, value in (("opens", opens), ("period_minutes", float(minutes))):
        if day.has(key) and day.values[key].value not in (value, BAD):
            findings.add(day.place_of(key), f"{key} is not the {shown(value)} that {table.label} has. Leave it out.")
        day.values[key] = Located(value, place)
    shape = _give_to_rides(rows, draft, table.label, findings)
    if not day.has("demand"):
        day.values["demand"] = Located(shape or [1.0] * len(times), place)
    unit = "guests an hour" if counted == 60 else f"guests in {counted} minutes"
    return f"{len(times)} periods of {minutes} minutes from {opens}, in {unit}"


def _period_minutes(table: Table, times: dict[int, int]) -> int:
    if len(times) > limits.PERIODS:
        raise InputError(f"{table.place(table.header_row)}: over the limit of {limits.PERIODS} periods.")
    steps = {column: (time - times[before]) % 1440 for (before, _), (column, time) in pairwise(times.items())}
    minutes = next(iter(steps.values()), 60)
    for column, step in steps.items():
        if step != minutes or not step or minutes * len(times) > 1440:
            raise InputError(
                f"{table.place(table.header_row, column)}: {shown(table.header[column])} comes {step} minutes after "
                "the time before it; expected the starts of equal periods, in order and within one day."
            )
    return minutes


def _counted_minutes(table: Table, period: int, stated: str | None) -> int:
    """The time that a cell's guests come in. It is stated in the scenario, the header or a title above it."""
    texts = [stated] if stated else [" ".join(filter(None, row)) for row in (table.header, *reversed(table.above))]
    units = {
        minutes or int(match[1]): match[0]
        for text in texts
        for pattern, minutes in zip(_UNITS, (60, period, 30, 15, 0), strict=True)
        if (match := re.search(pattern, text.casefold()))
    }
    if len(units) == 1:
        return next(iter(units))
    if units or stated:
        said = " and ".join(map(shown, units.values() or texts))
        raise InputError(f"{table.label}: {said} is no single unit; expected either per hour, or per period.")
    if period != 60:
        raise InputError(
            f"{table.place(table.header_row, 0)}: the periods last {period} minutes. Are the figures guests an hour, "
            'or guests in each period? Write "Guests per hour" or "Guests per period" in this cell.'
        )
    return 60


def _rows(table: Table, columns: list[int], factor: float, decimal: str | None, findings: Findings) -> list[_Row]:
    before, width = range(columns[0]), len(table.header)
    side = next((column for column in before if header_score([table.header[column]])), None)
    found = list[tuple[Cell, list[Cell]]]()
    for number, written in table.rows:
        if len(found) > limits.RIDES:
            raise InputError(f"{table.label}: the table is over the limit of {limits.RIDES:,} rides.")
        if is_banner(written, range(width)) and not any(as_text(cell) for cell in written[columns[0] :]):
            continue
        row = [*spread(written, columns, None), *[""] * width]
        side = next((column for column in before if as_text(row[column])), 0) if side is None else side
        name = Cell(row[side], table.place(number, side))
        if table.delimiter and any(map(as_text, row[width:])):
            findings.add(table.place(number), f"This row has {len(written)} cells and the header has {width}.")
        elif TOTAL_LABEL.fullmatch(name.text[:100]) or not any(as_text(row[column]) for column in columns):
            findings.notices.append(f"Row {number} of the demand table, {shown(name.text)}, holds no ride's demand.")
        else:
            for column in table.without_header(row):
                if (
                    column >= columns[0] - 1
                    and column != side
                    and re.fullmatch(r"[0-9., ]+|closed", as_text(row[column]))
                ):
                    findings.add(table.place(table.header_row, column), f"This column has figures and no time. {_MEND}")
            found.append((name, [Cell(row[column], table.place(number, column)) for column in columns]))
    others = {column: text for column, text in enumerate(table.header) if text and column not in (side, *columns)}
    for column, text in others.items():
        if re.fullmatch(r"(?i)(?=.*[0-9])[0-9oil]{1,2}\W+[0-9oil]{1,3}\W*([ap]m?)?", text):
            findings.add(table.place(table.header_row, column), f"{shown(text)} is not a time of day. {_MEND}")
    if ignored := list(map(shown, others.values())):
        findings.notices.append(f"Ignored columns of the demand table that are no time: {listed(ignored)}.")
    numbers = Numbers((cell for _, cells in found for cell in cells), table.delimiter, findings)
    numbers.reader = NumberReader(decimal) if decimal else numbers.reader
    rows = []
    for name, cells in found:
        is_open = [cell.text.casefold() != "closed" for cell in cells]
        guests = [numbers.read(cell, "The demand") if runs else 0.0 for cell, runs in zip(cells, is_open, strict=True)]
        rows.append(_Row(name, [factor * (1.0 if each is None else each) for each in guests], is_open))
    return rows


def _value(entry: Entry, defaults: Entry, key: str) -> Any:
    return next((each.values[key].value for each in (entry, defaults) if each.has(key)), None)


def _give_to_rides(rows: Sequence[_Row], draft: Draft, label: str, findings: Findings) -> list[float]:
    """Returns the shape of the whole park's demand."""
    rides = {name: entry for entry in draft.rides if isinstance(name := _value(entry, entry, "name"), str)}
    given: dict[str, _Row] = {}
    for row in rows if rides else ():
        found = [row.name.text] if row.name.text in rides else matches(row.name.text, list(rides))
        if len(found) != 1 or found[0] in given:
            hint = did_you_mean(row.name.text, rides) if not found and len(findings.problems) < 20 else ""
            findings.add(
                row.name.place, f"{shown(row.name.text)} is {'repeated' if found else 'not among the rides'}.{hint}"
            )
        elif not any(row.guests):
            findings.add(
                row.name.place, f"{shown(row.name.text)} has no guests all day; expected some, or leave it out."
            )
        else:
            given[found[0]] = row
            _give(row, rides[found[0]], draft.defaults, findings)
    without = [name for name in rides if name not in given]
    if lacking := [name for name in without if _value(rides[name], draft.defaults, "arrival_rate") is None]:
        findings.add(
            label, f"There is no demand for {listed(list(map(shown, lacking)))}; expected a row for each ride."
        )
        for name in lacking:
            rides[name].values["arrival_rate"] = Located(BAD, label)
    elif without:
        findings.notices.append(
            f"The demand table has no row for {listed(list(map(shown, without)))}, whose arrival_rate follows the "
            "day's shape."
        )
    total = [sum(period) for period in zip(*(row.guests for row in given.values()), strict=True)]
    return [each * len(total) / sum(total) for each in total]


def _give(row: _Row, ride: Entry, defaults: Entry, findings: Findings) -> None:
    """A ride's own arrival rate stays the base of its multiples. Without one, that is its mean while it is open."""
    base, place = ride.values["arrival_rate"].value if ride.has("arrival_rate") else None, row.name.place
    if base is None:
        base = sum(row.guests) / sum(row.open)
        ride.values["arrival_rate"] = Located(base, place)
    if ride.has("demand"):
        findings.add(ride.place_of("demand"), "This ride's demand is in the demand table too; expected it once.")
    usable = isinstance(base, float) and base > 0
    multiples = [float(f"{each / base:.{_DIGITS}g}") for each in row.guests] if usable else BAD
    ride.values["demand"] = Located(multiples, place)
    running = _value(ride, defaults, "running")
    paces = () if running is BAD else by_period(1.0 if running is None else running, len(row.open))
    if not all(row.open) and len(paces) == len(row.open):
        ride.values["running"] = Located([each * runs for each, runs in zip(paces, row.open, strict=True)], place)
