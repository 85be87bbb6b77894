"""A log's rows, held by column. A column keeps each distinct cell once, so that millions of rows are read quickly."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alloc_opt.domain.arrays import Array, Indices, Mask
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.tables.cells import column_letters
from alloc_opt.inputs.tables.formulas import UNCOMPUTED

Codes = NDArray[np.int32]
_SAMPLE = 200  # cells that a column is judged by
_BATCH = 200_000  # cells
_EXAMPLES = 8
_FEW, _FEW_SHARE = 3, 0.02


def distinct(*keys: Indices | Codes) -> int:
    """How many different combinations there are."""
    joined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        joined = joined * (int(np.ptp(key)) + 1) + (key - key.min()) if len(key) else joined
    return int(np.count_nonzero(np.diff(np.sort(joined)))) + bool(len(joined))


def spread_rows(size: int) -> list[int]:
    """Some rows from all through a log. The step is irregular, so that it hits every ride."""
    if size <= _SAMPLE:
        return list(range(size))
    return [int(row) for row in np.arange(_SAMPLE) * (5**0.5 - 1) / 2 % 1 * size]


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    position: int
    cells: list[Any]  # the distinct ones; the first is the blank
    codes: Codes  # each row's

    def read(self, reader: Callable[[Any], float]) -> Array:
        return np.array([reader(cell) for cell in self.cells], float)[self.codes]

    @property
    def filled_down(self) -> Codes:
        """A date or a ride is often written only on its first row."""
        return self.codes[np.maximum.accumulate(np.where(self.codes > 0, np.arange(len(self.codes)), 0))]

    def at(self, row: int) -> Any:
        return self.cells[self.codes[row]]

    @cached_property
    def sample(self) -> Counter[Any]:
        """Some filled cells from all through the column, with how often each was met."""
        filled = self.codes[self.codes > 0]
        return Counter(self.cells[code] for code in filled[spread_rows(len(filled))].tolist())

    def share(self, test: Callable[[Any], object]) -> float:
        return sum(times for cell, times in self.sample.items() if test(cell)) / max(self.sample.total(), 1)


@dataclass
class Sheet:
    """The rows of every file with the same header."""

    header: list[str]
    headed: bool = True  # otherwise the header is the columns' letters
    is_table: bool = True  # otherwise the rows are JSON records
    counts_from_1904: bool = False
    paths: list[Path] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    _starts: list[int] = field(default_factory=list)  # each file's first row
    _rows: list[Sequence[Any]] = field(default_factory=list)
    _numbers: list[int] = field(default_factory=list)
    _number_batches: list[Codes] = field(default_factory=list)
    _coded: list[tuple[defaultdict[Any, int], list[Codes]]] = field(default_factory=list)
    size: int = 0

    def start_file(self, path: Path, label: str) -> None:
        self.paths.append(path)
        self.labels.append(label)
        self._starts.append(self.size)

    def add(self, number: int, row: Sequence[Any]) -> None:
        self._rows.append(row)
        self._numbers.append(number)
        self.size += 1
        if len(self._rows) * len(self.header) >= _BATCH:
            self._encode()

    def _encode(self) -> None:
        """JSON records may bring new columns at any time."""
        while len(self._coded) < len(self.header):
            codes: defaultdict[Any, int] = defaultdict(count(1).__next__, {"": 0})
            self._coded.append((codes, [np.zeros(self.size - len(self._rows), np.int32)]))
        columns = zip_longest(*self._rows, fillvalue="")
        for codes, batches in self._coded:
            cells = next(columns, None) or [""] * len(self._rows)
            batches.append(np.fromiter(map(codes.__getitem__, cells), np.int32, len(cells)))
        self._number_batches.append(np.array(self._numbers, np.int32))
        self._rows, self._numbers = [], []

    @cached_property
    def columns(self) -> list[Column]:
        """The sheet by column. No row may be added afterwards."""
        self._encode()
        coded, self._coded = self._coded, []
        return [
            Column(header, position, list(codes), np.concatenate(batches))
            for position, (header, (codes, batches)) in enumerate(zip(self.header, coded, strict=True))
        ]

    @cached_property
    def file(self) -> Codes:
        """For each row, the number of the file that it came from."""
        return np.repeat(np.arange(len(self.paths), dtype=np.int32), np.diff([*self._starts, self.size]))

    def name(self, column: Column) -> str:
        """What a message calls the column."""
        return shown(column.header) if self.headed and column.header else f"column {column_letters(column.position)}"

    def place(self, row: int, column: Column | None = None) -> str:
        label, number = self.labels[self.file[row]], np.concatenate(self._number_batches)[row]
        if not self.is_table:
            return f"{label}, record {number}"
        return f"{label}, row {number}" + (f", cell {column_letters(column.position)}{number}" if column else "")

    def uncomputed_cells(self, columns: Iterable[Column], rows: Mask | bool = True) -> list[str]:
        """For each column, a message on the first of these rows that has a formula which nothing computed."""
        found = {
            each: rows & (each.codes == each.cells.index(UNCOMPUTED)) for each in columns if UNCOMPUTED in each.cells
        }
        places = (self.place(int(cells.argmax()), column) for column, cells in found.items() if cells.any())
        return [f"{place}: This {UNCOMPUTED.why}" for place in islice(places, _EXAMPLES)]


@dataclass
class Faults:
    """Rows, cells or files that cannot be read. A few are skipped, and many are an error."""

    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, message: str) -> None:
        self.count += 1
        self.examples += [message] * (len(self.examples) < _EXAMPLES)

    def add_cells(self, sheet: Sheet, column: Column, bad: Mask, message: Callable[[Any], str]) -> None:
        rows = np.flatnonzero(bad)
        self.count += len(rows)
        for row in rows[: _EXAMPLES - len(self.examples)].tolist():
            self.examples.append(f"{sheet.place(row, column)}: {message(column.at(row))}")

    def settle(self, total: int, noun: str, notices: list[str]) -> None:
        if self.count > max(_FEW, _FEW_SHARE * total) or 3 * self.count > total:
            summary = f"{self.count:,} of {total:,} {noun}s cannot be read, which is too many to skip."
            raise InputError(*self.examples, *[summary] * (total > 1))
        if self.count:
            skipped = f"{self.count:,} {noun}{'s' * (self.count > 1)}"
            notices.append(f"Skipped {skipped} that cannot be read. {' '.join(self.examples[:3])}")
