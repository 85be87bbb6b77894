"""Which columns of a log hold what. Each is judged by its values as well as its header."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.errors import InputError, did_you_mean, listed, shown
from alloc_opt.inputs.logs import cells, headers
from alloc_opt.inputs.logs.json.nesting import GROUP
from alloc_opt.inputs.logs.options import FILE_NAME, NO_COLUMN, LogOptions
from alloc_opt.inputs.logs.sheet import Column, Sheet, distinct
from alloc_opt.inputs.logs.times import choice as time_choice
from alloc_opt.inputs.logs.times.clock import TimeColumns
from alloc_opt.inputs.names import name_key
from alloc_opt.inputs.tables.cells import column_letters
from alloc_opt.inputs.tables.table import as_text
from alloc_opt.inputs.text import as_key

_MOSTLY, _NEARLY_ALL = 0.6, 0.9
_SEVERAL = 1.5  # rides in the same hour, on average


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not cells.time_kind(cell) and cells.number(cell) is None


def _is_status(cell: Any) -> bool:
    return cells.is_open(cell) is not None and len(cell) < 30


class Columns:
    """Each role is asked for once, and takes its columns from those that are still free."""

    def __init__(self, sheet: Sheet, options: LogOptions) -> None:
        self._sheet, self._options, self._wanted = sheet, options, set(map(name_key, options.wanted))
        self._named = {role: self._find(role, header) for role, header in options.columns.items()}
        self.free = [column for column in sheet.columns if column not in self._named.values()]

    def _find(self, role: str, header: str) -> Column | None:
        every = self._sheet.columns
        found = [column for column in every if as_key(column.header) == as_key(header)]
        if not found and as_key(header) == "time" and not self._sheet.is_table:  # also a name for a feed's own stamp
            found = [column for column in every if column.header == "last_updated"]
        if not found and role not in ("time", "wait") and as_key(header) in (NO_COLUMN, FILE_NAME):
            return None
        found = found or [column for column in every if column_letters(column.position) == header]
        if len(found) != 1:
            hint = did_you_mean(header, self._sheet.header) or f" Its headers are {self._listed(every)}."
            raise InputError(f"{self._sheet.labels[0]}: expected one column headed {shown(header)}.{hint}")
        return found[0]

    def _listed(self, columns: Sequence[Column]) -> str:
        return listed([shown(column.header) for column in columns], 12)

    def _take(self, role: str, found: Sequence[Column], remedy: str = "") -> Column | None:
        if len(found) > 1:
            raise InputError(
                f"{self._sheet.labels[0]}: {self._listed(found)} could each be the {role}. "
                f"Name one with --{role}-column{remedy}."
            )
        self.free = [column for column in self.free if column not in found]
        return found[0] if found else None

    def _missing(self, role: str) -> InputError:
        return InputError(
            f"{self._sheet.labels[0]}: none of {self._listed(self._sheet.columns)} looks like the {role}. "
            f"Name it with --{role}-column."
        )

    def _best(self, role: str, columns: Sequence[Column] | None = None) -> list[Column]:
        return headers.best(role, self.free if columns is None else columns) if self._sheet.headed else []

    def _holding(self, test: Callable[[Any], object], share: float = _MOSTLY) -> list[Column]:
        return [column for column in self.free if column.share(test) >= share]

    def times(self, across: Sequence[Column]) -> TimeColumns:
        self.free = [column for column in self.free if column not in across]
        if across:
            return TimeColumns(None, None, self._date())
        zone = self._take("zone", self._best("zone", self._holding(lambda cell: "/" in str(cell)))[-1:])
        waits = self._best("wait") + self._best("timed")
        timed = self._holding(lambda cell: cells.time_kind(cell) in ("stamp", "clock"), 0.5)
        timed = [column for column in timed if column not in waits]
        dates = self._holding(lambda cell: cells.time_kind(cell) == "date")
        numbers = [
            column for column in self._holding(lambda cell: cells.number(cell) is not None) if column not in dates
        ]
        time, local = self._named.get("time"), None
        if time is None and timed:
            time, local = self._on_the_parks_clock(timed, bool(zone or self._options.timezone))
        time = time or self._take("time", self._best("time", numbers) or self._best("time"))
        if time is None:
            raise self._missing("time")
        whole_hours = time.share(lambda cell: cells.number(cell) in range(25)) > _NEARLY_ALL
        minute = self._take("minute", self._best("minute")[:1]) if whole_hours and len(self.free) > 1 else None
        dated = time.share(lambda cell: cells.time_kind(cell) == "clock") < 0.1 and not whole_hours and time in timed
        half = self._take("half", self._holding(lambda cell: re.fullmatch(r"(?i) *[ap]\.?m\.? *", str(cell)))[:1])
        date = () if dated and "date" not in self._named else self._date()
        changed = next((each for each in timed if each is not time and headers.tells_of_change(each.header)), None)
        return TimeColumns(time, minute, date, half, local, zone, changed)

    def _on_the_parks_clock(self, timed: Sequence[Column], converts: bool) -> tuple[Column | None, Column | None]:
        """The time, and a column with the park's time of day if only that tells its zone."""
        first, *rivals = time_choice.reading_times(timed, self.labels() if len(timed) > 1 else ())
        clocks = [] if self._options.log_timezone else time_choice.on_other_clocks(first, timed)
        local = time_choice.most_local(self._sheet, [first, *clocks], converts)
        lacks_date = time_choice.is_stamp(first) and not time_choice.is_stamp(local)
        time = self._take("time", [first if lacks_date else local, *(each for each in rivals if each not in clocks)])
        if not clocks:
            time_choice.check_against_clocks(self._sheet, first, self.free)
        return time, self._take("time", [local] * lacks_date)

    def _date(self) -> tuple[Column, ...]:
        if "date" in self._named:
            return tuple(filter(None, [self._named["date"]]))
        dates = self._holding(lambda cell: cells.time_kind(cell) in ("date", "stamp"))
        serial = self._holding(lambda cell: 20_000 < (cells.number(cell) or 0) < 80_000)
        parts = [self._best(role)[:1] for role in ("year", "month", "day")]
        chosen = (self._best("date", dates + serial) or dates)[:1]
        chosen = chosen or ([part[0] for part in parts] if all(parts) else [])
        if not chosen and any(each.header.casefold() == "date" for each in self.free):
            chosen = self._best("date")[:1]  # so that its cells are reported
        self.free = [column for column in self.free if column not in chosen]
        return tuple(chosen)

    def _texts(self) -> list[Column]:
        return [
            column
            for column in self._holding(_is_name, _NEARLY_ALL)
            if column.share(lambda cell: _is_status(cell) or cells.truth(cell) is not None or cells.is_wait(cell)) < 1
            and column.share(cells.is_wait) < _NEARLY_ALL
            and np.count_nonzero(column.codes) > len(column.codes) / 2
        ]

    def labels(self) -> list[Column]:
        """Those that could tell rides apart: names, numbers that are headed as identifiers, and the keys of JSON."""
        keys = [column for column in self.free if column.header.endswith(GROUP) and not self._sheet.is_table]
        identifiers = [column for column in self.free if headers.is_identifier(column.header)]
        return list(dict.fromkeys(self._texts() + identifiers + keys))

    def ride(self, seconds: Indices | None) -> Column | None:
        """The column that names the rides. Without `seconds`, the times run across the top, and each row is a ride."""
        if "ride" in self._named:
            return self._named["ride"]
        texts = self._texts()
        known = [each for each in texts if self._wanted & {name_key(as_text(cell)) for cell in each.cells[:50_000]}]
        found = self._best("ride", known) or known[:1] or self._best("ride")
        if not found and seconds is None:
            found = sorted(texts, key=lambda column: -len(column.cells))[:1]
        elif not found and seconds is not None:
            found = self._dividing(self.labels(), seconds) or texts[:1] * (not self._sheet.headed)
        return self._take("ride", found)

    def _dividing(self, columns: Sequence[Column], seconds: Indices) -> list[Column]:
        """The column with the most different values within an hour, unless it only numbers the rows."""
        if not columns:
            return []
        hours, one_time = seconds // 3600, np.ptp(seconds) == 0
        counts = {
            each: distinct(hours, each.codes) for each in columns if one_time or len(each.cells) - 1 <= len(hours) / 2
        }
        chosen = max(counts, key=counts.__getitem__, default=None)
        return [chosen] if chosen and counts[chosen] >= _SEVERAL * distinct(hours) else []

    def by_header(self, role: str) -> Column | None:
        """The timed waits or the riders."""
        if role in self._named:
            return self._named[role]
        return self._take(role, self._best(role, self._holding(cells.is_wait)))

    def waits(self, has_rides: bool) -> tuple[list[Column], bool]:
        """The columns of waits, and whether each is a ride."""
        layout = self._options.layout
        if named := self._named.get("wait"):
            return [named], layout == "wide"
        possible = [
            column
            for column in self.free
            if (not column.sample or column.share(cells.is_wait) >= _MOSTLY)
            and column.header
            and not column.share(lambda cell: cells.is_open(cell) is True)
            and not headers.is_identifier(column.header)
            and all(
                headers.rank(role, column.header) is None
                for role in ("other", "year", "month", "day", "status", "time", "minute")
            )
        ]
        numbers = [
            column
            for column in possible
            if column.share(lambda cell: cells.wait_minutes(cell) >= 0) and not headers.is_count(column.header)
        ]
        headed = self._best("wait", [column for column in self.free if column.share(cells.is_wait)]) or self._best(
            "wait"
        )
        asked_for = any(name_key(headers.ride_in(column.header)) in self._wanted for column in possible)
        unnamed = not headed and len(numbers) > 1 and self._sheet.headed
        keyed = any(headers.ride_as_key(column.header) for column in numbers)
        if layout == "wide" or (layout is None and not has_rides and (asked_for or unnamed or keyed)):
            own_statuses = self.statuses_of([headers.ride_in(column.header) for column in possible])
            possible = [column for column in possible if column not in own_statuses]
            self.free = [column for column in self.free if column not in possible]
            if not possible:
                raise self._missing("wait")
            asked = [each for each in possible if name_key(headers.ride_in(each.header)) in self._wanted]
            self._once_each(asked or possible)
            return possible, True
        self._once_each(headed)
        remedy = "" if has_rides else ", or give --layout wide if each is a ride"
        if wait := self._take("wait", headed or numbers, remedy):
            return [wait], False
        raise self._missing("wait")

    def _once_each(self, columns: Sequence[Column]) -> None:
        counts = Counter(column.header for column in columns)
        if repeated := [header for header, count in counts.items() if count > 1]:
            raise InputError(
                f"{self._sheet.labels[0]}: several columns are headed {shown(repeated[0])}. Keep one header row and, "
                "for each ride, one column of standby waits with the ride's name above it."
            )

    def statuses_of(self, rides: Sequence[str]) -> dict[Column, int]:
        """The columns that each hold one ride's status, with that ride's place among `rides`."""
        places = {name_key(name): place for place, name in enumerate(rides)}
        whose = {each: name_key(headers.ride_of_status(each.header) or "") for each in self.free}
        return {each: places[ride] for each, ride in whose.items() if ride in places}

    def status(self, minutes: Array) -> tuple[Column | None, bool]:
        """The column, and whether true means open. A column of truth values with no telling header is the status
        only if one of its values goes with waits and the other never does."""
        named = self._named.get("status")
        if "status" in self._named:
            return named, not named or headers.rank("status", named.header) != 1
        worded = [each for each in self._holding(_is_status, _NEARLY_ALL) if headers.rank("other", each.header) is None]
        if column := self._take("status", (self._best("status") or worded)[:1]):
            return column, headers.rank("status", column.header) != 1
        waiting = minutes > 0
        for column in self._holding(lambda cell: cells.truth(cell) is not None, 1):
            true = column.read(lambda cell: bool(cells.truth(cell))) > 0
            for running, positive in ((true, True), (~true, False)):
                if 0 < running.sum() < len(true) and not waiting[~running].any() and waiting[running].mean() > 0.5:
                    return self._take("status", [column]), positive
        return None, True
