"""A log of posted waits, as one ride's readings in the park's local time."""

import datetime as dt
import math
import re
from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from alloc_opt.domain import limits
from alloc_opt.errors import InputError, did_you_mean, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.logs.columns import find_columns, header_score
from alloc_opt.inputs.logs.dates import moment
from alloc_opt.inputs.numbers import readings
from alloc_opt.inputs.tables.merged_cells import MergedRow, is_banner, spread
from alloc_opt.inputs.tables.table import Table, as_text, open_table
from alloc_opt.inputs.text import tidy

DAY = 86_400
_LONGEST_WAIT = 900  # minutes; 999 and the like are codes for a closed ride
_NO_READING = re.compile(r"|[-–—?.]+|#?n/?a|nan|null|none|missing|unknown", re.IGNORECASE)
_CLOSED = re.compile(
    r"0|false|no|n|.*(closed|down|refurb|offline|delay|not ?op|geschlossen|fermé|cerrad).*", re.IGNORECASE
)
_NO_OFFSET = 1 << 30
_UNIX_DAY = dt.date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class LogOptions:
    ride: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None  # "mdy" or "dmy"
    timezone: str | None = None
    sheet: str | None = None
    dates_matter: bool = False  # they are filtered on


class Readings(NamedTuple):
    ride: str | None
    seconds: NDArray[np.int64]  # local time, counted from the day with the ordinal 0
    minutes: NDArray[np.float64]
    notices: list[str]


@lru_cache(maxsize=4096)
def _wait(cell: Any) -> float:
    """Minutes, or NaN for no reading. Raises ValueError."""
    if isinstance(cell, str):
        text = re.sub(r"(?i)(?<=[0-9])\s*(min(ute)?s?\.?|m|\+)$", "", tidy(cell))
        point, comma = readings(text, "ratio")
        if point is None and comma is None and not (_NO_READING.fullmatch(text) or _CLOSED.fullmatch(text)):
            raise ValueError(cell)
        cell = comma if point is None else point
    if isinstance(cell, bool) or not isinstance(cell, int | float | None):
        raise ValueError(cell)
    return float(cell) if cell is not None and 0 <= cell < _LONGEST_WAIT else math.nan


class _Rows:
    """The usable rows, held compactly, since a log may have millions."""

    def __init__(self, table: Table, columns: Mapping[str, int], ride: str | None) -> None:
        self._table, self._columns, self._wanted = table, columns, ride and tidy(ride).casefold()
        self.month_first, self.day_first, self.seconds, self.offset = (array("i") for _ in range(4))
        self.minutes, self.rides, self.skipped = array("d"), dict[str, str](), 0
        self.examples: dict[str, str] = {}  # the first date that allows only one order, or both
        self.findings = Findings()
        self._width = max(columns.values()) + 1

    def add(self, number: int, row: Sequence[Any]) -> None:
        table, columns = self._table, self._columns
        if isinstance(row, MergedRow):
            if is_banner(row, columns.values()):
                self.skipped += 1
                return
            row = spread(row, columns.values(), columns.get("ride"))
        if len(row) < self._width:
            row = [*row, *[""] * self._width]
        elif table.delimiter and any(row[len(table.header) :]):
            self.findings.add(
                table.place(number), f"This row has {len(row)} cells and the header has {len(table.header)}."
            )
            return
        time, wait = row[columns["time"]], row[columns["wait"]]
        if time == "" or time == table.header[columns["time"]]:  # a footer, or files joined with their headers
            self.skipped += 1
            return
        if "ride" in columns:
            name = as_text(row[columns["ride"]])
            self.rides.setdefault(name.casefold(), name)
            if self._wanted and name.casefold() != self._wanted:
                return
        try:
            minutes = _wait(wait)
        except ValueError:
            self.findings.add(
                table.place(number, columns["wait"]), f"The wait is {shown(str(wait))}; expected minutes."
            )
            return
        if math.isnan(minutes) or ("status" in columns and _CLOSED.fullmatch(as_text(row[columns["status"]]))):
            self.skipped += 1
        else:
            self._add_reading(number, row, minutes)

    def _add_reading(self, number: int, row: Sequence[Any], minutes: float) -> None:
        column = self._columns["time"]
        try:
            date, seconds, offset = moment(row[column], self._table.counts_from_1904)
            if date is None:
                column = self._columns.get("date", column)
                date = moment(row[column], self._table.counts_from_1904).date
            if date is None or (seconds is None and isinstance(row[column], str)):
                raise ValueError(row[column])
        except (ValueError, OverflowError):
            expected = "expected a date and a time such as 2026-07-04 14:30, in one column or two"
            self.findings.add(self._table.place(number, column), f"The time is {shown(str(row[column]))}; {expected}.")
            return
        if date.month_first != date.day_first:
            order = "dmy" if not date.month_first else "mdy" if not date.day_first else "either"
            if order not in self.examples:
                self.examples[order] = f"{self._table.place(number, column)}: {shown(str(row[column]))}"
        self.month_first.append(date.month_first)
        self.day_first.append(date.day_first)
        self.seconds.append(seconds or 0)
        self.offset.append(_NO_OFFSET if offset is None else offset)
        self.minutes.append(minutes)


def read_log(path: Path, options: LogOptions) -> Readings:
    notices: list[str] = []
    zone = _zone(options.timezone)
    score = partial(header_score, named=options.columns)
    expected = "columns such as datetime and wait, or those named by --time-column and --wait-column"
    with open_table(
        path, score, expected, limits.LOG_BYTES, notices, sheet=options.sheet, sheet_remedy="Name one with --sheet."
    ) as table:
        columns = find_columns(table, options.columns)
        rows = _Rows(table, columns, options.ride)
        for number, row in table.rows:
            rows.add(number, row)
    rows.findings.raise_any()
    ride = _one_ride(path, rows.rides, options.ride)
    if not rows.minutes:
        raise InputError(f"{path}: there is no usable wait in the column {shown(table.header[columns['wait']])}.")
    used = ", ".join(
        f"{shown(table.header[columns[role]])} as the {role}"
        for role in ("time", "wait", "ride", "status")
        if role in columns
    )
    notices.append(f"Read {used}. {rows.skipped:,} rows with no posted wait, or a closed ride, were left out.")
    converts = zone is not None and min(rows.offset) != _NO_OFFSET
    days = _days(rows, options.date_order, options.dates_matter or converts, notices)
    seconds = DAY * days + np.array(rows.seconds, np.int64)
    return Readings(
        ride, _local(seconds, np.array(rows.offset, np.int64), zone, notices), np.array(rows.minutes), notices
    )


def _zone(name: str | None) -> ZoneInfo | None:
    try:
        return None if name is None else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(f"--timezone is {shown(name)}; expected a name such as America/New_York.") from error


def _one_ride(path: Path, found: Mapping[str, str], wanted: str | None) -> str | None:
    names = ", ".join(shown(name) for name in list(found.values())[:12]) + (" and more" if len(found) > 12 else "")
    if wanted is None and len(found) > 1:
        raise InputError(f"{path}: the log holds {len(found):,} rides: {names}. Choose one with --ride.")
    if wanted is not None and found and tidy(wanted).casefold() not in found:
        hint = did_you_mean(wanted, found.values()) or f" It holds {names}."
        raise InputError(f"{path}: there is no ride named {shown(wanted)}.{hint}")
    return next(iter(found.values()), None) if wanted is None else found.get(tidy(wanted).casefold(), wanted)


def _days(rows: _Rows, stated: str | None, matters: bool, notices: list[str]) -> NDArray[np.int64]:
    """The order of day and month is settled from the whole file."""
    examples = rows.examples
    if stated not in (None, "mdy", "dmy"):
        raise InputError(f"--date-order is {shown(stated)}; expected mdy or dmy.")
    if "mdy" in examples and "dmy" in examples:
        raise InputError(
            f"{examples['mdy']} has the month first, but {examples['dmy']} has the day first. Expected one order."
        )
    proven = next((order for order in ("mdy", "dmy") if order in examples), None)
    if stated and proven and stated != proven:
        raise InputError(f"{examples[proven]} cannot be read in the order {stated}.")
    if not (stated or proven) and "either" in examples:
        doubt = f"{examples['either']} could have the month or the day first"
        if matters:
            raise InputError(f"{doubt}. Say which with --date-order mdy or --date-order dmy.")
        notices.append(f"{doubt}. The median day is the same either way.")
    return np.array(rows.day_first if (stated or proven) == "dmy" else rows.month_first, np.int64)


def _local(
    seconds: NDArray[np.int64], offset: NDArray[np.int64], zone: ZoneInfo | None, notices: list[str]
) -> NDArray[np.int64]:
    """Times with no offset are local already."""
    aware = offset != _NO_OFFSET
    if zone is not None:
        utc = seconds[aware] - offset[aware]
        quarters, which = np.unique(utc // 900, return_inverse=True)
        starts = (dt.datetime.fromtimestamp(900 * quarter - DAY * _UNIX_DAY, zone) for quarter in quarters.tolist())
        shifts = np.array([(start.utcoffset() or dt.timedelta()).total_seconds() for start in starts], np.int64)
        seconds[aware] = utc + shifts[which]
        if not aware.any():
            notices.append(
                "The times name no offset from UTC, so they were taken as local, and --timezone changed nothing."
            )
        return seconds
    counts = Counter(dict(zip(*np.unique(offset[aware], return_counts=True), strict=True)))
    if counts and (max(counts) - min(counts) > 3600 or (0 in counts and not aware.all())):
        raise InputError(
            "The log's times are in several time zones. Name the park's with --timezone, such as America/New_York."
        )
    if set(counts) == {0}:
        notices.append("The times are in UTC, and so is the day's clock. For the park's own, give --timezone.")
    return seconds
