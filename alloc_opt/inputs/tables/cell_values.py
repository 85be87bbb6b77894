"""What the cells of a plan or of counts hold: rides' names, times of day and numbers."""

import re
from collections import Counter
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

from alloc_opt.domain.schema import Kind, Scenario
from alloc_opt.errors import did_you_mean, shown
from alloc_opt.inputs.entries import Findings, percent_hint
from alloc_opt.inputs.numbers import NumberReader, marks_in
from alloc_opt.inputs.tables.formulas import Unreadable
from alloc_opt.inputs.tables.table import as_text
from alloc_opt.inputs.text import tidy

LARGEST = 1e9

_TIME = r"([0-9]{1,2})(?:[:.h]([0-9]{2})(?::00)?|(h))?\s*(?:([ap])\.?m\.?)?"
# A spreadsheet may put a date or a day before the time, and a person the period's end after it.
_CLOCK = re.compile(rf"'?(?:[0-9]{{4}}-[0-9-]{{5}}[ t]|1 day, )?{_TIME}(?:\s*(?:-|–|—|to)\s*{_TIME})?")
_MOST_HINTS = 20  # each one compares against every name


class Cell(NamedTuple):
    value: Any
    place: str

    @property
    def text(self) -> str:
        return "" if self.value is None else as_text(self.value)


def _loose(name: str) -> str:
    return " ".join(tidy(name).casefold().split())


class RideNames:
    def __init__(self, scenario: Scenario) -> None:
        self.names = [ride.name for ride in scenario.rides]
        self._exact = {name: index for index, name in enumerate(self.names)}
        alike = Counter(map(_loose, self.names))
        self._loose = {_loose(name): index for name, index in self._exact.items() if alike[_loose(name)] == 1}
        self._hints = 0

    def find(self, value: Any) -> int | None:
        """A CSV file has an apostrophe before a name that looks like a formula."""
        typed = value if isinstance(value, str) else as_text(value)
        forms = (typed, tidy(typed), typed.removeprefix("'"))
        found = [self._exact.get(form) for form in forms] + [self._loose.get(_loose(form)) for form in forms]
        return next((index for index in found if index is not None), None)

    def read(self, cell: Cell, findings: Findings) -> int | None:
        index = self.find(cell.value)
        if index is None and not cell.text:
            findings.add(cell.place, "The ride's name is missing.")
        elif index is None:
            self._hints += 1
            hint = did_you_mean(cell.text, self.names) if self._hints <= _MOST_HINTS else ""
            findings.add(cell.place, f"The scenario has no ride named {shown(cell.text)}.{hint}")
        return index


def clock_minutes(text: str, bare: bool = True) -> int | None:
    """Minutes after midnight. With `bare`, a number counts too: an hour, or a spreadsheet's fraction of a day."""
    if re.fullmatch(r"[0-9.]+", text) and not bare:
        return None
    if re.fullmatch(r"0\.[0-9]+", text):
        minutes = 1440 * float(text)
        return round(minutes) if abs(minutes - round(minutes)) < 0.01 else None
    match = _CLOCK.fullmatch(text.casefold())
    if not match:
        return None
    hour, minute, half = int(match[1]), int(match[2] or 0), match[4]
    if not half and match[8] and hour <= 12:  # "1-2 pm" starts after noon, and "11-1 pm" before it
        half = match[8] if hour % 12 <= int(match[5]) % 12 else "ap".replace(match[8], "")
    if minute > 59 or hour > (12 if half else 24):
        return None
    return (60 * (hour % 12 + 12 * (half == "p") if half else hour) + minute) % 1440


class Numbers:
    """Reads one table's numbers, whose decimal mark is settled from all of them."""

    def __init__(self, cells: Iterable[Cell], delimiter: str | None, findings: Findings) -> None:
        texts = {cell.text for cell in cells if isinstance(cell.value, str)}
        marks = marks_in((text, "ratio" if "%" in text else "count") for text in texts)
        if not marks and delimiter == ",":
            marks = {"."}
        self.reader, self._findings = NumberReader(marks.pop() if len(marks) == 1 else None), findings

    def parse(self, cell: Cell, kind: Kind = "count") -> float:
        """Raises ValueError with the rest of a sentence about the cell."""
        if isinstance(cell.value, Unreadable):
            raise ValueError(cell.value.why)
        if not cell.text:
            raise ValueError("is blank; expected a number.")
        if isinstance(cell.value, Real) and not isinstance(cell.value, bool):
            return float(cell.value)
        return self.reader.read(cell.text, kind)

    def read(self, cell: Cell, what: str, kind: Kind = "count") -> float | None:
        """A ratio is a share. None means that the problem is listed."""
        try:
            value = self.parse(cell, kind)
        except ValueError as error:
            self._findings.add(cell.place, f"{what} {error}")
            return None
        if 0 <= value <= (1 if kind == "ratio" else LARGEST):
            return value
        expected = f"a share from 0 to 1.{percent_hint(value)}" if kind == "ratio" else "a number from 0 to 1e9."
        self._findings.add(cell.place, f"{what} is {shown(value)}; expected {expected}")
        return None
