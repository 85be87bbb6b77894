"""Columns of waits as minutes. Their unit, and what a spreadsheet made of `45:00`, are settled from all their cells."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.errors import InputError, listed, shown
from alloc_opt.inputs.logs import cells, headers
from alloc_opt.inputs.logs.cells import CLOSED, LONGEST_WAIT, UNREADABLE
from alloc_opt.inputs.logs.options import MINUTES_IN, LogOptions
from alloc_opt.inputs.logs.sheet import Column, Faults, Sheet
from alloc_opt.inputs.names import name_key
from alloc_opt.inputs.tables.table import as_text

_CODES = (999, 9999)
_LEAST_MINUTES, _MOST_MINUTES = 0.2, 360  # that one wait in ten may exceed
_MOST_IN_A_TIME = 120  # minutes; longer waits need a duration's format, since mm:ss would hide their hours


def _stated_unit(columns: Sequence[Column], options: LogOptions) -> str | None:
    units = {headers.unit_in(column.header) for column in columns}
    return options.wait_unit or (units.pop() if len(units) == 1 else None)


def _taken_for_hours(columns: Sequence[Column], unit: str) -> bool:
    """Whether the durations are 60 times too long, as when a spreadsheet takes a typed 45:00 for 45 hours."""
    found = [cell for column in columns for cell in column.sample.elements() if cells.duration(cell)]
    times_of_day = unit == "seconds" and any(isinstance(cell, dt.time) for cell in found)
    most = _MOST_IN_A_TIME if times_of_day else _MOST_MINUTES
    return bool(found and np.quantile([cells.duration(cell) or 0 for cell in found], 0.9) > most)


def _minutes(cell: Any, unit: str, taken_for_hours: bool) -> float:
    if (minutes := cells.duration(cell)) is None:
        return cells.wait_minutes(cell, MINUTES_IN[unit])
    minutes /= 60 if taken_for_hours else 1
    return minutes if 0 <= minutes < LONGEST_WAIT else UNREADABLE


def timed_waits(timed: Column, posted: Sequence[Column], options: LogOptions) -> Array:
    """The timed waits in minutes, or NaN. They are read in the posted waits' unit, unless their header names one."""
    unit = headers.unit_in(timed.header) or _stated_unit(posted, options) or "minutes"
    taken_for_hours = _taken_for_hours([timed], unit)
    minutes = timed.read(lambda cell: _minutes(cell, unit, taken_for_hours))
    return np.where(minutes >= 0, minutes, np.nan)


class WaitReader:
    """Reads the posted waits of one column, or of several that share a unit."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], options: LogOptions, notices: list[str]) -> None:
        self._sheet, self._columns, self._options, self._notices = sheet, columns, options, notices
        self._stated, self._closed = _stated_unit(columns, options), set(map(name_key, options.closed))
        self.unit = self._stated or "minutes"
        plain = [
            cells.number(cell, large=self.unit == "seconds") for column in columns for cell in column.sample.elements()
        ]
        self._numbers = [value for value in plain if value and value > 0 and value not in _CODES]
        self.has_numbers = bool(self._numbers)
        self._taken_for_hours = _taken_for_hours(columns, self.unit)

    def posted(self, usable: Mask, faults: Faults) -> Array:
        """The columns one after the other. An unreadable cell is a fault in the `usable` rows."""
        self._check_unit()
        self._note_assumptions()
        found = [column.read(self._wait) for column in self._columns]
        for column, minutes in zip(self._columns, found, strict=True):
            faults.add_cells(
                self._sheet,
                column,
                usable & (minutes == UNREADABLE),
                lambda cell: f"The wait is {shown(str(cell))}; expected a number, or a word given with --closed.",
            )
        return np.concatenate(found)

    def _wait(self, cell: Any) -> float:
        if self._closed and name_key(as_text(cell)) in self._closed:
            return CLOSED
        return _minutes(cell, self.unit, self._taken_for_hours)

    def _check_unit(self) -> None:
        first = self._columns[0]
        waits = f"{self._sheet.labels[0]}: the waits in {self._sheet.name(first)}"
        if self._numbers and not self._options.wait_unit:
            high = MINUTES_IN[self.unit] * np.quantile(self._numbers, 0.9)
            if not _LEAST_MINUTES < high <= (LONGEST_WAIT if self._stated else _MOST_MINUTES):
                raise InputError(
                    f"{waits} reach {max(self._numbers):g}, which is hardly {self.unit}. Give their unit with "
                    "--wait-unit, or name another column with --wait-column."
                )
        many_hours = first.share(lambda cell: re.fullmatch("(0?[7-9]|[1-9][0-9]+):[0-9]{2}", as_text(cell))) > 0.1
        if self.unit != "seconds" and (many_hours or self._taken_for_hours):
            raise InputError(
                f"{waits} are too long for hours and minutes. If they are minutes and seconds, give --wait-unit "
                "seconds."
            )

    def _note_assumptions(self) -> None:
        if self._numbers and not self._stated:
            self._notices.append("The waits name no unit, and were read as minutes. --wait-unit sets another.")
        if self._taken_for_hours:
            self._notices.append(
                "The waits are held as hours and minutes, as a spreadsheet takes a typed 45:00, and were read as "
                "minutes and seconds. If they are hours and minutes, give --wait-unit minutes."
            )
        bounds = dict.fromkeys(cell for column in self._columns for cell in column.cells if cells.is_bound(cell))
        if bounds:
            read = listed([f"{shown(cell)} as {self._wait(cell):g}" for cell in bounds], 3)
            self._notices.append(
                f"Some waits are only bounds, so the real ones may be shorter or longer. Read {read} minutes."
            )
